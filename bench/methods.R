# Each method beside the one that would serve without it, on a call that users make. A method stays
# only while it is half as fast again.
source("bench/common.R")
library(moranspec)

beside <- function(method, fallback, case, call) {
  call <- substitute(call)
  frame <- parent.frame()
  time <- function(forced) {
    old <- options(moranspec.methods = forced)
    on.exit(options(old))
    eval(bquote(seconds(.(call))), frame)
  }
  versus(paste0(method, ": ", case), time(method), fallback, time(fallback))
}

points <- matrix(runif(2e5), 1e5)
w <- weights_knn(points, 6)
x <- rnorm(1e5) + sin(20 * points[, 1]) * sin(20 * points[, 2])
counts <- rpois(1e5, exp(x / 3))
beside("Gathered", "TreeSearch", "weights_knn", weights_knn(points, 6))
beside("CyclicShifts", "Separate", "moran.mc", moran.mc(x, w, 999))
beside("Exact", "Sorted", "a map of counts", moran_clusters(counts, w))
beside("Rounded", "Sorted", "a default map", moran_clusters(x, w))
beside("Sorted", "General", "a map of 99,999 draws", moran_clusters(x, w, 99999))

genes <- Matrix::rsparsematrix(1e5, 200, 0.03, rand.x = function(count) 1 + rpois(count, 1))
beside("Sparse", "Panels", "200 genes", moran_batch(genes, w))
patterned <- cbind(x, counts)
beside("CyclicShifts", "Panels", "2 genes, 999 draws", moran_batch(patterned, w, 999))

strip <- weights_grid(5, 2000)
beside("ShiftInvert", "BlockIteration", "10 of a strip", moran_eigenvectors(strip, 10))
grid <- weights_prepare(irregular(50, 50), "W")
beside("BlockIteration", "Dense", "10 eigenvectors", moran_eigenvectors(grid, 10))
