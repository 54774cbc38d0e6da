test_that("moran.plot gives spdep's table, and draws", {
  listw <- spdep_listw(rook(4, 5))
  x <- seeded(rexp(20))
  theirs <- spdep::moran.plot(x, listw, plot = FALSE)
  expect_draws(
    ours <- moran.plot(x, listw, pch = 3, xlab = "Rate"),
    c("Rate", "spatially lagged x", theirs$labels[theirs$is_inf]),
    list(x, theirs$wx, x[theirs$is_inf], coef(lm(theirs$wx ~ x))[2])
  )
  expect_equal(ours, theirs, ignore_attr = "row.names")
  other <- moran.plot(x, listw, y = 1:20, plot = FALSE)
  expect_near(other$wx, by_rows(rook(4, 5)) %*% 1:20)
  expect_output(moran.plot(x, listw, quiet = FALSE, plot = FALSE), "influential")
  expect_refusal(moran.plot(rep(1, 20), listw), "constant")
})
