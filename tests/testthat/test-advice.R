# An error may name only a function that then takes the same input.

grid <- weights_grid(6, 6)
values <- seeded(rpois(36, 5) + 1)

# The message of the error in `code`.
refusal <- function(code) tryCatch(quietly(code), moranspec_error = conditionMessage)

expect_advice <- function(code, advised, remedy) {
  expect_match(refusal(code), paste0(advised, "("), fixed = TRUE)
  expect_error(quietly(remedy), NA)
}

test_that("every function that an error names is tried here", {
  texts <- function(code) {
    if (is.character(code)) code else if (is.call(code)) unlist(lapply(as.list(code), texts))
  }
  raised <- function(code) {
    is_error <- is.call(code) && deparse(code[[1]])[1] %in% c(
      "abort", "abort_missing", "check_dense"
    )
    if (is_error) texts(code) else if (is.call(code)) unlist(lapply(as.list(code), raised))
  }
  functions <- Filter(is.function, as.list(asNamespace("moranspec")))
  messages <- unlist(lapply(functions, function(f) raised(body(f))))
  named <- Filter(
    function(name) any(grepl(paste0(name, "("), messages, fixed = TRUE)),
    getNamespaceExports("moranspec")
  )
  tried <- c(
    "weights_subset", "moran_batch", "geary_batch", "moran_report", "weights_grid",
    "moran_weighted",
    "geary_spectrum", "moran_eigenvectors", "spatial_regression"
  )
  expect_identical(setdiff(named, tried), character())
})

test_that("advice on data can be followed", {
  two <- cbind(values, rev(values))
  expect_advice(moran_report(two, grid), "moran_batch", moran_batch(two, grid))
  expect_advice(geary.test(two, grid), "geary_batch", geary_batch(two, grid))
  gappy <- replace(values, 3, NA)
  expect_advice(localG(gappy, grid), "weights_subset", localG(gappy[-3], weights_subset(grid, -3)))
  expect_advice(
    EBImoran.mc(gappy, rep(50, 36), grid, 9), "moran_report",
    moran_report(gappy, grid, population = rep(50, 36))
  )
  wide <- matrix(values, 4)
  expect_advice(moran_report(wide, grid), "weights_grid", moran_report(wide, weights_grid(wide)))
  fit <- lm(values[1:30] ~ 1)
  expect_advice(
    moran_filter(fit, grid), "weights_subset", moran_filter(fit, weights_subset(grid, 1:30))
  )
})

test_that("advice on sizes can be followed", {
  old <- options(moranspec.dense_limit = 10)
  on.exit(options(old))
  expect_advice(
    geary_fourier(values, grid), "geary_spectrum", geary_spectrum(values, grid, bands = 5)
  )
  expect_advice(geary_fourier(values, grid), "moran_eigenvectors", moran_eigenvectors(grid, 2))
  exchange <- weights_exchange(grid, values, method = "perron")
  expect_advice(
    moran_modes_test(values, exchange, method = "permutation"), "moran_weighted",
    list(moran_weighted(values, exchange), moran_modes_test(values, exchange, method = "signs"))
  )
})

test_that("moran_residuals() is advised only for the models that it takes", {
  need("mgcv", "nlme", "spatialreg", "MASS")
  d <- data.frame(y = values, e = seeded(runif(36)))
  taken <- list(glm(y ~ e, poisson, d), mgcv::gam(y ~ s(e), data = d), nlme::gls(y ~ e, d), d$e)
  for (model in taken) {
    expect_advice(lm.RStests(model, grid), "moran_residuals", moran_residuals(model, grid))
  }
  twice <- lm(y ~ e, rbind(d, d))
  expect_advice(
    moran_filter(twice, grid), "moran_residuals", moran_residuals(twice, grid, rep(1:36, 2))
  )
  expect_advice(
    moran_residuals(spatialreg::errorsarlm(y ~ e, d, weights_as_listw(grid)), grid),
    "spatial_regression", spatial_regression(y ~ e, d, grid, "error")
  )
  refused <- list(
    lm(cbind(y, e) ~ 1, d), loess(y ~ e, d), mgcv::gam(list(y ~ e, ~1), mgcv::gaulss(), d), "text",
    spatialreg::errorsarlm(y ~ e, d, weights_as_listw(grid))
  )
  for (model in refused) {
    expect_refusal(moran_residuals(model, grid), "argument")
    for (test in list(lm.morantest, lm.RStests, moran_filter)) {
      expect_false(grepl("moran_residuals", refusal(test(model, grid))))
    }
  }
})

test_that("a function for a geometry is advised only if it takes that geometry", {
  need("sf")
  points <- sf::st_as_sf(expand.grid(x = 1:3, y = 1:3), coords = 1:2)
  polygons <- sf::st_buffer(points, 0.5, endCapStyle = "SQUARE")
  lines <- sf::st_cast(polygons, "LINESTRING")
  for (make in list(weights_prepare, weights_contiguity)) {
    expect_advice(make(points), "weights_knn", weights_knn(points, 2))
  }
  for (make in list(weights_prepare, function(x) weights_knn(x, 2))) {
    expect_advice(make(polygons), "weights_contiguity", weights_contiguity(polygons))
  }
  for (make in list(weights_prepare, weights_contiguity, function(x) weights_knn(x, 2))) {
    expect_false(grepl("weights_", refusal(make(lines))))
  }
})
