# spdep fixes the name of this function and those of its arguments.
# nolint start: object_name_linter.

#' Moran's I of regression residuals, with spdep's interface
#'
#' A drop-in replacement; see [spdep_differences]. The fit may be weighted or
#' rank-deficient, and may have dropped rows.
#'
#' @inheritParams moran.test
#' @param model An `lm` fit with one response.
#' @param resfun A function that takes the residuals from `model`.
#' @param naSubset `TRUE` to drop from the weights the rows that the fit
#'   dropped.
#' @return An `htest` whose `estimate` is I, its expectation and its variance.
#' @references Cliff and Ord (1981), Spatial Processes, Pion, chapter 8.
#' @examples
#' fit <- lm(c(volcano) ~ c(row(volcano)) + c(col(volcano)))
#' lm.morantest(fit, weights_grid(87, 61))
#' @importFrom stats weighted.residuals
#' @export
lm.morantest <- function(model, listw, zero.policy = attr(listw, "zero.policy"),
                         alternative = "greater", spChk = NULL,
                         resfun = weighted.residuals, naSubset = TRUE) {
  check_given(model, listw)
  if (!inherits(model, "lm") || inherits(model, "mlm")) {
    refuse("model", "an lm fit with one response", model)
  }
  alternative <- check_alternative(alternative)
  all_units <- as_weights(listw, "listw")
  kept <- fitted_units(model, all_units, check_flag(naSubset))
  w <- remaining_weights(all_units, kept)
  residuals <- model_residuals(model, resfun, w)
  # Rows that are merely numbered in order say nothing about the ids.
  labels <- attr(model$model, "row.names")
  if (!is.integer(labels) || is.unsorted(labels) || !is.null(spChk)) {
    check_unit_names(names(residuals), w, spChk)
    warn_label_order(names(residuals), w, "model")
  }
  zero_policy <- check_zero_policy(zero.policy, all_units)
  check_islands(refusable(kept[unlinked_units(w)], all_units), zero_policy, all_units$ids)
  found <- native_residual_test(w, residuals, regressor_basis(model, w$n), alternative)
  warn_degenerate(list(is_fixed = is.na(found$p)), found$statistic)
  call <- paste("model:", paste(deparse(model$call, nlines = 5), collapse = " "))
  test <- list(
    statistic = structure(
      found$z, dim = c(1L, 1L), names = "Moran I statistic standard deviate"
    ),
    p.value = matrix(found$p),
    estimate = test_estimate(found, "Observed Moran I"),
    method = "Global Moran I for regression residuals",
    alternative = alternative,
    data.name = paste0(
      "\n", paste(strwrap(call), collapse = "\n"), "\nweights: ",
      weights_label(substitute(listw), listw, w), "\n"
    )
  )
  structure(test, class = "htest")
}

# nolint end

# The units that took part in the fit.
fitted_units <- function(model, w, drops_missing) {
  rows <- length(model$residuals)
  dropped <- if (drops_missing && w$n != rows) model$na.action
  check_length(rows + length(dropped), w, "model")
  kept <- seq_len(w$n)
  if (length(dropped) > 0) {
    kept <- kept[-dropped]
  }
  if (is.null(model$weights)) kept else kept[model$weights != 0]
}

model_residuals <- function(model, resfun, w) {
  if (!is.function(resfun)) {
    refuse("resfun", "a function", resfun)
  }
  # Without its record of dropped rows, a fit does not pad its residuals.
  model$na.action <- NULL
  residuals <- resfun(model)
  if (length(residuals) > w$n && length(residuals) == length(model$weights)) {
    residuals <- residuals[model$weights != 0]
  }
  residuals <- as_values(residuals, "resfun(model)")
  check_length(length(residuals), w, "resfun(model)")
  residuals <- in_unit_order(residuals, NULL, w, "resfun(model)")
  if (anyNA(residuals)) {
    abort_missing(residuals, w, "", "resfun(model)")
  }
  noise <- 64 * .Machine$double.eps * max(abs(range(model$fitted.values)))
  if (max(abs(range(model$residuals))) <= noise) {
    abort("constant", "The fit is perfect, so its residuals have no variance.")
  }
  residuals
}

regressor_basis <- function(model, n) {
  if (model$rank == 0) {
    return(NULL)
  }
  if (is.null(model$qr)) {
    abort("argument", "`model` must be fitted with `qr = TRUE`.")
  }
  decomposition <- model$qr
  # Row names would be copied along at some cost.
  dimnames(decomposition$qr) <- NULL
  qr.qy(decomposition, diag(1, n, model$rank))
}
