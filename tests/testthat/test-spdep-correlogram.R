test_that("correlograms agree with spdep", {
  need("spdep")
  set.seed(1)
  x <- rnorm(36) + 1:36 / 9
  for (a in list(rook(6, 6), side_by_side(lopsided(35), 0))) {
    # With islands, spdep's moments of c are wrong.
    for (method in c("corr", "I", if (all(rowSums(a) > 0)) "C")) {
      given <- list(as_nb(a), quote(x), 3, method, "B", zero.policy = TRUE)
      ours <- do.call(sp.correlogram, given)
      theirs <- quietly(do.call(spdep::sp.correlogram, given))
      expect_equal(unclass(ours), unclass(theirs), tolerance = 1e-10)
      expect_output(print(ours), "Spatial correlogram for x")
    }
  }
})

test_that("a correlogram prints and plots by itself, and names a bad lag", {
  for (method in c("corr", "I")) {
    lags <- sp.correlogram(rook(5, 5), 1:25, 2, method)
    class(lags) <- class(lags)[-1]
    expect_output(print(lags), "method")
    expect_draws(plot(lags), c("Lag", "1:25"), list(1:2, as.matrix(lags$res)[, 1]))
  }
  expect_refusal(sp.correlogram(path(6), 1:6, 4), "islands", "lag 4 for units 3")
  expect_refusal(
    sp.correlogram(path(6), 1:6, 9, zero.policy = TRUE), "no_links", "lag 6"
  )
  expect_refusal(
    sp.correlogram(path(6), 1:6, 5, "I", zero.policy = TRUE), "too_few", "lag 5"
  )
})
