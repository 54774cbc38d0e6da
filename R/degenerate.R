# Warnings of what compiled code noticed about the data, the weights or a solver.

warn_degenerate <- function(result, observed) {
  if (isTRUE(result$is_rounding)) {
    warn("rounding", "`x` varies only at the level of rounding error.")
  }
  if (isTRUE(result$is_fixed)) {
    warn(
      "fixed", "The statistic is constant: these weights fix it at ",
      format(observed), " for any data, so there is no p-value."
    )
  }
}

warn_unconverged <- function(result) {
  if (isFALSE(result$converged)) {
    warn(
      "convergence", "The solver did not converge; its largest residual is ",
      shown(max(result$residuals, na.rm = TRUE), 2), "."
    )
  }
  result
}
