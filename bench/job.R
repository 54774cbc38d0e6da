# The whole job, from unordered points and their Voronoi cells to a cluster map.
source("bench/common.R")

# Noise, a local pattern and a few broad regions, so that about a tenth of the units are found.
patterned <- function(w, places) {
  noise <- rnorm(w$n)
  wave <- sin(20 * places[, 1] / max(places)) * sin(20 * places[, 2] / max(places))
  noise + moranspec::weights_lag(noise, w) + wave
}

whole_job <- function(cells, x) {
  w <- moranspec::weights_contiguity(cells)
  list(moranspec::moran_report(x, w), moranspec::moran_clusters(x, w))
}

time_polygons <- function(n) {
  cells <- voronoi_cells(scattered(n))
  corners <- t(vapply(cells, function(cell) cell[[1]][1, ], numeric(2)))
  w <- moranspec::weights_contiguity(cells)
  x <- patterned(w, pmin(pmax(corners, 0), 1000 * sqrt(n)))
  contiguity <- seconds(moranspec::weights_contiguity(cells))
  by_vertices <- seconds(moranspec::weights_contiguity(cells, edges = FALSE))
  job <- seconds(whole_job(cells, x))
  label <- paste(c("weights_contiguity,", "whole job,"), format(n, big.mark = ",", scientific = 9))
  if (n <= 1e5) {
    peer <- seconds(spdep::poly2nb(cells))
    versus(label[1], contiguity, "poly2nb", peer)
    versus(label[2], job, "poly2nb", peer)
  }
  test <- seconds(moranspec::moran.mc(x, w, 999))
  versus("moran.mc, 999 draws", test, "report", seconds(moranspec::moran_report(x, w)))
  map <- tempfile(fileext = ".shp")
  sf::st_write(sf::st_sf(x = x, geometry = cells), map, quiet = TRUE)
  versus_script(label[1], contiguity, "geoda-queen", map)
  versus(label[1], contiguity, "edges = FALSE", by_vertices)
  versus_script(label[2], job, "geoda-job", map)
  if (n <= 1e5) {
    local <- seconds(moranspec::localmoran_perm(x, w, 999))
    versus_script("localmoran_perm, 999 draws", local, "geoda-local", map)
  }
  alone(label[1], moranspec::weights_contiguity(cells))
  alone(label[2], {
    w <- moranspec::weights_contiguity(cells)
    c(moranspec::moran_report(x, w)$statistic, nrow(moranspec::moran_clusters(x, w)))
  })
  job
}

time_hot_spots <- function(side) {
  cells <- outer(sin(1:side / 30), rep(1, side)) + rnorm(side^2)
  w <- moranspec::weights_grid(cells)
  alone("getis_clusters, ten million cells", nrow(moranspec::getis_clusters(cells, w)))
}

time_points <- function(n) {
  points <- scattered(n)
  w <- moranspec::weights_knn(points, 6)
  x <- patterned(w, points)
  file <- tempfile()
  writeBin(c(points, x), file)
  versus_script("weights_knn", seconds(moranspec::weights_knn(points, 6)), "smrust-knn", file)
  versus_script("moran.mc, 999 draws", seconds(moranspec::moran.mc(x, w, 999)), "smrust-mc", file)
}

time_maps <- function(n) {
  small <- irregular(100, 100)
  small_x <- smooth_values(small)
  small <- as_spdep_listw(small)
  peer <- seconds(spdep::localmoran_perm(small_x, small))
  time <- function(case, test, x, w) {
    versus(case, seconds(test(x, w)), "spdep 499", peer)
    versus("  on noise", seconds(test(replace(x, !is.na(x), sample(na.omit(x))), w)), "", peer)
  }
  cells <- moranspec::weights_grid(1000, 1000)
  holes <- replace(patterned(cells, arrayInd(1:1e6, c(1000, 1000))), sample(1e6, 1e5), NA)
  time("moran_clusters, million cells", moranspec::moran_clusters, holes, cells)
  points <- scattered(n)
  even <- moranspec::weights_knn(points, 6)
  x <- patterned(even, points)
  uneven <- moranspec::weights_knn(points, 6, decay = 1)
  time("moran_clusters, uneven weights", moranspec::moran_clusters, x, uneven)
  hub <- moranspec::weights_as_matrix(even) > 0
  hub[1, which(x > median(x) | runif(n) < 0.1)[-1]] <- TRUE
  time("moran_clusters, a hub", moranspec::moran_clusters, x, moranspec::weights_prepare(hub, "W"))
  time("geary_clusters", moranspec::geary_clusters, x, even)
}

# Genes are found in 0.2% to 30% of the spots, and every tenth has a pattern.
time_genes <- function(n, genes = 2000) {
  points <- scattered(n)
  w <- moranspec::weights_knn(points, 6)
  spots <- lapply(seq_len(genes), function(gene) {
    found <- sample(n, n * 0.002 * 150^runif(1))
    if (gene %% 10 == 0) found[runif(length(found)) < points[found, 1] / max(points)] else found
  })
  counts <- Matrix::sparseMatrix(
    unlist(spots), rep(seq_len(genes), lengths(spots)), x = 1 + rpois(sum(lengths(spots)), 1),
    dims = c(n, genes)
  )
  tenths <- seq(10, genes, 10)
  tried <- tenths[order(lengths(spots)[tenths])][seq(1, genes / 10, length.out = 8)]
  times <- vapply(tried, FUN.VALUE = c(0, 0), function(gene) {
    one <- counts[, gene, drop = FALSE]
    values <- as.vector(one)
    c(seconds(moranspec::moran_batch(one, w, 999)), seconds(moranspec::moran.mc(values, w, 999)))
  })
  batch <- seconds(moranspec::moran_batch(counts, w, 999))
  versus("moran_batch, 999 draws", batch, "a loop", genes * mean(times[2, ]))
  worst <- which.max(times[1, ] / times[2, ])
  versus("  its slowest single gene", times[1, worst], "moran.mc", times[2, worst])
  some <- counts[, 1:100]
  complete <- seconds(moranspec::moran_batch(some, w, 999))
  time_gaps <- function(case, spots) {
    gappy <- replace(some, cbind(spots, rep(1:100, each = length(spots) / 100)), NA)
    versus(case, seconds(moranspec::moran_batch(gappy, w, 999)), "complete", complete)
  }
  time_gaps("  100 genes, 100 gaps each", sample(n, 1e4))
  time_gaps("  the same 5% missing in all", rep(sample(n, n / 20), 100))
  time_gaps("  another 5% missing in each", c(replicate(100, sample(n, n / 20))))
}

smaller <- time_polygons(1e5)
versus("whole job, 100,000", smaller, "a million", time_polygons(1e6))
time_points(1e5)
time_maps(1e5)
time_hot_spots(3163)
time_genes(2e5)
