# The data that a model was fitted to. They are read again only for what the fit did not keep, and
# are then checked against what it did.

# The model frame that a fit keeps, if any.
stored_frame <- function(model) {
  if (isS4(model)) {
    return(attr(model, "frame"))
  }
  Find(is.data.frame, list(model[["model"]], model[["frame"]]))
}

# The names of the fitted rows, as integers if they are row numbers.
fitted_row_names <- function(model, names) {
  frame <- stored_frame(model)
  if (!is.null(frame)) {
    return(attr(frame, "row.names"))
  }
  numbers <- whole_numbers(names)
  if (is.null(numbers)) names else numbers
}

# The `table` of a model with these `parts`, the `rows` of it that were fitted, and whether they
# `have_changed` since. NULL if it cannot be found. `find` gives the table.
model_data <- function(parts, find = kept_table) {
  table <- if (!is.null(parts$fit)) attempt(find(parts$fit))
  if (!is.data.frame(table)) {
    return(NULL)
  }
  rows <- match(parts$row_names, attr(table, "row.names"))
  is_same <- !anyNA(rows) && isTRUE(attempt(is_as_fitted(table, rows, parts)))
  list(table = table, rows = rows, have_changed = !is_same)
}

# The value of `code`, which runs the user's own expressions again, or NULL if they fail.
attempt <- function(code) {
  tryCatch(suppressMessages(suppressWarnings(code)), error = function(error) NULL)
}

kept_table <- function(model) {
  if (is.list(model) && is.data.frame(model[["data"]])) model[["data"]] else current_table(model)
}

# The data of the model's call as they now are. Variables from no table make one without columns.
current_table <- function(model) {
  formula <- stats::formula(model)
  data <- eval(stats::getCall(model)$data, environment(formula))
  if (is.data.frame(data)) {
    return(data)
  }
  response <- eval(formula[[2]], data, environment(formula))
  names <- if (is.null(names(response))) seq_len(NROW(response)) else names(response)
  structure(list(), names = character(), class = "data.frame", row.names = names)
}

# Whether the variables of the `table` give what the model kept of them.
is_as_fitted <- function(table, rows, parts) {
  stored <- stored_variables(parts)
  scope <- environment(stats::formula(parts$fit))
  all(mapply(stored$expressions, stored$values, FUN = function(expression, values) {
    if (!any(all.vars(expression) %in% names(table))) {
      return(TRUE)
    }
    now <- eval(expression, table, scope)
    is_same_variable(if (is.matrix(now)) now[rows, , drop = FALSE] else now[rows], values)
  }))
}

# The `expressions` of a model's variables, and their `values` in the fitted rows. Without a frame,
# a fit still has its response.
stored_variables <- function(parts) {
  frame <- stored_frame(parts$fit)
  if (is.null(frame)) {
    return(list(expressions = list(stats::formula(parts$fit)[[2]]), values = list(parts$response)))
  }
  expressions <- as.list(attr(attr(frame, "terms"), "variables"))[-1]
  list(expressions = expressions, values = as.list(frame)[seq_along(expressions)])
}

is_same_variable <- function(now, stored) {
  if (is.null(stored)) {
    return(TRUE)
  }
  if (!is_numbers(now) || !is_numbers(stored)) {
    return(identical(as.character(now), as.character(stored)))
  }
  stored <- as.double(stored)
  length(now) == length(stored) &&
    isTRUE(all(abs(as.double(now) - stored) <= 1e-9 * largest_finite(stored) | now == stored))
}

largest_finite <- function(values) {
  max(0, abs(values[is.finite(values)]))
}

# As model_data(), where they are needed for this `purpose`.
unchanged_data <- function(parts, purpose) {
  data <- model_data(parts)
  if (is.null(data) || data$have_changed) {
    abort_changed(purpose, is.null(data))
  }
  data
}

abort_changed <- function(purpose, is_gone = FALSE) {
  abort(
    c("changed", "argument"), "The data of `model` are needed for ", purpose, ", but ",
    if (is_gone) "cannot be found" else "have changed since the fit", ". Fit the model again, ",
    "with a data frame as `data`.",
    if (purpose == "`unit`") " Or give `unit` as a vector, in the order that the rows had."
  )
}
