# The rules by which the drop-ins read their arguments, which are spdep's.

# One line, however large a value do.call() put in the call.
argument_label <- function(expression) {
  lines <- deparse(expression, width.cutoff = 200, nlines = 2)
  if (length(lines) > 1) paste(strtrim(lines[1], 60), "...") else lines
}

# Names the style wherever the user did not choose it by making a listw.
weights_label <- function(expression, listw, w) {
  label <- argument_label(expression)
  if (inherits(listw, "listw")) {
    return(label)
  }
  paste0(label, " (", style_label(w$style), ")")
}

weights_line <- function(expression, listw, w) {
  paste("weights:", weights_label(expression, listw, w))
}

# spdep takes 0 and 1 for FALSE and TRUE.
check_switch <- function(value, name = deparse(substitute(value))) {
  if (is_number(value) && value %in% 0:1) isTRUE(value == 1) else check_flag(value, name)
}

spdep_option <- function(getter) {
  isNamespaceLoaded("spdep") && isTRUE(getExportedValue("spdep", getter)())
}

check_zero_policy <- function(zero_policy, w) {
  if (is.null(zero_policy)) {
    zero_policy <- attr(w, "zero.policy")
  }
  if (is.null(zero_policy)) {
    return(spdep_option("get.ZeroPolicyOption"))
  }
  check_flag(zero_policy, "zero.policy")
}

# spdep needs no `zero.policy` for a unit whose neighbours all have weight 0.
refusable <- function(islands, w) {
  islands[!islands %in% attr(w, "emptied")]
}

# `islands` are those that have no weight, numbered as `ids` are.
check_islands <- function(islands, zero_policy, ids, context = "") {
  if (!zero_policy && length(islands) > 0) {
    abort(
      "islands", "There are no neighbours", context, " for ",
      unit_names(islands, ids),
      ". Set `zero.policy = TRUE` to allow such regions.",
      fields = list(units = islands)
    )
  }
}

check_unit_names <- function(labels, w, sp_check) {
  if (is.null(sp_check)) {
    sp_check <- spdep_option("get.spChkOption")
  }
  if (check_flag(sp_check, "spChk") && !identical(as_ids(labels), unit_ids(w))) {
    abort("ids", "With `spChk`, the names of `x` must be the weights' ids.")
  }
}

# As aligned_variable(). `x` keeps its names, which an NA action records. If it is the second of two
# variables, `first` is the other, and `name` has the names of both.
spdep_variable <- function(x, w, sp_check, name = "x", first = NULL) {
  check_no_groups(w, "Use moran_report(), moran_batch() or moran_clusters().")
  align <- function(rows, w, name) {
    check_unit_names(rows$labels, w, sp_check)
    align_as_spdep(rows, w, name)
  }
  aligned <- if (is.null(first)) {
    aligned_variable(x, w, name, align, takes_codes = FALSE)
  } else {
    second_variable(x, first, w, name, align, takes_codes = FALSE)
  }
  aligned$x <- blank_empty_units(aligned$x, w)
  labels <- aligned$rows$labels
  names(aligned$x) <- if (is.null(aligned$places)) labels else labels[aligned$places]
  aligned
}

# For a drop-in that has no NA action.
check_complete <- function(x, w, name) {
  if (anyNA(x)) {
    abort_missing(x, w, "Drop those units first, from the weights by weights_subset().", name)
  }
  x
}

check_varies <- function(values, name) {
  if (all(values == values[1])) {
    abort("constant", "`", name, "` is constant: it has no variance.")
  }
}

# Applies `na_action` and tells what it did from its result, not from its name.
apply_na_action <- function(x, w, na_action, name) {
  is_name <- is.character(na_action) && length(na_action) == 1 && nzchar(na_action)
  action <- if (is_name) get0(na_action, asNamespace("stats"), "function") else na_action
  if (!is.function(action)) {
    refuse("na.action", "a function or its name", na_action)
  }
  if (!anyNA(x)) {
    return(x)
  }
  refuse_missing <- function(...) {
    abort_missing(x, w, "Set `na.action = na.omit` to drop them.", name)
  }
  handled <- tryCatch(action(x), error = refuse_missing)
  if (length(handled) + length(attr(handled, "na.action")) != length(x)) {
    refuse_missing()
  }
  handled
}

# Values and weights after the NA action, with islands checked on what is left.
# A drop-in that has no such argument passes FALSE.
spdep_input <- function(x, listw, zero_policy, na_action = stats::na.fail,
                        sp_check = FALSE, can_pass = FALSE, name = "x") {
  all_units <- as_weights(listw, "listw")
  zero_policy <- check_zero_policy(zero_policy, all_units)
  aligned <- spdep_variable(x, all_units, sp_check, name)
  x <- if (isFALSE(na_action)) {
    check_complete(aligned$x, all_units, name)
  } else {
    apply_na_action(aligned$x, all_units, na_action, name)
  }
  omitted <- attr(x, "na.action")
  passes_missing <- anyNA(x)
  if (passes_missing && !can_pass) {
    advice <- "`na.pass` cannot be used here; use `na.omit`."
    abort_missing(x, all_units, advice, name)
  }
  kept <- seq_len(all_units$n)
  if (!is.null(omitted)) {
    kept <- kept[-omitted]
  }
  w <- remaining_weights(all_units, kept)
  context <- if (is.null(omitted)) "" else ", once missing values are dropped,"
  islands <- kept[unlinked_units(w)]
  check_islands(refusable(islands, all_units), zero_policy, all_units$ids, context)
  list(
    x = as.double(x), names = names(x), w = w, all_units = all_units, kept = kept,
    islands = islands, omitted = omitted_rows(omitted, aligned$places),
    passes_missing = passes_missing, places = aligned$places
  )
}

# The record of an NA action on the units, for the rows of the input that has these `places`.
omitted_rows <- function(omitted, places) {
  if (is.null(omitted) || is.null(places)) {
    return(omitted)
  }
  structure(sort(stats::setNames(places[omitted], names(omitted))), class = class(omitted))
}

# As spdep_input(), where `aligned$x` is a matrix; a unit is missing if any variable is.
joint_input <- function(aligned, w, zero_policy, na_action, name = "x") {
  marker <- numeric(w$n)
  if (anyNA(aligned$x)) {
    marker[!stats::complete.cases(aligned$x)] <- NA
  }
  input <- spdep_input(marker, w, zero_policy, na_action, name = name)
  input$x <- aligned$x[input$kept, , drop = FALSE]
  input$places <- aligned$places
  input$omitted <- omitted_rows(input$omitted, aligned$places)
  input
}

# The same for two variables that come as two arguments with these `names`.
paired_input <- function(x, y, listw, zero_policy, na_action = FALSE, sp_check = FALSE,
                         names = c("x", "y")) {
  w <- as_weights(listw, "listw")
  aligned <- spdep_variable(x, w, sp_check, names[1])
  name <- if (anyNA(aligned$x)) names[1] else names[2]
  labels <- names(aligned$x)
  aligned$x <- matrix(c(aligned$x, spdep_variable(y, w, sp_check, names, aligned)$x), ncol = 2)
  input <- joint_input(aligned, w, zero_policy, na_action, name)
  input$names <- labels[input$kept]
  check_varies(input$x[, 1], names[1])
  check_varies(input$x[, 2], names[2])
  input
}

# The `columns` as a data frame, whose rows have these `names` if they are distinct.
named_table <- function(columns, names) {
  table <- list2DF(columns)
  if (!is.null(names) && !anyNA(names) && !anyDuplicated(names)) {
    row.names(table) <- names
  }
  table
}

# A value for each unit, in the order of the input that has these `places`.
in_input_order <- function(values, places) {
  if (is.null(places)) values else values[order(places)]
}
