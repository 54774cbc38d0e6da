brute_knn <- function(places, k) {
  apart <- as.matrix(dist(places)) + diag(Inf, nrow(places))
  t(apply(apart, 1, rank, ties.method = "first") <= k)
}

test_that("neighbours equal brute force, with ties going to earlier rows", {
  set.seed(1)
  sets <- list(
    matrix(rnorm(600), 300), matrix(rnorm(600), 200),
    matrix(sample(0:5, 400, TRUE), 200), matrix(0, 30, 2), cbind(1:40, 0)
  )
  for (places in sets) {
    for (k in c(1, 6, 29)) {
      expect_near(as.matrix(weights_knn(places, k, "B", ties = "first")), brute_knn(places, k))
    }
    within <- (as.matrix(dist(places)) <= 1) - diag(nrow(places))
    expect_near(as.matrix(quietly(weights_band(places, 1, "B"))), within)
  }
})

test_that("longitudes and latitudes give spdep's neighbours", {
  need("spdep", "sf")
  set.seed(2)
  places <- cbind(runif(400, -180, 180), runif(400, -89, 89))
  points <- sf::st_as_sf(data.frame(places), coords = 1:2, crs = 4326)
  ours <- function(w) weights_as_listw(w)$neighbours
  quietly({
    expect_near(
      ours(weights_knn(places, 5, longlat = TRUE)),
      spdep::knn2nb(spdep::knearneigh(places, 5, longlat = TRUE))
    )
    expect_near(
      ours(weights_band(places, 1500, longlat = TRUE)),
      spdep::dnearneigh(places, 0, 1500, longlat = TRUE)
    )
    expect_near(
      ours(weights_knn(points, 5)), spdep::knn2nb(spdep::knearneigh(points, 5))
    )
    expect_near(
      ours(weights_band(points, 1500)), spdep::dnearneigh(points, 0, 1500)
    )
  })
})

test_that("weights decay with distance, and names are kept", {
  places <- data.frame(x = c(0, 1, 3), y = 0, row.names = c("a", "b", "c"))
  inverse <- as.matrix(dist(places))^-2
  diag(inverse) <- 0
  expect_equal(as.matrix(weights_band(places, Inf, "B", decay = 2)), inverse)
  nearest <- weights_knn(places, 1, "B", decay = function(d) exp(-d))
  expect_near(rowSums(as.matrix(nearest)), exp(-c(1, 1, 2)))
  places$x[3] <- 0
  expect_refusal(weights_knn(places, 1, decay = 1), "weights", "\"a\".*\"c\".*infinite")
})

test_that("bad coordinates and hopeless requests are refused", {
  expect_refusal(weights_knn(cbind(1:3, c(1, NA, 3)), 1), "not_finite", "unit 2")
  expect_refusal(weights_knn(cbind(1:3, 95), 1, longlat = TRUE), "argument", "latitude")
  expect_refusal(weights_knn(cbind(1:3, 0), 3), "argument", "1 to 2")
  expect_refusal(weights_band(letters, 1), "argument")
  expect_refusal(weights_band(cbind(1:3, 0), -1), "argument")
  expect_refusal(weights_band(matrix(runif(1e6), ncol = 2), 5), "memory")
})

test_that("tied points share the weight, in any order of the rows", {
  x <- c(1, 9, 2, 8, 3, 7, 4, 12, 5, 11, 6, 10)
  places <- cbind(rep(c(0, 10), each = 6), 0)
  for (order in list(1:12, seeded(sample(12)))) {
    w <- expect_silent(weights_knn(places[order, ], 2))
    expect_near(moran.test(x[order], w)$estimate[1], 0.02657343, 1e-8)
  }
  # A share is the chance of being picked when ties are broken at random.
  places <- seeded(matrix(sample(0:5, 160, TRUE), 80))
  apart <- as.matrix(dist(places)) + diag(Inf, 80)
  ranks <- function(method) t(apply(apart, 1, rank, ties.method = method))
  for (k in c(1, 4, 9)) {
    chance <- pmin(pmax((k - ranks("min") + 1) / (ranks("max") - ranks("min") + 1), 0), 1)
    expect_near(as.matrix(weights_knn(places, k, "B", ties = "share")), chance)
  }
  expect_silent(weights_knn(seeded(matrix(runif(200), 100)), 5))
})

test_that("rounding of large coordinates neither drops the threshold nor breaks a tie", {
  cells <- as.matrix(expand.grid(1:9, 1:8)) * 0.1
  for (origin in c(0, 512345.67, 5e6 + 0.3, -1e9)) {
    expect_near(as.matrix(weights_band(cells + origin, 0.1, "B")), rook(9, 8))
    expect_near(
      as.matrix(weights_knn(cells + origin, 3, ties = "share")),
      as.matrix(weights_knn(round(cells * 10), 3, ties = "share"))
    )
  }
  expect_near(as.matrix(quietly(weights_band(cells + 5e6, 0.09999, "B"))), matrix(0, 72, 72))
})

test_that("columns named as latitude and longitude are taken as named", {
  towns <- data.frame(lat = c(60, 60, 60.7, 61.5, 61.5, 60.8), lon = c(10, 11, 10, 10, 11, 12))
  w <- expect_silent(weights_knn(towns, 1, longlat = TRUE))
  expect_near(moran.test(fibonacci, w)$estimate[1], 0.5690789, 1e-7)
  for (names in list(c("Latitude", "Longitude"), c("decimalLatitude", "decimalLongitude"))) {
    expect_message(found <- weights_knn(setNames(towns, names), 1), "named as longitude")
    expect_identical(found, w)
  }
  expect_message(found <- weights_band(towns, 100), "in km", class = "moranspec_message_longlat")
  expect_identical(found, weights_band(towns, 100, longlat = TRUE))
  places <- seeded(data.frame(lon = runif(80, -5, 35), lat = runif(80, 31, 45)))
  x <- sin(places$lon / 5) + rnorm(80, 0, 0.3)
  classes <- quietly(moran_correlogram(x, places, c(0, 310, 620)))
  expect_near(classes$statistic, c(0.926, 0.685), 5e-4)
  expect_message(weights_band(towns, 400, longlat = TRUE), "400 km links nearly everything")
})

test_that("the height of projected points counts, and a distance may have units", {
  need("sf", "units")
  places <- seeded(matrix(runif(150, 0, 3000), 50))
  points <- sf::st_as_sf(data.frame(places), coords = 1:3, crs = 32633)
  expect_near(as.matrix(weights_knn(points, 3, "B")), brute_knn(places, 3))
  expected <- as.matrix(weights_band(places, 1500))
  expect_near(as.matrix(weights_band(points, units::as_units(1.5, "km"))), expected)
  on_earth <- sf::st_transform(sf::st_zm(points), 4326)
  expect_identical(
    weights_band(on_earth, units::as_units(1500, "m")), weights_band(on_earth, 1.5)
  )
  expect_refusal(weights_band(points, units::as_units(1, "kg")), "argument", "kg")
})

test_that("wrapped coordinates give the weights of the same doubles", {
  need("bit64", "units")
  places <- seeded(data.frame(x = sample(1e4, 40), y = sample(1e4, 40)))
  expected <- weights_knn(places, 3)
  expect_identical(weights_knn(list2DF(lapply(places, bit64::as.integer64)), 3), expected)
  mixed <- list2DF(Map(units::as_units, list(x = places$x, y = places$y / 1e3), c("m", "km")))
  expect_identical(weights_knn(mixed, 3), expected)
})

test_that("points within a metre, or at a pole, have the neighbours that they would on a plane", {
  metres <- seeded(matrix(runif(4000), 2000))
  # Near the equator, a degree is 111,319.49 m from west to east and 110,574.28 m to the north.
  degrees <- cbind(30 + metres[, 1] / 111319.49, metres[, 2] / 110574.28)
  found <- weights_knn(degrees, 4, "B", longlat = TRUE, ties = "first")
  expect_gt(mean(found$columns == weights_knn(metres, 4, "B")$columns), 0.99)
  pole <- cbind(seq(-179, 179, length.out = 50), 90)
  expect_near(as.matrix(weights_knn(pole, 3, longlat = TRUE, ties = "share")), complete(50) / 49)
})

test_that("a table's ids and other columns are not taken for coordinates", {
  towns <- data.frame(lon = c(10, 11, 10, 10, 11, 12), lat = c(60, 60, 60.7, 61.5, 61.5, 60.8))
  expected <- weights_knn(`rownames<-`(towns, 6:1 * 100), 1, longlat = TRUE)
  tables <- list(
    data.frame(station = as.character(6:1 * 100), towns, height = 1:6 * 50),
    data.frame(GEOID20 = 6:1 * 100, INTPTLAT20 = towns$lat, INTPTLON20 = towns$lon)
  )
  for (table in tables) {
    expect_equal(as.matrix(weights_knn(table, 1, longlat = TRUE)), as.matrix(expected))
  }
  expect_refusal(weights_knn(data.frame(towns, slide = c("a", "b")), 1), "ids", "slide.*`by`")
})

test_that("grads and unusual feet are converted", {
  need("sf", "units")
  pair <- function(crs, y) sf::st_sfc(sf::st_point(c(0, 0)), sf::st_point(c(0, y)), crs = crs)
  is_linked <- function(points, metres) {
    length(quietly(weights_band(points, units::set_units(metres, "m")))$columns) > 0
  }
  # A grad is a hundredth of the way to the pole, and Clarke's foot 0.3047972654 m.
  for (case in list(list(pair(4807, 1), 6371010 * pi / 200), list(pair(2314, 1e6), 304797.2654))) {
    expect_true(is_linked(case[[1]], case[[2]] + 0.01))
    expect_false(is_linked(case[[1]], case[[2]] - 0.01))
  }
})

test_that("the points of terra and sp are those of sf", {
  need("sf", "sp", "terra")
  points <- sf::st_as_sf(quakes[1:50, ], coords = c("long", "lat"), crs = 4326)
  for (other in quietly(list(terra::vect(points), sf::as_Spatial(points)))) {
    expect_near(as.matrix(weights_knn(other, 3)), as.matrix(weights_knn(points, 3)))
  }
})

test_that("nearest neighbours can be made mutual", {
  places <- seeded(matrix(runif(120), 60))
  one_way <- brute_knn(places, 3)
  expect_near(as.matrix(weights_knn(places, 3, "B", symmetric = TRUE)), pmax(one_way, t(one_way)))
  decayed <- weights_knn(places, 3, "B", decay = 1, symmetric = TRUE)
  expect_near(as.matrix(decayed), pmax(one_way, t(one_way)) / (as.matrix(dist(places)) + diag(60)))
})

test_that("a band links its islands with the nearest points of their group", {
  places <- cbind(c(a = 0, b = 1, c = 5, d = 7, e = 20, f = 6), 0)
  expect_message(
    w <- weights_band(places[1:5, ], 1, "B", decay = 1, islands = "nearest"),
    "Linked 3 islands.*\"e\"\\) with unit 4"
  )
  expected <- side_by_side(path(2), rbind(c(0, 1 / 2, 0), c(1 / 2, 0, 1 / 13), c(0, 1 / 13, 0)))
  expect_near(as.matrix(w), expected)
  grouped <- quietly(weights_band(places, 1, "B", by = c(1, 1, 1, 1, 1, 2), islands = "nearest"))
  expect_near(as.matrix(grouped), side_by_side(expected > 0, 0))
})
