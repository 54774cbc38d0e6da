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

# Literal values in the next two tests are printed in Griffith (2004), Linear Algebra and its
# Applications 388, Tables 1 and 2 and their text. His last digits are up to 3e-4 off.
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
      weights_eigen_range(w, "griffith", lattice, shape)$formulas[["max"]],
      weights_eigen_range(w, "griffith")$formulas[["max"]]
    )
  }
  hub <- sparse_links(rep(1, 49999), 2:50000)
  expect_near(row(hub, "star"), c(223.61, 223.61, 3179.17), 0.01)
  expect_near(row(sparse_hubs(46000), "maximal"), c(304.809, 304.798, 2988.75), 0.01)
  expect_near(row(weights_grid(1, 9800), "path"), c(2, 2, 2.14333), 4e-5)
  expect_near(
    row(triangles(100, 98), "triangular", c(100, 98)),
    c(2.99842, 2.99565, 3.15150), c(3e-4, 1e-5, 1e-5)
  )
  expect_near(
    row(weights_grid(99, 93, "hex"), "hexagonal"),
    c(5.99623, 5.99138, 5.89586), c(6e-5, 1e-5, 1e-5)
  )
  expect_near(weights_eigen_range(path(2), "griffith")$formulas[["max"]], 0.98683, 1e-5)
  closed <- both_styles(path(4), "griffith")
  expect_near(
    c(closed[[1]]$largest_entry, closed[[1]]$formulas[["min"]], closed[[2]]$min),
    c(0.60150, -1.84957, -0.95613), 3e-5
  )
})

# Three connected real maps, small enough for eigen().
real_maps <- function() {
  counties <- example_map("elect80")
  is_texan <- startsWith(as.character(counties$data$FIPS), "48")
  texas <- list(data = counties$data[is_texan, ], a = counties$a[is_texan, is_texan])
  lapply(list(example_map("columbus"), example_map("eire"), texas), function(map) {
    list(data = map$data, a = as.matrix(map$a))
  })
}

# Equations 3, 5 and 6 of the paper, as the help of the core's `griffith` module corrects them.
naive_griffith <- function(a) {
  n <- nrow(a)
  degrees <- rowSums(a)
  power_mean <- function(p) mean(degrees^p)^(1 / p)
  found <- eigen(a, symmetric = TRUE)
  top <- found$values[1]
  entry <- max(abs(found$vectors[, 1]))
  size_bound <- -0.5 - 0.5 * sqrt(1 + 4 * (n - 3) / (n - 1))
  exponent <- 0.5502 * power_mean(-9) + 7.1387 * found$values[n] / top + 2.2809 * entry
  list(
    max = -0.94606 + 0.54806 * power_mean(2) + 1.32521 * sqrt(power_mean(4)) +
      0.05962 * max(degrees),
    min = 20.50694 - 0.19973 / (5.7 - exp(-1.05 * size_bound)) + 0.03992 * (top - 1)^2 -
      0.28036 * top / (1 - 1 / entry^2) - 6.55956 * log(max(degrees) + 29),
    largest_entry = entry,
    power = uniroot(function(p) power_mean(p) - top, c(2, 50), tol = 1e-12)$root,
    min_of_rows = -0.4 - 0.58 / (1 + 7.5644 * exp(exponent))
  )
}

dense_ends <- function(w) range(Re(eigen(w, only.values = TRUE)$values))

test_that("every method agrees with dense algebra on real maps", {
  ends <- function(ranges) lapply(ranges, `[`, c("min", "max"))
  for (map in real_maps()) {
    a <- map$a
    exact <- c(dense_ends(a), dense_ends(by_rows(a)))
    expect_near(ends(both_styles(a)), exact, 1e-8)
    closed <- both_styles(a, "griffith")
    expect_near(
      c(closed[[1]][c("max", "min", "largest_entry", "power")], closed[[2]]$min),
      naive_griffith(a), 1e-6
    )
    bounds <- closed[[1]]$bounds
    expect_true(all(bounds[, "lower"] <= exact[1:2] & exact[1:2] <= bounds[, "upper"]))
    if (nrow(a) > 100) next
    expect_near(ends(both_styles(a, "power")), exact, 1e-8)
    least_centred <- min(centred_spectrum(a)$values) * sum(a) / nrow(a)
    expect_near(ends(both_styles(a, "regression")), c(least_centred, exact[-1]), 1e-6)
  }
  expect_output(print(closed[[1]]), "approximate")
  expect_identical(both_styles(a)[[2]]$rho[2], 1)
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
  expect_refusal(weights_logdet(graphs[[2]], 0.5, "griffith"), "asymmetric")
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

# Equation 1 fitted by optim() at the 19 inner points of 20 equal parts of rho's interval.
naive_curve <- function(values, has_linear_part) {
  ends <- range(values)
  knots <- 1 / ends[1] + diff(1 / ends) * 1:19 / 20
  exact <- sapply(knots, function(rho) sum(log(1 - rho * values)))
  terms <- function(rho, parameters) {
    products <- outer(rho, ends)
    has_linear_part * products / 2 + log(1 - t(t(products) / (1 + exp(parameters))))
  }
  error <- function(parameters) sum(lm.fit(terms(knots, parameters), exact)$residuals^2)
  starts <- Map(c, rep(c(-6, -2, 1), 3), rep(c(-6, -2, 1), each = 3))
  fits <- lapply(starts, optim, error, control = list(reltol = 1e-12, maxit = 2000))
  best <- fits[[which.min(sapply(fits, `[[`, "value"))]]
  coefficients <- lm.fit(terms(knots, best$par), exact)$coefficients
  list(
    misfit = best$value / sum((exact - mean(exact))^2),
    at = function(rho) c(terms(rho, best$par) %*% coefficients)
  )
}

test_that("the fitted curves are the least-squares ones, and give nearly the exact rho", {
  skip_on_cran()
  models <- list(CRIME ~ INC + HOVAL, A ~ towns + pale, pc_turnout ~ pc_college + pc_income)
  maps <- real_maps()
  for (k in 1:3) {
    frame <- model.frame(models[[k]], maps[[k]]$data)
    for (style in c("B", "W")) {
      w <- weights_prepare(maps[[k]]$a, style)
      values <- Re(eigen(as.matrix(w), only.values = TRUE)$values)
      rho <- 1 / min(values) + diff(1 / range(values)) * seq(0.05, 0.95, by = 0.005)
      estimate <- function(logdets) {
        lag_model_rho(frame[[1]], data.matrix(frame[-1]), w, splinefun(rho, logdets))
      }
      exact <- sapply(rho, function(rho) sum(log(1 - rho * values)))
      for (method in c("griffith", "griffith_sone")) {
        found <- weights_logdet(w, rho, method)
        expected <- naive_curve(values, method == "griffith")
        expect_near(attr(found, "misfit") / expected$misfit, 1, 0.01)
        expect_near(found / w$n, expected$at(rho) / w$n, 1e-4)
        expect_near(max(values) * (estimate(found) - estimate(exact)), 0, 0.01)
      }
    }
  }
})

test_that("asymmetric weights have exact log-determinants up to the ends, in one call", {
  w <- weights_knn(seeded(matrix(runif(300), 150)), 4)
  rho <- c(-1.2, -1, -0.5, 0.5, 0.998, 1 - 1e-9)
  links <- as.matrix(weights_as_matrix(w))
  expected <- vapply(rho, function(rho) c(determinant(diag(150) - rho * links)$modulus), 0)
  expect_equal(weights_logdet(w, rho), expected, tolerance = 1e-7)
})
