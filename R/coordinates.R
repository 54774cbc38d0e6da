# From what users pass as `coords` to numbers, a surface and a unit of length.

as_points <- function(coords, longlat, by, ids = NULL) {
  parts <- split_off_groups(known_geometry(coords), by)
  labelled <- split_off_labels(parts$x, ids)
  coords <- labelled$coords
  if (!is.null(longlat)) {
    check_flag(longlat)
  }
  is_sf <- inherits(coords, c("sf", "sfc"))
  points <- if (is_sf) sf_points(coords, longlat) else table_points(coords, longlat)
  count <- nrow(points$coordinates)
  widths <- if (points$surface == "flat") 2:3 else 2
  if (!NCOL(points$coordinates) %in% widths || !isTRUE(count >= 2)) {
    wanted <- paste(paste(widths, collapse = " or "), "numeric columns")
    refuse("coords", paste("two or more points in", wanted), coords)
  }
  points <- c(points, table_naming(labelled$columns, ids, labelled$row_names, count))
  if (points$surface != "flat") {
    points$unit <- "km"
  }
  if (!is.null(parts$by)) {
    rows <- list(count = count, labels = points$ids, id_columns = points$id_columns)
    groups <- row_groups(parts$by, rows)
    points$group_values <- unique(groups)
    points$groups <- match(groups, points$group_values)
  }
  points
}

# Parts a table into its `coords` and the `columns` that may name its rows. The first of those gives
# the `row_names`.
split_off_labels <- function(coords, ids) {
  has_names <- !is.data.frame(coords) || .row_names_info(coords) > 0
  parts <- list(coords = coords, row_names = if (has_names) rownames(coords))
  if (inherits(coords, "sf")) {
    return(c(parts, list(columns = unclass(coords))))
  }
  if (!is.data.frame(coords) || ncol(coords) <= 2) {
    return(parts)
  }
  is_label <- !vapply(plain_columns(coords), is_numbers, NA) |
    grepl(id_like_name, names(coords), perl = TRUE) | names(coords) %in% ids[length(ids) == 1]
  if (!any(is_label) || sum(!is_label) < 2) {
    return(parts)
  }
  columns <- as.list(coords)[is_label]
  list(
    coords = list2DF(as.list(coords)[!is_label]), columns = columns,
    row_names = if (is.null(ids)) Map(column_ids, columns, names(columns))[[1]]
  )
}

column_ids <- function(column, name) {
  ids <- as_ids(column)
  if (anyNA(ids) || anyDuplicated(ids)) {
    abort(
      "ids", "The column ", quoted(name), " of `coords` is no coordinate, and ",
      "as ids it has gaps or repeats. Leave it out, or name it in `by`."
    )
  }
  ids
}

sf_points <- function(coords, longlat) {
  features <- sf::st_geometry(coords)
  if (!inherits(features, "sfc_POINT")) {
    advice <- geometry_advice(features)
    abort("argument", "`coords` must be points, such as sf::st_centroid() gives.", advice)
  }
  is_geographic <- if (is.null(longlat)) isTRUE(sf::st_is_longlat(features)) else longlat
  coordinates <- sf::st_coordinates(features)
  # A height in metres has no place among degrees, and an M is no coordinate.
  has_degrees <- is_geographic || isTRUE(sf::st_is_longlat(features))
  axes <- intersect(c("X", "Y", if (!has_degrees) "Z"), colnames(coordinates))
  system <- sf_system(features)
  coordinates <- coordinates[, axes, drop = FALSE] + 0
  if (is_geographic && !is.null(system$full_circle)) {
    coordinates <- coordinates * (360 / system$full_circle)
  }
  list(
    coordinates = coordinates, surface = if (is_geographic) "sphere" else "flat",
    unit = system_unit(system)
  )
}

table_points <- function(coords, longlat) {
  columns <- if (is.data.frame(coords)) as.list(coords) else list(coords)
  unit <- Find(function(column) inherits(column, "units"), columns)
  columns <- lapply(columns, function(column) {
    if (inherits(column, "units")) {
      column <- units::set_units(column, units(unit), mode = "standard")
    }
    plain_numbers(column)
  })
  if (!all(vapply(columns, is_numbers, NA)) || length(columns) == 0) {
    return(list(surface = if (isTRUE(longlat)) "ellipsoid" else "flat"))
  }
  coordinates <- do.call(cbind, columns) + 0
  if (is.null(longlat)) {
    longlat <- is_named_longlat(coordinates)
    if (longlat) {
      inform(
        "longlat", "The columns are named as longitude and latitude, so distances are in km on ",
        "the Earth. Set `longlat` to say so, or not."
      )
    }
  }
  list(
    coordinates = if (longlat) in_degrees_order(coordinates) else coordinates,
    surface = if (longlat) "ellipsoid" else "flat", unit = unit
  )
}

# Which columns are the longitude and the latitude, if their names say so. As
# both must be there, part of a name will do: decimalLatitude, INTPTLON20.
degree_columns <- function(coordinates) {
  names <- tolower(colnames(coordinates))
  named <- function(pattern) {
    as_word <- grep(paste0("(^|[^a-z])(", pattern, ")([^a-z]|$)"), names)
    if (length(as_word) > 0) as_word else grep(pattern, names)
  }
  longitudes <- named("lon|long|lng|longitude")
  latitudes <- named("lat|latitude")
  if (length(longitudes) == 1 && length(latitudes) == 1 && longitudes != latitudes) {
    c(longitudes, latitudes)
  }
}

in_degrees_order <- function(coordinates) {
  columns <- degree_columns(coordinates)
  if (is.null(columns)) coordinates else coordinates[, columns, drop = FALSE]
}

is_named_longlat <- function(coordinates) {
  columns <- degree_columns(coordinates)
  !is.null(columns) && all(t(abs(coordinates[, columns, drop = FALSE])) <= c(360, 90), na.rm = TRUE)
}
