# spdep fixes the name of this function and those of its arguments.
# nolint start: object_name_linter.

#' Moran's I of regression residuals, with spdep's interface
#'
#' Tests by a normal approximation whether a model's residuals are clustered.
#'
#' A drop-in replacement; see [spdep_differences]. The fit may be weighted or
#' rank-deficient, and may have dropped rows.
#'
#' The deviance residuals of a `glm`, which spdep tests, follow the fitted values
#' and so look clustered under a true model. Pearson residuals are tested instead.
#'
#' @inheritParams moran.test
#' @param model A fit of `lm()` with one response, `glm()` or `MASS::glm.nb()`.
#' @param resfun A function that takes the residuals from `model`. If it is left
#'   out, a `glm` gives its Pearson residuals.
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
  fit <- fit_on_weights(
    model, listw, zero.policy, spChk, resfun, missing(resfun), check_switch(naSubset)
  )
  alternative <- check_alternative(alternative)
  tested <- native_residual_test(fit$w, fit, alternative)
  found <- tested$test
  warn_unfit_residuals(tested)
  test <- list(
    statistic = structure(
      found$z, dim = c(1L, 1L), names = "Moran I statistic standard deviate"
    ),
    p.value = matrix(found$p),
    estimate = test_estimate(found, "Observed Moran I"),
    method = paste0("Global Moran I for regression residuals", fit$note),
    alternative = alternative,
    data.name = model_lines(call_lines(model), weights_line(substitute(listw), listw, fit$w))
  )
  structure(test, class = "htest")
}

# nolint end
