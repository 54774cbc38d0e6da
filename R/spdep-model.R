# How the drop-ins read a model.

# The `residuals` of `model` and the `basis` of its regressors, with the weights `w` among the units
# that it `kept`. `order` gives the row of each among those with a weight.
# `is_default` says that the user left `resfun` out.
fit_on_weights <- function(model, listw, zero_policy, sp_check, resfun, is_default,
                           drops_missing = TRUE) {
  check_model(model)
  uses_pearson <- inherits(model, "glm") && is_default
  if (uses_pearson) {
    resfun <- function(model) stats::residuals(model, type = "pearson")
  }
  all_units <- as_weights(listw, "listw")
  rows <- unit_rows(model, all_units, drops_missing)
  kept <- which(!is.na(rows$weighted))
  check_fitted_on_map(kept, all_units)
  order <- rows$weighted[kept]
  w <- remaining_weights(all_units, kept)
  residuals <- model_residuals(model, resfun, w, order)
  check_unit_names(names(model$residuals)[is_weighted(model)], w, sp_check)
  zero_policy <- check_zero_policy(zero_policy, all_units)
  check_islands(refusable(kept[unlinked_units(w)], all_units), zero_policy, all_units$ids)
  list(
    w = w, all_units = all_units, kept = kept, order = order, offered = rows$offered[kept],
    residuals = residuals,
    basis = regressor_basis(model, w$n)[order, , drop = FALSE], df = w$n - model$rank,
    note = if (uses_pearson) " (Pearson residuals)" else ""
  )
}

# `tested` is the test by the normal approximation.
warn_unfit_residuals <- function(tested) {
  warn_degenerate(tested, tested$test$statistic)
  if (!tested$is_fixed) {
    warn_skew(tested, "the residuals", "Shuffle them with moran_residuals().")
  }
}

call_lines <- function(model, opening = "model: ") {
  call <- paste0(opening, paste(deparse(model$call, nlines = 5), collapse = " "))
  paste(strwrap(call), collapse = "\n")
}

model_lines <- function(call, weights) {
  paste0("\n", call, "\n", weights, "\n")
}

# The moments are those of least squares on fixed regressors, which a smooth term does not have.
check_model <- function(model) {
  if (!inherits(model, "lm") || inherits(model, c("mlm", "gam", "Gam"))) {
    abort(
      "argument", "`model` must be a fit of lm() with one response, of glm() or of ",
      "MASS::glm.nb(), and is of class ", quoted(class(model)[1]), ".", residuals_advice(model)
    )
  }
}

is_weighted <- function(model) {
  if (is.null(model$weights)) rep(TRUE, length(model$residuals)) else model$weights != 0
}

# For each unit, its row among those `offered` to the model, and among the `weighted` ones or NA.
unit_rows <- function(model, w, drops_missing) {
  parts <- list(residuals = model$residuals, response = plain_response(model))
  parts$omitted <- if (drops_missing) model$na.action
  rows <- offered_rows(with_fit(parts, model), w, takes_subset = FALSE)
  places <- align_as_spdep(rows, w, "model")
  has_weight <- is_weighted(model)
  offered <- if (is.null(places)) seq_len(w$n) else places
  ranks <- replace(cumsum(has_weight), !has_weight, NA)
  list(offered = offered, weighted = ranks[rows$fitted[offered]])
}

model_residuals <- function(model, resfun, w, order) {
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
  residuals <- in_unit_order(residuals, order, w, "resfun(model)")
  if (anyNA(residuals)) {
    abort_missing(residuals, w, "", "resfun(model)")
  }
  check_imperfect(model$residuals, model$fitted.values)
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
