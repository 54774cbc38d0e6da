test_that("globalG.test gives spdep's result, however islands are counted", {
  x <- seeded(rexp(22))
  listw <- spdep_listw(side_by_side(seeded(lopsided(20)), matrix(0, 2, 2)), "B")
  flags <- c(TRUE, FALSE)
  settings <- expand.grid(adjust.n = flags, B1correct = flags, adjust.x = flags, Arc_all_x = flags)
  for (row in seq_len(nrow(settings))) {
    for (alternative in c("greater", "less", "two.sided")) {
      arguments <- c(list(x, listw, TRUE, alternative), settings[row, ])
      ours <- quietly(do.call(globalG.test, arguments))
      theirs <- do.call(spdep::globalG.test, arguments)
      expect_identical(names(ours), names(theirs))
      fields <- setdiff(names(ours), "data.name")
      expect_equal(ours[fields], theirs[fields], tolerance = 1e-10)
    }
  }
  expect_warning(globalG.test(1:22, listw, adjust.n = FALSE), class = "moranspec_warning_islands")
})

test_that("G keeps its variance when the values are far from zero", {
  # On a torus all units have four neighbours, so G is linear in I and has the same z.
  w <- weights_grid(100, 100, style = "B", torus = TRUE)
  x <- seeded(rnorm(1e4))
  expect_near(globalG.test(x + 1e4, w)$statistic, moran.test(x, w)$statistic, 1e-4)
  expect_warning(globalG.test(x + 1e9, w), "no p-value")
})

test_that("the p-value of G holds its size", {
  skip_on_cran()
  set.seed(1)
  w <- weights_prepare(side_by_side(as.matrix(irregular(15)), matrix(0, 12, 12)))
  p <- replicate(2000, globalG.test(rpois(237, 3), w)$p.value)
  expect_near(mean(p <= 0.05), 0.05, 0.015)
})

test_that("G refuses values that it is not defined for, and warns of row styles", {
  w <- weights_grid(1, 6, style = "B")
  expect_refusal(globalG.test(c(NA, 2, -3, 5, 8, 13), w, na.action = na.omit), "negative", "unit 3")
  expect_refusal(globalG.test(c(0, 0, 4, 0, 0, 0), w), "too_few", "positive")
  expect_refusal(globalG.test(c(0, 0, 4, 0, 0, 1), with_island, TRUE), "too_few", "positive")
  expect_refusal(globalG.test(rep(2, 6), w), "constant")
  expect_warning(globalG.test(fibonacci, complete(6)), class = "moranspec_warning_fixed")
  expect_warning(globalG.test(fibonacci, as_nb(path(6))), class = "moranspec_warning_style")
  expect_silent(globalG.test(fibonacci, w))
})
