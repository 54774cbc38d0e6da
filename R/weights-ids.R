# The names that weights take from the table that they are made from.

# The `ids` of so many rows, with the `key` or `id_columns` of their table. `chosen` is the user's
# argument `ids`, and `row_names` serve without it.
table_naming <- function(columns, chosen, row_names, count) {
  if (is.null(chosen)) {
    kept <- Filter(names_each_once, columns)
    return(list(ids = row_names, id_columns = if (length(kept) > 0) lapply(kept, plain_ids)))
  }
  key <- if (is.character(chosen) && length(chosen) == 1 && count > 1) chosen
  if (!is.null(key) && !key %in% names(columns)) {
    refuse("ids", "the name of a column, or an id for each row", key)
  }
  ids <- if (is.null(key)) chosen else columns[[key]]
  list(ids = check_ids(ids, count), key = key)
}

check_ids <- function(ids, count) {
  if (!is.atomic(ids) || length(dim(ids)) > 1) {
    refuse("ids", "the name of a column, or an id for each row", ids)
  }
  if (length(ids) != count) {
    abort(
      "length", "`ids` has ", counted(length(ids), "value"), ", for ", counted(count, "row"), "."
    )
  }
  ids <- plain_ids(ids)
  if (anyNA(ids)) {
    abort("ids", "`ids` is missing at ", unit_names(which(is.na(ids))), ". Give each row an id.")
  }
  if (anyDuplicated(ids)) {
    abort("ids", "`ids` repeats ", quoted(ids[anyDuplicated(ids)]), ". Give each row its own.")
  }
  ids
}

plain_ids <- function(ids) {
  if (is.object(ids)) as_ids(ids) else as.vector(ids)
}

names_each_once <- function(column) {
  # Most columns repeat within their first rows, and need no more reading.
  may_be_ids(column) && !anyDuplicated(utils::head(column, 100)) && !anyNA(column) &&
    !anyDuplicated(column)
}

may_be_ids <- function(column) {
  if (is_text(column) || inherits(column, "integer64")) {
    return(is.null(dim(column)))
  }
  !is.object(column) && starts_whole(column) && isTRUE(all(column == round(column)))
}

is_text <- function(column) {
  is.character(column) || is.factor(column)
}

# Those of the weights' `id_columns` that are no variables: text, and codes that are named as such.
named_id_columns <- function(w) {
  columns <- w$id_columns
  columns[vapply(columns, is_text, NA) | grepl(id_like_name, names(columns), perl = TRUE)]
}

# `w` with the `key`, the `id_columns` and the groups of `source`, of whose units it has those that
# are `kept`.
with_naming <- function(w, source, kept = NULL) {
  w$key <- source$key
  w$id_columns <- source$id_columns
  if (!is.null(kept) && !is.null(w$id_columns)) {
    w$id_columns <- lapply(w$id_columns, `[`, kept)
  }
  groups <- unit_groups(source)
  with_groups(w, if (is.null(kept)) groups else groups[kept])
}
