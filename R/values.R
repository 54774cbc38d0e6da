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

# Ids as text; 100000 must not become "1e+05".
as_ids <- function(ids) {
  is_whole <- is.double(ids) && !is.object(ids) &&
    isTRUE(all(ids %% 1 == 0 & abs(ids) < 2^53))
  if (is_whole) sprintf("%.0f", ids) else as.character(ids)
}

unit_ids <- function(w) {
  as_ids(if (is.null(w$ids)) seq_len(w$n) else w$ids)
}

# Valid UTF-8, which is all that compiled code may be given.
utf8_ids <- function(w) {
  ids <- unit_ids(w)
  ids[is.na(ids)] <- "NA"
  is_ready <- Encoding(ids) == "unknown" & validUTF8(ids)
  ids[!is_ready] <- enc2utf8(ids[!is_ready])
  iconv(ids, "UTF-8", "UTF-8", sub = "?")
}

# Where each unit is among `labels`, if they are its ids in another order.
name_order <- function(labels, w) {
  if (is.null(labels) || is.null(w$ids)) {
    return(NULL)
  }
  places <- match(as_ids(w$ids), labels)
  if (anyNA(places)) {
    warn_near_match(labels, places, w$ids)
  } else if (is.unsorted(places) && !anyDuplicated(places)) {
    places
  }
}

# Names that are nearly the ids, in another order, cannot be matched, and their
# positions are probably wrong. Rising row numbers say nothing either way.
warn_near_match <- function(labels, places, ids) {
  is_moved <- !is.na(places) & places != seq_along(places)
  if (mean(is_moved) > 0.5 &&
        !isFALSE(is.unsorted(suppressWarnings(as.double(labels))))) {
    warn(
      "order", "The names are the weights' ids in another order, but lack ",
      unit_names(which(is.na(places)), ids), ". Values are used by position."
    )
  }
  NULL
}

match_units <- function(x, w, name = "x") {
  x <- unit_values(x, w, name)
  places <- name_order(names(x), w)
  if (is.null(places)) x else x[places]
}

abort_missing <- function(x, w, advice, name = "x") {
  units <- which(is.na(x))
  abort(
    "missing", "`", name, "` has ", counted(length(units), "missing value"),
    ", at ", unit_names(units, w$ids), ". ", advice,
    fields = list(units = unname(units))
  )
}

# What every function that is not a drop-in does first: match by name, drop
# missing values and allow islands, saying so in one message. `kept` are the
# units that remain, and `places` is where each unit was in the input.
tidy_input <- function(x, w) {
  all_units <- as_weights(w, "w")
  x <- unit_values(x, all_units)
  places <- name_order(names(x), all_units)
  if (!is.null(places)) {
    x <- x[places]
  }
  kept <- which(!is.na(unname(x)))
  w <- select_units(all_units, kept)
  islands <- kept[island_units(w)]
  dropped <- which(is.na(x))
  notes <- c(
    if (length(dropped) > 0) {
      paste0(
        "Dropped ", counted(length(dropped), "missing value"), ": ",
        unit_names(dropped, all_units$ids), "."
      )
    },
    island_note(islands, all_units$ids)
  )
  if (length(notes) > 0) {
    inform("input", paste(notes, collapse = " "))
  }
  list(
    x = unname(x[kept]), w = w, all_units = all_units, kept = kept,
    islands = islands, places = places
  )
}

island_note <- function(islands, ids) {
  if (length(islands) > 0) {
    paste0(
      "Found ", counted(length(islands), "island"), " (no neighbours): ",
      unit_names(islands, ids), "."
    )
  }
}

# As tidy_input(), where there are no values.
tidy_weights <- function(w) {
  w <- as_weights(w, "w")
  note <- island_note(island_units(w), w$ids)
  if (!is.null(note)) {
    inform("input", note)
  }
  w
}

# Warns of what compiled code noticed about the data or the weights.
warn_degenerate <- function(result, observed) {
  if (isTRUE(result$is_rounding)) {
    warn("rounding", "`x` varies only at the level of rounding error.")
  }
  if (isTRUE(result$is_fixed)) {
    warn(
      "fixed", "The statistic is constant: these weights fix it at ",
      format(observed), " for any data, so there is no p-value."
    )
  }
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

# A data frame with a row for each value that tidy_input() was given, in that
# order. `columns` cover the units that were kept, and are NA for the rest.
unit_table <- function(input, columns) {
  units <- seq_len(input$all_units$n)
  if (!is.null(input$places)) {
    units <- order(input$places)
  }
  ids <- input$all_units$ids
  rows <- match(units, input$kept)
  list2DF(c(
    list(id = if (is.null(ids)) units else ids[units]),
    lapply(columns, `[`, rows)
  ))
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
