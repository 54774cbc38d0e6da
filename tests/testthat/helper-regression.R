# Spatial regression by dense algebra, written from docs/regression.md.

# A response of the lag or the error model.
spatial_response <- function(w, rho, mean, errors, model = "lag") {
  a <- Matrix::Diagonal(w$n) - rho * weights_as_matrix(w)
  solved <- function(values) as.vector(Matrix::solve(a, rep_len(values, w$n)))
  if (model %in% c("lag", "durbin")) solved(mean + errors) else mean + solved(errors)
}

# All the parts of a model at one `rho`. `z` has all its regressors.
dense_parts <- function(rho, y, z, w, is_lag, offset, roots) {
  a <- diag(length(y)) - rho * w
  scaled <- function(matrix) roots * t(t(matrix) / roots)
  f <- roots * if (is_lag) z else a %*% z
  target <- roots * if (is_lag) a %*% y - offset else a %*% (y - offset)
  solver <- solve(crossprod(f), t(f))
  b <- c(solver %*% target)
  g <- w %*% solve(a)
  list(
    b = b, e = c(target - f %*% b), solver = solver, m = diag(length(y)) - f %*% solver,
    v = roots * c(w %*% if (is_lag) y else y - offset - z %*% b), g = scaled(g), plain_g = g,
    w = scaled(w), mean = roots * c(g %*% (z %*% b + offset)) * is_lag,
    log_det = c(determinant(a)$modulus)
  )
}

over_leverage <- function(values, parts) {
  ifelse(diag(parts$m) > 1e-8, values / diag(parts$m), 0)
}

dense_score <- function(parts, matrix = parts$g, product = sum(parts$e * parts$v)) {
  product - sum(over_leverage(rowSums(parts$m * t(matrix)), parts) * parts$e^2)
}

dense_regression <- function(y, z, w, is_lag, robust, near, offset = 0, weights = 1) {
  n <- length(y)
  roots <- rep_len(sqrt(weights), n)
  at <- function(rho) dense_parts(rho, y, z, as.matrix(weights_as_matrix(w)), is_lag, offset, roots)
  slope <- function(parts) n * sum(parts$e * parts$v) / sum(parts$e^2) - sum(diag(parts$g))
  score <- if (robust) dense_score else slope
  rho <- uniroot(function(rho) score(at(rho)), near, tol = 1e-12)$root
  parts <- at(rho)
  s <- over_leverage(parts$e^2, parts)
  hollow <- function(matrix) matrix + t(matrix) - 2 * diag(diag(matrix))
  p <- hollow(parts$g)
  a <- c(parts$m %*% parts$mean)
  j <- sum(a^2) + sum(p * t(parts$g) * s)
  fall <- c(parts$solver %*% parts$mean)
  s2 <- mean(parts$e^2)
  if (robust) {
    var_rho <- (sum(s * a^2) + sum(outer(s, s) * p^2) / 2) / j^2
    shared <- c(parts$solver %*% (s * a)) / j
    known <- parts$solver %*% (s * t(parts$solver))
  } else {
    traces <- sum(parts$g * t(parts$g)) + sum(parts$g^2) - 2 * sum(diag(parts$g))^2 / n
    var_rho <- 1 / (sum(a^2) / s2 + traces)
    shared <- 0 * fall
    known <- s2 * tcrossprod(parts$solver)
  }
  var_b <- known - outer(fall, shared) - outer(shared, fall) + outer(fall, fall) * var_rho
  across <- shared - fall * var_rho
  k <- sum(hollow(parts$w) * t(parts$g) * s) / j
  left <- dense_score(parts, parts$w, sum(parts$e * parts$w %*% parts$e)) - k * dense_score(parts)
  list(
    coefficients = c(parts$b, rho), vcov = rbind(cbind(var_b, across), c(across, var_rho)),
    z = left / sqrt(sum(outer(s, s) * (hollow(parts$w) - k * p)^2) / 2 + k^2 * sum(s * a^2)),
    log_likelihood = parts$log_det + sum(log(roots)) - n / 2 * (1 + log(2 * pi * s2)),
    residuals = parts$e / roots
  )
}

# The direct, indirect and total impact of a variable with the coefficients b, t and rho.
dense_impacts <- function(coefficients, w) {
  w <- as.matrix(weights_as_matrix(w))
  unit <- diag(nrow(w))
  effects <- solve(unit - coefficients[3] * w, coefficients[1] * unit + coefficients[2] * w)
  c(mean(diag(effects)), mean(rowSums(effects) - diag(effects)), mean(rowSums(effects)))
}

expect_as_dense <- function(fit, dense, within = 1e-6) {
  errors <- sqrt(diag(dense$vcov))
  testthat::expect_lt(max(abs(coef(fit) - dense$coefficients) / errors), within)
  testthat::expect_lt(max(abs(vcov(fit) - dense$vcov) / outer(errors, errors)), 10 * within)
  testthat::expect_lt(abs(fit$residual_z - dense$z), 10 * within)
}
