# Simulates the null on maps so large that they get the methods which size selects, and prints that
# table of docs/validity.md. RUNS sets the runs of the quickest rows.
library(moranspec)
source("tests/testthat/helper-calibration.R")
options(moranspec.threads = 1)
runs <- as.integer(Sys.getenv("RUNS", "1000"))
set.seed(1)
n <- 22500
places <- matrix(runif(2 * n), n)
grid <- weights_grid(150, 150)
nearest <- weights_knn(places, 6)
band <- weights_band(places[1:5000, ], sqrt(100 / 5000 / pi))
people <- skewed_population(150)
exchange <- weights_exchange(weights_prepare(grid, "B"), people, "perron")
spread <- Matrix::Diagonal(n) - 0.99 * weights_as_matrix(nearest)

any_unit <- function(clusters) min(clusters$p.adjusted)
# The share of the runs, and a function that gives p-values.
rows <- list(
  "`moran_clusters`, normal, six nearest" =
    list(0.4, function() any_unit(moran_clusters(rnorm(n), nearest))),
  "`moran_clusters`, lognormal, grid" =
    list(0.4, function() any_unit(moran_clusters(rlnorm(n), grid))),
  "`getis_clusters`, roots of counts, six nearest" =
    list(0.4, function() any_unit(getis_clusters(sqrt(rpois(n, 0.3)), nearest))),
  "`getis_clusters`, normal, 5,000 points with 100 neighbours" =
    list(0.2, function() any_unit(getis_clusters(rnorm(5000), band))),
  "`moran_clusters`, two cases a unit, grid" = list(0.1, function() {
    any_unit(moran_clusters(rpois(n, 2 * people / mean(people)), grid, population = people))
  }),
  "`moran.mc`, lognormal, six nearest" =
    list(1, function() moran.mc(rlnorm(n), nearest, 199)$p.value),
  "`moran_modes_test`, two cases a unit, grid" = list(1, function() {
    moran_modes_test(rpois(n, 2 * people / mean(people)) / people, exchange, 199)$p.value
  }),
  "`moran_modes_test`, 0.3 cases a unit, grid" = list(1, function() {
    moran_modes_test(rpois(n, 0.3 * people / mean(people)) / people, exchange, 199)$p.value
  }),
  "`moran_association`, rho 0.99, six nearest" = list(0.01, function() {
    fields <- as.matrix(Matrix::solve(spread, matrix(rnorm(40 * n), n)))
    moran_association(fields, w = nearest)$p.value
  })
)

simulate_row <- function(name) {
  set.seed(1)
  count <- max(2, ceiling(runs * rows[[name]][[1]]))
  rates <- replicate(count, mean(rows[[name]][[2]]() <= 0.05))
  c(runs = count, rate = mean(rates), error = sd(rates) / sqrt(count))
}
cores <- if (.Platform$OS.type == "unix") parallel::detectCores() else 1
found <- parallel::mclapply(names(rows), simulate_row, mc.cores = cores, mc.preschedule = FALSE)
found <- as.data.frame(do.call(rbind, found))
cat("\n| test, data and map | runs | rejected |\n|---|---|---|\n")
cat(sep = "", sprintf(
  "| %s | %d | %.1f +/- %.1f |\n", names(rows), found$runs, 100 * found$rate, 100 * found$error
))
quit(status = as.integer(any(found$rate - 2 * found$error > 0.08)))
