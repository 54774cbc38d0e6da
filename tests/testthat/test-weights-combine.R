towns <- seeded(matrix(runif(60), 30, dimnames = list(paste("town", 1:30), NULL)))

test_that("a union has the links of both, matched by their ids", {
  near <- quietly(weights_band(towns, 0.15))
  nearest <- weights_knn(towns[seeded(sample(30)), ], 2)
  both <- (as.matrix(near) + as.matrix(nearest)[near$ids, near$ids] > 0) + 0
  expect_equal(as.matrix(weights_union(near, nearest, "B")), both)
  expect_equal(as.matrix(weights_union(near, nearest)), both / rowSums(both))
  expect_refusal(weights_union(weights_subset(near, 1:20), nearest), "ids", "which `a` lacks")
  expect_refusal(weights_union(near, weights_knn(`rownames<-`(towns, 101:130), 2)), "ids")
  expect_refusal(weights_union(weights_grid(1, 3), path(4)), "length")
})

test_that("a table of links adds them, and a link in both keeps its larger weight", {
  ferry <- data.frame(from = c(1, 4, 2, 3), to = c(4, 1, 3, 2), weight = c(0.5, 0.5, 3, 3))
  expected <- replace(path(5), cbind(ferry$from, ferry$to), ferry$weight)
  expect_near(as.matrix(weights_union(path(5), ferry)), expected)
})

test_that("maps in different orders are matched by a column that both remember", {
  need("sf")
  counties <- sf::read_sf(system.file("shape/nc.shp", package = "sf"))
  rook <- weights_contiguity(counties[order(counties$NAME), ], "rook")
  queen <- weights_contiguity(counties)
  expect_identical(weights_union(queen, rook), queen)
})

test_that("grids are matched cell by cell", {
  need("terra")
  cells <- matrix(1:12, 3)
  both <- weights_union(weights_grid(cells), weights_grid(terra::rast(cells), type = "queen"))
  expect_near(as.matrix(both), as.matrix(weights_grid(cells, type = "queen")))
})

test_that("a raster of all longitudes is a cylinder", {
  need("terra", "stars")
  earth <- terra::rast(nrows = 6, ncols = 12)
  places <- terra::xyFromCell(earth, 1:72)
  terra::values(earth) <- places[, 2] / 90 - cospi(places[, 1] / 180)
  score <- function(x, ...) moran.test(x, weights_grid(x, style = "B", ...))$estimate[1]
  expect_near(c(score(earth), score(stars::st_as_stars(earth))), rep(0.8841596, 2), 1e-7)
  expect_near(score(earth, torus = FALSE), 0.8536218, 1e-7)
  across <- abs(outer(places[, 1], places[, 1], "-"))
  steps <- pmax(pmin(across, 360 - across), abs(outer(places[, 2], places[, 2], "-"))) / 30
  wide <- weights_grid(earth, type = "queen", style = "B", order = 2)
  expect_near(as.matrix(wide), steps > 0 & steps <= 2)
  terra::ext(earth) <- c(0, 330, -90, 90)
  expect_near(score(earth), 0.8536218, 1e-7)
})

test_that("weights are drawn over their map, in whatever order that is", {
  places <- data.frame(x = c(0, 1, 2, 9), y = c(0, 1, 0, 5), row.names = letters[1:4])
  w <- quietly(weights_band(places, 1.5))
  starts_and_ends <- list(c(0, 1), c(1, 2), 9)
  expect_draws(plot(w, places[4:1, ]), "4 links; 1 island, in red rings", starts_and_ends)
  nearest <- weights_knn(places, 1)
  expect_draws(plot(nearest, places), "5 links, dashed if one way; 0 islands", list())
  expect_draws(plot(weights_grid(1, 3)), "4 links; 0 islands", list(1:2, 2:3))
  expect_refusal(plot(w), "argument", "geometry")
  need("sf")
  map <- boxes(box(0, 0), box(1, 0), box(5, 0))
  expect_draws(plot(quietly(weights_contiguity(map)), map), "Neighbours", list(0.5, 1.5, 5.5))
})

test_that("a raster in degrees is drawn in the shape that it has on the ground", {
  need("terra")
  north <- terra::rast(nrows = 8, ncols = 8, xmin = 0, xmax = 8, ymin = 56, ymax = 64, vals = 1:64)
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  plot(moran_clusters(north, weights_grid(north)))
  inches <- abs(c(diff(grconvertX(0:1, to = "inches")), diff(grconvertY(0:1, to = "inches"))))
  expect_near(inches[2] / inches[1], 2, 1e-6)
})
