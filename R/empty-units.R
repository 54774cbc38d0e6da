# Units whose shape is empty. They keep their row, and any value that they have counts as missing.

with_empty_units <- function(w, units) {
  w$empty <- if (length(units) > 0) units
  w
}

# `values` for each unit, or their places in the input, with NA for the empty units.
blank_empty_units <- function(values, w) {
  if (!is.null(w$empty)) {
    values[w$empty] <- NA
  }
  values
}

# The same for `places`, which are NULL if the input is in order.
places_on_map <- function(places, w) {
  blank_empty_units(if (is.null(places) && !is.null(w$empty)) seq_len(w$n) else places, w)
}

# For a result that needs no data.
without_empty_units <- function(w) {
  if (is.null(w$empty)) {
    return(w)
  }
  inform("input", "Left out ", unit_names(w$empty, w$ids), ", whose shape is empty.")
  select_units(w, seq_len(w$n)[-w$empty])
}

# The residuals of a model depend on all its rows, so none can be dropped after the fit.
check_fitted_on_map <- function(units, w) {
  off_map <- intersect(units, w$empty)
  if (length(off_map) > 0) {
    abort(
      "missing", "`model` was fitted to ", unit_names(off_map, w$ids), ", whose shape is empty. ",
      "Refit it with `subset = !sf::st_is_empty(geometry)`.", fields = list(units = off_map)
    )
  }
}

# An exchange matrix gives every unit a share of the whole.
check_no_empty_units <- function(w) {
  if (!is.null(w$empty)) {
    abort(
      "missing", "The shape of ", unit_names(w$empty, w$ids), " is empty. Drop such rows from the ",
      "map, and make the weights again.", fields = list(units = w$empty)
    )
  }
}
