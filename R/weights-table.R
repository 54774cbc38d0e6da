# Tables of links, and the order of units that are known by id alone.

from_table <- function(table, ids) {
  square <- square_matrix(table)
  if (is.null(square)) {
    return(from_link_table(table, ids))
  }
  w <- from_matrix(square, "x")
  if (is.null(ids)) {
    return(w)
  }
  labels <- if (is.null(w$ids)) positional_ids(w$n, ids) else unit_ids(w)
  units <- arrange_units(labels, ids, function(row) paste("row", row))
  check_length(length(units$ids), w, "ids")
  w <- select_units(w, order(units$places))
  w$ids <- units$ids
  w
}

# The whole matrix, if that is what the table holds, perhaps after a column of
# the rows' names. A few columns could as well list links, and are a matrix only
# with zeros on the diagonal, the same names both ways, or symmetry.
square_matrix <- function(table) {
  if (!is_square_table(table)) {
    return(NULL)
  }
  n <- nrow(table)
  columns <- utils::tail(plain_columns(table), n)
  row_names <- if (ncol(table) > n) as_ids(table[[1]]) else given_row_names(table)
  square <- matrix(as.double(unlist(columns)), n)
  names <- square_names(row_names, names(columns))
  # The column that is named as each row is, in whatever order they come.
  spelling <- function(names) without_header_x(make.names(names))
  own_columns <- match(spelling(row_names), spelling(names(columns)))
  repeats_names <- length(own_columns) == n && !anyNA(own_columns)
  diagonal <- cbind(seq_len(n), if (repeats_names) own_columns else seq_len(n))
  square[diagonal[is.na(square[diagonal]), , drop = FALSE]] <- 0
  signs <- c(
    n > most_link_columns, repeats_names, ncol(table) >= 3 && all(square[diagonal] == 0),
    n > 3 && isSymmetric(square)
  )
  if (any(signs)) `dimnames<-`(square, names)
}

most_link_columns <- 8

is_square_table <- function(table) {
  n <- nrow(table)
  n >= 2 && (ncol(table) - n) %in% 0:1 && !inherits(table, "sf") &&
    !native_names_link_ends(as_utf8(names(table))) &&
    all(vapply(utils::tail(plain_columns(table), n), is_numbers, NA))
}

# Leaves out names that only count, such as V1, V2, and the X that read.csv() puts before a number.
square_names <- function(row_names, column_names) {
  if (!is.null(row_names) && !is_counting(row_names)) {
    list(as_ids(row_names), column_names)
  } else if (!is_counting(sub("^[VX]", "", column_names))) {
    list(NULL, without_header_x(column_names))
  }
}

from_link_table <- function(table, ids) {
  if (ncol(table) < 2 || inherits(table, "sf")) {
    abort(
      "weights", "A data frame of links needs the columns `from` and `to`.",
      if (inherits(table, "sf")) geometry_advice(.subset2(table, attr(table, "sf_column")))
    )
  }
  columns <- native_link_columns(
    as_utf8(names(table)), vapply(table, is_numbers, NA)
  )
  if (!is.null(columns$note)) {
    inform("input", columns$note)
  }
  ends <- list(from = as_ids(table[[columns$from]]), to = as_ids(table[[columns$to]]))
  weights <- if (!is.null(columns$weight)) table[[columns$weight]]
  if (!is.null(weights) && !is_numbers(weights)) {
    refuse(names(table)[columns$weight], "a numeric column of weights", weights)
  }
  # A row without `to` names an island.
  is_link <- !is.na(ends$to)
  has_weight <- if (is.null(weights)) FALSE else !plain_numbers(weights) %in% c(0, NA)
  missing_rows <- which(is.na(ends$from) | !is_link & has_weight)
  if (length(missing_rows) > 0) {
    abort("ids", "Row ", missing_rows[1], " of the links has a missing id.")
  }
  labels <- unique(c(ends$from, ends$to[is_link]))
  from <- match(ends$from, labels)
  to <- match(ends$to, labels)
  units <- arrange_units(labels, ids, function(label) {
    paste("row", which(from == label | to == label)[1])
  })
  w <- from_links(
    length(units$ids), units$places[from[is_link]], units$places[to[is_link]], weights[is_link],
    units$ids
  )
  warn_one_way(with_key(w))
}

# The ids of the result, and the place among them of each of `labels`.
# `where(k)` says where the k-th label was found.
arrange_units <- function(labels, ids, where) {
  if (is.null(ids)) {
    return(natural_order(labels))
  }
  if (!is.atomic(ids) || length(ids) == 0 || anyNA(ids)) {
    refuse("ids", "a vector of ids with none missing", ids)
  }
  ids <- as_ids(ids)
  if (anyDuplicated(ids)) {
    abort("ids", "`ids` repeats ", quoted(ids[anyDuplicated(ids)]), ".")
  }
  places <- match_ids(labels, ids)
  wrong <- which(is.na(places) | duplicated(places))[1]
  if (!is.na(wrong)) {
    fault <- if (is.na(places[wrong])) "is not in" else "is a second match in"
    abort(
      "ids", "The id ", quoted(labels[wrong]), " (", where(wrong), ") ", fault,
      " `ids`."
    )
  }
  list(ids = ids, places = places)
}

# The numbering from 0 or 1 that `labels` would be part of, if `n` long.
numbering <- function(labels, n = length(labels)) {
  numbers <- id_numbers(labels)
  expected <- seq_len(n) - isTRUE(any(numbers == 0))
  list(numbers = expected, places = match(numbers, expected))
}

natural_order <- function(labels) {
  places <- numbering(labels)$places
  if (anyNA(places) || anyDuplicated(places)) {
    places <- seq_along(labels)
  }
  list(ids = labels[order(places)], places = places)
}

# Two slips in a table change the weights without breaking it: listing each
# pair once, and spelling an id in two ways.
warn_one_way <- function(w) {
  about <- native_weights_structure(w)
  if (about$one_way) {
    warn(
      "one_way", "No link has a way back. Each row is one direction, so if ",
      "the links are mutual, list each of them both ways."
    )
  } else if (!about$mutual) {
    strays <- stray_units(weights_links(w), as.double(w$n))
    if (length(strays) > 0) {
      warn(
        "one_way", "The links are mutual except around ",
        unit_names(strays, w$ids), ". Check the spelling of those ids."
      )
    }
  }
  w
}

# Units without any mutual link, if they account for all that are one-way.
stray_units <- function(links, n) {
  is_mutual <- (links$to * n + links$from) %in% (links$from * n + links$to)
  strays <- setdiff(c(links$from, links$to), links$from[is_mutual])
  explained <- sum(links$from %in% strays | links$to %in% strays)
  if (sum(!is_mutual) <= 2 * explained) strays
}
