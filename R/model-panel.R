# The rows of a model as cells of a panel: one for each place in each period.

# `input` is from model_input(). Gives the weights `w` of the cells, which keep the periods apart,
# the cell of each row as `row_places`, each cell's place and period, and the number of `periods`.
panel_cells <- function(input, parts, time) {
  times <- c(place_labels(time, parts, "time"))[input$used]
  if (anyNA(times)) {
    abort("missing", "`time` is missing for ", counted(sum(is.na(times)), "row"), " of the model.")
  }
  places <- input$row_places
  groups <- crossed_groups(times, unit_groups(input$w)[places])
  codes <- match(groups, sort(unique(groups), method = "radix"))
  keys <- (codes - 1) * as.double(input$w$n) + places
  rows <- which(!duplicated(keys))
  rows <- rows[order(keys[rows])]
  stacked <- native_weights_stacked(input$w, unname(split(places[rows] - 1L, codes[rows])))
  w <- with_groups(new_weights(stacked, input$w$style), codes[rows])
  check_links(w, " within its period")
  list(
    w = w, row_places = match(keys, keys[rows]), series = list(places = places[rows] - 1L),
    times = times[rows], periods = length(unique(times))
  )
}

# Without periods, the cells are the places with these `ids`.
cell_names <- function(cells, ids) {
  if (is.null(cells$times)) ids else paste(ids[cells$series$places + 1L], cells$times, sep = ", ")
}
