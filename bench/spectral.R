source("bench/common.R")
library(moranspec)
adjacency <- irregular(400, 250)
binary <- weights_prepare(adjacency)
rows <- weights_prepare(adjacency, "W")

versus(
  "weights_eigen_range, binary", seconds(weights_eigen_range(binary)),
  "RSpectra",
  seconds(RSpectra::eigs_sym(adjacency, 2, "BE", opts = list(tol = 1e-8)))
)

root <- Matrix::Diagonal(x = 1 / sqrt(Matrix::rowSums(adjacency)))
similar <- Matrix::forceSymmetric(root %*% adjacency %*% root)
rho <- seq(-0.9, 0.99, length.out = 100)
cholesky_updates <- function() {
  factor <- Matrix::Cholesky(-0.5 * similar, Imult = 1, super = NA)
  for (r in rho) {
    Matrix::determinant(Matrix::update(factor, -r * similar, 1), sqrt = TRUE)
  }
}
peer <- seconds(cholesky_updates())
versus(
  "weights_logdet, 100 rho, exact",
  seconds(exact <- weights_logdet(rows, rho, "exact")), "Matrix", peer
)
versus(
  "weights_logdet, 100 rho, lanczos",
  seconds(estimate <- weights_logdet(rows, rho, "lanczos")), "Matrix", peer
)
cat(sprintf("  largest error %.3f%%\n", 100 * max(abs(estimate / exact - 1))))

symmetric <- symmetric_part(rows)
versus(
  "moran_eigenvectors, k = 50", seconds(moran_eigenvectors(rows, 50)),
  "RSpectra", seconds(centred_eigenvalues(symmetric, 50, "LA"))
)

grid <- weights_grid(1000, 1000, style = "B")
ends <- alone("weights_eigen_range, 1000 x 1000", weights_eigen_range(grid))
cat(sprintf("  largest eigenvalue %.8f\n", ends$max))
for (side in c(540, 1000)) {
  adjacency <- irregular(side, side)
  rows <- weights_prepare(adjacency, "W")
  alone(paste("moran_range,", side^2, "units"), moran_range(rows))
}
x <- smooth_values(adjacency)
versus(
  "geary_spectrum, a million, 20 bands", seconds(geary_spectrum(x, rows, 20)),
  "500 %*%", 500 * seconds(adjacency %*% x)
)
alone("geary_spectrum, a million, 20 bands", geary_spectrum(x, rows, 20))
