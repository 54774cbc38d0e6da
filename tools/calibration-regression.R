# The coverage of spatial_regression()'s 95% intervals and the size of its test of the residuals, as
# in docs/validity.md. RUNS sets the runs on small maps, and large ones get a quarter. CASES picks
# some by name.
library(moranspec)
for (name in c("setup", "regression")) {
  source(paste0("tests/testthat/helper-", name, ".R"))
}
options(moranspec.threads = 1, width = 200)
runs <- as.integer(Sys.getenv("RUNS", "1000"))
data(elect80, package = "spData")
counties <- weights_prepare(e80_queen)
places <- sp::coordinates(elect80)
has_neighbours <- spdep::card(e80_queen) > 0

# The `n` counties nearest to the middle of the country.
county_map <- function(n) {
  distances <- replace(rowSums(sweep(places, 2, c(-92, 38))^2), !has_neighbours, Inf)
  w <- weights_subset(counties, rank(distances, ties.method = "first") <= n)
  weights_prepare(`dimnames<-`(weights_as_matrix(w), list(NULL, NULL)), "W")
}

# Populations are lognormal and clustered, and the regressor x follows them.
county_data <- function(w) {
  smooth <- spatial_response(weights_prepare(w, "W"), 0.9, 0, rnorm(w$n))
  people <- 1.2 * as.vector(scale(smooth))
  data.frame(x = people / 2 + rnorm(w$n), other = rnorm(w$n), people = exp(people))
}

variances <- list(
  "equal" = function(data, w) 1,
  "1 / population" = function(data, w) 1 / data$people,
  "neighbour count" = function(data, w) pmax(diff(w$offsets), 1)
)

# Whether the intervals hold the spatial coefficient, the slope and the total impact of x, and
# whether the test of the residuals rejects.
outcomes <- function(fit, truth) {
  holds <- function(estimate, error, value) abs(estimate - value) <= qt(0.975, fit$df) * error
  errors <- sqrt(diag(vcov(fit)))
  c(
    if (fit$kind == "slx") NA else holds(tail(coef(fit), 1), tail(errors, 1), truth$rho),
    holds(coef(fit)[["x"]], errors[["x"]], 1),
    holds(fit$impacts$total[1], fit$impacts$total_se[1], truth$total),
    moran_residuals(fit)$p.value <= 0.05
  )
}

# `robust = FALSE` stands for spatialreg, which is too slow to run each time.
check_same_as_spatialreg <- function(fit, data, w) {
  fitter <- if (grepl("error", fit$kind)) spatialreg::errorsarlm else spatialreg::lagsarlm
  theirs <- fitter(y ~ x + other, data, weights_as_listw(w), Durbin = grepl("durbin", fit$kind))
  errors <- c(theirs$rest.se, theirs$rho.se, theirs$lambda.se)
  stopifnot(
    abs(coef(fit) - coef(theirs)[names(coef(fit))]) < 1e-3 * errors,
    abs(sqrt(diag(vcov(fit))) / errors - 1) < 1e-3
  )
}

simulate <- function(model, w, variance = "1 / population", rho = 0.5, formula = y ~ x + other,
                     method = NULL, is_plain = FALSE) {
  set.seed(1)
  old <- options(moranspec.methods = method)
  on.exit(options(old))
  data <- county_data(w)
  data$region <- factor(if (is.null(w$groups)) pmin(seq_len(w$n), 6) else w$groups)
  rho <- if (model == "slx") 0 else rho
  lag <- if (model %in% c("lag", "error")) 0 else 0.5
  mean_of <- function(x, other) x - other + lag * weights_lag(x, w)
  trend <- spatial_response(w, rho, mean_of(rep(1, w$n), 0), 0, model)
  truth <- list(rho = rho, total = mean(trend))
  deviations <- sqrt(variances[[variance]](data, w))
  found <- vapply(seq_len(if (w$n > 500) runs / 4 else runs), function(run) {
    errors <- rnorm(w$n) * deviations / sqrt(mean(deviations^2))
    data$y <- spatial_response(w, rho, 1 + mean_of(data$x, data$other), errors, model)
    fits <- lapply(c(FALSE, TRUE), function(robust) {
      suppressMessages(spatial_regression(formula, data, w, model, robust))
    })
    if (run == 1 && is_plain && w$n <= 500 && model != "slx") {
      check_same_as_spatialreg(fits[[1]], data, w)
    }
    vapply(fits, outcomes, logical(4), truth)
  }, matrix(NA, 4, 2))
  100 * rowMeans(found, dims = 2)
}

maps <- lapply(c(100, 400, 3103), county_map)
grid <- expand.grid(
  variance = names(variances), map = 1:3,
  model = c("lag", "error", "durbin", "durbin_error", "slx"), stringsAsFactors = FALSE
)
grid <- grid[grid$map > 1 | grid$variance == "1 / population", ]
cases <- lapply(split(grid, seq_len(nrow(grid))), function(row) {
  list(row$model, maps[[row$map]], row$variance, is_plain = TRUE)
})
names(cases) <- paste(grid$model, c(100, 400, 3103)[grid$map], grid$variance, sep = " | ")

middle <- maps[[2]]
links <- weights_as_matrix(weights_prepare(middle, "B")) > 0
binary <- weights_prepare(1 * links, "B")
with_island <- 1 * links
with_island[9, ] <- with_island[, 9] <- 0
points <- seeded(matrix(runif(1200), 600))
panel <- weights_knn(points[rep(1:100, 4), ], 5, by = rep(1:4, each = 100))
cases <- c(cases, list(
  "lag | 400 | rho = 0" = list("lag", middle, rho = 0),
  "lag | 400 | rho = 0.9" = list("lag", middle, rho = 0.9),
  "error | 400 | lambda = 0.9" = list("error", middle, rho = 0.9),
  "lag | 400 | rho = -1.2, beyond -1" = list("lag", middle, rho = -1.2),
  "lag | 400 | binary weights, beyond the row sums' bound" =
    list("lag", binary, rho = 0.85 * weights_eigen_range(binary)$rho[2]),
  "lag | 400 | an island and five dummies of one unit" =
    list("lag", weights_prepare(with_island, "W"), formula = y ~ x + other + region),
  "durbin | 400 | four periods, with aliased lags" =
    list("durbin", panel, formula = y ~ x + other + region),
  "lag | 600 | six nearest" = list("lag", weights_knn(points, 6)),
  "lag | 600 | six nearest, with no factor" =
    list("lag", weights_knn(points, 6), method = "Iteration")
))
cases <- cases[grepl(Sys.getenv("CASES"), names(cases))]

cores <- if (.Platform$OS.type == "unix") parallel::detectCores() else 1
rates <- parallel::mclapply(
  cases, do.call, what = simulate, mc.cores = cores, mc.preschedule = FALSE
)
for (failure in Filter(Negate(is.numeric), rates)) stop(failure)
cat("\n| model | units | variance | rho | slope | total impact | residual test |\n")
cat("|---|---|---|---|---|---|---|\n")
for (name in names(rates)) {
  cells <- sub("NA / NA", "", sprintf("%.0f / %.0f", rates[[name]][, 1], rates[[name]][, 2]))
  cat("|", name, "|", paste(cells, collapse = " | "), "|\n")
}
# The default fails if it is more than two standard errors from what the docs promise.
slack <- 200 * sqrt(0.09 * 0.91 / (runs / 4))
is_short <- function(rate) any(rate[1:3, 2] < 91 - slack, rate[4, 2] > 7 + slack, na.rm = TRUE)
quit(status = as.integer(any(vapply(rates[!grepl(" 100 ", names(rates))], is_short, NA))))
