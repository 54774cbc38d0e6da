#' Keep some units of the weights
#'
#' The links among the units that are kept are styled afresh, so that
#' row-standardised rows sum to 1 again. A part of a grid still takes the whole
#' matrix or raster as data.
#'
#' @inheritParams moran_range
#' @param units A character vector or factor of ids; a numeric vector of
#'   positions, or of negative ones to leave out; or a logical vector, matrix or
#'   raster with a flag for each unit. Numbers beyond the count of units are taken
#'   as ids.
#' @return Prepared weights, with the units in the order of `units`. Weights
#'   without ids get the units' former positions as ids.
#' @examples
#' land <- weights_subset(weights_grid(volcano), volcano > 120)
#' land
#' moran.test(volcano, land)$estimate
#' @export
weights_subset <- function(w, units) {
  check_given(w, units)
  w <- weights_prepare(w)
  kept <- chosen_units(plain_ids_or_numbers(units), w)
  if (length(kept) == 0) {
    abort("too_few", "`units` keeps no unit.")
  }
  if (anyDuplicated(kept)) {
    abort("ids", "`units` repeats ", unit_names(kept[anyDuplicated(kept)], w$ids), ".")
  }
  part <- select_units(w, kept)
  if (!is.null(w$grid) && !identical(kept, seq_len(w$n))) {
    part$grid <- w$grid
    part$grid$cells <- if (is.null(w$grid$cells)) kept else w$grid$cells[kept]
  }
  allow_islands(structure(part, zero.policy = NULL))
}

plain_ids_or_numbers <- function(units) {
  numbers <- plain_numbers(units)
  is_long_code <- inherits(units, "integer64") && any(abs(numbers) >= 2^53, na.rm = TRUE)
  if (is_long_code) as_ids(units) else numbers
}

units_by_flag <- function(flags, w) {
  flags <- aligned_variable(flags, w, "units")$x
  if (!all(flags %in% 0:1)) {
    abort_missing(replace(flags, !flags %in% 0:1, NA), w, "Flag each TRUE or FALSE.", "units")
  }
  which(flags == 1)
}

chosen_units <- function(units, w) {
  if (is.logical(units) || is_raster(units)) {
    return(units_by_flag(units, w))
  }
  if (is.character(units) || is.factor(units)) {
    return(units_by_id(units, w))
  }
  if (!is.numeric(units) || !isTRUE(all(units %% 1 == 0))) {
    refuse("units", "ids, whole positions or flags", units)
  }
  are_codes <- any(units > w$n) && length(w$ids) + length(w$id_columns) > 0
  if (are_codes) units_by_id(units, w) else units_by_position(units, w)
}

units_by_position <- function(positions, w) {
  if (any(positions == 0 | abs(positions) > w$n) || length(unique(sign(positions))) > 1) {
    refuse("units", paste("positions from 1 to", with_commas(w$n), "or their negatives"), positions)
  }
  kept <- seq_len(w$n)[positions]
  if (has_real_ids(w) && !anyNA(match_ids(as_ids(abs(positions)), unit_ids(w)))) {
    inform("input", "`units` is taken as positions. To pick by id, use as.character(units).")
  }
  kept
}

units_by_id <- function(wanted, w) {
  found <- named_units(wanted, w)
  wanted <- found$labels
  ids <- found$ids
  kept <- found$units
  if (anyNA(kept)) {
    abort("ids", "The weights have no unit ", first_quoted(wanted[is.na(kept)]), ".")
  }
  repeated <- intersect(ids[kept], ids[duplicated(ids)])
  if (length(repeated) > 0) {
    abort("ids", "The weights repeat the id ", quoted(repeated[1]), ", so it picks no one unit.")
  }
  kept
}

#' The spatial lag
#'
#' Each unit's weighted sum of its neighbours' values, which under style `"W"`
#' is their mean. An island gets 0. Units with a missing value get NA, and are
#' left out of the weights, which are then styled afresh.
#'
#' @inheritParams moran_range
#' @param x A numeric or logical vector with one value for each unit, or a
#'   matrix, data frame or raster of one or more variables; see
#'   [moranspec_matching].
#' @return The lags in the order of `x`, with its labels as names: a numeric
#'   vector for one variable, and a matrix for several. A matrix of cells gives a
#'   matrix of the same shape.
#' @examples
#' weights_lag(c(1, 2, 3, 5, 8, 13), weights_grid(1, 6))
#' contour(weights_lag(volcano, weights_grid(volcano, type = "queen")))
#' @export
weights_lag <- function(x, w) {
  check_given(x, w)
  w <- as_weights(w, "w")
  input <- aligned_variables(x, w)
  lags <- once_each(vapply(seq_len(ncol(input$x)), FUN.VALUE = numeric(w$n), function(k) {
    lag_of_present(blank_empty_units(input$x[, k], w), w)
  }))
  rows <- input$rows
  lags <- matrix(lags, w$n)[units_of_rows(input$places, rows$count), , drop = FALSE]
  if (!is.null(rows$layout) && is.array(x)) {
    return(array(lags, dim(x), dimnames(x)))
  }
  dimnames(lags) <- list(if (!is.null(rows$labels)) as_ids(rows$labels), colnames(input$x))
  if (ncol(lags) == 1) stats::setNames(c(lags), rownames(lags)) else lags
}

lag_of_present <- function(x, w) {
  kept <- which(!is.na(x))
  if (length(kept) < w$n) {
    inform("input", dropped_note(which(is.na(x)), w$ids))
  }
  if (length(kept) > 0) {
    x[kept] <- native_spatial_lag(select_units(w, kept), x[kept])
  }
  x
}
