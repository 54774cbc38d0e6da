# From the polygons of sf and sp to nested lists of rings.

# The `outlines` as compiled code reads them, their reference `system`, and their table_naming().
as_outlines <- function(polygons, ids) {
  if (isS4(polygons) && is.list(attr(polygons, "polygons"))) {
    return(sp_outlines(polygons, ids))
  }
  is_table <- inherits(polygons, "sf")
  features <- if (is_table) .subset2(polygons, attr(polygons, "sf_column")) else polygons
  if (!inherits(features, "sfc")) {
    refuse("polygons", "an sf, sfc, SpatVector or SpatialPolygons object", polygons)
  }
  row_names <- if (is_table) given_row_names(polygons) else names(features)
  naming <- table_naming(if (is_table) unclass(polygons), ids, row_names, length(features))
  system <- sf_system(features)
  if (!inherits(features, c("sfc_POLYGON", "sfc_MULTIPOLYGON"))) {
    features <- polygons_only(features, naming$ids)
  }
  c(list(outlines = features, system = system), naming)
}

# Slots are attributes, so sp need not be loaded.
sp_outlines <- function(polygons, ids) {
  units <- attr(polygons, "polygons")
  # It does not matter which of a unit's outer rings has the holes.
  outlines <- lapply(units, function(unit) {
    parts <- attr(unit, "Polygons")
    is_hole <- vapply(parts, attr, NA, "hole")
    rings <- lapply(parts, attr, "coords")[order(is_hole)]
    unname(split(rings, cumsum(!sort(is_hole))))
  })
  row_names <- vapply(units, attr, "", "ID")
  naming <- table_naming(as.list(attr(polygons, "data")), ids, row_names, length(units))
  system <- read_system(attr(attr(polygons, "proj4string"), "projargs"))
  c(list(outlines = outlines, system = system, is_sp = TRUE), naming)
}

polygon_types <- c("POLYGON", "MULTIPOLYGON")
# Clipping leaves these in collections. They have no area, and are passed over.
stray_types <- c("POINT", "MULTIPOINT", "LINESTRING", "MULTILINESTRING")

polygons_only <- function(features, ids) {
  advice <- geometry_advice(features)
  features <- unclass(features)
  for (unit in which(!vapply(features, inherits, NA, polygon_types))) {
    parts <- Filter(function(part) !all(is.na(unlist(part))), collected_parts(features[[unit]]))
    is_polygon <- vapply(parts, inherits, NA, polygon_types)
    is_stray <- vapply(parts, inherits, NA, stray_types)
    if (!inherits(features[[unit]], "GEOMETRYCOLLECTION") && any(is_stray)) {
      refuse_geometry(parts[[1]], unit, ids, advice)
    }
    for (curved in parts[!is_polygon & !is_stray]) {
      refuse_geometry(curved, unit, ids, straightening_advice)
    }
    features[unit] <- list(parts[is_polygon])
  }
  features
}

# What a `feature` holds, however deeply its collections nest.
collected_parts <- function(feature) {
  if (!inherits(feature, "GEOMETRYCOLLECTION")) {
    return(list(feature))
  }
  unlist(lapply(unclass(feature), collected_parts), recursive = FALSE)
}

# GDAL straightens curves as it reads them as multipolygons, which is its type 6.
straightening_advice <- paste(
  " To straighten its curves, run f <- tempfile(fileext = \".gpkg\");",
  "sf::write_sf(polygons, f); polygons <- sf::read_sf(f, type = 6)"
)

refuse_geometry <- function(feature, unit, ids, advice) {
  abort(
    "argument", "The geometry of ", unit_names(unit, ids), " is a ", class(feature)[2],
    ", not a polygon.", advice, fields = list(units = unit)
  )
}

# The function that makes weights of these `features`, if there is one.
geometry_advice <- function(features) {
  if (inherits(features, "sfc_POINT")) {
    " For points, use weights_knn()."
  } else if (inherits(features, c("sfc_POLYGON", "sfc_MULTIPOLYGON"))) {
    " For polygons, use weights_contiguity()."
  }
}
