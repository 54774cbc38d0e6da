volcano_score <- 0.9948848
score <- function(x, w) moran.test(x, w)$estimate[[1]]

volcano_forms <- function() {
  need("terra", "stars")
  raster <- terra::rast(volcano, crs = "EPSG:2193")
  list(matrix = volcano, terra = raster, stars = stars::st_as_stars(raster))
}

test_that("a matrix or raster gives its own weights, and serves as the data", {
  forms <- volcano_forms()
  for (form in forms) {
    expect_near(score(form, weights_grid(form, style = "B")), volcano_score, 1e-7)
  }
  w <- weights_grid(forms$terra, style = "B")
  expect_near(score(terra::values(forms$terra), w), volcano_score, 1e-7)
  w <- weights_grid(forms$stars, style = "B")
  expect_near(score(c(forms$stars[[1]]), w), volcano_score, 1e-7)
})

test_that("a raster is matched cell by cell to weights in another order, of every type", {
  forms <- volcano_forms()
  for (type in c("rook", "queen", "hex")) {
    expected <- score(c(volcano), weights_grid(87, 61, type))
    for (source in forms) {
      w <- weights_grid(source, type = type)
      expect_near(c(score(forms$terra, w), score(forms$stars, w)), rep(expected, 2))
    }
  }
})

test_that("a matrix or raster of another shape is refused", {
  forms <- volcano_forms()
  w <- weights_grid(87, 61)
  expect_refusal(moran.test(t(volcano), w), "length", "61 rows and 87 columns")
  expect_refusal(moran_report(terra::t(forms$terra), w), "length", "61 rows and 87 columns")
  expect_refusal(moran_batch(t(volcano), w), "length")
  expect_refusal(moran_clusters(volcano[-1, ], w), "length")
  expect_refusal(weights_grid(volcano, "queen"), "argument", "type = ")
})

test_that("layers are the variables of a batch", {
  need("terra", "stars")
  cube <- array(c(volcano, seeded(rnorm(5307))), c(87, 61, 2))
  cube[3, 4, 2] <- NA
  expected <- moran_batch(matrix(cube, 5307), weights_grid(87, 61))$statistic
  layers <- setNames(terra::rast(cube, crs = "EPSG:2193"), c("height", "noise"))
  bands <- stars::st_as_stars(layers)
  for (x in list(cube, layers, bands, split(bands))) {
    expect_near(moran_batch(x, weights_grid(x))$statistic, expected)
  }
  expect_identical(moran_batch(layers, weights_grid(layers))$variable, names(layers))
  expect_refusal(moran_report(layers, weights_grid(layers)), "length", "moran_batch")
})

test_that("local results come in the raster's order, and turn back into a raster", {
  raster <- volcano_forms()$terra
  expected <- matrix(localmoran(c(volcano), weights_grid(87, 61))[, "Ii"], 87)
  for (w in list(weights_grid(raster), weights_grid(87, 61))) {
    clusters <- moran_clusters(raster, w)
    as_picture <- function(values) terra::as.matrix(terra::setValues(raster, values), wide = TRUE)
    expect_near(as_picture(clusters$statistic), expected)
    expect_near(as_picture(localmoran(raster, w)[, "Ii"]), expected)
    classes <- terra::setValues(raster, clusters$cluster)
    expect_identical(as.character(classes[61 * 19 + 31][[1]]), "High-High")
  }
})

test_that("a cluster table turns back into a stars object", {
  raster <- volcano_forms()$stars
  raster$cluster <- moran_clusters(raster, weights_grid(raster))$cluster
  expect_identical(dim(raster$cluster), dim(raster))
  expect_identical(as.character(raster$cluster[31, 20]), "High-High")
})

test_that("categories and empty rasters are refused", {
  need("terra")
  raster <- terra::rast(nrows = 3, ncols = 4)
  expect_refusal(moran_report(raster, weights_grid(raster)), "argument", "empty")
  raster <- terra::setValues(raster, factor(rep(c("wood", "field"), 6)))
  expect_refusal(moran_report(raster, weights_grid(raster)), "argument", "categories")
})

test_that("two rasters of counts must have one shape", {
  group <- volcano %% 7
  expect_near(dissimilarity_index(group, volcano), dissimilarity_index(c(group), c(volcano)))
  expect_refusal(dissimilarity_index(group, t(volcano)), "length", "61 rows")
})

test_that("cluster_raster() keeps missing cells and colours, also through a file", {
  need("terra")
  need("stars")
  holed <- replace(volcano, volcano < 100, NA)
  raster <- terra::rast(holed, crs = "EPSG:3857")
  expected <- matrix(quietly(getis_clusters(holed, weights_grid(holed)))$cluster, 87)
  expected[is.na(holed)] <- NA
  palette <- cluster_colours("getis")
  spots <- quietly(getis_clusters(raster, weights_grid(raster)))
  is_clear <- matrix(spots$p.adjusted, 87, byrow = TRUE) < 0.01 | is.na(holed)
  file <- tempfile(fileext = ".tif")
  terra::writeRaster(cluster_raster(spots[order(spots$p.value), ], raster), file)
  read <- terra::rast(file)
  codes <- terra::as.matrix(read, wide = TRUE)
  expect_identical(is.na(codes), is.na(holed), ignore_attr = TRUE)
  classes <- terra::cats(read)[[1]]
  expect_identical(classes[match(codes, classes[[1]]), 2][is_clear], expected[is_clear])
  hot <- terra::coltab(read)[[1]][classes[classes[[2]] == "Hot", 1] + 1, c("red", "green", "blue")]
  expect_equal(unlist(hot), col2rgb(palette[["Hot"]])[, 1])

  cube <- stars::st_as_stars(raster)
  layer <- cluster_raster(spots, cube)$cluster
  expect_identical(as.character(t(layer))[is_clear], expected[is_clear])
  expect_identical(attr(layer, "colors"), unname(palette[levels(layer)]))
  expect_refusal(cluster_raster(spots, terra::t(raster)), "length", "61 rows")
  expect_refusal(cluster_raster(spots, holed), "argument", "SpatRaster")
})
