test_that("localmoran agrees with spdep for every option", {
  set.seed(1)
  x <- rexp(30)
  graphs <- list(rook(5, 6), lopsided(30), side_by_side(rook(4, 7), diag(0, 2)))
  choices <- expand.grid(
    conditional = c(TRUE, FALSE), mlvar = c(TRUE, FALSE),
    adjust.x = c(TRUE, FALSE)
  )
  for (a in graphs) for (k in 1:8) {
    given <- c(
      list(x, spdep_listw(a, c("W", "B", "S")[k %% 3 + 1]), zero.policy = TRUE),
      choices[k, ], alternative = c("less", "greater", "two.sided")[k %% 3 + 1]
    )
    ours <- suppressWarnings(do.call(localmoran, given), "moranspec_warning_skew")
    theirs <- do.call(spdep::localmoran, given)
    expect_equal(ours[, ], theirs[, ], tolerance = 1e-10)
    expect_identical(class(ours), class(theirs))
    has_links <- rowSums(a) > 0
    expect_equal(
      attr(ours, "quadr")[has_links, ], attr(theirs, "quadr")[has_links, ]
    )
    expect_true(all(is.na(attr(ours, "quadr")[!has_links, ])))
  }
})

# Every arrangement of the other values around unit `i`.
conditional_null <- function(x, w, i, statistic) {
  orders <- every_order(length(x))
  apply(orders[orders[, i] == i, ], 1, function(o) statistic(x[o], w, i))
}
local_i <- function(x, w, i) {
  z <- x - mean(x)
  z[i] * sum(w[i, ] * z) / mean(z^2)
}
local_c <- function(x, w, i) sum(w[i, ] * (x[i] - x)^2) / var(x)

test_that("simulated nulls equal full enumeration", {
  set.seed(2)
  x <- c(1, 2, 2, 5, 9, 14)
  for (w in list(by_rows(path(6)), lopsided(6) + diag(runif(6)), -star(6))) {
    draw <- function(test, ...) {
      quietly(test(x, w, 1e5, ..., no_repeat_in_row = TRUE))
    }
    found <- list(
      draw(localmoran_perm, alternative = "greater")[, -1],
      attr(draw(localC_perm, alternative = "greater"), "pseudo-p")
    )
    exact <- localmoran(x, w)
    for (i in 1:6) for (kind in 1:2) {
      statistic <- list(local_i, local_c)[[kind]]
      null <- conditional_null(x, w, i, statistic)
      moments <- mean_and_variance(null)
      row <- found[[kind]][i, ]
      expect_near(row[5], mean(null >= statistic(x, w, i) - 1e-12), 0.007)
      expect_near(row[1:2], moments, 0.02 * c(sqrt(moments[2]), moments[2]) + 1e-9)
      if (kind == 1) expect_near(exact[i, 2:3], moments)
      if (moments[2] < 1e-12) next
      z <- (null - moments[1]) / sqrt(moments[2])
      expect_near(row[7:8], c(mean(z^3), mean(z^4) - 3), 0.06)
    }
  }
})

test_that("draws are with replacement unless asked, as in spdep", {
  variance <- function(...) {
    localmoran_perm(fibonacci, as_nb(path(6)), 1e5, iseed = 1, ...)[2, "Var.Ii"]
  }
  expect_near(variance(no_repeat_in_row = TRUE), 0.2570983, 0.004)
  expect_near(variance(), 0.2570983 * 4 / 3, 0.005)
})

test_that("results have spdep's shape, and hotspot() reads them", {
  listw <- spdep_listw(side_by_side(rook(8, 8), 0))
  x <- c(1:64, 99)^2
  ours <- localmoran_perm(x, listw, alternative = "greater")
  theirs <- spdep::localmoran_perm(
    x, listw, zero.policy = TRUE, alternative = "greater"
  )
  expect_identical(dimnames(ours), dimnames(theirs))
  expect_near(ours[, 1], theirs[, 1])
  expect_gt(cor(ours[1:64, 5], ours[1:64, 6]), 0.9)
  spots <- spdep::hotspot(ours, "Pr(z > E(Ii)) Sim", 0.1, p.adjust = "none")
  expect_identical(as.character(spots[c(63, 65)]), c("High-High", NA))
})

test_that("missing values are dropped, padded or passed", {
  x <- replace(fibonacci, 1, NA)
  w <- as_nb(path(6))
  expected <- localmoran(fibonacci[-1], as_nb(path(5)))
  omitted <- localmoran(x, w, na.action = na.omit)
  expect_near(omitted[, ], expected[, ])
  expect_identical(rownames(omitted), as.character(2:6))
  padded <- localmoran_perm(x, w, na.action = "na.exclude")
  expect_near(padded[-1, 1], expected[, 1])
  expect_identical(attr(padded, "quadr")$mean[-1], attr(expected, "quadr")$mean)
  passed <- localmoran_perm(x, w, na.action = na.pass)
  expect_identical(unname(is.na(passed[, 6])), 1:6 <= 2)
  expect_identical(is.na(passed[, 1]), is.na(passed[, 6]))
})

test_that("ties make no clusters out of noise", {
  x <- seeded(rbinom(900, 1, 0.05))
  w <- weights_grid(30, 30)
  p <- cbind(
    localmoran_perm(x, w, 999)[, 7], attr(localC_perm(x, w, 999), "pseudo-p")[, 6]
  )
  expect_lte(max(p), 0.5)
  expect_lt(sum(p <= 0.005), 10)
})

test_that("iseed fixes the draws, on any threads, and leaves R's state alone", {
  w <- weights_grid(80, 80)
  run <- function(threads) {
    with_options(
      list(moranspec.threads = threads),
      localmoran_perm(sin(1:6400), w, 999, iseed = 7)[, ]
    )
  }
  set.seed(1)
  before <- .Random.seed
  expect_identical(run(1), run(2))
  expect_identical(.Random.seed, before)
})

test_that("sharing draws keeps the spread between seeds near that of none", {
  skip_on_cran()
  set.seed(4)
  a <- irregular(70)
  x <- rnorm(4900)
  x <- x + 0.3 * as.vector(a %*% x)
  w <- weights_prepare(a, "W")
  is_significant <- replicate(150, localmoran_perm(x, w)[, 6] <= 0.05)
  independent <- sqrt(sum(apply(is_significant, 1, var)))
  expect_lt(sd(colSums(is_significant)), 1.5 * independent)
})

test_that("bad input is refused or flagged", {
  expect_refusal(localmoran(fibonacci, with_island), "islands", "unit 6")
  expect_refusal(localmoran_perm(rep(1, 6), path(6)), "constant")
  expect_refusal(localmoran_perm(fibonacci, path(6), 0), "argument")
  expect_true(all(is.na(quietly(localmoran_perm(fibonacci, path(6), 1))[, 3:5])))
  expect_warning(fixed <- localmoran(fibonacci, complete(6)), "constant")
  expect_true(all(is.na(fixed[, 5])))
  listw <- weights_as_listw(weights_grid(1, 6))
  listw$weights[[2]] <- c(0, 0)
  expect_identical(unname(is.na(localmoran_perm(fibonacci, listw)[, 7])), 1:6 == 2)
  expect_near(
    localmoran(fibonacci * 1e-200, path(6))[, ], localmoran(fibonacci, path(6))[, ]
  )
})

test_that("localmoran warns of skewed data, and is quiet on normal data", {
  houses <- example_map("house")
  prices <- seeded(sample(houses$data$price))
  w <- weights_prepare(houses$a, "W")
  expect_warning(found <- localmoran(prices, w), "skewness", class = "moranspec_warning_skew")
  expect_gt(sum(p.adjust(found[, 5], "fdr") <= 0.05), 10)
  expect_warning(localmoran(seeded(rt(900, 3)), weights_grid(30, 30)), "heavy-tailed")
  set.seed(1)
  for (side in c(3, 7, 30)) {
    expect_silent(replicate(100, localmoran(rnorm(side^2), weights_grid(side, side))))
  }
})
