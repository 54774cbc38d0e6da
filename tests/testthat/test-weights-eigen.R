sparse_links <- function(from, to) {
  Matrix::sparseMatrix(c(from, to), c(to, from), x = 1)
}
sparse_hubs <- function(n) {
  sparse_links(c(1, rep(1:2, each = n - 2), 3:(n - 1)), c(2, 3:n, 3:n, 4:n))
}
triangles <- function(u, v) {
  cell <- matrix(seq_len(u * v), u)
  across <- cell[(row(cell) + col(cell)) %% 2 == 0 & col(cell) < v]
  sparse_links(c(cell[-u, ], across), c(cell[-1, ], across + u))
}
both_styles <- function(a, ...) {
  lapply(c("B", "W"), function(style) {
    weights_eigen_range(weights_prepare(a, style), ...)
  })
}

test_that("Griffith's table of extreme eigenvalues is reproduced", {
  graphs <- list(
    weights_grid(1, 1000), weights_grid(100, 100),
    weights_grid(100, 100, "hex"), sparse_hubs(1001)
  )
  found <- lapply(graphs, function(a) {
    ranges <- both_styles(a)
    c(ranges[[1]]$max, ranges[[1]]$min, ranges[[2]]$min)
  })
  expect_near(found, within = 1e-5, c(
    1.99999, -1.99999, -1, 3.99807, -3.99807, -1, 5.99661, -2.99831, -0.57309,
    46.20080, -43.20280, -0.5
  ))
})

test_that("the lattice formulas and eq. 3 are reproduced", {
  skip_on_cran()
  row <- function(a, lattice, shape = NULL) {
    w <- weights_prepare(a, "B")
    c(
      weights_eigen_range(w)$max,
      weights_eigen_range(w, "griffith", lattice, shape)$max,
      weights_eigen_range(w, "griffith")$max
    )
  }
  hub <- sparse_links(rep(1, 49999), 2:50000)
  expect_near(row(hub, "star"), c(223.6046, 223.6046, 3179.17), 0.01)
  expect_near(row(sparse_hubs(46000), "maximal"), c(304.809, 304.798, 2988.75), 0.01)
  expect_near(row(weights_grid(1, 9800), "path"), c(2, 2, 2.14330), 1e-5)
  expect_near(
    row(triangles(100, 98), "triangular", c(100, 98)),
    c(2.99869, 2.99565, 3.15150), 1e-5
  )
  expect_near(
    row(weights_grid(99, 93, "hex"), "hexagonal"),
    c(5.99628, 5.99138, 5.89586), 1e-5
  )
  expect_near(weights_eigen_range(path(2), "griffith")$max, 0.98683, 1e-5)
  closed <- both_styles(path(4), "griffith")
  expect_near(
    c(closed[[1]]$largest_entry, closed[[1]]$min, closed[[2]]$min),
    c(0.60150, -1.84955, -0.95615), 1e-5
  )
})

test_that("every method has its computed values on real maps", {
  maps <- list(example_map("columbus"), example_map("eire"), mainland())
  expected <- matrix(nrow = 3, byrow = TRUE, c(
    5.979483, 5.606810, 4.820700, 0.335350, -2.983677, -2.911844, -0.651955,
    -0.607143, -2.952812, 5.112360, 5.122156, 3.637699, 0.369823, -2.533623,
    -2.734204, -0.634866, -0.672770, -2.504803, 6.730536, 6.514273, 7.083961,
    0.201923, -3.407986, -3.628989, -0.797881, -0.718769, -3.407280
  ))
  for (k in 1:3) {
    a <- maps[[k]]$a
    exact <- both_styles(a)
    closed <- both_styles(a, "griffith")
    expect_near(within = 2e-6, expected[k, ], c(
      exact[[1]]$max, closed[[1]][c("max", "power", "largest_entry")],
      exact[[1]]$min, closed[[1]]$min, exact[[2]]$min, closed[[2]]$min,
      moran_range(a)$min * sum(a) / nrow(a)
    ))
    bounds <- closed[[1]]$bounds
    truth <- expected[k, c(5, 1)]
    expect_true(all(bounds[, 1] <= truth & truth <= bounds[, 2]))
    if (k == 3) next
    pick <- function(ranges) lapply(ranges, `[`, c("min", "max"))
    expect_near(pick(both_styles(a, "power")), pick(exact), 1e-8)
    expect_near(
      pick(both_styles(a, "regression")),
      c(expected[k, c(9, 1, 7)], 1), 1e-6
    )
  }
  expect_output(print(closed[[1]]), "approximate")
  expect_identical(exact[[2]]$rho[2], 1)
})

test_that("slow methods warn, and unfit weights are refused", {
  expect_warning(
    weights_eigen_range(path(900), "power"),
    class = "moranspec_warning_convergence"
  )
  expect_refusal(weights_eigen_range(diag(3)[c(2, 3, 1), ]), "asymmetric", "one way")
  unbalanced <- cycle(3) + 2 * diag(3)[c(2, 3, 1), ]
  expect_refusal(weights_eigen_range(unbalanced), "asymmetric", "balances")
  expect_refusal(weights_eigen_range(2 * path(4), "griffith"), "weights")
  expect_refusal(weights_eigen_range(1e-200 * path(4)), "weights", "Rescale")
})

dense_logdet <- function(w, rho) {
  sapply(rho, function(r) determinant(diag(nrow(w)) - r * w)$modulus)
}

test_that("exact log-determinants equal dense ones", {
  set.seed(1)
  graphs <- list(
    by_rows(as.matrix(irregular(18))), by_rows(lopsided(80)), with_island / 2,
    metropolis(star(9)), complete(150) / 149
  )
  for (w in graphs) {
    rho <- c(-0.99, 0, 0.3, 0.999)
    expect_near(weights_logdet(w, rho), dense_logdet(w, rho), 1e-9)
  }
  for (w in graphs[1:2]) {
    values <- eigen(w, only.values = TRUE)$values
    low <- 1 / min(Re(values[Im(values) == 0]))
    expect_near(weights_logdet(w, 0.99 * low), dense_logdet(w, 0.99 * low), 1e-9)
    interval <- paste0("\\(", substr(low, 1, 5), ".*, 1\\)")
    expect_refusal(weights_logdet(w, c(0, 1)), "rho", interval)
    expect_refusal(weights_logdet(w, 1.01 * low), "rho", interval)
  }
  expect_refusal(weights_logdet(graphs[[2]], 0.5, "lanczos"), "asymmetric")
})

test_that("quadrature is within 0.5%, and its standard error is honest", {
  skip_on_cran()
  set.seed(2)
  w <- weights_prepare(irregular(60), "W")
  rho <- c(-0.9, -0.01, 0.5, 0.9, 0.99, 0.9999)
  exact <- weights_logdet(w, rho)
  runs <- replicate(12, weights_logdet(w, rho, "lanczos"), simplify = FALSE)
  expect_near(sapply(runs, `/`, exact), rep(1, 72), 0.005)
  z <- sapply(runs, function(run) (run - exact) / attr(run, "std.error"))
  expect_near(sqrt(mean(z^2)), 1, 0.45)
})

# The maximum-likelihood rho of the spatial-lag model.
lag_model_rho <- function(y, x, w, logdet) {
  residuals <- qr.resid(qr(cbind(1, x)), cbind(y, as.vector(weights_as_matrix(w) %*% y)))
  likelihood <- function(rho) {
    logdet(rho) - length(y) / 2 * log(sum((residuals %*% c(1, -rho))^2))
  }
  interval <- 0.999 * weights_eigen_range(w)$rho
  optimize(likelihood, interval, maximum = TRUE, tol = 1e-8)$maximum
}

test_that("maximising the likelihood gives spatialreg's rho", {
  need("spatialreg")
  map <- example_map("columbus")
  w <- weights_prepare(map$a, "W")
  fit <- spatialreg::lagsarlm(CRIME ~ INC + HOVAL, map$data, weights_as_listw(w))
  ours <- lag_model_rho(
    map$data$CRIME, cbind(map$data$INC, map$data$HOVAL), w,
    function(rho) weights_logdet(w, rho)
  )
  expect_near(ours, fit$rho, 1e-6)
})

test_that("the fitted curves have their computed errors and estimates", {
  skip_on_cran()
  maps <- list(example_map("columbus"), example_map("eire"), mainland())
  models <- list(
    CRIME ~ INC + HOVAL, A ~ towns + pale,
    log(pc_turnout) ~ log(pc_college) + log(pc_homeownership) + log(pc_income)
  )
  expected <- matrix(nrow = 6, byrow = TRUE, c(
    0.01935048, 2.1e-5, 2.6e-5, 0.1516, 0.118, 0.120, 0.04694, 0.04697, 0.04699,
    0.03353431, 7.7e-5, 3.4e-5, 0.2754, 0.246, 0.240, 0.40389, 0.40498, 0.40439,
    0.02503502, 1.7e-5, 2.4e-5, 0.2264, 0.165, 0.170, 0.00572, 0.00573, 0.00573,
    0.03386786, 5.1e-5, 3.9e-5, 0.2865, 0.236, 0.234, 0.62363, 0.62156, 0.62109,
    0.01875185, 8.9e-6, 2.4e-6, 0.1080, 0.103, 0.103, 0.05424, 0.05422, 0.05422,
    0.02556337, 2.4e-3, 2.4e-5, 0.1739, 0.140, 0.160, 0.58746, 0.58297, 0.58587
  ))
  largest_errors <- matrix(c(9, 10, 15, 11, 12, 15, 16, 14, 4, 2, 49, 5), 2) / 1e4
  for (k in 1:6) {
    map <- maps[[(k + 1) %/% 2]]
    frame <- model.frame(models[[(k + 1) %/% 2]], map$data)
    w <- weights_prepare(map$a, if (k %% 2 == 1) "B" else "W")
    ends <- weights_eigen_range(w)$rho
    rho <- ends[1] + diff(ends) * seq(0.05, 0.95, by = 0.005)
    curves <- lapply(c("exact", "griffith", "griffith_sone"), function(method) {
      weights_logdet(w, c(c(0.5, 0.99) * ends[2], rho), method)
    })
    jacobians <- -sapply(curves, c) / w$n
    expect_near(jacobians[1, 1], expected[k, 1], 1e-8)
    expect_near(sapply(curves[-1], attr, "misfit") / expected[k, 2:3], c(1, 1), 0.05)
    expect_near(jacobians[2, ], expected[k, 4:6], 1e-3)
    errors <- abs(jacobians[-(1:2), -1] - jacobians[-(1:2), 1])
    expect_near(apply(errors, 2, max), largest_errors[, k], 1e-4)
    estimates <- sapply(curves, function(curve) {
      logdet <- splinefun(rho, curve[-(1:2)])
      lag_model_rho(frame[[1]], data.matrix(frame[-1]), w, logdet)
    })
    expect_near(estimates, expected[k, 7:9], 5e-5)
  }
})
