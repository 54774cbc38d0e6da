# From what users pass as data to numbers, and to a description of their rows for align_rows().

# `values` is a vector, a matrix or a list of columns, with one row for each of
# `count` inputs, which may have `labels` or a `layout`. With `takes_codes`, a
# numeric column may be the ids; spdep would take it for a variable.
read_rows <- function(x, w, name = "x", takes_codes = TRUE) {
  x <- plain_table(x)
  if (is.data.frame(x)) {
    return(table_rows(x, w, name, takes_codes))
  }
  x <- plain_numbers(x)
  if (is_raster(x) || is_picture(x, w)) {
    layout <- layout_of(x, name)
    return(list(values = layer_matrix(x, name), count = prod(layout$shape), layout = layout))
  }
  if (!is_numbers(x)) {
    refuse(name, "a numeric or logical vector", x)
  }
  if (length(dim(x)) == 1) {
    return(list(values = as.vector(x), count = length(x), labels = as_codes(names(x))))
  }
  if (!is.matrix(x)) {
    return(list(values = x, count = length(x), labels = names(x)))
  }
  if (nrow(x) == 1 && ncol(x) == w$n) {
    x <- t(x)
  }
  list(values = x, count = nrow(x), labels = rownames(x))
}

# One row of a wide table, whose columns are named after the units.
is_wide_row <- function(table) {
  nrow(table) == 1 && ncol(table) > 1 && all(vapply(plain_columns(table), is_numbers, NA))
}

# Whether `x` is a matrix or array of cells, and not one with a row for each unit.
is_picture <- function(x, w) {
  sizes <- dim(x)
  if (length(sizes) < 2 || !is_numbers(x) || length(sizes) == 2 && sizes[1] == w$n) {
    return(FALSE)
  }
  cells <- if (is.null(w$grid)) w$n else prod(w$grid$shape)
  is_line <- length(sizes) == 2 && min(sizes) == 1 && length(x) == w$n
  sizes[1] * sizes[2] == cells && !is_line
}

table_rows <- function(table, w, name, takes_codes) {
  columns <- plain_columns(table)
  is_numeric <- vapply(columns, is_numbers, NA)
  candidates <- if (takes_codes) columns else columns[!is_numeric]
  found <- table_labels(table, candidates, w, name)
  id_columns <- names(columns) %in% names(candidates)[found$columns]
  # A lone column of numbers is the variable, whatever it holds.
  if (any(is_numeric) && all(id_columns[is_numeric])) {
    return(table_rows(table, w, name, takes_codes = FALSE))
  }
  if (any(id_columns & is_numeric)) {
    codes <- toString(quoted(names(columns)[id_columns & is_numeric]))
    inform(
      "input", "The column ", codes, " of `", name, "` holds the weights' ids, and is no variable."
    )
  }
  if (takes_codes && is.null(found$labels)) {
    note_unused_codes(columns, w, name)
  }
  labels <- if (is.null(found$labels)) foreign_labels(columns, w) else found$labels
  list(values = columns[!id_columns], count = nrow(table), labels = labels)
}

# The `values` of read_rows() as a matrix of doubles with a column for each variable.
variable_matrix <- function(rows, name = "x") {
  values <- rows$values
  if (is.list(values)) {
    others <- names(Filter(Negate(is_numbers), values))
    if (length(others) > 0) {
      abort(
        "argument", "The column ", quoted(others[1]), " of `", name,
        "` is not numeric, and does not hold the weights' ids."
      )
    }
    if (length(values) == 0) {
      abort("argument", "`", name, "` must hold one or more variables, and has none.")
    }
    values <- as.matrix(structure(values, class = "data.frame", row.names = c(NA, -rows$count)))
  }
  matrix(as.double(values), rows$count, NCOL(values), dimnames = list(NULL, colnames(values)))
}

# The one variable of `rows`, as plain doubles in the input's order.
single_variable <- function(rows, name = "x") {
  values <- if (is.list(rows$values)) variable_matrix(rows, name) else rows$values
  if (length(values) != rows$count) {
    abort(
      "length", "`", name, "` has ", NCOL(values), " columns of ", rows$count, " values. ",
      "For one result per column, use moran_batch() or geary_batch()."
    )
  }
  as.double(values)
}

has_infinite <- function(values) {
  !is.finite(sum(values, 0, na.rm = TRUE)) && any(is.infinite(values))
}

# `values` in the order of the units, none of them infinite.
in_unit_order <- function(values, places, w, name = "x") {
  if (!is.null(places)) {
    values <- if (is.matrix(values)) values[places, , drop = FALSE] else values[places]
  }
  if (has_infinite(values)) {
    units <- sort(unique((which(is.infinite(values)) - 1L) %% w$n + 1L))
    abort(
      "not_finite", "`", name, "` is infinite at ", unit_names(units, w$ids),
      ".", fields = list(units = units)
    )
  }
  values
}

# One variable, aligned by `align`. Gives its value `x` at each unit, the
# `places` of the units in the input, and the `rows` that were read.
aligned_variable <- function(x, w, name = "x", align = align_rows, takes_codes = TRUE) {
  if (is.data.frame(x) && is_wide_row(x)) {
    x <- unlist(plain_columns(x))
  }
  rows <- read_rows(x, w, name, takes_codes)
  values <- single_variable(rows, name)
  places <- align(rows, w, name)
  list(x = in_unit_order(values, places, w, name), places = places, rows = rows)
}

# As aligned_variable(), for one that is paired with the `first`. `names` are those of both.
second_variable <- function(x, first, w, names, align = align_rows, takes_codes = TRUE) {
  second <- aligned_variable(x, w, names[2], align_beside(first, align, FALSE), takes_codes)
  check_same_order(first$rows, second, names[1])
  second
}

# As aligned_variable(), where `x` is a matrix of one or more variables. The
# members of a plain list are aligned one by one.
aligned_variables <- function(x, w, align = align_rows, takes_codes = TRUE) {
  if (is.list(x) && !is.data.frame(x) && !is_raster(x)) {
    if (length(x) == 0) {
      refuse("x", "one or more variables", x)
    }
    first <- aligned_variable(x[[1]], w, "x", align, takes_codes)
    others <- lapply(x[-1], second_variable, first, w, c("x", "x"), align, takes_codes)
    each <- c(list(first), others)
    values <- unlist(lapply(each, `[[`, "x"), use.names = FALSE)
    each[[1]]$x <- matrix(values, w$n, dimnames = list(NULL, names(x)))
    return(each[[1]])
  }
  rows <- read_rows(x, w, "x", takes_codes)
  values <- variable_matrix(rows)
  places <- align(rows, w, "x")
  list(x = in_unit_order(values, places, w), places = places, rows = rows)
}

# A variable that has no weights to be aligned to, as doubles with any names.
as_values <- function(x, name = "x", keeps_layout = FALSE) {
  rows <- read_rows(x, list(n = if (is_raster(x)) 0 else length(x)), name)
  values <- stats::setNames(single_variable(rows, name), rows$labels)
  structure(values, layout = if (keeps_layout) rows$layout)
}

abort_missing <- function(x, w, advice, name = "x") {
  units <- which(is.na(x))
  abort(
    "missing", "`", name, "` has ", counted(length(units), "missing value"),
    ", at ", unit_names(units, w$ids), ". ",
    if (any(units %in% w$empty)) "A unit whose shape is empty counts as missing. ", advice,
    fields = list(units = unname(units))
  )
}

# One positive number for each unit, such as a population.
positive_values <- function(x, w, name) {
  x <- aligned_variable(x, w, name)$x
  units <- which(is.na(x) | x <= 0)
  if (length(units) > 0) {
    abort(
      "not_positive", "`", name, "` must be positive, and is not at ",
      unit_names(units, w$ids), ".", fields = list(units = units)
    )
  }
  x
}
