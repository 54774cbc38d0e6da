source("bench/common.R")
library(moranspec)

for (side in c(100, 316, 1000)) {
  gal <- weights_write(irregular(side, side), tempfile(fileext = ".gal"))
  places <- matrix(runif(2 * side^2), ncol = 2)
  ours <- c(seconds(weights_read(gal)), seconds(weights_knn(places, 6)))
  cat(sprintf(
    "%9d units: weights_read %8.1f ms, weights_knn %8.1f ms\n",
    side^2, 1000 * ours[1], 1000 * ours[2]
  ))
  if (side == 100) {
    versus("weights_read, GAL", ours[1], "spdep", seconds(spdep::read.gal(gal)))
    peer <- seconds(spdep::nb2listw(spdep::knn2nb(spdep::knearneigh(places, 6))))
    versus("weights_knn, k = 6", ours[2], "spdep", peer)
  }
}
