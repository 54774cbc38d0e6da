# A model is read as it was fitted.

grid <- weights_grid(10, 10)
visits <- seeded({
  d <- data.frame(site = rep(1:100, 4), t = rep(1:4, each = 100), a = rnorm(400), e = runif(400))
  d$y <- d$a + sin(d$site / 15) + c(t(replicate(100, arima.sim(list(ar = 0.7), 4))))
  d$count <- rpois(400, exp(d$y / 3))
  d$block <- d$site %% 10
  d
})
tested <- function(model, unit = "site") {
  unlist(seeded(quietly(moran_residuals(model, grid, unit, 99)))[c("statistic", "p.value")])
}

test_that("data that changed after the fit give its result, or an error", {
  need("lme4", "nlme", "glmmTMB")
  fits <- list(
    function() lm(y ~ e, d), function() lm(y ~ e, d, model = FALSE),
    function() glm(count ~ e, poisson, d),
    function() nlme::gls(y ~ e, d),
    function() nlme::lme(y ~ e, d, ~ 1 | block), function() lme4::lmer(y ~ e + (1 | site), d),
    function() glmmTMB::glmmTMB(y ~ e + (1 | block), d)
  )
  changes <- list(
    function(d) `rownames<-`(d[order(d$e), ], NULL), function(d) d[order(d$e), ],
    function(d) transform(d, e = e^2), function(d) d[-1, ], function(d) NULL
  )
  for (fit in fits) {
    d <- visits
    model <- quietly(fit())
    expected <- tested(model)
    for (change in changes) {
      d <- change(visits)
      for (unit in c(list("site"), if (NROW(d) == 400) list(d$site))) {
        found <- tryCatch(tested(model, unit), moranspec_error_changed = function(error) expected)
        expect_near(found, expected)
      }
    }
  }
  d <- visits
  model <- lm(y ~ e, d)
  d <- changes[[1]](d)
  expect_refusal(tested(model), "changed", "have changed since the fit")
})

test_that("nlme's results do not depend on the order of the rows", {
  need("nlme")
  by_site <- visits[order(visits$site), ]
  series <- nlme::corAR1(form = ~ t | site)
  fits <- list(
    function(d) nlme::gls(y ~ a, d, series),
    function(d) nlme::gls(y ~ a, d, nlme::corCAR1(form = ~ t | site), nlme::varExp(form = ~e)),
    function(d) nlme::gls(y ~ a, d, nlme::corSymm(form = ~ t | site)),
    function(d) nlme::gls(y ~ a, d, nlme::corCompSymm(form = ~ 1 | site), nlme::varExp(form = ~e)),
    function(d) nlme::gls(y ~ a, d, nlme::corExp(form = ~ t | site)),
    function(d) nlme::lme(y ~ a, d, ~ 1 | site, nlme::corAR1(form = ~t)),
    function(d) nlme::lme(y ~ a, d, ~ 1 | block, nlme::corAR1(form = ~ t | block / site)),
    function(d) nlme::lme(y ~ a, d, ~ 1 | site, weights = nlme::varExp(form = ~e)),
    function(d) nlme::gnls(y ~ b * a + c, d, start = c(b = 1, c = 0), correlation = series),
    function(d) {
      nlme::nlme(
        y ~ b * a + c, d, b + c ~ 1, c ~ 1 | block, start = c(b = 1, c = 0),
        weights = nlme::varExp(form = ~e)
      )
    }
  )
  for (fit in fits) {
    expected <- tested(fit(by_site), by_site$site)[[1]]
    for (d in list(visits, visits[seeded(sample(400)), ])) {
      expect_near(tested(fit(d), d$site)[[1]], expected, 1e-3)
    }
  }
  expect_near(tested(fits[[1]](visits)), tested(fits[[1]](by_site)), 1e-6)
  sorted <- nlme::gls(y ~ a, by_site, series)
  expect_near(unname(read_model(sorted)$residuals), c(residuals(sorted, "normalized")))
})

test_that("a vector of residuals is centred, and place means of rounding error are refused", {
  unit <- rep(1:100, rep(c(8, 1), each = 50))
  values <- seeded(runif(length(unit)))
  expect_near(tested(values, unit), tested(values - 7, unit))
  rejected <- seeded(replicate(400, moran_residuals(runif(450), grid, unit, 99)$p.value <= 0.05))
  expect_near(mean(rejected), 0.05, 0.03)
  absorbed <- residuals(lm(y ~ factor(site), visits))
  expect_refusal(tested(absorbed, visits$site), "untestable", "fits every place")
})

test_that("glmmTMB agrees with glm() and lme4 on the same model", {
  need("glmmTMB", "lme4")
  d <- transform(visits, e = replace(e, 7, NA), hits = pmin(count, 3), size = exp(y / 3))
  pairs <- list(
    list(count ~ e, poisson, glm), list(cbind(hits, 3 - hits) ~ e, binomial, glm),
    list(size ~ e, Gamma("log"), glm), list(count ~ e + (1 | site), poisson, lme4::glmer),
    list(
      y ~ e + (1 | site) + (a | t), gaussian,
      function(f, family, data, ...) do.call(lme4::lmer, list(f, data, FALSE, ...))
    )
  )
  for (pair in pairs) {
    fit <- function(f) {
      quietly(do.call(f, list(pair[[1]], family = pair[[2]], data = d, na.action = na.exclude)))
    }
    found <- lapply(
      c(glmmTMB::glmmTMB, pair[[3]]), function(f) quietly(moran_residuals(fit(f), grid, "site"))
    )
    expect_near(found[[1]]$statistic, found[[2]]$statistic, 2e-3)
    expect_near(found[[1]]$expectation, found[[2]]$expectation, 2e-3)
  }
})

test_that("glmmTMB's other families have Pearson residuals of variance 1", {
  need("glmmTMB")
  set.seed(1)
  d <- data.frame(e = runif(3000))
  means <- exp(1 + d$e)
  chance <- plogis(d$e)
  d$counts <- rnbinom(3000, 2, mu = means)
  d$zeros <- rpois(3000, means) * rbinom(3000, 1, 0.7)
  d$share <- rbeta(3000, 5 * chance, 5 * (1 - chance))
  d$hits <- rbinom(3000, 9, d$share)
  d$catch <- rgamma(3000, rpois(3000, means))
  models <- list(
    glmmTMB::glmmTMB(counts ~ e, d, glmmTMB::nbinom1),
    glmmTMB::glmmTMB(counts ~ e, d, glmmTMB::nbinom2),
    glmmTMB::glmmTMB(zeros ~ e, d, poisson, ~1),
    glmmTMB::glmmTMB(share ~ e, d, glmmTMB::beta_family),
    glmmTMB::glmmTMB(cbind(hits, 9 - hits) ~ e, d, glmmTMB::betabinomial),
    glmmTMB::glmmTMB(catch ~ e, d, glmmTMB::tweedie),
    glmmTMB::glmmTMB(catch ~ e, d, dispformula = ~e)
  )
  for (model in models) {
    residuals <- read_model(model)$residuals
    expect_near(c(mean(residuals), var(residuals)), c(0, 1), 0.08)
  }
  truncated <- glmmTMB::glmmTMB(I(counts + 1) ~ e, d[1:100, ], glmmTMB::truncated_poisson)
  expect_refusal(moran_residuals(truncated, grid), "argument", "DHARMa")
})

test_that("DHARMa's residuals belong to the rows of their model, or to their groups", {
  d <- transform(visits, e = replace(e, 7, NA))
  simulated <- seeded(scaled_residuals(glm(count ~ e, poisson, d)))
  expect_near(tested(simulated), tested(simulated$scaledResiduals, d$site[-7]))
  expect_near(tested(simulated, d$site), tested(simulated))
  named <- weights_prepare(`dimnames<-`(rook(10, 10), rep(list(paste0("s", 1:100)), 2)), "W")
  values <- seeded(runif(100))
  grouped <- structure(class = "DHARMa", list(
    scaledResiduals = values[order(factor(named$ids))], group = rep(named$ids, 2), sel = 1:200
  ))
  expect_near(moran_residuals(grouped, named)$statistic, moran_residuals(values, named)$statistic)
})

test_that("an SLX fit is least squares, and spatialreg's other fits are refused with the reason", {
  need("spatialreg", "spdep")
  d <- visits[1:100, ]
  listw <- weights_as_listw(grid)
  lagged <- spatialreg::lmSLX(y ~ a, d, listw)
  plain <- lm(y ~ a + weights_lag(a, grid), d)
  expect_near(tested(lagged, NULL), tested(plain, NULL))
  tests <- lm.RStests(lagged, listw, test = "all")
  expect_named(tests, paste0("GNM_", names(lm.RStests(plain, listw, test = "all"))))
  expect_near(tests$GNM_RSerr$statistic, lm.RStests(plain, listw)$RSerr$statistic)
  for (name in c("errorsarlm", "lagsarlm", "GMerrorsar", "stsls")) {
    model <- quietly(getExportedValue("spatialreg", name)(y ~ a, d, listw))
    expect_refusal(moran_residuals(model, grid), "argument", "spatial regression.*invalid")
  }
})

test_that("a filter refits any glm that fitted, and its model can be updated", {
  d <- seeded(data.frame(e = runif(100), other = rnorm(100), wave = sin(1:100 / 12)))
  d$hits <- seeded(rbinom(100, 20, exp(-1.6 + d$e + 0.55 * d$wave)), 5)
  d$other[9] <- NA
  relative <- glm(cbind(hits, 20 - hits) ~ e, binomial("log"), d, start = c(-1, 0))
  additive <- glm(hits ~ e * other, poisson("identity"), d, start = c(5, 1, 0, 0))
  part <- lm(hits ~ e + other, d, subset = e > 0.1)
  for (model in list(relative, additive, part, glm(hits ~ e, poisson, d, subset = -(1:5)))) {
    filtered <- quietly(moran_filter(model, grid))
    expect_gt(ncol(filtered$vectors), 0)
    expect_near(coef(quietly(update(filtered$model))), coef(filtered$model), 1e-4)
  }
  smaller <- update(quietly(moran_filter(part, grid))$model, . ~ . - e)
  expect_identical(nobs(smaller), nobs(part))
})
