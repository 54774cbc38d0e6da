# The argument `by`, which parts the rows of an input into groups.

# Takes the column that `by` names out of a table. Gives what is left as `x`, and `by` as a vector.
split_off_groups <- function(x, by) {
  if (!is.data.frame(x) || !is.character(by) || length(by) != 1 || nrow(x) == 1) {
    return(list(x = x, by = by))
  }
  if (!by %in% names(x)) {
    refuse("by", "the name of a column, or a group for each row", by)
  }
  groups <- x[[by]]
  x[[by]] <- NULL
  list(x = x, by = groups)
}

# The group of each of the `rows` of an input. `by` lies beside them, unless its
# names say otherwise.
row_groups <- function(by, rows) {
  if (is_raster(by)) {
    by <- layer_matrix(by, "by")[, 1]
  }
  if (!is.atomic(by)) {
    refuse("by", "a vector with a group for each row", by)
  }
  if (inherits(by, "integer64")) {
    by <- stats::setNames(as_ids(by), names(by))
  }
  by <- plain_numbers(by)
  inputs <- list(n = rows$count, ids = rows$labels, id_columns = rows$id_columns)
  if (length(by) != rows$count && is.null(names(by))) {
    abort(
      "length", "`by` has ", counted(length(by), "value"), ", for ", counted(rows$count, "row"), "."
    )
  }
  places <- align_rows(list(count = length(by), labels = names(by)), inputs, "by")
  by <- unname(by[if (is.null(places)) seq_along(by) else places])
  if (anyNA(by)) {
    abort_missing(by, inputs, "Give every row a group.", "by")
  }
  by
}

# The rows of each group, in the order of the groups' values.
group_members <- function(groups) {
  unname(split(seq_along(groups), match(groups, sort(unique(groups)))))
}
