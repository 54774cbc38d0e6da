# spdep fixes the names of these functions and of their arguments.
# nolint start: object_name_linter.

#' Exact and saddlepoint tests of regression residuals, with spdep's interface
#'
#' Tests whether a model's residuals are clustered, with a p-value that holds on small maps too.
#'
#' Drop-in replacements; see [spdep_differences]. They give the distribution of
#' Moran's I for normal errors, where [lm.morantest()] takes it to be normal.
#' That matters on small maps and in the far tail. For other errors and other
#' models, use [moran_residuals()].
#'
#' Beyond `options(moranspec.dense_limit)` units, a quadrature rule with the same
#' first eight moments stands in for the eigenvalues, and the time is linear.
#' The `method` then says so, and the field that lists eigenvalues is left out.
#' The rule errs towards larger p-values, with a warning if that may exceed 10%.
#'
#' @inheritParams lm.morantest
#' @param Omega `NULL` for independent errors, or else their covariance matrix.
#' @param save.M,save.U Anything but `NULL` adds the dense matrix `M` that makes
#'   residuals, or the symmetric part `U` of the weights.
#' @param zero.tol,useTP,truncErr,zeroTreat,tol,maxiter,tol.bounds Ignored: the
#'   integral and the saddlepoint are found to about ten digits.
#' @return A list like an `htest`, of class `moranex` or `moransad`. Its
#'   `statistic` is the normal deviate with the same tails, `estimate` is I, and
#'   `gamma` or `tau` holds the eigenvalues of `MUM`. `summary()` of the second
#'   adds the moments and the range of I.
#' @references Tiefelsdorf (2002), The saddlepoint approximation of Moran's I's
#'   and local Moran's Ii's reference distributions and their numerical
#'   evaluation, Geographical Analysis 34, 187-206.
#' @examples
#' corner <- volcano[1:6, 1:6]
#' fit <- lm(c(corner) ~ c(row(corner)) + c(col(corner)))
#' lm.morantest.exact(fit, weights_grid(6, 6))
#' summary(lm.morantest.sad(fit, weights_grid(6, 6)))
#' @export
lm.morantest.exact <- function(model, listw, zero.policy = attr(listw, "zero.policy"),
                               alternative = "greater", spChk = NULL,
                               resfun = weighted.residuals, zero.tol = 1e-07, Omega = NULL,
                               save.M = NULL, save.U = NULL, useTP = FALSE, truncErr = 1e-06,
                               zeroTreat = 0.1) {
  check_given(model, listw)
  fit <- fit_on_weights(model, listw, zero.policy, spChk, resfun, missing(resfun))
  found <- exact_distribution(fit, Omega, alternative, !is.null(c(save.M, save.U)))
  test <- list(
    statistic = c("Exact standard deviate" = exact_deviate(found$columns)),
    p.value = found$columns$p_exact, estimate = found$columns$statistic,
    method = paste0("Global Moran I statistic with exact p-value", found$note),
    alternative = found$alternative, gamma = found$eigenvalues, oType = "E",
    data.name = exact_lines(model, weights_line(substitute(listw), listw, fit$w)), df = fit$df
  )
  structure(with_matrices(test, fit, save.M, save.U), class = c("moranex", "moranspec_exact"))
}

#' @rdname lm.morantest.exact
#' @export
lm.morantest.sad <- function(model, listw, zero.policy = attr(listw, "zero.policy"),
                             alternative = "greater", spChk = NULL, resfun = weighted.residuals,
                             tol = .Machine$double.eps^0.5, maxiter = 1000, tol.bounds = 1e-04,
                             zero.tol = 1e-07, Omega = NULL, save.M = NULL, save.U = NULL) {
  check_given(model, listw)
  fit <- fit_on_weights(model, listw, zero.policy, spChk, resfun, missing(resfun))
  found <- exact_distribution(fit, Omega, alternative, !is.null(c(save.M, save.U)))
  columns <- found$columns
  test <- list(
    statistic = c("Saddlepoint approximation" = columns$z_saddlepoint),
    p.value = columns$p_saddlepoint, estimate = c("Observed Moran I" = columns$statistic),
    method = paste0(
      "Saddlepoint approximation for global Moran's I (Barndorff-Nielsen formula)", found$note
    ),
    alternative = found$alternative,
    data.name = exact_lines(model, weights_line(substitute(listw), listw, fit$w)),
    internal1 = c(omega = columns$omega, sad.r = columns$r, sad.u = columns$u),
    internal2 = c(f.root = columns$slope, iter = columns$steps, estim.prec = NA),
    df = fit$df, tau = found$eigenvalues
  )
  # spdep's summary takes `tau` for the values that I can reach, so it must not win unless they are.
  classes <- c("moransad", "moranspec_saddlepoint")
  is_plain <- !is.null(test$tau) && is.null(Omega) && isTRUE(all.equal(found$scale, 1))
  structure(
    with_matrices(test, fit, save.M, save.U),
    moments = unlist(null_shape(columns)), class = if (is_plain) classes else rev(classes)
  )
}

# nolint end

# The two quadrature rules may differ by this factor in silence...
tolerated_bounds <- 1.1
# ...and by any, where even the larger p-value is below this.
negligible_p <- 1e-12

exact_distribution <- function(fit, covariance, alternative, saves_matrices) {
  alternative <- check_alternative(alternative)
  n <- fit$w$n
  if (saves_matrices) {
    check_dense(n, "`save.M` or `save.U`", "Leave them out.")
  }
  is_dense <- n <= dense_limit()
  fit$root <- covariance_root(covariance, fit)
  found <- native_exact_residual_test(fit$w, fit, is_dense, alternative)
  warn_unfit_residuals(found$normal)
  bounds <- sort(c(found$columns$p_exact, found$p_other_bound))
  if (isTRUE(bounds[2] > max(negligible_p, tolerated_bounds * bounds[1]))) {
    warn(
      "approximate", "Without eigenvalues, the p-value is only known to lie between about ",
      shown(bounds[1], 2), " and ", shown(bounds[2], 2), ". Raise options(moranspec.dense_limit)."
    )
  }
  if (!is_dense) {
    inform(
      "traces", "With more than ", counted(dense_limit(), "unit"), ", the distribution comes ",
      "from traces, and the eigenvalues are left out."
    )
    found$eigenvalues <- NULL
  }
  c(found, alternative = alternative, note = paste0(fit$note, if (!is_dense) ", from traces"))
}

# The lower Cholesky factor of the `covariance` of the errors, among the units of the `fit`.
covariance_root <- function(covariance, fit) {
  if (is.null(covariance)) {
    return(NULL)
  }
  check_dense(fit$w$n, "`Omega`", "Leave it out.")
  sizes <- dim(covariance)
  if (length(sizes) != 2 || sizes[1] != sizes[2] || !sizes[1] %in% c(fit$w$n, fit$all_units$n)) {
    refuse("Omega", paste("a matrix of", fit$w$n, "rows and columns"), covariance)
  }
  # It has a row for each of the model's, perhaps with those that were dropped.
  kept <- if (sizes[1] == fit$w$n) fit$order else fit$offered
  covariance <- unname(as.matrix(covariance))[kept, kept]
  is_symmetric <- is.numeric(covariance) && all(is.finite(covariance)) &&
    isSymmetric(covariance, tol = 1e-8)
  root <- if (is_symmetric) tryCatch(chol(covariance), error = function(error) NULL)
  if (is.null(root)) {
    abort("argument", "`Omega` must be symmetric and positive definite.")
  }
  t(root)
}

exact_lines <- function(model, weights) {
  model_lines(paste0("model:", call_lines(model, "")), weights)
}

exact_deviate <- function(columns) {
  -columns$side * stats::qnorm(columns$log_tail, log.p = TRUE)
}

# The moments and the range of a statistic, under spdep's names.
null_shape <- function(columns) {
  list(
    Expectation = columns$expectation, Variance = columns$variance,
    "Std. deviate" = columns$z_normal, Skewness = columns$skewness, Kurtosis = columns$kurtosis,
    Minimum = columns$min, Maximum = columns$max
  )
}

residual_maker <- function(fit) {
  diag(fit$w$n) - if (is.null(fit$basis)) 0 else tcrossprod(fit$basis)
}

with_matrices <- function(test, fit, save_m, save_u) {
  if (!is.null(save_m)) {
    test$M <- structure(residual_maker(fit), dimnames = id_dimnames(fit$w))
  }
  if (!is.null(save_u)) {
    dense <- as.matrix(fit$w)
    test$U <- (dense + t(dense)) / 2
  }
  test[!vapply(test, is.null, NA)]
}

#' @export
print.moranspec_exact <- function(x, ...) {
  print(structure(unclass(x), class = "htest"), ...)
  invisible(x)
}

#' @export
print.moranspec_saddlepoint <- function(x, ...) {
  print.moranspec_exact(x, ...)
  if (!is.null(x$xtra)) {
    print(c(x$xtra, x$internal1), ...)
    print(x$internal2, ...)
  }
  invisible(x)
}

#' @export
summary.moranspec_saddlepoint <- function(object, ...) {
  object$xtra <- attr(object, "moments")
  structure(object, class = c("summary.moransad", class(object)))
}
