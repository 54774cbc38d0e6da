# Matches named values to the units of the weights.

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
