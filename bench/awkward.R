# Solvers on maps that are long, thin, scattered or dominated by a hub.
source("bench/common.R")
library(moranspec)
n <- 1e5
listw <- as_spdep_listw(irregular(400, 250))
peer <- seconds(spdep::moran.test(sin(1:n), listw))
linked <- function(from, to) {
  Matrix::sparseMatrix(c(from, to), c(to, from), x = 1, dims = rep(max(from, to), 2))
}
shuffled <- function(links) {
  order <- sample(nrow(links))
  links[order, order]
}
# Each reach of a river flows into one of the last fifty.
river <- linked(2:n, pmax(1, 1:(n - 1) - (runif(n - 1) < 0.02) * sample(50, n - 1, TRUE)))
shapes <- lapply(FUN = shuffled, list(
  path = linked(2:n, 1:(n - 1)), ring = linked(1:n, c(2:n, 1)),
  strip = weights_as_matrix(weights_grid(10, n / 10, style = "B")), river = river
))
for (name in names(shapes)) for (style in c("B", "W")) {
  w <- weights_prepare(shapes[[name]], style)
  time <- function(what, seconds) versus(paste(what, name, style), seconds, "moran.test", peer)
  time("moran_range,", seconds(moran_range(w)))
  time("moran_eigenvectors, 50,", seconds(moran_eigenvectors(w, 50)))
  if (style == "B") time("weights_fiedler,", seconds(weights_fiedler(w)))
}
data("house", package = "spData")
versus("moran_eigenvectors, 50, house", seconds(moran_eigenvectors(LO_nb, 50)), "moran.test", peer)

long <- weights_grid(1, 1e6, style = "B")
alone("moran_range, path of a million", moran_range(long))
star <- weights_prepare(linked(2:1e6, rep(1, 1e6 - 1)), "W")
alone("moran_range, star of a million", moran_range(star))
chain <- weights_grid(1, 2000)
alone("perron exchange, 2,000", weights_exchange(chain, rep(1:2, 1000), "perron")$eta)
total <- c(9, numeric(n - 2), 9)
chain <- weights_grid(1, n)
alone("filling 100,000 empty units", dissimilarity_report(total / 1:n, total, chain, nsim = 9)$n)

rho <- c(-1, -0.5, 0.3, 0.9, 0.99)
nearest <- weights_knn(matrix(runif(2 * n), n), 6)
peer <- seconds(exact <- weights_logdet(nearest, rho, "exact"))
ours <- seconds(estimate <- weights_logdet(nearest, rho, "lanczos"))
versus("weights_logdet, nearest, lanczos", ours, "exact", peer)
cat(sprintf("  largest error %.3f%%\n", 100 * max(abs(estimate / exact - 1))))
inner <- seconds(weights_logdet(nearest, c(-0.5, 0.3, 0.6, 0.9, 0.99), "exact"))
cat(sprintf("  exact, with no rho at the bound of the row sums: %.1f s\n", inner))
nearest <- weights_knn(matrix(runif(2e6), 1e6), 6)
alone("weights_logdet, a million, to 0.9", weights_logdet(nearest, rho[-5], "lanczos"))
alone("weights_logdet, a million, to 0.99", weights_logdet(nearest, rho, "lanczos"))
