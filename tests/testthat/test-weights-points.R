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
      expect_near(as.matrix(weights_knn(places, k, "B")), brute_knn(places, k))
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
