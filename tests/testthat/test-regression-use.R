# The data that spatial_regression() takes, and what can be done with a fit.

towns <- function(n = 120) {
  set.seed(3)
  table <- data.frame(
    town = sprintf("t%03d", seq_len(n)), east = runif(n), north = runif(n), x = rnorm(n),
    kind = factor(sample(c("a", "b", "c"), n, TRUE)), size = rlnorm(n)
  )
  w <- weights_knn(table[c("east", "north")], 5, ids = table$town)
  table$y <- spatial_response(w, 0.5, table$x + (table$kind == "b"), rnorm(n))
  list(table = table, w = w)
}

test_that("rows and case weights are matched by their ids, and results follow the data", {
  map <- towns()
  fit <- spatial_regression(y ~ x + kind, map$table, map$w, "durbin", case_weights = size)
  shuffled <- map$table[sample(120), ]
  again <- update(fit, data = shuffled)
  expect_equal(coef(again), coef(fit))
  expect_equal(residuals(again), residuals(fit)[rownames(shuffled)])
  expect_equal(predict(again), predict(fit)[rownames(shuffled)])
  expect_equal(unname(fitted(again) + residuals(again)), shuffled$y)
  named <- setNames(map$table$size, map$table$town)
  expect_equal(coef(update(again, case_weights = rev(named))), coef(fit))
  expect_error(update(again, data = shuffled[-1]), class = "moranspec_error_ids")
  skip_if_not_installed("tibble")
  expect_equal(coef(update(fit, data = tibble::as_tibble(shuffled))), coef(fit))
})

test_that("missing rows are dropped and the weights restyled, with a warning above 2%", {
  map <- towns()
  map$table$x[7] <- NA
  map$table$size[9] <- NA
  expect_message(
    fit <- spatial_regression(y ~ x, map$table, map$w, case_weights = size), "Dropped 2 missing"
  )
  kept <- !1:120 %in% c(7, 9)
  alone <- update(fit, data = map$table[kept, ], w = weights_subset(map$w, kept))
  expect_equal(coef(fit), coef(alone))
  expect_equal(nobs(fit), 118)
  map$table$y[1:10] <- NA
  expect_warning(suppressMessages(update(fit)), "8.3%", class = "moranspec_warning_missing")
})

test_that("aliased columns are dropped as lm() drops them, and `lagged` picks the lags", {
  map <- towns()
  map$table$twice <- 2 * map$table$x
  expect_message(
    fit <- spatial_regression(y ~ x + twice + kind, map$table, map$w, "durbin"),
    '"twice", "lag.twice"'
  )
  plain <- update(fit, . ~ . - twice)
  expect_equal(
    fit[c("coefficients", "vcov", "impacts")], plain[c("coefficients", "vcov", "impacts")]
  )
  expect_equal(predict(fit), predict(plain))
  expect_equal(plain$impacts$term, c("x", "kindb", "kindc"))
  some <- update(plain, lagged = ~ . - kind + size)
  expect_named(coef(some), c("(Intercept)", "x", "kindb", "kindc", "lag.x", "lag.size", "rho"))
  expect_equal(some$impacts$term, c("x", "kindb", "kindc", "size"))
  expect_equal(some$impacts$total[4], coef(some)[["lag.size"]] / (1 - coef(some)[["rho"]]))
  expect_named(coef(update(plain, . ~ 0, model = "lag")), "rho")
})

test_that("weights made with `by` give a pooled panel", {
  map <- towns(60)
  panel <- rbind(cbind(map$table, year = 1), cbind(map$table, year = 2))[-1]
  panel$y <- panel$y + rnorm(120)
  w <- weights_knn(panel[c("east", "north")], 5, by = panel$year)
  fit <- suppressMessages(spatial_regression(y ~ x + factor(year), panel, w, "durbin"))
  blocks <- kronecker(diag(2), as.matrix(weights_as_matrix(map$w)))
  expect_equal(coef(fit), coef(suppressMessages(update(fit, w = weights_prepare(blocks, "W")))))
  expect_false("lag.factor(year)2" %in% names(coef(fit)))
  expect_output(print(fit), "pooled over 2 groups")
})

test_that("a raster's layers are its variables", {
  skip_if_not_installed("terra")
  set.seed(1)
  layers <- terra::rast(nrows = 8, ncols = 11, nlyrs = 2, vals = rnorm(176), xmin = 0, xmax = 11)
  names(layers) <- c("y", "x")
  by_columns <- data.frame(lapply(c(y = 1, x = 2), function(k) c(terra::as.array(layers)[, , k])))
  w <- weights_grid(8, 11)
  expect_equal(
    coef(spatial_regression(y ~ x, layers, w)), coef(spatial_regression(y ~ x, by_columns, w))
  )
})

test_that("a prediction is the trend, or the conditional mean where the response is unknown", {
  map <- towns()
  gaps <- c(4, 5, 90)
  for (model in c("lag", "error", "durbin", "durbin_error", "slx")) {
    fit <- spatial_regression(y ~ poly(x, 2), map$table, map$w, model, case_weights = size)
    lags <- as.matrix(weights_as_matrix(map$w))
    z <- cbind(1, poly(map$table$x, 2), lags %*% poly(map$table$x, 2))
    b <- coef(fit)[!names(coef(fit)) %in% c("rho", "lambda")]
    a <- diag(120) - lags * if (model == "slx") 0 else tail(coef(fit), 1)
    trend <- c(z[, seq_along(b)] %*% b)
    trend <- if (model %in% c("lag", "durbin")) solve(a, trend) else trend
    expect_equal(predict(fit), trend, ignore_attr = TRUE)
    expect_equal(predict(fit, map$table[names(map$table) != "y"]), predict(fit))
    q <- crossprod(a * sqrt(map$table$size))
    trend[gaps] <- trend[gaps] - solve(
      q[gaps, gaps], q[gaps, -gaps] %*% (map$table$y - trend)[-gaps]
    )
    holes <- transform(map$table, y = replace(y, gaps, NA))
    expect_equal(predict(fit, holes), trend, ignore_attr = TRUE)
  }
  expect_error(predict(fit, map$table[gaps, ]), "whole map", class = "moranspec_error_length")
})

test_that("a fit predicts its own gaps, and another map if its rho is valid there", {
  map <- towns()
  map$table$y[4] <- NA
  map$table$x[8] <- NA
  fit <- suppressMessages(spatial_regression(y ~ x + kind, map$table, map$w))
  expect_equal(which(is.na(suppressMessages(predict(fit)))), c("8" = 8))
  other <- data.frame(x = 1:12, kind = "c")
  ring <- weights_grid(1, 12, torus = TRUE)
  means <- sum(coef(fit)[c("(Intercept)", "kindc")]) + coef(fit)[["x"]] * other$x
  expect_equal(
    predict(fit, other, ring), spatial_response(ring, coef(fit)[["rho"]], means, 0),
    ignore_attr = TRUE
  )
  expect_error(
    predict(fit, other, weights_grid(3, 4, "queen", style = "B")), class = "moranspec_error_rho"
  )
})

test_that("the tables, the test and the plot agree with the fit", {
  skip_if_not_installed("broom")
  map <- towns()
  fit <- spatial_regression(y ~ x + kind, map$table, map$w)
  table <- broom::tidy(fit, conf.int = TRUE)
  expect_equal(
    as.matrix(table[c("conf.low", "conf.high")]), confint.default(fit), ignore_attr = TRUE
  )
  expect_equal(broom::glance(fit)$AIC, -2 * c(logLik(fit)) + 2 * 6)
  test <- moran_residuals(fit)
  expect_equal(test$p.value, 2 * pnorm(-abs(fit$residual_z)))
  expect_equal(moran_residuals(fit, map$w, alternative = "less")$p.value, pnorm(fit$residual_z))
  expect_error(moran_residuals(fit, weights_grid(10, 12)), class = "moranspec_error_argument")
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  expect_equal(plot(fit)$estimate[1:3], unname(unlist(fit$impacts[1, 2:4])))
  expect_snapshot(fit)
  expect_snapshot(summary(update(fit, . ~ x * kind, model = "durbin_error", robust = FALSE)))
})

test_that("bad input is an error with a class", {
  map <- towns()
  fit <- function(formula = y ~ x, ...) spatial_regression(formula, map$table, map$w, ...)
  wrong <- alist(
    fit(~x), fit(kind ~ x), fit(y ~ absent), fit(cbind(y, x) ~ size), fit(lagged = ~x),
    fit(model = "sac"), fit(case_weights = x), fit(model = "durbin", lagged = "x"),
    spatial_regression(y ~ x, 1:120, map$w)
  )
  for (call in wrong) {
    expect_error(eval(call), class = "moranspec_error_argument")
  }
  expect_error(fit(case_weights = 1:7), class = "moranspec_error_length")
  map$table$size[5] <- 0
  expect_error(fit(y ~ log(size)), '"log\\(size\\)" is infinite at unit 5')
  expect_error(fit(I(1e200 * y) ~ x), class = "moranspec_error_not_finite")
})
