test_that("Columbus has its computed Geary spectrum", {
  map <- example_map("columbus")
  spectrum <- geary_spectrum(map$data$CRIME, map$a)
  expect_near(sum(spectrum$share * spectrum$value), 0.60585588, 1e-8)
  expect_near(geary_range(map$a)[1:2], c(0.01905511, 2.3863938), 1e-7)
  expect_near(
    spectrum$share[1:4], c(0.10091769, 0.01471315, 0.19136679, 0.09283910), 1e-8
  )
  expect_draws(plot(spectrum), "Share of variance", spectrum[c("value", "share", "noise")])
})

test_that("shares average to the statistic, by mode and by band", {
  set.seed(1)
  graphs <- list(
    lopsided(40), by_rows(side_by_side(rook(6, 6), diag(0, 4))), star(40),
    complete(40)
  )
  x <- rexp(40)
  for (a in graphs) for (bands in list(NULL, 7)) {
    moran <- quietly(moran_spectrum(x, a, bands))
    geary <- quietly(geary_spectrum(x, a, bands))
    expect_near(sum(moran$share * moran$value), naive_moran(x, a))
    expect_near(sum(geary$share * geary$value), naive_geary(x, a))
    expect_near(c(sum(moran$share), sum(geary$noise)), c(1, 1))
  }
})

test_that("repeated eigenvalues are pooled, so labels do not matter", {
  x <- seeded(rnorm(36))
  order <- sample(36)
  a <- rook(6, 6)
  spectrum <- geary_spectrum(x, a)
  expect_lt(nrow(spectrum), 20)
  expect_near(geary_spectrum(x[order], a[order, order]), spectrum)
})

test_that("bands agree with the dense answer", {
  set.seed(2)
  a <- irregular(45)
  w <- weights_prepare(a, "W")
  x <- rnorm(2025) + 0.1 * as.vector(a %*% rnorm(2025)) + 1:2025 / 1000
  for (spectrum in list(moran_spectrum, geary_spectrum)) {
    dense <- spectrum(x, w)
    bands <- with_options(list(moranspec.dense_limit = 100), spectrum(x, w))
    below <- outer(bands$upper + 1e-9, dense$value, ">=")
    expect_near(cumsum(bands$share), below %*% dense$share, 0.01)
    expect_near(cumsum(bands$noise), below %*% dense$noise, 0.02)
  }
  expect_output(print(bands), "20 bands, approximated")
  expect_output(print(dense), "more rows")
  expect_draws(plot(bands), "Share of variance", bands[c("lower", "upper", "share")])
  edges <- seq(min(dense$value), max(dense$value), length.out = 41)
  pooled <- factor(findInterval(dense$value, edges, all.inside = TRUE), 1:40)
  shares <- tapply(dense$share, pooled, sum, default = 0)
  expect_draws(plot(dense), "Share of variance", list(edges[-1], shares))
})

test_that("eigenvectors are complete where eigenvalues repeat", {
  set.seed(3)
  graphs <- list(
    rook(5, 5), rook(22, 22), as.matrix(weights_grid(20, 20, torus = TRUE)),
    diag(130) %x% complete(3), star(400), two_hubs(400), complete(320),
    by_rows(side_by_side(lopsided(390), diag(0, 5)))
  )
  for (a in graphs) {
    exact <- centred_spectrum(a)$values
    for (which in c("clustered", "alternating")) {
      found <- quietly(moran_eigenvectors(a, 13, which))
      expected <- if (which == "clustered") exact else rev(exact)
      expect_true(found$converged)
      expect_near(found$values, expected[1:13], 1e-8)
      expect_near(apply(found$vectors, 2, naive_moran, a), found$values)
      padded <- cbind(1 / sqrt(nrow(a)), found$vectors)
      expect_near(crossprod(padded), diag(14))
    }
  }
  expect_output(print(found), "13 most alternating patterns")
  expect_refusal(moran_eigenvectors(path(4), 4), "argument", "1 to 3")
})

test_that("a map of many components has a spectrum and a comparison", {
  map <- example_map("house")
  w <- weights_prepare(map$a, "W")
  price <- log(map$data$price)
  expect_equal(summary(w)$components, 1481)
  spectrum <- moran_spectrum(price, w)
  expect_near(
    sum(spectrum$share * spectrum$value), moran_compare(price, w)$statistic[2]
  )
})
