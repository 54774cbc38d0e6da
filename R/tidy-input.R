# How the functions that are not drop-ins read their input, and return a row for each unit.

# What every function that is not a drop-in does first: match by name, drop
# missing values and allow islands, saying so in one message. `kept` are the
# units that remain, and `places` is where each unit was in the input.
tidy_input <- function(x, w) {
  all_units <- as_weights(w, "w")
  within_groups(present_units(aligned_variable(x, all_units), all_units))
}

# The `input`, whose values are centred in each group of its weights.
within_groups <- function(input) {
  if (has_groups(input$w)) {
    input$x <- native_centred_in_groups(input$w, input$x)
  }
  input
}

present_units <- function(aligned, all_units) {
  is_missing <- is.na(blank_empty_units(aligned$x, all_units))
  kept <- which(!is_missing)
  w <- remaining_weights(all_units, kept)
  islands <- kept[island_units(w)]
  notes <- c(dropped_note(which(is_missing), all_units$ids), island_note(islands, all_units$ids))
  if (length(notes) > 0) {
    inform("input", paste(notes, collapse = " "))
  }
  list(
    x = aligned$x[kept], w = w, all_units = all_units, kept = kept,
    islands = islands, places = aligned$places, rows = aligned$rows
  )
}

# The weights among the units that have values, if any statistic is left to them.
remaining_weights <- function(w, kept) {
  if (length(kept) == 1) {
    abort(
      "too_few", "Only one value of `x` remains, that of ", unit_names(kept, w$ids),
      ", and a statistic needs at least two.", fields = list(units = kept)
    )
  }
  remaining <- select_units(w, kept)
  check_links(remaining, if (length(kept) < w$n) " once missing values are dropped")
  remaining
}

check_links <- function(w, context = NULL) {
  if (length(w$columns) == 0) {
    abort(
      "no_links", "Every unit is an island", context,
      ": none has a neighbour, so no score is defined."
    )
  }
}

dropped_note <- function(dropped, ids) {
  if (length(dropped) > 0) {
    count <- counted(length(dropped), "missing value")
    paste0("Dropped ", count, ": ", unit_names(dropped, ids), ".")
  }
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
  linked_weights(without_empty_units(as_weights(w, "w")))
}

linked_weights <- function(w) {
  check_links(w)
  note_islands(w)
}

note_islands <- function(w) {
  note <- island_note(setdiff(island_units(w), w$empty), w$ids)
  if (!is.null(note)) {
    inform("input", note)
  }
  w
}

# A data frame with a row for each value that tidy_input() was given, in that
# order, and then for the units that had none. `columns` cover the units that
# were kept, and are NA for the rest.
unit_table <- function(input, columns) {
  units <- seq_len(input$all_units$n)
  # A large raster has neither gaps nor another order, and then needs no copy.
  if (!is.null(input$places) || length(input$kept) < length(units)) {
    rows <- replace(rep(NA_integer_, length(units)), input$kept, seq_along(input$kept))
    if (!is.null(input$places)) {
      units <- order(input$places)
    }
    columns <- lapply(columns, `[`, rows[units])
  }
  ids <- input$all_units$ids
  list2DF(c(list(id = if (is.null(ids)) units else ids[units]), columns))
}
