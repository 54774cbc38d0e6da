test_that("a chessboard is shown beside its range", {
  board <- c(outer(1:4, 1:4, "+") %% 2)
  report <- seeded(moran_report(board, weights_grid(4, 4, "queen")))
  expect_near(report$statistic, -0.1833333, 1e-7)
  expect_near(report$range, c(-0.4792022, 0.6921791), 1e-7)
  expect_near(report$position, (-0.1833333 + 1 / 15) / (0.4792022 - 1 / 15), 1e-6)
  queen <- as.matrix(weights_grid(4, 4, "queen"))
  expect_near(report$geary, naive_geary(board, queen))
  expect_snapshot(report)
  ends <- sprintf(c("min\n%.2f", "max\n%.2f"), report$range)
  expect_draws(
    plot(report), c("board (standardised)", ends), report[c("x", "lag", "statistic", "range")]
  )
})

test_that("tiny maps get exact p-values", {
  w <- as_nb(path(6))
  expect_equal(moran_report(fibonacci, w)$p.value, 8 / 720)
  expect_equal(moran_report(c(1, 0, 0, 0, 0, 0), w)$p.value, 1 / 3)
})

test_that("gaps and islands are said once, and names are matched", {
  x <- c(1, 2, 4, 3, NA, 13)
  said <- capture_messages(report <- moran_report(x, path(6)))
  expect_length(said, 1)
  expect_match(said, "unit 5.*island.*unit 6")
  expect_near(report$statistic, naive_moran(x[-5], path(6)[-5, -5]))
  named <- setNames(fibonacci, 1:6)[c(3, 1, 6, 2, 5, 4)]
  expect_near(moran_report(named, as_nb(path(6)))$statistic, 0.5921053, 1e-7)
  names(named)[1] <- "typo"
  expect_warning(moran_report(named, as_nb(path(6))), "lack unit 3")
})

test_that("a restricted null is taken as given", {
  shifts <- sapply(1:5, function(shift) (0:5 + shift) %% 6 + 1)
  report <- moran_report(fibonacci, path(6), permutations = shifts)
  expected <- apply(shifts, 2, function(o) naive_moran(fibonacci[o], path(6)))
  expect_near(report$replicates, expected)
  shifts[1, 3] <- shifts[2, 3]
  expect_refusal(
    moran_report(fibonacci, path(6), permutations = shifts),
    "argument", "Column 3"
  )
})

test_that("clustering is the lower tail of a Laplacian", {
  report <- moran_report(1:100, weights_grid(10, 10, style = "laplacian"))
  expect_equal(report$p.value, 0.001)
  expect_output(print(report), "most clustered")
})

test_that("county turnout has its known score", {
  map <- example_map("elect80")
  w <- weights_prepare(map$a, "W")
  expect_message(report <- moran_report(map$data$pc_turnout, w), "4 islands")
  expect_near(report$statistic, 0.6082, 5e-5)
})

test_that("the range of a large map is right to the four decimals that are printed", {
  set.seed(1)
  places <- matrix(runif(40000), ncol = 2)
  maps <- list(
    path = weights_grid(1, 20000), strip = weights_grid(5, 4000, "queen"),
    grid = weights_grid(140, 140), nearest = weights_knn(places, 6),
    binary = weights_knn(places, 4, "B")
  )
  for (w in maps) {
    report <- moran_report(rnorm(w$n), w, 19)
    expect_near(report$range, moran_range(w)[c("min", "max")], 5e-5)
  }
  # Both ends of a ring are cosines, whatever method finds them.
  n <- 20000
  ring <- Matrix::sparseMatrix(c(1:n, 2:n, 1), c(2:n, 1, 1:n), x = 1)
  expect_near(moran_report(rnorm(n), ring, 19)$range, c(-1, cos(2 * pi / n)), 5e-5)
})
