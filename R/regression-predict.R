#' Predict from a spatial regression
#'
#' Gives each unit its trend: the mean of its response, given the regressors of the whole map. If
#' only some units lack a response, those get their best linear prediction instead, which also draws
#' on the responses of the others.
#'
#' So to fill the gaps of a map, fit the model to all its rows, with `NA` where the response is
#' unknown, and call `predict(fit)`. To see what a change would do, pass `newdata` without the
#' response. The trend is not [fitted()], which knows the neighbours' responses.
#'
#' @param object A fit of [spatial_regression()].
#' @param newdata `NULL` for the data of the fit, or data of the same kind with a row for each unit.
#' @param w `NULL` for the weights of the fit, or those of another map, in the same style.
#' @param ... Not used.
#' @return A numeric vector with a value for each row of the data, which is `NA` where a regressor
#'   is. With case weights, a unit that has none counts as one of median weight.
#' @examples
#' w <- weights_grid(20, 20)
#' plots <- data.frame(rain = rnorm(400))
#' plots$yield <- as.vector(solve(diag(400) - 0.5 * weights_as_matrix(w), plots$rain + rnorm(400)))
#' plots$yield[c(25, 210)] <- NA
#' predict(spatial_regression(yield ~ rain, plots, w))[c(25, 210)]
#' @export
predict.moranspec_regression <- function(object, newdata = NULL, w = NULL, ...) {
  if (...length() > 0) {
    abort("argument", "predict() takes only `newdata` and `w` for a spatial regression.")
  }
  all_units <- if (is.null(w)) object$w else as_weights(w, "w")
  rows <- regression_rows(if (is.null(newdata)) object$data else newdata, all_units, "newdata")
  if (is.null(w) && anyNA(rows$places[object$units])) {
    abort(
      "length",
      "`newdata` lacks units of the fit, and a prediction depends on the whole map. Give ",
      "every row, with NA where the response is unknown, or give the new map's weights as `w`."
    )
  }
  frames <- lapply(object$recipes, function(recipe) {
    regression_frame(stats::delete.response(recipe$terms), rows$table, recipe$levels)
  })
  input <- complete_units(frames, rows, NULL, all_units)
  frames <- lapply(frames, frame_rows, input$x, fixed = TRUE)
  design <- regression_design(frames, object$kind, lapply(object$recipes, `[[`, "contrasts"))
  sample <- regression_sample(frames$own, design, NULL, input)
  sample$response <- known_response(object, rows$table)[input$x]
  check_finite_part(sample$response, "response", input)
  if (anyNA(sample$response) && !all(is.na(sample$response))) {
    sample$case_weights <- prediction_precisions(object, rows, all_units, is.null(w))[input$kept]
  }
  values <- native_regression_predict(
    input$w, sample, regression_models[[object$kind]]$dependence,
    all_coefficients(object, design), spatial_coefficient(object)
  )
  predictions <- replace(rep(NA_real_, nrow(rows$table)), input$x, values)
  stats::setNames(predictions, attr(rows$table, "row.names"))
}

# The response in each row of a `table`, which is NA throughout if that lacks its variables.
known_response <- function(fit, table) {
  response <- attr(fit$terms, "predvars")[[2]]
  fitted_names <- if (is.data.frame(fit$data)) names(fit$data) else names(table)
  needed <- intersect(all.vars(response), fitted_names)
  values <- if (all(needed %in% names(table))) {
    attempt(eval(response, table, environment(fit$terms)))
  }
  if (length(values) == nrow(table)) as.double(values) else rep(NA_real_, nrow(table))
}

prediction_precisions <- function(fit, rows, w, is_same_map) {
  is_in_table <- any(c(all.vars(fit$precision), if (is.character(fit$precision)) fit$precision) %in%
                       names(rows$table))
  precisions <- if (is_in_table) {
    unit_precisions(fit$precision, rows, w, environment(fit$terms))
  } else if (is_same_map || is.null(fit$precisions)) {
    fit$precisions
  } else {
    abort("argument", "The fit has case weights, so `newdata` needs their column too.")
  }
  if (!is.null(precisions)) {
    replace(precisions, is.na(precisions), stats::median(precisions, na.rm = TRUE))
  }
}

# One for each column of the `design`, and 0 for those that the fit left out.
all_coefficients <- function(fit, design) {
  fitted <- fit$coefficients[seq_along(fit$columns)]
  if (!identical(names(fitted), design$names[fit$columns])) {
    abort("argument", "The variables of `newdata` are not of the types that they had in the fit.")
  }
  replace(numeric(length(design$names)), fit$columns, fitted)
}

spatial_coefficient <- function(fit) {
  if (fit$kind == "slx") 0 else unname(fit$coefficients[length(fit$coefficients)])
}
