# How the functions that are not drop-ins read their input, and return a row for each unit.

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
