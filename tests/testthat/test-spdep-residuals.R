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

test_that("a glm is tested by its Pearson residuals, unless told otherwise", {
  need("spdep")
  set.seed(1)
  z <- rnorm(100)
  trials <- replace(rpois(100, 9) + 1, 7, 0)
  fits <- list(
    glm(rpois(100, exp(0.3 * z)) ~ z, poisson), glm(rbinom(100, 1, plogis(z)) ~ z, binomial),
    glm(rexp(100) ~ z, Gamma("log"))
  )
  listw <- spdep_listw(rook(10, 10))
  for (fit in fits) {
    found <- lm.morantest(fit, listw)
    expect_match(found$method, "Pearson")
    # The last step of a glm is this weighted fit, whose residuals are Pearson's.
    working <- lm(fit$linear.predictors + fit$residuals ~ z, weights = fit$weights)
    expect_near(found$estimate, spdep::lm.morantest(working, listw)$estimate, 1e-4)
    told <- lm.morantest(fit, listw, resfun = weighted.residuals)
    expect_near(told$estimate[1], spdep::lm.morantest(fit, listw)$estimate[1])
    expect_no_match(told$method, "Pearson")
  }
  cases <- rbinom(100, trials, 0.4)
  whole <- glm(cbind(cases, trials - cases) ~ z, binomial)
  expect_near(
    lm.morantest(whole, listw)$estimate,
    lm.morantest(update(whole, subset = -7), weights_subset(listw, -7))$estimate
  )
})

test_that("a true Poisson model of small counts is rejected 5% of the time", {
  set.seed(1)
  w <- weights_grid(30, 30)
  p <- replicate(300, {
    z <- rnorm(900)
    lm.morantest(glm(rpois(900, exp(-1.5 + 0.3 * z)) ~ z, poisson), w)$p.value
  })
  expect_near(mean(p <= 0.05), 0.05, 0.03)
  rare <- glm(1:900 %in% c(5, 300, 722) ~ 1, binomial)
  expect_warning(lm.morantest(rare, w), "residuals", class = "moranspec_warning_skew")
})

test_that("a model that cannot be tested is told which can", {
  w <- weights_grid(1, 6)
  smooth <- structure(glm(fibonacci ~ 1), class = c("gam", "glm", "lm"))
  for (model in list(smooth, lm(cbind(fibonacci, 1:6) ~ 1), arima(fibonacci))) {
    expect_refusal(lm.morantest(model, w), "argument", paste0("glm\\(\\).*", class(model)[1]))
  }
})
