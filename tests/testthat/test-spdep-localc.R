test_that("localC agrees with spdep in every form", {
  set.seed(1)
  listw <- spdep_listw(lopsided(20))
  table <- data.frame(a = rnorm(20), b = rexp(20))
  for (x in list(table$a, table, as.list(table), as.matrix(table))) {
    expect_equal(localC(x, listw), unname(spdep::localC(x, listw)))
  }
  expected <- localC(table, listw)
  expect_equal(localC(~ a + b, table, listw), expected)
  expect_equal(localC(formula = ~ a + b, listw = listw, data = table), expected)
  by_formula <- localC_perm(~ a + b, data = table, listw = listw, nsim = 9)
  expect_near(by_formula, expected)
})

test_that("localC_perm has spdep's shape and distribution", {
  set.seed(2)
  listw <- spdep_listw(rook(4, 5))
  for (x in list(rnorm(20), cbind(1:20, (1:20 - 9)^2))) {
    ours <- localC_perm(x, listw, 4999)
    theirs <- spdep::localC_perm(x, listw, 4999)
    expect_identical(class(ours), class(theirs))
    expect_identical(attr(ours, "cluster"), attr(theirs, "cluster"))
    tables <- lapply(list(ours, theirs), attr, "pseudo-p")
    expect_identical(colnames(tables[[1]]), colnames(tables[[2]]))
    expect_near(tables[[1]][, 1:2] / tables[[2]][, 1:2], rep(1, 40), 0.2)
  }
  expect_s3_class(spdep::hotspot(ours, "Pr(z != E(Ci)) Sim", cutoff = 0.2), "factor")
})

test_that("several variables have the moments of drawing whole units", {
  set.seed(3)
  w <- lopsided(9)
  x <- cbind(rexp(9), rnorm(9), 1:9)
  apart <- as.matrix(dist(scale(x)))^2 / 3
  for (is_distinct in c(FALSE, TRUE)) {
    found <- attr(localC_perm(x, w, 2e5, iseed = 1, no_repeat_in_row = is_distinct), "pseudo-p")
    for (unit in 1:9) {
      one_draw <- mean_and_variance(apart[unit, -unit])
      weights <- w[unit, -unit]
      # The variance of a weighted sample from the 8 others, without or with replacement.
      spread <- if (is_distinct) (8 * sum(weights^2) - sum(weights)^2) / 7 else sum(weights^2)
      expect_near(found[unit, 1:2] / (c(sum(weights), spread) * one_draw), c(1, 1), 0.02)
    }
  }
})

test_that("gaps, islands and wrong lengths are handled", {
  x <- replace(fibonacci, 6, NA)
  w <- as_nb(path(6))
  expected <- localC(fibonacci[-6], as_nb(path(5)))
  expect_refusal(localC(x, w), "missing")
  expect_near(localC_perm(x, w, na.action = na.omit), expected)
  expect_equal(localC(x, w, na.action = na.exclude), c(expected, NA))
  expect_refusal(localC(1:3, w), "length", "3 values")
  expect_refusal(localC_perm(fibonacci, with_island), "islands")
  allowed <- localC_perm(fibonacci, with_island, zero.policy = TRUE)
  expect_identical(is.na(attr(allowed, "cluster")), 1:6 == 6)
})
