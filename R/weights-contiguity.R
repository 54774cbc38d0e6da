#' Weights from polygons
#'
#' Links the polygons that touch. Queen neighbours meet at a point or more, and rook neighbours
#' share a length of border. They need no vertex in common, and polygons that overlap, or of which
#' one holds the other, are neighbours of both kinds.
#'
#' Polygons may have holes and several parts. A row with an empty shape is on no map, so its value
#' counts as missing wherever the weights are used. Polygons in longitude and latitude also meet
#' across the date line; their edges are straight in those coordinates, and go the short way round.
#' Neither GDAL nor GEOS is used.
#'
#' @param polygons An sf or sfc object of polygons, a terra `SpatVector`, or sp's `SpatialPolygons`.
#' @param type `"queen"` or `"rook"`.
#' @param style `"W"`, `"B"`, `"C"`, `"U"`, `"S"`, `"minmax"`, `"metropolis"` or `"laplacian"`;
#'   see [weights_prepare()].
#' @param snap `NULL`, or a number of 0 or more: outlines that are no further apart
#'   touch. It is in the unit of the coordinates, unless it has `units` of
#'   its own. The default is 1 cm, which in degrees is 9e-8; or 1.5e-8 if the unit is unknown, and
#'   for sp. Where that is over 5% of a typical polygon's width, it is a millionth of that width.
#'   A `snap` that would link nearly everything is an error.
#' @param edges `FALSE` compares vertices alone, and gives the links of spdep's `poly2nb()`: queen
#'   neighbours share a vertex, and rook neighbours two. A vertex that a ring repeats counts once,
#'   where `poly2nb()` can take such a corner for a rook link.
#' @param ids `NULL`, the name of a column, or a vector with a distinct id for each row.
#'   With `NULL`, row names become the ids, and the weights also remember the columns that
#'   name each row once. Data can then be labelled by any of them; see [moranspec_matching].
#' @param order A positive whole number: all units within so many steps are neighbours. No unit is
#'   its own.
#' @param islands `"keep"` leaves a unit without neighbours as it is. `"nearest"` links it both
#'   ways with the nearest unit, or with all that are equally near, and says which. Polygons are as
#'   near as their outlines; if those tie, their centres decide.
#' @return Prepared weights; see [weights_prepare()].
#' @seealso [weights_union()], [plot.moranspec_weights()]
#' @examplesIf requireNamespace("sf", quietly = TRUE)
#' counties <- sf::st_read(system.file("shape/nc.shp", package = "sf"), quiet = TRUE)
#' w <- weights_contiguity(counties)
#' w
#' moran_report(counties$SID74, w, population = counties$BIR74)
#' @export
weights_contiguity <- function(polygons, type = "queen", style = "W", snap = NULL,
                               edges = TRUE, ids = NULL, order = 1, islands = "keep") {
  check_given(polygons)
  rule <- list(type = check_choice(type, c("queen", "rook")), edges = check_flag(edges))
  style <- check_choice(style, style_names())
  order <- check_count(order)
  islands <- check_choice(islands, c("keep", "nearest"))
  map <- as_outlines(known_geometry(polygons), ids)
  rule <- c(rule, snap_rule(snap, map))
  found <- native_link_polygons(map$outlines, map$system, rule, ids = map$ids)
  w <- with_empty_units(new_weights(found$rows, "B", map$ids), found$empty)
  if (islands == "nearest") {
    w <- with_islands_linked(w, function(units) {
      native_nearest_polygons(map$outlines, map$system, units - 1L)
    })
  }
  w <- with_empty_units(with_naming(within_steps(w, order), map), found$empty)
  if (!is.null(w$empty)) {
    inform(
      "input", "Found ", counted(length(w$empty), "empty shape"), ": ", unit_names(w$empty, w$ids),
      ". Values there count as missing."
    )
  }
  note_islands(allow_islands(restyle(w, style)))
}

# 1 cm, as in spdep.
default_snap_metres <- 0.01
default_snap_degrees <- 9e-8

# The `snap` that was given, in the unit of the coordinates, or else the `default_snap`.
snap_rule <- function(snap, map) {
  system <- map$system
  centimetre <- c(
    default_snap_metres / system$metres, default_snap_degrees * system$full_circle / 360
  )
  if (is.null(snap)) {
    return(list(default_snap = c(if (!isTRUE(map$is_sp)) centimetre, sqrt(.Machine$double.eps))[1]))
  }
  distance <- plain_numbers(snap)
  if (!is_number(distance) || distance < 0) {
    refuse("snap", "one number of 0 or more", distance)
  }
  if (!inherits(snap, "units")) {
    return(list(snap = as.double(distance)))
  }
  if (length(system) == 0) {
    abort("argument", "`snap` has a unit, but the polygons' is not known. Give a plain number.")
  }
  list(snap = centimetre * in_unit_of(snap, "m", "snap") / default_snap_metres)
}
