#' Spatial lag, error and Durbin regression
#'
#' Fits a linear model in which neighbours affect each other, and gives the impact of each variable
#' with its standard error. It takes any weights, and maps of up to a few million units. There is no
#' method, interval or seed to choose.
#'
#' @section Models:
#' | `model` | equation | what spills over |
#' | --- | --- | --- |
#' | `"lag"` | y = rho Wy + Xb + e | the response, across the whole map |
#' | `"error"` | y = Xb + u, with u = lambda Wu + e | only what the model leaves out |
#' | `"durbin"` | the lag model, with WX too | the response and the regressors |
#' | `"durbin_error"` | the error model, with WX too | the regressors, to neighbours only |
#' | `"slx"` | y = Xb + WXt + e, by least squares | the same, with independent errors |
#'
#' In a lag model a coefficient is not the effect of its variable, so read the impacts. The direct
#' one is the mean change in a unit's response when its own variable rises by 1. The indirect one is
#' that when the variable rises in all other units, and the total is their sum. Each column of the
#' model matrix has its own impacts: powers and interactions are not combined.
#'
#' @section Estimators:
#' Errors seldom have equal variance on a map, where some units hold far more people than others.
#' Maximum likelihood is then biased, and its intervals are too short.
#'
#' The default is the modified quasi-maximum likelihood of Liu and Yang (2015), which holds under
#' any variances and loses next to nothing when they are equal. It differs from theirs in one term:
#' the correction of the score uses each squared residual, and not the residual times the filtered
#' response, so that adding a constant to the response does not change `rho`. Its standard errors
#' are a sandwich that allows for leverage, which for `"slx"` is HC2.
#'
#' `robust = FALSE` is maximum likelihood, with standard errors from the expected information, as in
#' `spatialreg::lagsarlm()` and `errorsarlm()`. For `"slx"` it is [lm()].
#' [logLik()] and [AIC()] are always those of maximum likelihood.
#'
#' Above 500 units, some traces come from fixed probes. They move the default's `rho` by a small
#' part of its standard error. If a sparse factor of the weights would be too large, as for a
#' network that is not a map, the log-likelihood is approximate too, and the print says so.
#'
#' @section Awkward data:
#' * Rows are matched to units as in [moranspec_matching].
#' * Rows with missing values are dropped, and the weights are styled afresh. That shrinks the
#'   spatial coefficient, so losing over 2% of the units gives a warning.
#' * With islands or unequal row sums, a lag model would depend on the origin of the response. Every
#'   model but `"error"` then gets the row sums as the regressor `lag.(Intercept)`, with a message.
#'   A `0` in `lagged` turns that off.
#' * Columns that others span are dropped with a message, those of X last.
#' * Weights made with `by` give a pooled panel. Add `factor(year)` to the formula, or a change
#'   between the periods will pass for dependence.
#' * If the likelihood rises to the end of the valid interval, no estimate exists, which is an
#'   error.
#'
#' @inheritParams moran_report
#' @param formula A formula, as for [lm()]. It may have an `offset()`.
#' @param data A data frame, an sf object or a raster with a layer for each variable.
#' @param model `"lag"`, `"error"`, `"durbin"`, `"durbin_error"` or `"slx"`.
#' @param robust `TRUE` to allow for unequal variances, or `FALSE` for maximum likelihood.
#' @param lagged `NULL` to lag every regressor in the last three models, or a one-sided formula of
#'   those to lag, such as `~ income` or `~ . - region`. For a lag model it can only be `~ 0`.
#' @param case_weights `NULL`, or positive numbers to which the variances of the errors are
#'   inversely proportional: a vector, or a column of `data` with or without quotes.
#' @return A list of class `moranspec_regression`; see [regression_methods] for what to do with it.
#'   * `coefficients`, which end with `rho`, or with `lambda` in the error models, and their `vcov`;
#'   * `impacts`, a data frame of each `term` with its `direct`, `indirect` and `total` impact, and
#'     their standard errors `direct_se`, `indirect_se` and `total_se`;
#'   * `residuals`, the estimates of e, and `fitted.values`, the response less those;
#'   * `sigma`, the standard deviation of e, and `residual_z`, the test of [moran_residuals()].
#' @references Liu and Yang (2015), Modified QML estimation of spatial autoregressive models with
#'   unknown heteroskedasticity and nonnormality, Regional Science and Urban Economics 52, 50-70.
#'
#'   LeSage and Pace (2009), Introduction to Spatial Econometrics, chapter 2.
#' @seealso [lm.RStests()] to choose a model, and `vignette("model-residuals")`.
#' @examples
#' w <- weights_grid(20, 20)
#' plots <- data.frame(rain = rnorm(400))
#' plots$yield <- as.vector(solve(diag(400) - 0.5 * weights_as_matrix(w), plots$rain + rnorm(400)))
#' fit <- spatial_regression(yield ~ rain, plots, w)
#' fit
#' AIC(fit, update(fit, model = "error"))
#' @export
spatial_regression <- function(formula, data, w, model = "lag", robust = TRUE, lagged = NULL,
                               case_weights = NULL) {
  check_given(formula, data)
  check_given(w)
  model <- check_choice(model, names(regression_models))
  robust <- check_flag(robust)
  all_units <- as_weights(w, "w")
  rows <- regression_rows(data, all_units)
  precision <- substitute(case_weights)
  precisions <- unit_precisions(precision, rows, all_units, parent.frame())
  terms <- regression_terms(formula, lagged, model, rows$table)
  frames <- lapply(terms$formulas, regression_frame, rows$table)
  input <- complete_units(frames, rows, precisions, all_units)
  warn_many_missing(input)
  frames <- lapply(frames, frame_rows, input$x)
  design <- regression_design(frames, model)
  sample <- regression_sample(frames$own, design, precisions[input$kept], input)
  sample$has_row_sums <- terms$allows_row_sums && has_constant(design$regressors, frames$own)
  dependence <- regression_models[[model]]$dependence
  found <- native_regression_fit(input$w, sample, dependence, robust)
  explain_fit(found, design)
  structure(class = "moranspec_regression", c(
    regression_estimates(found, design, model), regression_residuals(found, sample, input, rows),
    list(
      kind = model, robust = robust, call = match.call(), terms = attr(frames$own, "terms"),
      recipes = Map(frame_recipe, frames, design$contrasts[names(frames)]), data = data,
      w = all_units, units = input$kept, precision = precision, precisions = precisions,
      weights_label = weights_label(substitute(w), w, all_units)
    )
  ))
}

regression_models <- list(
  lag = list(title = "Spatial lag model", dependence = "lag", parameter = "rho"),
  error = list(title = "Spatial error model", dependence = "error", parameter = "lambda"),
  durbin = list(
    title = "Spatial Durbin model", dependence = "lag", parameter = "rho", has_lags = TRUE
  ),
  durbin_error = list(
    title = "Spatial Durbin error model", dependence = "error", parameter = "lambda",
    has_lags = TRUE
  ),
  slx = list(title = "Model with lagged regressors", dependence = "none", has_lags = TRUE)
)

# The share of missing units beyond which the spatial coefficient is noticeably too small.
most_missing <- 0.02

warn_many_missing <- function(input) {
  on_map <- input$all_units$n - length(input$all_units$empty)
  share <- 1 - length(input$kept) / on_map
  if (share > most_missing) {
    warn(
      "missing", shown(100 * share, 2), "% of the units have missing values. Dropping them also ",
      "drops their effect on their neighbours, which makes the spatial terms too small."
    )
  }
}

explain_fit <- function(found, design) {
  row_sums <- ncol(design$regressors) + 1
  if (row_sums %in% found$columns) {
    inform(
      "row_sums", "The rows of the weights have different sums, so those are added as the ",
      "regressor lag.(Intercept). Otherwise the fit would depend on the origin of the response. ",
      "A 0 in `lagged` turns that off."
    )
  }
  aliased <- design$names[-c(found$columns, row_sums)]
  if (length(aliased) > 0) {
    inform("aliased", "Dropped ", first_quoted(aliased), ", which the other regressors span.")
  }
  if (found$lacks_root) {
    warn(
      "no_root", "The robust score has no root within the valid interval, so these are the ",
      "estimates of maximum likelihood, with robust standard errors."
    )
  }
}

regression_estimates <- function(found, design, model) {
  names <- c(design$names[found$columns], regression_models[[model]]$parameter)
  variables <- c(colnames(design$regressors), NA, colnames(design$lagged))[found$impact_columns]
  is_shown <- variables != "(Intercept)"
  list(
    coefficients = stats::setNames(found$coefficients, names),
    vcov = matrix(found$covariance, length(names), dimnames = list(names, names)),
    impacts = list2DF(lapply(c(list(term = variables), found$impacts), `[`, is_shown)),
    sigma = sqrt(found$variance), log_likelihood = found$log_likelihood, is_exact = found$is_exact,
    lacks_root = found$lacks_root, residual_z = found$residual_z, columns = found$columns,
    df = if (model == "slx") length(found$residuals) - length(names) else Inf
  )
}

# In the order of the data, as those of lm() are.
regression_residuals <- function(found, sample, input, rows) {
  sorted <- order(input$x)
  names <- attr(rows$table, "row.names")
  residuals <- stats::setNames(found$residuals[sorted], names[input$x[sorted]])
  omitted <- seq_along(names)[-input$x]
  action <- if (identical(getOption("na.action"), "na.exclude")) "exclude" else "omit"
  list(
    residuals = residuals, fitted.values = sample$response[sorted] - residuals,
    na.action = if (length(omitted) > 0) structure(omitted, names = names[omitted], class = action)
  )
}
