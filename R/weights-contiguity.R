#' Weights from polygons
#'
#' Links the polygons that touch. By default these are the links of spdep's
#' `poly2nb()`: queen neighbours share a vertex, and rook neighbours two. A
#' vertex that a ring repeats counts once here, where `poly2nb()` can take such a
#' corner for a rook link.
#'
#' Polygons may have holes and several parts, and an empty one is an island.
#' Longitudes and latitudes are compared as plain numbers, so polygons that meet
#' only across the date line are not linked. Neither GDAL nor GEOS is used.
#'
#' @param polygons An sf or sfc object of polygons, or sp's `SpatialPolygons`.
#' @param type `"queen"` or `"rook"`.
#' @param style `"W"`, `"B"`, `"C"`, `"U"`, `"S"`, `"minmax"`, `"metropolis"` or `"laplacian"`;
#'   see [weights_prepare()].
#' @param snap `NULL`, or a number of 0 or more: points that are no further apart
#'   count as one. It is in the unit of the coordinates, unless it has `units` of
#'   its own. The default is 1 cm, which in degrees is 9e-8; or 1.5e-8 without a
#'   reference system, and for sp.
#' @param edges `TRUE` also links polygons where a vertex of one lies on an edge
#'   of the other, as bricks in a wall do. That takes several times as long. A
#'   message suggests it if it would link an island.
#' @param ids `NULL`, the name of a column, or a vector with a distinct id for each row.
#'   With `NULL`, row names become the ids, and the weights also remember the columns that
#'   name each row once. Data can then be labelled by any of them; see [moranspec_matching].
#' @return Prepared weights; see [weights_prepare()].
#' @examplesIf requireNamespace("sf", quietly = TRUE)
#' counties <- sf::st_read(system.file("shape/nc.shp", package = "sf"), quiet = TRUE)
#' w <- weights_contiguity(counties)
#' w
#' moran_report(counties$SID74, w, population = counties$BIR74)
#' @export
weights_contiguity <- function(polygons, type = "queen", style = "W", snap = NULL,
                               edges = FALSE, ids = NULL) {
  check_given(polygons)
  type <- check_choice(type, c("queen", "rook"))
  style <- check_choice(style, style_names())
  edges <- check_flag(edges)
  map <- as_outlines(polygons, ids)
  found <- native_link_polygons(map$outlines, type, snap_distance(snap, map), edges, ids = map$ids)
  w <- with_naming(new_weights(found$rows, "B", map$ids), map)
  w <- note_islands(allow_islands(restyle(w, style)))
  if (length(found$false_islands) > 0) {
    inform(
      "edges", "Some islands touch a polygon along an edge without sharing its vertices: ",
      unit_names(found$false_islands, map$ids), ". Set `edges = TRUE` to link them."
    )
  }
  w
}

# The `outlines` as nested lists of rings, the text of their reference `system`, and their
# table_naming().
as_outlines <- function(polygons, ids) {
  if (isS4(polygons) && is.list(attr(polygons, "polygons"))) {
    return(sp_outlines(polygons, ids))
  }
  is_table <- inherits(polygons, "sf")
  features <- if (is_table) .subset2(polygons, attr(polygons, "sf_column")) else polygons
  if (!inherits(features, "sfc")) {
    refuse("polygons", "an sf, sfc or SpatialPolygons object", polygons)
  }
  row_names <- if (is_table) given_row_names(polygons) else names(features)
  naming <- table_naming(if (is_table) unclass(polygons), ids, row_names, length(features))
  system <- unlist(unclass(attr(features, "crs"))[c("wkt", "proj4string")])
  if (!inherits(features, c("sfc_POLYGON", "sfc_MULTIPOLYGON"))) {
    features <- polygons_only(features, naming$ids)
  }
  c(list(outlines = features, system = c(system[!is.na(system)], "")[[1]]), naming)
}

# Slots are attributes, so sp need not be loaded.
sp_outlines <- function(polygons, ids) {
  units <- attr(polygons, "polygons")
  outlines <- lapply(units, function(unit) lapply(attr(unit, "Polygons"), attr, "coords"))
  row_names <- vapply(units, attr, "", "ID")
  naming <- table_naming(as.list(attr(polygons, "data")), ids, row_names, length(units))
  c(list(outlines = outlines, system = ""), naming)
}

# Clipping leaves stray points and lines in collections. They have no area, and are passed over.
polygons_only <- function(features, ids) {
  is_polygon <- function(feature) inherits(feature, c("POLYGON", "MULTIPOLYGON"))
  advice <- geometry_advice(features)
  features <- unclass(features)
  for (unit in which(!vapply(features, is_polygon, NA))) {
    feature <- features[[unit]]
    if (!inherits(feature, "GEOMETRYCOLLECTION") && !all(is.na(unlist(feature)))) {
      abort(
        "argument", "The geometry of ", unit_names(unit, ids), " is a ", class(feature)[2],
        ", not a polygon.", advice, fields = list(units = unit)
      )
    }
    features[unit] <- list(Filter(is_polygon, unclass(feature)))
  }
  features
}

# The function that makes weights of these `features`, if there is one.
geometry_advice <- function(features) {
  if (inherits(features, "sfc_POINT")) {
    " For points, use weights_knn()."
  } else if (inherits(features, c("sfc_POLYGON", "sfc_MULTIPOLYGON"))) {
    " For polygons, use weights_contiguity()."
  }
}

# 1 cm, as in spdep.
default_snap_metres <- 0.01
default_snap_degrees <- 9e-8

default_snap <- function(system) {
  if (!nzchar(system)) {
    return(sqrt(.Machine$double.eps))
  }
  metres <- metres_per_unit(system)
  if (is.na(metres)) default_snap_degrees else default_snap_metres / metres
}

snap_distance <- function(snap, map) {
  if (is.null(snap)) {
    return(default_snap(map$system))
  }
  distance <- plain_numbers(snap)
  if (!is.numeric(distance) || !isTRUE(distance >= 0) || !is.finite(distance)) {
    refuse("snap", "one number of 0 or more", distance)
  }
  if (!inherits(snap, "units")) {
    return(as.double(distance))
  }
  if (!nzchar(map$system)) {
    abort("argument", "`snap` has a unit, but the polygons' is not known. Give a plain number.")
  }
  default_snap(map$system) * in_unit_of(snap, "m", "snap") / default_snap_metres
}

# From a reference system in well-known text or as a PROJ string; NA if it is in degrees.
metres_per_unit <- function(system) {
  system <- sub("TARGETCRS.*|VERTCRS.*|VERT_CS.*", "", system)
  if (startsWith(trimws(system), "+")) {
    sizes <- c(`longlat|latlong` = NA, `units=(us-)?ft` = 0.3048, `units=km` = 1000, . = 1)
    return(sizes[vapply(names(sizes), grepl, NA, system)][[1]])
  }
  if (!grepl("PROJCR?S|ENGCRS|LOCAL_CS", system)) {
    return(NA)
  }
  # The unit of the axes comes last.
  units <- regmatches(system, gregexpr("UNIT\\[\"[^\"]*\", *[0-9.eE+-]+", system))[[1]]
  as.double(sub(".*,", "", c("1", units)[length(units) + 1]))
}
