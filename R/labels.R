# How the labels of an input relate to the ids of the weights.
#
# Labels are text, or integers if they are the row names of a table. Codes that cannot be row
# numbers have the attribute `column`: the name of the table's column that they came from, NA if
# that does not matter, or "" for the names of an array such as tapply() gives.

as_codes <- function(labels, column = "") {
  if (!is.null(labels)) structure(as_ids(labels), column = column)
}

take_labels <- function(labels, rows) {
  if (!is.null(labels)) structure(labels[rows], column = attr(labels, "column"))
}

# The `kind` of relation, the `units` that the labels name, and the `ids` by which they do. Those
# are `is_real` unless they only count the units. The kinds are:
#
# - "absent": no labels, or none that say more than their positions; "identical": the ids, in order;
# - "matched": all labels are ids, or all ids are labels; "partial"; "unrelated"; "repeated";
# - "unchecked": text, which the weights have nothing to compare with;
# - "renumbered": too few rows, numbered afresh; "shuffled": row numbers out of order;
# - "ambiguous": labels that fit in two ways.
compare_labels <- function(labels, w) {
  if (is.null(labels) || is.integer(labels) && is_plain_count(labels, w)) {
    return(list(kind = "absent"))
  }
  text <- as_ids(labels)
  if (are_own_ids(labels, text, w)) {
    return(list(kind = "identical", is_real = has_real_ids(w), is_mostly_matched = TRUE))
  }
  found <- best_match(text, id_sets(labels, w))
  found$kind <- match_kind(found, w)
  found$kind <- qualified_kind(found, labels, w)
  found
}

# A match means less if the labels are row numbers, or if the weights have no real ids.
qualified_kind <- function(found, labels, w) {
  has_no_ids <- is.null(w$ids) && !found$is_real
  if (are_row_numbers(labels) || has_no_ids && are_row_numbers(found$labels)) {
    numbers_kind(found, labels, w)
  } else if (has_no_ids || !found$is_real && found$kind == "unrelated") {
    "unchecked"
  } else {
    found$kind
  }
}

# The usual rows of a model, which need not be turned into text.
is_plain_count <- function(numbers, w) {
  identical(numbers, seq_len(w$n)) && !has_real_ids(w)
}

are_own_ids <- function(labels, text, w) {
  # Codes that count the rows could as well be those of a column that numbers them otherwise.
  is_doubtful <- identical(attr(labels, "column"), "") && !is.null(w$id_columns) && !has_real_ids(w)
  !is.null(w$ids) && !is_doubtful && identical(text, unit_ids(w))
}

# Filtering leaves gaps among row numbers. Names with larger gaps than this are codes.
sparsest_row_numbers <- 10

are_row_numbers <- function(labels) {
  if (is.integer(labels) || !is.null(attr(labels, "column"))) {
    return(is.integer(labels))
  }
  numbers <- whole_numbers(labels)
  !is.null(numbers) && !anyDuplicated(numbers) &&
    max(numbers) <= sparsest_row_numbers * length(numbers)
}

# The sets of ids that `labels` may hold, as text. The weights' own come first.
id_sets <- function(labels, w) {
  column <- attr(labels, "column")
  if (isTRUE(column %in% names(w$id_columns))) {
    return(list(as_ids(w$id_columns[[column]])))
  }
  columns <- if (!isTRUE(is.na(column))) w$id_columns
  if (are_row_numbers(labels)) {
    # A rank or a code from 1 to n holds the same numbers by coincidence.
    is_rank <- function(ids) {
      is.numeric(ids) && max(ids) <= w$n && !identical(as_ids(ids), as_ids(labels))
    }
    columns <- Filter(Negate(is_rank), columns)
  } else if (is.null(whole_numbers(labels))) {
    # Any count may happen to differ in every row, and is no check on text.
    columns <- columns[names(columns) %in% names(named_id_columns(w))]
  }
  unname(c(list(unit_ids(w)), lapply(columns, as_ids)))
}

# The set of ids that holds most of the `labels`.
best_match <- function(labels, sets) {
  is_real <- !vapply(sets, is_counting, NA)
  holds_all <- vapply(sets, function(ids) all(labels %in% ids), NA)
  tried <- if (any(holds_all)) which(holds_all) else seq_along(sets)
  units <- lapply(sets[tried], match_ids, labels = labels)
  counts <- vapply(units, function(found) sum(!is.na(found)), 0)
  best <- which(counts == max(counts))
  # The weights' own ids win a tie if they are real, and else any that are.
  chosen <- best[which.max(is_real[tried[best]])]
  is_own <- tried[chosen] == 1 && is_real[1]
  list(
    labels = labels, units = units[[chosen]], ids = sets[[tried[chosen]]],
    is_real = is_real[tried[chosen]], count = counts[chosen],
    is_tied = !is_own && length(unique(units[best])) > 1,
    is_mostly_matched = counts[chosen] > min(length(labels), length(sets[[1]])) / 2,
    repeated = first_repeat(units[[chosen]], sets[[tried[chosen]]])
  )
}

first_repeat <- function(units, ids) {
  named <- units[!is.na(units)]
  ids[c(named[duplicated(named)], named[named %in% match(ids[duplicated(ids)], ids)])[1]]
}

match_kind <- function(found, w) {
  if (found$count == 0) {
    "unrelated"
  } else if (!is.na(found$repeated)) {
    "repeated"
  } else if (found$count < min(length(found$labels), w$n)) {
    "partial"
  } else if (found$is_tied) {
    "ambiguous"
  } else {
    "matched"
  }
}

# Codes that share fewer than this part of their values with the ids do so by chance.
chance_overlap <- 0.1

# The kind of relation for `labels` that may be row numbers.
numbers_kind <- function(found, labels, w) {
  if (is_counting(found$labels)) {
    counting_kind(found, labels, w)
  } else if (are_numbers_matched(found, labels, w)) {
    found$kind
  } else if (length(labels) == w$n && is.unsorted(id_numbers(labels))) {
    "shuffled"
  } else {
    "absent"
  }
}

# Whether row numbers tell the units, so that the kind of their match holds.
are_numbers_matched <- function(found, labels, w) {
  if (found$is_real) {
    return(length(labels) != w$n || found$count >= chance_overlap * w$n)
  }
  if (!is.null(w$ids)) {
    return(length(labels) != w$n || found$kind == "matched")
  }
  # Among weights without ids, only the row names of a filtered table are taken for positions.
  found$kind == "matched" && is.integer(labels) && length(labels) < w$n
}

# The same for numbers that only count the rows.
counting_kind <- function(found, labels, w) {
  is_match <- found$is_real && found$kind %in% c("matched", "ambiguous")
  if (length(labels) < w$n) {
    "renumbered"
  } else if (!is_match) {
    "absent"
  } else if (length(labels) > w$n) {
    found$kind
  } else if (is.integer(labels)) {
    "shuffled"
  } else {
    "ambiguous"
  }
}

# Whether labels that match in part cover other units than the weights, and are not misspelt.
is_overlap <- function(found) {
  strays <- found$labels[is.na(found$units)]
  lacking <- found$ids[!seq_along(found$ids) %in% found$units]
  bare <- function(text) {
    tolower(gsub("[^A-Za-z0-9]", "", without_header_x(as_utf8(text)), useBytes = TRUE))
  }
  words <- function(text) utils::head(text[is.na(id_numbers(text))], 100)
  found$is_mostly_matched && !any(bare(strays) %in% bare(lacking)) &&
    !any(utils::adist(words(bare(strays)), words(bare(lacking))) <= most_typos)
}

most_typos <- 2

# The unit that each of the distinct `labels` names, or NA, and the `ids` by which they do. Numbers
# are taken for the weights' own before those of a column, unless they are that `column`.
named_units <- function(labels, w, column = NULL) {
  text <- as_ids(labels)
  sets <- id_sets(as_codes(text, if (is.null(column)) "" else column), w)
  is_same <- vapply(sets, identical, NA, text)
  fits <- c(which(is_same), if (!anyNA(match_ids(text, sets[[1]]))) 1)
  best_match(text, if (length(fits) > 0) sets[fits[1]] else sets)
}
