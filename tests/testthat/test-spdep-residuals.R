test_that("lm.morantest agrees with spdep for awkward fits", {
  set.seed(1)
  table <- data.frame(y = rnorm(30), a = 1:30, b = rexp(30), size = runif(30))
  table$gappy <- replace(table$b, c(9, 22), NA)
  fits <- list(
    lm(y ~ a + b, table), lm(y ~ a, table, weights = size), lm(y ~ a - 1, table),
    lm(y ~ a + I(2 * a) + b, table), lm(y ~ gappy, table)
  )
  listw <- spdep_listw(rook(5, 6))
  for (fit in fits) {
    ours <- lm.morantest(fit, listw, alternative = "two.sided")
    theirs <- spdep::lm.morantest(fit, listw, alternative = "two.sided")
    expect_equal(ours, theirs, tolerance = 1e-10)
  }
  expected <- lm.morantest(fits[[5]], listw)$estimate
  padded <- lm(y ~ gappy, table, na.action = na.exclude)
  weightless <- lm(y ~ b, table, weights = as.double(!is.na(gappy)))
  expect_near(lm.morantest(padded, listw)$estimate, expected)
  expect_near(lm.morantest(weightless, listw)$estimate, expected)
  expect_refusal(lm.morantest(padded, listw, naSubset = FALSE), "length")
})

test_that("a fit of the mean alone gives the test under normality", {
  w <- seeded(lopsided(6) + diag(1:6))
  expect_near(
    lm.morantest(lm(fibonacci ~ 1), w)$estimate,
    moran.test(fibonacci, w, randomisation = FALSE)$estimate
  )
})

test_that("islands count as in spdep 1.4, and empty residuals are refused", {
  trend <- 1:6
  fit <- lm(fibonacci ~ trend)
  expect_near(
    lm.morantest(fit, weights_prepare(with_island, "W"))$estimate,
    c(0.356227106227106, -0.415873015873016, 0.156455530360292)
  )
  expect_refusal(lm.morantest(fit, with_island), "islands")
  expect_refusal(lm.morantest(lm(I(3 * trend) ~ trend), path(6)), "constant")
  expect_refusal(lm.morantest(fibonacci, path(6)), "argument", "model")
})
