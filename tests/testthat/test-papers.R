# What the papers show beside their main results.

test_that("the modes test returns its replicates, and plots them", {
  exchange <- weights_exchange(path(6), c(1, 9, 4, 2, 7, 3))
  test <- seeded(quietly(moran_modes_test(fibonacci, exchange, 4999, "greater")))
  expect_length(test$replicates, 4999)
  expect_near(test$p.value, (1 + sum(test$replicates >= test$estimate[1] - 1e-12)) / 5000)
  expect_near(c(mean(test$replicates), var(test$replicates)), test$estimate[2:3], 0.01)
  expect_draws(plot(test, which = "replicates"), "The score among its replicates", list())
  normal <- quietly(moran_modes_test(fibonacci, exchange, method = "normal"))
  expect_refusal(plot(normal, which = "replicates"), "argument", "no replicates")
})

test_that("a trace over eta gives the published values for Eire, and one p-value", {
  eire <- example_map("eire")
  exchange <- weights_exchange(eire$a, eire$data$size, "perron")
  etas <- c(exchange$eta, 0.95)
  trace <- quietly(moran_modes_trace(eire$data$A, exchange, method = "permutation", eta = etas))
  expect_near(trace$statistic, c(0.9634356, 0.9809008), 1e-7)
  expect_near(trace$variance, c(0.008098616, 0.002209656), 1e-9)
  expect_identical(trace$p.value[1], trace$p.value[2])
  expect_identical(quietly(moran_modes_trace(eire$data$A, exchange))$eta[1], exchange$eta)
  expect_refusal(moran_modes_trace(eire$data$A, exchange, eta = 0.5), "argument", "eta")
  diffusion <- weights_exchange(eire$a, eire$data$size)
  expect_refusal(moran_modes_trace(eire$data$A, diffusion, eta = 0.95), "argument", "perron")
})

test_that("the Fourier transform gives standardised coefficients and squared correlations", {
  map <- example_map("columbus")
  x <- map$data$CRIME
  transform <- geary_fourier(x, map$a)
  published <- c(0.10091769, 0.01471315, 0.19136679, 0.09283910)
  expect_near(transform$squared_correlations[2:5], published, 1e-8)
  expect_near(transform$squared_correlations[-1], cor(transform$vectors[, -1], x)^2)
  expect_near(transform$standardised[-1], transform$coefficients[-1] / sd(x))
  expect_true(all(is.na(geary_fourier(rep(1, 49), map$a)$standardised)))
})

test_that("given an nb, the Fourier functions say that they take it as binary", {
  nb <- as_nb(path(6))
  expect_message(transform <- geary_fourier(fibonacci, nb), "binary")
  expect_output(print(transform), "binary")
  expect_message(signal <- geary_signal(nb, 0), "binary")
  expect_near(geary.test(signal, weights_prepare(nb, "B"))$estimate[1], 1)
})

test_that("the terms stand beside each unit's value, lag and degree", {
  terms <- moran_terms(fibonacci, path(6))
  expect_identical(tail(names(terms), 4), c("disparity", "value", "lag", "degree"))
  expect_near(terms$lag, c(2, 2, 3.5, 5.5, 9, 8))
  expect_near(terms[c("value", "degree")], c(fibonacci, 1, 2, 2, 2, 2, 1))
})

test_that("Griffith's constants give his curve", {
  w <- weights_prepare(example_map("columbus")$a, "W")
  ends <- weights_eigen_range(w)
  rho <- c(-1, 0.3, 0.9)
  for (method in c("griffith", "griffith_sone")) {
    found <- weights_logdet(w, rho, method)
    k <- as.list(attr(found, "constants"))
    linear <- if (method == "griffith") rho * (k$a2 * ends$min^2 - k$a1 * ends$max^2) / 2 else 0
    curve <- linear - k$a1 * ends$max * log(1 - rho * ends$max / k$d1) +
      k$a2 * ends$min * log(1 - rho * ends$min / k$d2)
    expect_near(found, -49 * curve, 1e-8)
  }
})

test_that("the power ratios alternate on a bipartite map, about the limit of the conjecture", {
  a <- rook(3, 5)
  found <- weights_eigen_range(a, "power")
  totals <- Reduce(function(x, step) a %*% x, 1:6, rep(1, 15), accumulate = TRUE)
  totals <- vapply(totals, sum, 0)
  expect_near(found$trajectory[1:6], totals[-1] / totals[-7])
  limits <- tail(found$trajectory, 2)
  expect_near(prod(limits), found$max^2, 1e-7)
  expect_near(found$fit[c("limit", "alternation")], c(mean(limits), -diff(limits) / 2), 1e-4)
  expect_null(weights_eigen_range(a)$trajectory)
})
