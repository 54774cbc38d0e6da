sites <- as.matrix(expand.grid(x = 1:10, y = 1:10))
rownames(sites) <- paste0("s", 1:100)
ramp <- setNames(rep(1:10, 10) + seeded(runif(100)), rownames(sites))
shuffle <- seeded(sample(100))

site_clusters <- function(x, coords = sites) {
  seeded(moran_clusters(x, weights_band(coords, 1.5), adjust = "none"))
}

# Each point with the colour of its class, in the order in which points are drawn.
expect_points <- function(code, clusters, coords) {
  classes <- clusters$cluster
  order <- order(-tabulate(classes)[classes])
  fill <- unname(cluster_colours()[as.character(classes)])
  expect_draws(code, "Local Moran clusters", list(coords[order, 1], coords[order, 2], fill[order]))
}

test_that("a map is the same picture however the data, the rows or the geometry are sorted", {
  in_order <- site_clusters(ramp)
  found <- site_clusters(ramp[shuffle])
  expect_gt(sum(found$cluster == "High-High"), 10)
  geometries <- list(
    sites, sites[rev(shuffle), ], unname(sites), unname(sites[shuffle, ]),
    data.frame(site = rownames(sites), sites, row.names = NULL)[order(ramp), ]
  )
  for (geometry in geometries) {
    expect_points(plot(found, geometry), in_order, sites)
    expect_points(plot(found[order(found$p.value), ], geometry), in_order, sites)
  }
})

test_that("a filtered map shows the right places, with or without ids", {
  for (coords in list(sites, unname(sites))) {
    found <- site_clusters(unname(ramp), coords)
    is_hot <- found$cluster == "High-High"
    hot <- subset(found, is_hot, c(id, cluster))
    expect_points(plot(hot, coords), hot, sites[is_hot, ])
    expect_points(plot(hot, coords[is_hot, ]), hot, sites[is_hot, ])
    expect_points(plot(hot[rev(seq_len(nrow(hot))), ], coords), hot, sites[is_hot, ])
  }
})

test_that("polygons and cells are drawn alike after sorting", {
  need("sf", "terra")
  found <- site_clusters(ramp[shuffle])
  squares <- sf::st_make_grid(sf::st_bbox(c(xmin = 0, ymin = 0, xmax = 10, ymax = 10)), n = 10)
  map <- sf::st_sf(site = rownames(sites), geometry = squares)
  expected <- drawn_vectors(plot(site_clusters(ramp), squares))
  expect_identical(drawn_vectors(plot(found, map[rev(shuffle), ])), expected)
  expect_identical(drawn_vectors(plot(found[order(found$p.value), ], squares)), expected)

  cells <- volcano[1:30, 1:20]
  expected <- drawn_vectors(plot(seeded(moran_clusters(cells, weights_grid(cells)))))
  found <- seeded(moran_clusters(terra::rast(cells), weights_grid(cells)))
  expect_identical(drawn_vectors(plot(found[order(found$p.value), ])), expected)
  expect_identical(drawn_vectors(plot(found, terra::rast(cells))), expected)
})

test_that("rows or geometry that cannot be placed are refused", {
  found <- site_clusters(ramp)
  expect_refusal(drawn_vectors(plot(found, unname(sites)[-1, ])), "length", "99 values")
  found$id <- toupper(found$id)
  expect_refusal(drawn_vectors(plot(found, sites)), "ids", "no longer")
})
