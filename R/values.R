# From what users pass as `x` to one finite number for each unit.

# A plain double vector that keeps its names.
as_values <- function(x, name = "x") {
  if (is.data.frame(x) && ncol(x) == 1) {
    x <- as.matrix(x)
  }
  if (!is.numeric(x) && !is.logical(x)) {
    refuse(name, "a numeric or logical vector", x)
  }
  if (is.double(x) && is.null(attributes(x))) {
    return(x)
  }
  labels <- if (is.matrix(x) && ncol(x) == 1) rownames(x) else names(x)
  stats::setNames(as.double(x), labels)
}

# As as_values(), with one value for each unit of `w` and none infinite.
unit_values <- function(x, w, name = "x") {
  if (NCOL(x) > 1 && NROW(x) == w$n) {
    abort(
      "length", "`", name, "` has ", ncol(x), " columns of ", w$n, " values. ",
      "For one result per column, use moran_batch() or geary_batch()."
    )
  }
  x <- as_values(x, name)
  check_length(length(x), w, name)
  if (!is.finite(sum(x, na.rm = TRUE)) && any(is.infinite(x))) {
    units <- which(is.infinite(x))
    abort(
      "not_finite", "`", name, "` is infinite at ", unit_names(units, w$ids),
      ".", fields = list(units = units)
    )
  }
  x
}

abort_missing <- function(x, w, advice, name = "x") {
  units <- which(is.na(x))
  abort(
    "missing", "`", name, "` has ", counted(length(units), "missing value"),
    ", at ", unit_names(units, w$ids), ". ", advice,
    fields = list(units = unname(units))
  )
}

# One positive number for each unit, such as a population.
positive_values <- function(x, w, name) {
  x <- unname(match_units(x, w, name))
  units <- which(is.na(x) | x <= 0)
  if (length(units) > 0) {
    abort(
      "not_positive", "`", name, "` must be positive, and is not at ",
      unit_names(units, w$ids), ".", fields = list(units = units)
    )
  }
  x
}

without_geometry <- function(table) {
  if (!inherits(table, "sf")) {
    return(table)
  }
  table <- as.data.frame(table)
  table[!vapply(table, inherits, NA, "sfc")]
}

# A matrix of one or more variables, each of which went through `read(x, w)`.
as_variables <- function(x, w, read) {
  columns <- if (is.list(x)) {
    as.list(without_geometry(x))
  } else if (NCOL(x) > 1) {
    asplit(x, 2)
  } else {
    list(x)
  }
  if (length(columns) == 0) {
    refuse("x", "one or more variables", x)
  }
  values <- unlist(lapply(columns, read, w), use.names = FALSE)
  matrix(values, w$n, dimnames = list(NULL, names(columns)))
}
