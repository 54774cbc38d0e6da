# Finds the place on the map of each row that a model used.

# `parts` come from read_model(). The result is that of tidy_input(), with the fitted `used` rows
# and their `row_places` among the units that are kept.
model_input <- function(parts, all_units, unit = NULL) {
  if (has_infinite(parts$residuals)) {
    rows <- first_few(which(is.infinite(parts$residuals)))
    abort("not_finite", "The residuals of `model` are infinite in these rows: ", rows, ".")
  }
  is_used <- !is.na(parts$residuals) & parts$root_weights > 0
  if (is.null(unit)) {
    numbers <- replace(seq_along(is_used), !is_used, NA)
    aligned <- aligned_rows(numbers, parts, all_units)
    check_fitted_on_map(which(!is.na(aligned$x)), all_units)
    input <- present_units(aligned, all_units)
    return(c(input, list(used = as.integer(input$x), row_places = seq_along(input$x))))
  }
  places <- visited_units(take_labels(place_labels(unit, parts), is_used), all_units)
  check_fitted_on_map(places, all_units)
  visits <- tabulate(places, all_units$n)
  input <- present_units(list(x = replace(visits, visits == 0, NA)), all_units)
  c(input, list(used = which(is_used), row_places = match(places, input$kept)))
}

# Aligns the `numbers` of the fitted rows.
aligned_rows <- function(numbers, parts, w) {
  rows <- offered_rows(parts, w, takes_subset = TRUE)
  places <- tryCatch(align_rows(rows, w, "model"), moranspec_error_length = function(error) {
    if (rows$count > w$n) {
      error$message <- paste(error$message, "Where places repeat, moran_residuals() takes `unit`.")
    }
    stop(error)
  })
  list(x = in_unit_order(numbers[rows$fitted], places, w), places = places, rows = rows)
}

# Describes a model's rows for align_rows(), and gives the `fitted` row of each or NA.
offered_rows <- function(parts, w, takes_subset) {
  has_subset <- takes_subset && !is.null(attempt(stats::getCall(parts$fit))$subset)
  data <- if (has_subset || may_have_ids(parts$row_names, w)) model_data(parts)
  if (isTRUE(data$have_changed)) {
    data <- NULL
  }
  rows <- restored_rows(parts, w$n, if (has_subset) data)
  is_renumbered <- length(rows$fitted) < w$n && is_counting(rows$labels)
  if (!is.null(data) && !is_renumbered) {
    rows$labels <- column_labels(data$table, rows$labels, w)
  }
  c(rows, list(count = length(rows$fitted), layout = parts$layout))
}

# A model that has not one row for each of the `units` gets back those that it dropped: for missing
# values, or by a subset of these `data`.
restored_rows <- function(parts, units, data) {
  rows <- list(fitted = seq_along(parts$residuals), labels = parts$row_names)
  if (length(rows$fitted) == units) {
    return(rows)
  }
  if (isTRUE(nrow(data$table) <= units)) {
    labels <- attr(data$table, "row.names")
    return(list(fitted = match(seq_along(labels), data$rows), labels = labels))
  }
  if (length(parts$omitted) == 0) {
    return(rows)
  }
  fitted <- stats::naresid(structure(unname(parts$omitted), class = "exclude"), rows$fitted)
  list(fitted = fitted, labels = with_omitted_names(rows$labels, fitted, parts$omitted))
}

with_omitted_names <- function(labels, fitted, omitted) {
  names <- if (is.integer(labels)) whole_numbers(names(omitted)) else names(omitted)
  if (!is.null(labels) && !is.null(names)) replace(labels[fitted], omitted, names)
}

# Whether a column of the data may say more than these row names do.
may_have_ids <- function(row_names, w) {
  has_codes <- isTRUE(nzchar(w$key)) || has_real_ids(w) && !are_row_numbers(unit_ids(w))
  !is.null(w$id_columns) || has_codes && !identical(as_ids(row_names), unit_ids(w))
}

# The ids in a column of the `table` for the rows of these names, and otherwise those names.
column_labels <- function(table, row_names, w, name = "model") {
  if (is_own_table(table, row_names, w)) {
    return(NULL)
  }
  if (is.null(w$key) && are_row_numbers(unit_ids(w))) {
    # A code from 1 to n would match them by coincidence.
    w$ids <- NULL
  }
  found <- table_labels(table, plain_columns(table), w, name)
  rows <- match(row_names, attr(table, "row.names"))
  if (length(found$columns) == 0 || anyNA(rows)) {
    return(row_names)
  }
  labels <- take_labels(found$labels, rows)
  if (!are_nearly_in_order(labels, w)) labels
}

# The user did not offer the column, so a few stray codes among ordered rows are no fault.
are_nearly_in_order <- function(labels, w) {
  found <- compare_labels(labels, w)
  found$kind == "partial" && found$is_mostly_matched && length(labels) == w$n &&
    all(found$units == seq_len(w$n), na.rm = TRUE)
}

# The usual case, which needs no matching: every row of the table that the weights were made from.
is_own_table <- function(table, row_names, w) {
  columns <- named_id_columns(w)
  length(columns) > 0 && identical(row_names, attr(table, "row.names")) &&
    identical(lapply(unclass(table)[names(columns)], plain_ids), columns)
}

# The label of the place of each fitted row, or of whatever else the `argument` gives.
place_labels <- function(unit, parts, argument = "unit") {
  count <- length(parts$residuals)
  if (is.character(unit) && length(unit) == 1) {
    return(structure(as_ids(fitted_column(unit, parts, argument)), column = unit))
  }
  if (!is.atomic(unit)) {
    refuse(argument, "a vector with a value for each row", unit)
  }
  check_not_sorted_since(unit, parts, argument)
  unit <- as_ids(unit)
  if (length(unit) == count) {
    return(unit)
  }
  if (length(unit) != count + length(parts$omitted)) {
    abort(
      "length", "`", argument, "` has ", counted(length(unit), "value"), ", and the model has ",
      counted(count, "row"), "."
    )
  }
  unit[-parts$omitted]
}

# The column `name` of a model's data, in the fitted rows.
fitted_column <- function(name, parts, argument) {
  frame <- if (!is.null(parts$fit)) stored_frame(parts$fit)
  if (name %in% names(frame)) {
    return(frame[[name]])
  }
  data <- if (!is.null(parts$fit)) unchanged_data(parts, paste0("`", argument, "`"))
  if (!name %in% names(data$table)) {
    refuse(argument, "a value for each row, or the name of a column of the model's data", name)
  }
  data$table[[name]][data$rows]
}

# A `unit` that is a column of the data as they now stand is in the order that they now have.
check_not_sorted_since <- function(unit, parts, argument) {
  data <- model_data(parts, current_table)
  is_column <- any(vapply(data$table, identical, NA, unit))
  if (is_column && (data$have_changed || is.unsorted(data$rows))) {
    abort_changed(paste0("the order of `", argument, "`"))
  }
}

visited_units <- function(labels, w) {
  distinct <- unique(labels)
  if (anyNA(distinct)) {
    abort("missing", "`unit` is missing for ", counted(sum(is.na(labels)), "row"), " of the model.")
  }
  found <- named_units(distinct, w, attr(labels, "column"))
  ids <- found$ids
  units <- found$units
  if (anyNA(units)) {
    abort(
      "ids", "`unit` names places that the weights lack: ",
      first_quoted(distinct[is.na(units)]), ". Their ids are ", first_quoted(ids), "."
    )
  }
  repeated <- intersect(ids[units], ids[duplicated(ids)])
  if (length(repeated) > 0) {
    abort("ids", "The id ", quoted(repeated[1]), " is repeated in the weights.")
  }
  units[match(labels, distinct)]
}
