# True models of many kinds, for the size and the power of moran_residuals().

# The New York tracts, with smooth covariates, and more visits in some parts than in others.
model_map <- function() {
  links <- nb_matrix(spdata("nydata", "listw_NY")$neighbours)
  n <- nrow(links)
  filter <- solve(diag(n) - 0.9 * as.matrix(links / Matrix::rowSums(links)))
  field <- function() c(scale(filter %*% rnorm(n)))
  places <- spdata("nydata")
  sites <- data.frame(
    site = seq_len(n), smooth = field(), other = field(), east = c(scale(places$X)),
    north = c(scale(places$Y)), county = factor(substr(places$AREAKEY, 1, 5)),
    visits = pmax(1, round(3 + 2 * field()))
  )
  list(w = weights_prepare(links, "W"), sites = sites, field = field)
}

# `simulate` gives a response from the linear predictor, and `fit` a model of the data. A `spread`
# is the standard deviation of independent effects of the sites, which the true model has.
model_design <- function(simulate, fit, is_repeated = FALSE, spread = 0) {
  list(simulate = simulate, fit = fit, is_repeated = is_repeated, spread = spread)
}

normal_response <- function(eta, d) rnorm(length(eta), eta)
small_counts <- function(eta, d) rpois(length(eta), 0.4 * exp(eta))
rare_events <- function(eta, d) rbinom(length(eta), 1, plogis(eta - 2.7))
fit_poisson <- function(d) glm(y ~ smooth + noise, poisson, d)
fit_logistic <- function(d) glm(y ~ smooth + noise, binomial, d)
fit_glmer <- function(family) {
  function(d) {
    control <- lme4::glmerControl(calc.derivs = FALSE)
    lme4::glmer(y ~ smooth + noise + (1 | site), d, family, control)
  }
}

# What DHARMa's simulateResiduals() gives: the randomised quantile of each count among simulations.
scaled_residuals <- function(model) {
  simulated <- as.matrix(simulate(model, 250))
  observed <- model.response(model.frame(model))
  quantiles <- runif(
    length(observed), rowMeans(simulated < observed), rowMeans(simulated <= observed)
  )
  structure(list(scaledResiduals = quantiles, fittedModel = model), class = "DHARMa")
}

extra_zeros <- function(eta, d) {
  rnbinom(length(eta), 2, mu = 2 * exp(eta)) * rbinom(length(eta), 1, 0.7)
}

model_designs <- list(
  `lm, ten smooth regressors` = model_design(normal_response, function(d) {
    lm(y ~ smooth + other + noise + poly(east, north, degree = 3), d)
  }),
  `glm, small counts` = model_design(small_counts, fit_poisson),
  `glm, rare events` = model_design(rare_events, fit_logistic),
  `glm.nb` = model_design(
    function(eta, d) rnbinom(length(eta), 1, mu = exp(eta)),
    function(d) MASS::glm.nb(y ~ smooth + noise, d)
  ),
  `gam, small counts` = model_design(small_counts, function(d) {
    mgcv::gam(y ~ s(smooth) + noise, poisson, d)
  }),
  `gam, with a surface` = model_design(
    function(eta, d) rnorm(length(eta), eta + sin(2 * d$east) + cos(2 * d$north)),
    function(d) mgcv::gam(y ~ smooth + noise + s(east, north, k = 40), data = d)
  ),
  `gls, unequal variances` = model_design(
    function(eta, d) rnorm(length(eta), eta, exp(0.4 * d$other)),
    function(d) nlme::gls(y ~ smooth + noise, d, weights = nlme::varExp(form = ~other))
  ),
  `lmer, counties` = model_design(
    function(eta, d) rnorm(length(eta), eta + rnorm(nlevels(d$county))[d$county]),
    function(d) lme4::lmer(y ~ smooth + noise + (1 | county), d)
  ),
  `glm, visits, small counts` = model_design(small_counts, fit_poisson, TRUE),
  `glm, visits, rare events` = model_design(rare_events, fit_logistic, TRUE),
  `lm, visits, sites ignored` = model_design(
    normal_response, function(d) lm(y ~ smooth + noise, d), TRUE, 1
  ),
  `lme, visits` = model_design(
    normal_response, function(d) nlme::lme(y ~ smooth + noise, d, ~ 1 | site), TRUE, 0.7
  ),
  `lmer, visits and counties` = model_design(
    function(eta, d) rnorm(length(eta), eta + rnorm(nlevels(d$county))[d$county]),
    function(d) lme4::lmer(y ~ smooth + noise + (1 | site) + (1 | county), d), TRUE, 0.7
  ),
  `glmer, visits, small counts` = model_design(small_counts, fit_glmer(poisson), TRUE, 0.7),
  `glmer, visits, rare events` = model_design(rare_events, fit_glmer(binomial), TRUE, 0.7),
  `gls, visits in a series` = model_design(
    function(eta, d) {
      eta + ave(eta, d$site, FUN = function(rows) arima.sim(list(ar = 0.6), length(rows)))
    },
    function(d) nlme::gls(y ~ smooth + noise, d, nlme::corAR1(form = ~ visit | site)), TRUE
  ),
  `glmmTMB, visits, small counts` = model_design(
    small_counts, function(d) glmmTMB::glmmTMB(y ~ smooth + noise + (1 | site), d, poisson), TRUE,
    0.7
  ),
  `glmmTMB, extra zeros` = model_design(
    extra_zeros, function(d) glmmTMB::glmmTMB(y ~ smooth + noise, d, glmmTMB::nbinom2, ~1)
  ),
  `DHARMa, visits, small counts` = model_design(
    small_counts, function(d) scaled_residuals(fit_poisson(d)), TRUE
  ),
  lmSLX = model_design(normal_response, function(d) {
    spatialreg::lmSLX(y ~ smooth + other, d, weights_as_listw(attr(d, "w")))
  })
)

# The share of `runs` that reject at 5%, when the sites have a correlated effect of this `size`.
model_rejections <- function(design, map, runs, size = 0) {
  sites <- map$sites
  d <- if (design$is_repeated) sites[rep(sites$site, sites$visits), ] else sites
  # The rows come round by round, and not site by site.
  d$visit <- ave(d$site, d$site, FUN = seq_along)
  d <- structure(d[order(d$visit), ], w = map$w)
  mean(replicate(runs, {
    d$noise <- rnorm(nrow(d))
    effects <- rnorm(nrow(sites), sd = design$spread) + size * map$field()
    d$y <- design$simulate(0.7 * d$smooth + 0.3 * d$noise + effects[d$site], d)
    model <- quietly(design$fit(d))
    moran_residuals(model, map$w, if (design$is_repeated) d$site, 199)$p.value <= 0.05
  }))
}
