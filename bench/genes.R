# Sparse genes on 500,000 bins, with their sizes and on many scales, beside FlashS.
source("bench/common.R")

side <- 707
places <- as.matrix(expand.grid(1:side, 1:side)) + 0
depth <- exp(sin(places[, 1] / 40) + 0.3 * rnorm(side^2))
w <- moranspec::weights_knn(places + runif(length(places), 0, 0.5), 6)

# A gene is seen in 0.1% to 10% of the bins, and in 2% on average.
running_depth <- cumsum(depth) / sum(depth)
bins <- lapply(10^runif(2000, -3, -1), function(share) {
  findInterval(runif(share * side^2), running_depth) + 1L
})
counts <- Matrix::sparseMatrix(
  rep(1:2000, lengths(bins)), unlist(bins), x = 1, dims = c(2000, side^2)
)
size <- depth

ours <- seconds(moranspec::moran_batch(counts, w, variables = "rows", size = size, scales = TRUE))
files <- tempfile(fileext = c(".bin", ".mtx"))
writeBin(c(places), files[1])
invisible(Matrix::writeMM(Matrix::t(counts[1:100, ]), files[2]))
versus_script("size and scales; peer scaled from 100", ours, "flashs-2000", files)
alone(
  "size and scales", nrow(
    moranspec::moran_batch(counts, w, variables = "rows", size = size, scales = TRUE)
  )
)
alone("size alone", nrow(moranspec::moran_batch(counts, w, variables = "rows", size = size)))
alone("neither", nrow(moranspec::moran_batch(counts, w, variables = "rows")))
