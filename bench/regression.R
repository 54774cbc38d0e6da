# A lag model with standard errors and impacts, beside spatialreg and spreg.
source("bench/common.R")

# The response comes from the series of powers, which needs no factor.
lag_data <- function(w) {
  data <- data.frame(x1 = rnorm(w$n), x2 = rnorm(w$n), x3 = rnorm(w$n))
  mean <- 1 + data$x1 - data$x2 + rnorm(w$n) * exp(data$x3 / 3)
  data$y <- Reduce(function(y, step) mean + 0.6 * moranspec::weights_lag(y, w), 1:30, mean)
  data
}

# `method` is its fastest exact one for these weights, or NULL for its defaults.
by_spatialreg <- function(formula, data, listw, method = NULL) {
  if (is.null(method)) {
    fit <- spatialreg::lagsarlm(formula, data, listw, zero.policy = TRUE)
  } else {
    fit <- spatialreg::lagsarlm(formula, data, listw, method = method)
  }
  # Its errors can be NaN on a large map, and then there are none to simulate impacts from.
  draws <- if (all(is.finite(fit$rest.se))) 200
  traces <- spatialreg::trW(moranspec::weights_as_matrix(listw), type = "MC")
  try(spatialreg::impacts(fit, tr = traces, R = draws), silent = TRUE)
}

time_fit <- function(case, formula, data, w, method = NULL) {
  ours <- seconds(moranspec::spatial_regression(formula, data, w))
  listw <- moranspec::weights_as_listw(w)
  versus(case, ours, "lagsarlm", seconds(by_spatialreg(formula, data, listw, method)))
  likelihood <- seconds(moranspec::spatial_regression(formula, data, w, robust = FALSE))
  versus(case, ours, "our ML", likelihood)
  if (w$n < 5000) {
    versus_python(case, ours, "spreg", w, as.matrix(model.frame(formula, data)))
  }
  alone(case, coef(moranspec::spatial_regression(formula, data, w)))
  invisible(ours)
}

data(elect80, package = "spData")
time_fit(
  "elect80", log(pc_turnout) ~ log(pc_college) + log(pc_homeownership) + log(pc_income),
  as.data.frame(elect80), moranspec::weights_prepare(e80_queen)
)
formula <- y ~ x1 + x2 + x3
nearest <- moranspec::weights_knn(scattered(1e5), 6)
time_fit("100,000 points, six nearest", formula, lag_data(nearest), nearest, "LU")
polygons <- moranspec::weights_contiguity(voronoi_cells(scattered(1e5)))
smaller <- time_fit("100,000 polygons", formula, lag_data(polygons), polygons, "Matrix")

w <- moranspec::weights_contiguity(voronoi_cells(scattered(1e6)))
data <- lag_data(w)
larger <- median(replicate(3, seconds(moranspec::spatial_regression(formula, data, w))))
cat(sprintf("%-38s %9.2f s   %.1f times as long\n", "a million polygons", larger, larger / smaller))
alone("a million polygons", coef(moranspec::spatial_regression(y ~ x1 + x2 + x3, data, w)))
