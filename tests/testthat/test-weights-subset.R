towns <- `dimnames<-`(seeded(lopsided(9)), rep(list(letters[1:9]), 2))

test_that("a subset by id, position or flag is styled afresh", {
  kept <- c(2, 3, 4, 7, 8)
  choices <- list(
    kept, letters[kept], factor(letters[kept]), -c(1, 5, 6, 9), 1:9 %in% kept,
    rev(setNames(1:9 %in% kept, letters[1:9]))
  )
  for (style in names(naive_styles)) {
    for (units in choices) {
      part <- weights_subset(weights_prepare(towns, style), units)
      expect_near(as.matrix(part), naive_styles[[style]](towns[kept, kept]))
      expect_identical(part$ids, letters[kept])
    }
  }
  expect_equal(as.matrix(weights_subset(towns, c("h", "a", "g"))), towns[c(8, 1, 7), c(8, 1, 7)])
})

test_that("a subset equals spdep's", {
  listw <- spdep_listw(rook(4, 5))
  keep <- 1:20 %% 7 != 0
  expect_near(as.matrix(weights_subset(listw, keep)), spdep::listw2mat(subset(listw, keep)))
})

test_that("a part of a grid still takes the whole matrix", {
  land <- weights_subset(weights_grid(volcano), volcano > 120)
  masked <- replace(volcano, volcano <= 120, NA)
  expected <- moran.test(masked, weights_grid(volcano), na.action = na.omit, zero.policy = TRUE)
  expect_near(moran.test(volcano, land)$estimate, expected$estimate)
  expect_near(moran.test(volcano[volcano > 120], land)$estimate, expected$estimate)
})

test_that("units that cannot be picked are refused", {
  expect_refusal(weights_subset(towns, c("a", "z")), "ids", "no unit \"z\"")
  expect_refusal(weights_subset(towns, c(1, 2, 1)), "ids", "repeats unit 1")
  expect_refusal(weights_subset(towns, c(TRUE, FALSE)), "length")
  expect_refusal(weights_subset(towns, c(NA, rep(TRUE, 8))), "missing", "unit 1")
  expect_refusal(weights_subset(towns, rep(FALSE, 9)), "too_few")
  for (units in list(c(-1, 2), 0:3, 1.5, list(1))) {
    expect_refusal(weights_subset(towns, units), "argument")
  }
})

test_that("the lag is the product with the weights, in the order of the data", {
  x <- setNames(seeded(rexp(9)), letters[1:9])
  for (style in names(naive_styles)) {
    w <- weights_prepare(towns, style)
    expected <- setNames(c(naive_styles[[style]](towns) %*% x), names(x))
    expect_equal(weights_lag(x, w), expected)
    expect_equal(weights_lag(rev(x), w), rev(expected))
    expect_equal(weights_lag(cbind(a = x, b = 2 * x), w), cbind(a = expected, b = 2 * expected))
  }
  expect_identical(quietly(weights_lag(fibonacci, with_island))[6], 0)
  cells <- matrix(1:12 + 0, 3)
  expect_equal(weights_lag(cells, weights_grid(cells)), matrix(by_rows(rook(3, 4)) %*% 1:12, 3))
})

test_that("a missing value has no lag, and the rest average what is left", {
  x <- replace(fibonacci, 3, NA)
  expect_message(lags <- weights_lag(x, weights_grid(1, 6)), "unit 3")
  expect_identical(lags, c(2, 1, NA, 8, 9, 8))
})
