# Finds what labels the rows of a data frame: its row names, or a column of ids.

# Names such as id, POLYID, tract_id, FIPS and zip.code.
id_like_name <- "ID$|Id$|(?i)(^|[^a-z])(id|code|key)([^a-z]|$)|fips|geoid"

# A data frame's row names, unless R made them up.
given_row_names <- function(table) {
  if (.row_names_info(table) > 0) attr(table, "row.names")
}

# The `labels`, and the `columns` that hold them and so are no variables.
# `columns` is the table as plain_columns() gives it.
table_labels <- function(table, columns, w, name = "x") {
  known <- c(named_id_columns(w), if (isTRUE(nzchar(w$key))) stats::setNames(list(w$ids), w$key))
  shared <- intersect(names(columns), names(known))
  if (length(shared) > 0) {
    return(labels_by_name(table, known[shared], match(shared, names(columns)), name))
  }
  found <- labels_by_content(table, columns, w, name)
  # A column may have been renamed since the weights were made.
  for (column in names(Filter(Negate(are_row_numbers), lapply(named_id_columns(w), as_ids)))) {
    if (length(found$columns) == 0 && !is.character(found$labels)) {
      other <- labels_by_content(table, columns, list(n = w$n, ids = known[[column]]), name)
      if (length(other$columns) > 0) {
        found <- list(labels = as_codes(other$labels, column), columns = other$columns)
      }
    }
  }
  found
}

# For a table that has the `known` columns of the weights' own, at these `places`.
labels_by_name <- function(table, known, places, name) {
  # plain_columns() would round a long integer64 code.
  labels <- lapply(names(known), function(column) as_codes(table[[column]], column))
  known <- lapply(known, as_ids)
  shares <- mapply(matched_share, labels, known)
  best <- which(shares == max(shares))
  check_one_order(Map(match_ids, labels[best], known[best]), names(known)[best], name)
  list(labels = labels[[best[1]]], columns = places)
}

# `units` are those that each of the `columns` names.
check_one_order <- function(units, columns, name) {
  if (any(vapply(units, function(own) any(own != units[[1]], na.rm = TRUE), NA))) {
    abort(
      "ids", "The columns ", toString(quoted(columns)), " of `", name,
      "` each hold the weights' ids, in different orders. Keep one."
    )
  }
}

# For a table that may hold the weights' ids under any name.
labels_by_content <- function(table, columns, w, name) {
  row_names <- given_row_names(table)
  if (is.null(w$ids)) {
    return(list(labels = row_names))
  }
  ids <- unit_ids(w)
  shares <- id_shares(table, columns, ids, is_named_as_ids(names(columns), w))
  best <- which(shares == max(shares, 0) & shares > 0)
  if (length(best) == 0) {
    return(list(labels = row_names))
  }
  # plain_columns() would round a long integer64 code.
  labels <- lapply(names(columns)[best], function(column) as_ids(table[[column]]))
  units <- lapply(labels, match_ids, ids)
  if (row_names_decide(row_names, ids, max(shares))) {
    agree <- vapply(units, identical, NA, match_ids(as_ids(row_names), ids))
    return(list(labels = row_names, columns = best[agree]))
  }
  check_one_order(units, names(columns)[best], name)
  list(labels = as_codes(labels[[1]], NA), columns = best)
}

# Ids that count the units are mostly row numbers, and a code such as CRESS_ID in
# the North Carolina map holds the same numbers in another order by coincidence.
is_named_as_ids <- function(names, w) {
  is_key <- tolower(names) %in% tolower(w$key)
  if (any(is_key)) {
    is_key
  } else if (has_real_ids(w) || !is.null(w$key)) {
    grepl(id_like_name, names, perl = TRUE)
  } else {
    tolower(names) == "id"
  }
}

# Text that names each row is meant as labels, even if it matches nothing. Ids that are the numbers
# left by a filter are no check on it.
foreign_labels <- function(columns, w) {
  if (!has_real_ids(w) || !are_row_numbers(unit_ids(w))) {
    as_codes(Find(function(column) is_text(column) && names_each_once(column), columns), NA)
  }
}

# For a table without labels, points to a column that would put its rows in another order.
note_unused_codes <- function(columns, w, name) {
  if (is.null(w$ids) || has_real_ids(w)) {
    return(invisible())
  }
  ids <- id_numbers(w$ids)
  reorders <- function(column) {
    length(column) == w$n && starts_whole(column) && setequal(column, ids) && is.unsorted(column)
  }
  codes <- Filter(reorders, columns[grepl(id_like_name, names(columns), perl = TRUE)])
  if (length(codes) > 0) {
    inform(
      "position", "The rows of `", name, "` are used by position, though its column ",
      quoted(names(codes)[1]), " numbers them otherwise. If that holds the weights' ids, ",
      "name it \"id\"."
    )
  }
}

# Row names beat a column if they are the very ids, or text that matches as well.
# Other integers are most often the numbers that rows had before they were sorted.
row_names_decide <- function(row_names, ids, column_share) {
  if (is.character(row_names)) {
    return(matched_share(row_names, ids) >= column_share)
  }
  identical(as_ids(row_names), ids) && !is_counting(ids)
}

# The part of the distinct `values`, or of the ids if those are fewer, that the two share.
matched_share <- function(values, ids) {
  units <- unique(match_ids(values, ids))
  sum(!is.na(units)) / min(length(unique(values)), length(unique(ids)))
}

# For each column, its matched_share() if it may be the ids, and otherwise 0.
id_shares <- function(table, columns, ids, is_named) {
  numbers <- id_numbers(ids)
  # A rank or a count can be mistaken for small whole ids, and cannot for sparse codes.
  are_small <- !anyNA(numbers) && max(numbers) <= 10 * length(ids)
  fill_a_range <- are_small && max(numbers) - min(numbers) < length(ids)
  are_text <- vapply(columns, is_text, NA)
  may_be_codes <- !anyNA(numbers) & (is_named | !fill_a_range)
  may_be_codes[may_be_codes] <- vapply(columns[may_be_codes], starts_whole, NA)
  # The less a column looks like ids, the more of them it must hold.
  needed <- ifelse(are_text | is_named, 0.25, if (are_small) 1 else 0.5)
  shares <- numeric(length(columns))
  for (k in which(are_text | may_be_codes)) {
    # plain_columns() would round a long integer64 code.
    column <- if (inherits(table[[names(columns)[k]]], "integer64")) {
      as_ids(table[[names(columns)[k]]])
    } else {
      columns[[k]]
    }
    shares[k] <- column_share(column, ids, may_repeat = !are_small || is_named[k])
  }
  shares * (shares >= needed)
}

starts_whole <- function(column) {
  is.numeric(column) && is.null(dim(column)) && all(utils::head(column, 20) %% 1 == 0, na.rm = TRUE)
}

# A column with few distinct values is a category or a count, whatever they are.
column_share <- function(column, ids, may_repeat) {
  values <- unique(column)
  is_varied <- length(values) > min(length(column), length(ids)) / 2
  if (is_varied && (may_repeat || length(values) == length(column))) {
    matched_share(as_ids(values), ids)
  } else {
    0
  }
}
