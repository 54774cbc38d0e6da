test_that("the four weightings have their computed scores and ranges", {
  map <- example_map("columbus")
  found <- moran_compare(map$data$CRIME, weights_prepare(map$a, "S"))
  expect_identical(found$style, c("B", "W", "laplacian", "metropolis"))
  expect_near(
    found$statistic, c(0.48227231, 0.48577091, 0.30923894, 0.56622469), 1e-8
  )
  expect_near(found$min, c(-0.629077, -0.698774, 0.009726, -0.334241), 1e-6)
  expect_near(found$max, c(1.061172, 1.031006, 1.218055, 0.981169), 1e-6)
  trace <- sum(diag(metropolis(as.matrix(map$a))))
  expect_near(found$expectation, c(-1, -1, 49 / 2, trace - 1) / 48)
  expect_output(print(found), "small means clustered")
  expect_draws(plot(found), c(found$style, "clustered"), found[-1])
  map <- example_map("eire")
  expect_near(
    moran_compare(map$data$A, map$a)$statistic,
    c(0.47944757, 0.55412382, 0.20041437, 0.66248294), 1e-8
  )
})

test_that("the double star follows its closed forms", {
  scores <- function(k, b) {
    from <- c(1, rep(1:2, each = k))
    a <- Matrix::sparseMatrix(from, 2:(2 * k + 2), symmetric = TRUE)
    moran_compare(c(1, -1, rep(c(b, -b), each = k)), a)$statistic
  }
  expect_near(scores(10, 1 / 3), c(1.406015, 1.679426, 0.799499, 0.722488), 1e-6)
  expect_near(scores(1000, 1 / 3)[1:2], c(2.970265, 2.976202), 1e-6)
  expect_near(scores(1000, 0)[1:2], c(-1001 / 2001, -0.000999), 1e-6)
})

test_that("on a regular graph the weightings coincide", {
  scores <- moran_compare(fibonacci, cycle(6))$statistic
  expect_near(c(scores[c(2, 4)], 1 - 2 * scores[3]), rep(scores[1], 3))
})

test_that("local terms, energy, bounds and walks have their computed values", {
  map <- example_map("columbus")
  crime <- map$data$CRIME
  terms <- moran_terms(crime, map$a)
  expect_near(terms[1, c("B", "metropolis")], c(0.00640712, 0.02115592), 1e-8)
  expect_near(colSums(terms[2:5]), moran_compare(crime, map$a)$statistic)
  expect_identical(order(-terms$disparity)[1:3], c(7L, 30L, 28L))
  expect_near(
    c(mean(terms$disparity), terms$disparity[c(7, 30, 28)]),
    c(0.00548724, 0.02725767, 0.01977651, 0.01829078), 1e-8
  )
  expect_near(geary_energy(crime, map$a), 197.51443, 1e-5)
  bounds <- moran_bounds(map$a)
  expect_near(
    c(bounds$lower[1], bounds$upper[c(1, 3)]),
    c(-0.635653, 1.273890, 2.989742), 1e-6
  )
  walk <- moran_walk(crime, map$a, 2)
  expect_near(walk[1, -1], c(0.49508539, 0.80472733, 0.56622469), 1e-8)
  expect_near(walk$variance[2], 0.3836, 1e-4)
})

test_that("the counter-examples to the printed bounds hold", {
  shared <- diag(rep(1:0, c(17, 8)))
  a <- diag(64) %x% complete(25) + complete(64) %x% shared
  x <- c(outer(rep(c(5, -6), c(17, 8)), c(1, -1, rep(0, 62))))
  score <- quietly(moran.test(x, weights_prepare(a, "W"))$estimate[[1]])
  expect_near(c(score, weights_eigen_range(a)$min), c(-0.083619, -2), 1e-6)
  expect_gt(score, moran_bounds(a)$lower[3])
  apart <- side_by_side(complete(2) %x% matrix(1, 3, 3), complete(3))
  expect_near(c(moran_range(apart)$min, moran_bounds(apart)$lower[2]), rep(-1.125, 2))
})

test_that("a chain settles on its target", {
  target <- c(1, 4, 2, 8, 5, 7, 3, 6)
  chain <- as.matrix(weights_metropolis(double_star(3), target))
  expect_near(rowSums(chain), rep(1, 8))
  expect_near(target * chain, t(target * chain))
  expect_near(chain[2, 1], 1 / 4 / 4)
  expect_near(as.matrix(weights_metropolis(star(5))), metropolis(star(5)))
  expect_refusal(weights_metropolis(path(3), c(1, 0, 1)), "not_positive", "2")
})

test_that("a bistochastic walk need not be symmetric", {
  q <- 0.3 * diag(6) + 0.7 * diag(6)[c(2:6, 1), ]
  moved <- c(fibonacci %*% q)
  expected <- c(var(moved) / var(fibonacci), cor(moved, fibonacci))
  expect_near(
    moran_walk(fibonacci, q, 1)[-1], c(expected, naive_moran(fibonacci, q))
  )
})
