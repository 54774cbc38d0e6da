four_nodes <- path(4) + 0.5 * adjacency(4, 1, 3)

test_that("Yamada's table of smooth signals is reproduced", {
  smoothness <- c(1000, seq(3, -3, by = -0.5), -1000)
  column <- function(w) {
    apply(geary_signal(w, smoothness), 2, function(y) {
      c(geary_energy(y, w)^2, naive_geary(y, w))
    })
  }
  expect_near(within = 5.1e-5, column(four_nodes), c(
    0.8754, 0.3752, 0.8796, 0.3770, 0.8869, 0.3801, 0.9068, 0.3886, 0.9621,
    0.4123, 1.1171, 0.4787, 1.5318, 0.6565, 2.3333, 1.0000, 3.0711, 1.3162,
    3.3941, 1.4546, 3.4988, 1.4995, 3.5329, 1.5141, 3.5447, 1.5192, 3.5490,
    1.5210, 3.5514, 1.5220
  ))
  expect_near(within = 5.1e-5, column(path(20)), c(
    0.0246, 0.0123, 0.0248, 0.0124, 0.0251, 0.0126, 0.0260, 0.0130, 0.0286,
    0.0143, 0.0372, 0.0186, 0.0824, 0.0412, 2.0000, 1.0000, 3.9176, 1.9588,
    3.9628, 1.9814, 3.9714, 1.9857, 3.9740, 1.9870, 3.9749, 1.9874, 3.9752,
    1.9876, 3.9754, 1.9877
  ))
  spectrum <- geary_spectrum(c(1, 2, 4, 8), four_nodes)
  expect_near(spectrum$value, c(0.37518417, 1.1027926, 1.5220232), 1e-7)
  expect_near(spectrum$share, c(0.99568962, 0.00000777, 0.00430261), 1e-8)
  expect_near(sum(spectrum$share * spectrum$value), 0.38012422, 1e-8)
})

test_that("on a path the transform is the cosine transform", {
  transform <- geary_fourier(fibonacci, path(6))
  cosines <- sqrt(2 / 6) * cos(pi * outer(1:6 - 0.5, 1:5) / 6)
  expect_near(transform$values, 2 - 2 * cos(pi * 0:5 / 6))
  expect_near(transform$vectors[, -1], cosines)
  expect_near(geary_fourier_inverse(transform), fibonacci)
  expect_output(print(transform), "6 units")
  fiedler <- weights_fiedler(path(6))
  expect_near(fiedler[1:2], c(transform$values[2], cosines[, 1]), 1e-8)
  expect_near(
    geary_von_neumann(fibonacci), sum(diff(fibonacci)^2) / 5 / var(fibonacci) * 6 / 5
  )
})

test_that("the first mode is constant on a disconnected graph too", {
  a <- side_by_side(path(3), cycle(3))
  transform <- geary_fourier(fibonacci, a)
  expect_near(crossprod(transform$vectors), diag(6))
  expect_near(transform$vectors[, 1:2]^2, rep(1 / 6, 12))
  expect_near(weights_fiedler(a)$value, 0)
})

test_that("dense routes refuse at once, and name the sparse one", {
  w <- weights_grid(300, 300)
  expect_refusal(geary_fourier(1:9e4, w), "dense_limit", "bands")
  expect_refusal(moran_eigenvectors(w, 5e4), "dense_limit", "smaller")
  with_options(
    list(moranspec.dense_limit = Inf),
    expect_refusal(geary_signal(weights_grid(1000, 1000), 1), "memory")
  )
})
