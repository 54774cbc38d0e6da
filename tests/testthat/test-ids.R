# Weights that know their table, and labels that cannot be matched.

births <- function() {
  need("sf", "tibble")
  counties <- sf::read_sf(system.file("shape/nc.shp", package = "sf"))
  counties$y <- counties$NWBIR74 / counties$BIR74
  counties
}

score <- function(x, w) quietly(moran_report(x, w, 9))$statistic

test_that("data labelled by any column that names each county are matched", {
  nc <- births()
  w <- weights_contiguity(nc)
  sorted <- sf::st_drop_geometry(nc)[order(nc$AREA), ]
  for (column in c("NAME", "FIPS", "FIPSNO", "CNTY_")) {
    x <- tapply(nc$y, nc[[column]], mean)
    expect_near(expect_silent(moran_report(x, w))$statistic, 0.7226, 1e-4)
    expect_near(score(c(x), w), 0.7226, 1e-4)
    expect_near(moran.test(x, w)$estimate[[1]], 0.7226, 1e-4)
  }
  for (column in c("NAME", "FIPSNO", "CRESS_ID")) {
    expect_near(score(sorted[c(column, "y")], w), 0.7226, 1e-4)
  }
  expect_near(score(data.frame(county = sorted$NAME, y = sorted$y), w), 0.7226, 1e-4)
  # These codes are 1 to 100, as the rows are.
  expect_refusal(score(tapply(nc$y, nc$CRESS_ID, mean), w), "ids", "more than one order")
  expect_identical(quietly(moran_batch(sorted[c("NAME", "BIR74")], w))$variable, "BIR74")
})

test_that("the columns travel with the weights", {
  nc <- births()
  w <- weights_contiguity(nc)
  x <- tapply(nc$y, nc$NAME, mean)
  file <- tempfile()
  saveRDS(w, file)
  expect_identical(
    score(x, weights_prepare(readRDS(file), "B")), score(nc$y, weights_prepare(w, "B"))
  )
  expect_identical(
    score(x, weights_subset(w, nc$NAME[1:60])), score(nc$y[1:60], weights_subset(w, 1:60))
  )
  exchange <- weights_exchange(w, nc$BIR74)
  expect_identical(moran_weighted(x, exchange), moran_weighted(nc$y, exchange))
  visits <- rep(100:1, 2)
  by <- function(unit) seeded(moran_residuals(nc$y[visits], w, unit))$statistic
  expect_identical(by(nc$NAME[visits]), by(visits))
})

test_that("`ids` is a column or a vector, of distinct values", {
  nc <- births()
  points <- suppressWarnings(sf::st_centroid(nc))
  table <- data.frame(sf::st_coordinates(points), NAME = nc$NAME, state = "NC")
  makers <- list(
    function(ids) weights_contiguity(nc, ids = ids),
    function(ids) weights_knn(points, 4, ids = ids),
    function(ids) weights_band(table, 1, ids = ids)
  )
  for (make in makers) {
    expect_identical(make("NAME")$ids, nc$NAME)
    expect_identical(make(factor(nc$FIPS))$ids, nc$FIPS)
    expect_refusal(make("name"), "argument", "name of a column")
    expect_refusal(make(1:99), "length", "99 values")
    expect_refusal(make(rep(1:50, 2)), "ids", "repeats")
    expect_refusal(make(c(NA, 2:100)), "ids", "missing at unit 1")
  }
})

test_that("text that nothing can check goes by position, with one message", {
  x <- setNames(fibonacci, month.abb[1:6])
  w <- weights_grid(1, 6)
  said <- capture_messages(found <- moran_report(x, w, population = 50 + x))
  expect_match(said, "by position")
  expect_length(said, 1)
  # The population is still matched to the cases.
  expect_identical(score(x, w), score(fibonacci, w))
  reversed <- quietly(moran_report(x, w, population = rev(50 + x)))
  expect_identical(reversed$statistic, found$statistic)
})

test_that("an error shows a label, an id and the way to go by position", {
  w <- weights_band(cbind(setNames(1:6, paste0("s-", 1:6)), 0), 1)
  x <- setNames(fibonacci, paste0("s.", 1:6))[c(3, 6, 1, 5, 2, 4)]
  for (test in list(moran_report, moran.test, moran_batch)) {
    expect_refusal(test(x, w), "ids", "\"s.3\".*\"s-1\".*unname")
  }
  expect_refusal(moran_batch(data.frame(site = names(x), x = unname(x)), w), "ids", "\"s.3\"")
  links <- `dimnames<-`(path(6), list(letters[1:6], letters[c(1:4, 8:9)]))
  expect_refusal(weights_prepare(links), "ids", "\"h\"")
})

test_that("rows that were numbered afresh are refused, and those that kept their numbers are not", {
  nc <- births()
  is_large <- nc$AREA > 0.07
  frame <- as.data.frame(nc)
  for (w in list(weights_contiguity(nc), weights_contiguity(nc$geometry))) {
    statistic <- function(model, w) quietly(moran_residuals(model, w))$statistic[[1]]
    afresh <- lm(y ~ AREA, nc[is_large, ])
    expect_refusal(statistic(afresh, w), "ids", "weights_subset")
    expect_refusal(moran_filter(afresh, w), "ids", "weights_subset")
    expect_refusal(score(residuals(afresh), w), "ids", "weights_subset")
    expect_refusal(
      statistic(lm(y ~ AREA, nc[is_large, ], subset = y > 0.1), w), "ids", "weights_subset"
    )
    expect_near(statistic(afresh, weights_subset(w, is_large)), 0.658, 1e-3)
    expect_near(statistic(lm(y ~ AREA, nc, subset = AREA > 0.07), w), 0.658, 1e-3)
    expect_near(statistic(lm(y ~ AREA, frame[is_large, ]), w), 0.658, 1e-3)
    first <- statistic(lm(y ~ AREA, nc[1:70, ]), weights_subset(w, 1:70))
    expect_near(statistic(lm(y ~ AREA, nc, subset = 1:70), w), first)
    expect_near(statistic(lm(nc$y ~ nc$AREA, subset = 1:70), w), first)
    expect_near(statistic(lm(replace(y, 71:100, NA) ~ AREA, nc), w), first)
  }
})

test_that("a table that is sorted before its neighbours are found goes by position", {
  need("spdep")
  sorted <- sf::st_as_sf(as.data.frame(births()))[order(births()$NAME), ]
  model <- lm(y ~ AREA, sorted)
  for (nb in list(spdep::poly2nb(sorted), spdep::poly2nb(sorted$geometry))) {
    listw <- spdep::nb2listw(nb)
    expected <- spdep::lm.morantest(model, listw)$estimate
    expect_near(suppressMessages(lm.morantest(model, listw))$estimate, expected)
    renumbered <- lm(y ~ AREA, tibble::as_tibble(sorted))
    expect_near(suppressMessages(lm.morantest(renumbered, listw))$estimate, expected)
  }
})

test_that("the local results of a drop-in follow the order of its labelled values", {
  w <- weights_prepare(`dimnames<-`(path(6), list(letters[1:6], letters[1:6])), "W")
  x <- setNames(fibonacci, letters[1:6])
  marks <- x > 2
  results <- list(
    function(o) localmoran(x[o], w)[, 1], function(o) c(localG(x[o], w)),
    function(o) localC(x[o], w),
    function(o) lee(x[o], rev(x), w, 6)$localL,
    function(o) moran.plot(x[o], w, plot = FALSE, quiet = TRUE)$wx,
    function(o) local_joincount_uni(factor(marks)[o], "TRUE", weights_prepare(w, "B"))$BB,
    function(o) localC(~v, data.frame(site = letters[1:6], v = fibonacci)[o, ], w)
  )
  mixed <- c(3, 6, 1, 5, 2, 4)
  for (result in results) {
    expect_equal(quietly(result(mixed)), quietly(result(1:6))[mixed])
  }
  gappy <- moran.test(replace(x, 6, NA)[mixed], w, na.action = na.omit)
  expect_identical(c(attr(gappy, "na.action")), c(f = 2L))
  expect_refusal(lee.test(x[mixed], sin(1:6), w), "ids", "Label both or neither")
  expect_refusal(lee.test(sin(1:6), x[mixed], w), "ids", "Label both or neither")
})

test_that("a stars object that runs from east to west lies on the same ground", {
  need("stars", "terra")
  values <- matrix(seeded(rnorm(30)) + 1:30, 6, 5)
  raster <- terra::rast(t(values)[5:1, ])
  mirrored <- stars::st_as_stars(
    list(v = values[6:1, ]), dimensions = stars::st_dimensions(x = 6:1, y = 1:5)
  )
  w <- weights_grid(raster)
  expect_near(lee(raster, mirrored, w, 30)$L, lee(raster, raster, w, 30)$L)
})
