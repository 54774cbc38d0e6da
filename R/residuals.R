#' Is anything left in a model's residuals?
#'
#' Tests Moran's I of the residuals of a regression, a GLM, a GAM or a mixed model,
#' also where places are visited more than once. The printed method names the
#' residuals that were tested.
#'
#' @section What is tested:
#' Pearson residuals, since deviance residuals of small counts follow the fitted
#' values and look clustered under a true model. A fit of nlme with a correlation
#' structure gives normalised residuals, which do not depend on the order of its rows.
#'
#' A fit of [spatial_regression()] has taken out much of what Moran's test looks for. It gets a
#' normal test that allows for that and for unequal variances, which is two-sided unless you give an
#' `alternative`, and needs no `w`. spatialreg's models with a spatial lag or error are refused.
#'
#' With `unit`, each place gets the weighted mean of its residuals, divided by its
#' standard error. A random effect of the place stays in that mean, as in marginal
#' residuals, because it is what may be correlated. Other random effects, such as
#' those of years or regions, are taken out.
#'
#' The values are shuffled among the places. A fit with smooth regressors leaves
#' its residuals less clustered than noise, so the shuffled scores are moved to the
#' mean and variance that the fit implies. That step is left out for a vector,
#' DHARMa's residuals, a nonlinear model and a model with a correlation structure,
#' whose test is then conservative.
#'
#' If the weights were made with `by`, the values are centred and shuffled within each group.
#'
#' @section Panels:
#' Give `time` when the same places are seen in several periods, and you ask whether each period's
#' errors are clustered. Without it, only the places' means over all periods are tested, which asks
#' about a lasting pattern, and a model with a dummy for each place is refused.
#'
#' With `time`, the residuals are centred in each period, and I is pooled over the periods, each on
#' the places that it has. A random effect of the place is taken out. The null gives each place's
#' whole series a random sign, so it holds when errors persist in time, differ in variance, or have
#' gaps. For plm or fixest, pass the vector of residuals with vectors for `unit` and `time`.
#'
#' @section Matching:
#' The rows are matched by their names, or by a column of ids in the model's data; see
#' [moranspec_matching]. If the data must be read again and have changed since the
#' fit, there is an error.
#'
#' @inheritParams moran_report
#' @param model A fit of [spatial_regression()], `lm()`, `glm()`, `MASS::glm.nb()`, `mgcv::gam()` or
#'   `bam()`, `nlme::lme()`, `gls()`, `nlme()` or `gnls()`, `lme4::lmer()`, `glmer()` or
#'   `glmer.nb()`, `glmmTMB::glmmTMB()` or `spatialreg::lmSLX()`; the simulated residuals of DHARMa;
#'   or a numeric vector of residuals, which is centred.
#' @param unit `NULL` if each row is a place. Otherwise the id of each row's place,
#'   as a vector or as the name of a column of the model's data. Weights without ids
#'   number their units from 1.
#' @param time `NULL`, or for a panel the period of each row, given as `unit` is.
#' @param nsim A positive whole number of shuffles.
#' @return An `htest` whose `statistic` is I. It also holds the `expectation` of I
#'   under the model, the `residuals` that were tested, and the shuffled scores
#'   followed by the observed one as `res`. For a spatial regression the `statistic` is z.
#' @seealso [spatial_regression()] and [moran_filter()] for remedies, and [lm.morantest.exact()].
#' @examples
#' w <- weights_grid(10, 10)
#' visits <- data.frame(site = rep(1:100, 3), effort = runif(300))
#' visits$count <- rpois(300, exp(visits$effort + sin(visits$site / 15)))
#' moran_residuals(glm(count ~ effort, poisson, visits), w, unit = "site")
#' @export
moran_residuals <- function(model, w, unit = NULL, nsim = 999, alternative = "greater",
                            time = NULL) {
  check_given(model)
  if (inherits(model, "moranspec_regression")) {
    given <- mget(setdiff(names(match.call())[-1], c("model", "nsim")))
    return(regression_residual_test(model, given, argument_label(substitute(model))))
  }
  check_given(w)
  nsim <- check_count(nsim)
  alternative <- check_alternative(alternative)
  check_time_has_unit(time, unit)
  all_units <- as_weights(w, "w")
  parts <- read_model(model, all_units)
  input <- model_input(parts, all_units, unit)
  cells <- if (is.null(time)) input else panel_cells(input, parts, time)
  rows <- input$used
  fit <- c(model_rows(parts, rows), list(
    places = cells$row_places - 1L, regressors = parts$regressors[rows, ],
    covariance = parts$covariance, dispersion = parts$dispersion
  ))
  random <- lapply(parts$random, stored_term, rows)
  settings <- test_settings(alternative, nsim)
  found <- native_shuffled_residual_test(cells$w, fit, random, cells$series, settings)
  if (found$has_ignored_term && is.null(time)) {
    inform(
      "conservative", "A random effect has too many levels to allow for, so the test is ",
      "conservative."
    )
  }
  test <- found$test
  warn_degenerate(test, test$statistic)
  label <- paste0(
    if (length(rows) > cells$w$n) "the place means of ",
    if (found$has_place_effect) "marginal ", parts$label,
    if (has_groups(cells$w)) if (is.null(time)) ", within groups" else ", within periods"
  )
  kind <- if (is.null(time)) "Permutation" else "Sign-flip"
  ids <- unit_ids(input$all_units)[input$kept]
  structure(class = simulated_class, list(
    statistic = c("Moran's I" = test$statistic),
    parameter = c(places = input$w$n, periods = cells$periods),
    p.value = test$p, alternative = alternative,
    method = paste(kind, "test of Moran's I of", label),
    data.name = data_name(
      argument_label(substitute(model)), weights_line(substitute(w), w, input$w),
      simulations_line(nsim)
    ),
    expectation = found$expectation,
    residuals = stats::setNames(found$values, cell_names(cells, ids)),
    res = c(test$replicates, test$statistic)
  ))
}

check_time_has_unit <- function(time, unit) {
  if (!is.null(time) && is.null(unit)) {
    abort("argument", "`time` needs `unit`, the place of each row.")
  }
}

# These `rows` of a model's `parts`, as compiled code reads them.
model_rows <- function(parts, rows) {
  list(
    residuals = as.double(parts$residuals[rows]), basis = parts$basis[rows, ],
    root_weights = as.double(parts$root_weights[rows])
  )
}

# The same for a random term.
stored_term <- function(term, rows) {
  effects <- stored_matrix(Matrix::t(term$effects[, rows, drop = FALSE]))
  c(effects, list(groups = as.integer(term$groups)[rows] - 1L))
}
