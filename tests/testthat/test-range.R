ends <- function(range) c(range$min, range$max)

test_that("ranges have the values computed by dense algebra", {
  graphs <- list(
    hexagon(8), rook(13, 13), hexagon(16), double_star(10), star(10),
    complete(5), cycle(6)
  )
  expected <- matrix(ncol = 2, byrow = TRUE, c(
    -0.533532, 1.021067, -0.542299, 0.986168, 0.009599, 0.814028, -0.484960,
    0.981809, -1.056172, 1.016111, -1.002066, 0.986717, 0.007870, 1.067593,
    -0.977798, 0.984748, -0.518822, 1.026508, -0.541441, 0.998569, 0.002174,
    0.781713, -0.496366, 0.995760, -1.938913, 1.415104, -1.770932, 1.680023,
    0.040782, 3.363980, -0.167663, 0.985844, -1, 0, -1, 0, 0.277778, 2.777778,
    -0.111111, 0.888889, -0.25, -0.25, -0.25, -0.25, 0.625, 0.625, -0.25, -0.25,
    -1, 0.5, -1, 0.5, 0.25, 1, -1, 0.5
  ))
  found <- lapply(graphs, function(a) {
    lapply(c("B", "W", "laplacian", "metropolis"), function(style) {
      ends(moran_range(weights_prepare(a, style)))
    })
  })
  expect_near(found, t(expected), 1e-6)
  big <- moran_range(weights_grid(45, 30, style = "B"))
  expect_near(ends(big), c(-1.0247339, 1.0211427), 1e-7)
})

test_that("the patterns reach the ends, in the very statistic of the tests", {
  set.seed(1)
  graphs <- list(
    lopsided(60), with_island, side_by_side(cycle(8), cycle(8)), rook(6, 6),
    by_rows(side_by_side(star(9), diag(0, 3))), star(30), two_hubs(40)
  )
  for (a in graphs) {
    w <- weights_prepare(a)
    range <- quietly(moran_range(w, patterns = TRUE))
    expect_true(range$converged)
    expect_near(ends(range), range(centred_spectrum(a)$values), 1e-8)
    expect_near(apply(range$patterns, 2, naive_moran, a), ends(range), 1e-8)
    range <- quietly(geary_range(w, patterns = TRUE))
    expect_near(apply(range$patterns, 2, naive_geary, a), ends(range), 1e-8)
    scores <- replicate(50, naive_geary(rexp(nrow(a))^3, a))
    expect_true(all(scores >= range$min - 1e-9 & scores <= range$max + 1e-9))
  }
})

test_that("crowded eigenvalues converge", {
  n <- 5000
  range <- moran_range(weights_grid(1, n, style = "laplacian"))
  expected <- (2 - 2 * cos(pi * c(1, n - 1) / n)) * n / (4 * (n - 1))
  expect_near(ends(range), expected, 1e-8)
  expect_near(ends(moran_range(path(2))), c(-1, -1))
  expect_near(ends(moran_range(-cycle(6))), c(-1, 0.5))
})

test_that("a range leaves the random state alone", {
  set.seed(1)
  before <- .Random.seed
  expect_output(print(moran_range(cycle(6))), "from -1 to 0.5")
  expect_identical(.Random.seed, before)
})
