# The estimates of spatial_regression(), against spatialreg and dense algebra.

models <- c("lag", "error", "durbin", "durbin_error", "slx")

# Random points, with a regressor and errors whose variance follows it.
scattered <- function(n, seed) {
  set.seed(seed)
  data.frame(east = runif(n), north = runif(n), x = rnorm(n), u = rnorm(n), size = rlnorm(n))
}

kinds_of_weights <- function(points) {
  places <- points[c("east", "north")]
  near <- weights_knn(places, 4)
  set.seed(1)
  uneven <- as.matrix(weights_as_matrix(near)) * runif(nrow(points)^2) + diag(0.1, nrow(points))
  list(
    nearest = near, mutual = weights_knn(places, 4, symmetric = TRUE),
    binary = weights_knn(places, 4, symmetric = TRUE, style = "B"),
    islands = suppressMessages(weights_band(places, 0.9 / sqrt(nrow(points)))),
    uneven = weights_prepare(uneven, "B")
  )
}

test_that("maximum likelihood equals spatialreg's, and the default its published values", {
  skip_if_not_installed("spatialreg")
  data("columbus", package = "spData", envir = environment())
  listw <- spdep::nb2listw(col.gal.nb)
  formula <- CRIME ~ INC + HOVAL
  robust_rho <- c(lag = 0.4615040, error = 0.5907296, durbin = 0.5061553, durbin_error = 0.4979596)
  for (model in names(robust_rho)) {
    fitter <- if (grepl("error", model)) spatialreg::errorsarlm else spatialreg::lagsarlm
    theirs <- fitter(formula, columbus, listw, Durbin = grepl("durbin", model))
    ours <- expect_silent(spatial_regression(formula, columbus, listw, model, robust = FALSE))
    expect_equal(coef(ours), coef(theirs)[names(coef(ours))], tolerance = 1e-6)
    errors <- c(theirs$rest.se, theirs$rho.se, theirs$lambda.se)
    expect_equal(sqrt(diag(vcov(ours))), errors, tolerance = 1e-6, ignore_attr = TRUE)
    expect_equal(AIC(ours), AIC(theirs))
    expect_equal(residuals(ours), residuals(theirs), tolerance = 1e-6, ignore_attr = TRUE)
    expect_equal(
      tail(coef(update(ours, robust = TRUE)), 1)[[1]], robust_rho[[model]], tolerance = 1e-6
    )
  }
  impacts <- spatial_regression(formula, columbus, listw, "durbin")$impacts
  expected <- c(-1.012542, -1.529759, -2.542301, 0.5369124, 0.8197961, 1.170875)
  expect_equal(unname(unlist(impacts[1, -1])), expected, tolerance = 1e-6)
})

test_that("every model equals dense algebra on any weights, with an offset and case weights", {
  points <- scattered(90, 1)
  for (w in kinds_of_weights(points)) {
    lags <- as.matrix(weights_as_matrix(w))
    rho <- 0.5 / max(Mod(eigen(lags, only.values = TRUE)$values))
    for (model in models[1:4]) {
      errors <- rnorm(90) * exp(points$x / 3) / sqrt(points$size)
      points$y <- spatial_response(w, rho, 1 + points$x + points$u, errors, model)
      has_sums <- model != "error" && sd(rowSums(lags)) > 1e-9
      z <- cbind(
        1, points$x, if (has_sums) rowSums(lags), if (grepl("durbin", model)) lags %*% points$x
      )
      for (robust in c(TRUE, FALSE)) {
        fit <- suppressMessages(
          spatial_regression(y ~ x + offset(u), points, w, model, robust, case_weights = size)
        )
        near <- tail(coef(fit), 1) + c(-0.02, 0.02) * rho
        is_lag <- !grepl("error", model)
        dense <- dense_regression(points$y, z, w, is_lag, robust, near, points$u, points$size)
        expect_as_dense(fit, dense)
        expect_equal(residuals(fit), dense$residuals, tolerance = 1e-6, ignore_attr = TRUE)
      }
      expect_equal(c(logLik(fit)), dense$log_likelihood)
      expect_equal(logLik(suppressMessages(update(fit, robust = TRUE))), logLik(fit))
    }
  }
})

test_that("impacts and their errors are those of the dense inverse and its gradient", {
  points <- scattered(80, 2)
  for (w in kinds_of_weights(points)[c("nearest", "binary", "islands", "uneven")]) {
    rho <- 0.6 / max(Mod(eigen(as.matrix(weights_as_matrix(w)), only.values = TRUE)$values))
    points$y <- spatial_response(w, rho, points$x, points$u)
    for (model in models) {
      fit <- suppressMessages(spatial_regression(y ~ x, points, w, model, case_weights = size))
      names <- c("x", "lag.x", "rho")
      is_fitted <- names %in% names(coef(fit))
      at <- replace(numeric(3), is_fitted, coef(fit)[names[is_fitted]])
      gradient <- vapply(which(is_fitted), function(k) {
        step <- replace(numeric(3), k, 1e-6)
        (dense_impacts(at + step, w) - dense_impacts(at - step, w)) / 2e-6
      }, numeric(3))
      variances <- gradient %*% vcov(fit)[names[is_fitted], names[is_fitted]] %*% t(gradient)
      expected <- c(dense_impacts(at, w), sqrt(diag(variances)))
      expect_equal(unname(unlist(fit$impacts[-1])), expected, tolerance = 1e-5)
    }
  }
})

test_that("lagged regressors alone are lm(), or with the default its sandwich HC2", {
  points <- scattered(70, 3)
  w <- weights_knn(points[1:2], 5)
  points$lag.x <- weights_lag(points$x, w)
  plain <- lm(u ~ x + lag.x, points, weights = size)
  fit <- spatial_regression(u ~ x, points, w, "slx", FALSE, case_weights = "size")
  expect_equal(coef(summary(fit)), coef(summary(plain)))
  expect_equal(confint(fit, level = 0.9), confint(plain, level = 0.9))
  expect_equal(c(AIC(fit), BIC(fit), sigma(fit)), c(AIC(plain), BIC(plain), sigma(plain)))
  scores <- model.matrix(plain) * points$size * residuals(plain) / sqrt(1 - hatvalues(plain))
  bread <- summary(plain)$cov.unscaled
  expect_equal(vcov(update(fit, robust = TRUE)), bread %*% crossprod(scores) %*% bread)
})

test_that("probes and iteration move a fit by a small part of its errors", {
  points <- scattered(700, 4)
  for (w in kinds_of_weights(points)[c("nearest", "mutual")]) {
    points$y <- spatial_response(w, 0.7, points$x, points$u / sqrt(points$size))
    for (robust in c(TRUE, FALSE)) {
      fit <- spatial_regression(y ~ x, points, w, robust = robust)
      near <- coef(fit)[["rho"]] + c(-0.002, 0.002)
      dense <- dense_regression(points$y, cbind(1, points$x), w, TRUE, robust, near)
      expect_as_dense(fit, dense, if (robust) 0.01 else 1e-4)
      iterated <- with_options(list(moranspec.methods = "Iteration"), update(fit))
      expect_as_dense(iterated, dense, 0.1)
      expect_equal(logLik(iterated), logLik(fit), tolerance = 1e-3)
    }
    expect_output(print(iterated), "AIC are\\s+approximate")
  }
})

test_that("rho is found beyond the bound of the row sums, below -1, and near its end", {
  points <- scattered(120, 5)
  all <- kinds_of_weights(points)
  cases <- list(
    list(all$binary, 0.9 * weights_eigen_range(all$binary)$rho[2]), list(all$mutual, -1.3),
    list(all$nearest, -1.4), list(all$mutual, 0.999), list(all$nearest, 0.999),
    list(all$uneven, 0.97 / max(Mod(eigen(as.matrix(weights_as_matrix(all$uneven)))$values)))
  )
  for (case in cases) {
    w <- case[[1]]
    points$y <- spatial_response(w, case[[2]], 5 * points$x, points$u)
    fit <- spatial_regression(y ~ x, points, w, robust = FALSE, lagged = ~0)
    error <- sqrt(vcov(fit)[3, 3])
    expect_lt(abs(coef(fit)[["rho"]] - case[[2]]), 4 * error)
    near <- coef(fit)[["rho"]] + c(-0.01, 0.01) * error
    expect_as_dense(fit, dense_regression(points$y, cbind(1, points$x), w, TRUE, FALSE, near), 1e-4)
  }
})

test_that("an estimate that does not exist is an error that says why", {
  everyone <- weights_prepare(1 - diag(30), "W")
  points <- scattered(30, 6)
  for (model in c("lag", "error")) {
    expect_error(
      spatial_regression(u ~ x, points, everyone, model), "-29, the end",
      class = "moranspec_error_rho"
    )
  }
  w <- weights_knn(points[1:2], 3)
  points$y <- spatial_response(w, 0.4, points$x, 0)
  for (formula in c(y ~ x, I(2 * x) ~ x, I(0 * x) ~ x)) {
    expect_error(spatial_regression(formula, points, w), class = "moranspec_error_constant")
  }
  expect_error(spatial_regression(u ~ factor(1:30), points, w), class = "moranspec_error_too_few")
})

test_that("a fit does not depend on the scale of its variables or on the origin of its response", {
  points <- scattered(150, 7)
  w <- kinds_of_weights(points)$islands
  points$y <- spatial_response(w, 0.5, points$x, points$u)
  for (model in models) {
    fit <- suppressMessages(spatial_regression(y ~ x + size, points, w, model))
    moved <- suppressMessages(update(fit, I(1e9 * (y + 1000)) ~ I(1e-9 * x) + I(1e12 * size)))
    expect_equal(moved$impacts[-1] * c(1e-18, 1e3), fit$impacts[-1], tolerance = 1e-6)
    expect_equal(moved$residual_z, fit$residual_z, tolerance = 1e-6)
  }
  expect_message(
    expect_message(spatial_regression(y ~ x, points, w), class = "moranspec_message_row_sums"),
    "island"
  )
  plain <- suppressMessages(spatial_regression(y ~ x, points, w, "durbin", lagged = ~ 0 + x))
  expect_named(coef(plain), c("(Intercept)", "x", "lag.x", "rho"))
})

test_that("threads do not change a digit", {
  points <- scattered(12000, 8)
  w <- weights_knn(points[1:2], 6)
  fits <- lapply(1:2, function(threads) {
    fit <- with_options(list(moranspec.threads = threads), spatial_regression(u ~ x, points, w))
    fit[c("coefficients", "vcov", "residual_z")]
  })
  expect_identical(fits[[1]], fits[[2]])
})
