# What the coordinates of a map measure.

# From a reference system in well-known text or as a PROJ string: the name of its `unit`, and either
# how many `metres` that is or how many of it make a `full_circle`. An empty list if it is unknown.
read_system <- function(text) {
  text <- sub("TARGETCRS.*|VERTCRS.*|VERT_CS.*", "", c(text[!is.na(text)], "")[[1]])
  # A GeoPackage must name some system, and names an undefined one where there is none.
  if (!nzchar(text) || grepl("^\\w+\\[\"Undefined", text)) {
    return(list())
  }
  if (startsWith(trimws(text), "+")) {
    return(proj_system(text))
  }
  is_planar <- grepl("PROJCR?S|ENGCRS|LOCAL_CS", text)
  kind <- if (is_planar) "LENGTH" else "ANGLE"
  pattern <- paste0("\\b(", kind, ")?UNIT\\[\"[^\"]*\", *[0-9.eE+-]+")
  # The unit of the axes comes last.
  last <- utils::tail(regmatches(text, gregexpr(pattern, text, perl = TRUE))[[1]], 1)
  size <- as.double(sub(".*,", "", last))
  if (!isTRUE(size > 0)) {
    return(list())
  }
  unit <- strsplit(last, "\"")[[1]][2]
  if (is_planar) {
    list(unit = unit, metres = size)
  } else {
    list(unit = unit, full_circle = signif(2 * pi / size, 10))
  }
}

proj_system <- function(text) {
  if (grepl("longlat|latlong", text)) {
    return(list(unit = "degree", full_circle = 360))
  }
  setting <- function(name) regmatches(text, regexec(paste0(name, "=(\\S+)"), text))[[1]][2]
  sizes <- c(m = 1, km = 1000, ft = 0.3048, `us-ft` = 1200 / 3937)
  metres <- stats::na.omit(c(sizes[setting("units")], as.double(setting("to_meter"))))
  if (length(metres) > 0) list(unit = "unit of the map", metres = metres[[1]]) else list()
}

sf_system <- function(features) {
  read_system(unlist(unclass(attr(features, "crs"))[c("wkt", "proj4string")]))
}

# terra's vectors and sp's points as sf, and anything else as it is.
known_geometry <- function(x) {
  if (!isS4(x) || !inherits(x, c("SpatVector", "SpatialPoints", "SpatialPointsDataFrame"))) {
    return(x)
  }
  require_package("sf", paste("a", class(x)[1]))
  sf::st_as_sf(x)
}

# The unit of a `system` as in_unit_of() takes it: a name, which may say how many `metres` it is.
system_unit <- function(system) {
  if (length(system) > 0) {
    symbol <- c("m", "km")[match(system$metres, c(1, 1000))]
    structure(c(symbol[!is.na(symbol)], system$unit)[1], metres = system$metres)
  }
}

# A `distance` with units as a number in the `unit` of the coordinates: a name,
# something that has units, or NULL if it is unknown.
in_unit_of <- function(distance, unit, name = "distance") {
  require_package("units", "a distance with units")
  own <- units::deparse_unit(distance)
  if (is.null(unit)) {
    inform("input", "The coordinates have no unit, so they are taken to be in ", own, ".")
    return(as.double(distance))
  }
  metres <- attr(unit, "metres")
  wanted <- if (!is.null(metres)) "m" else if (is.character(unit)) c(unit) else units(unit)
  refuse_unit <- function(error) {
    abort(
      "argument", "`", name, "` is in ", own, ", which cannot be converted to the ",
      as.character(wanted), " of the coordinates."
    )
  }
  converted <- tryCatch(units::set_units(distance, wanted, mode = "standard"), error = refuse_unit)
  as.double(converted) / c(metres, 1)[1]
}
