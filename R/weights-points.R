#' Weights from coordinates
#'
#' `weights_knn()` links each point to its `k` nearest others. Of points that
#' are equally far, those in earlier rows win. `weights_band()` links all pairs
#' within `distance`, inclusive. Repeated points are neighbours at distance 0.
#'
#' As in spdep, distances between longitudes and latitudes are in kilometres:
#' on the WGS84 ellipsoid for a table, and on a sphere for sf points.
#'
#' For polygons, use `weights_prepare(spdep::poly2nb(polygons))`.
#'
#' @param coords A numeric matrix or data frame with two or three columns, or
#'   sf points. Row names become the ids.
#' @param k A whole number from 1 to one less than the number of points.
#' @param distance A number of 0 or more, in the unit of the coordinates.
#' @param style A string; see [weights_prepare()].
#' @param decay `NULL` for equal weights, a positive number p for the weights
#'   `1 / distance^p`, or a function from a vector of distances to weights.
#' @param longlat `TRUE` if the columns are longitude and latitude in degrees.
#'   With `NULL`, sf points follow their reference system and tables are planar.
#' @return Prepared weights; see [weights_prepare()].
#' @examples
#' weights_knn(quakes[c("long", "lat")], k = 6, longlat = TRUE)
#' places <- cbind(c(0, 1, 3, 7), 0)
#' as.matrix(weights_band(places, 4, style = "B", decay = 1))
#' @export
weights_knn <- function(coords, k, style = "W", decay = NULL, longlat = NULL) {
  points <- as_points(coords, longlat)
  k <- check_count(k, max = nrow(points$coordinates) - 1)
  link_points(points, style, decay, native_link_nearest, k = k)
}

#' @rdname weights_knn
#' @export
weights_band <- function(coords, distance, style = "W", decay = NULL,
                         longlat = NULL) {
  if (!is.numeric(distance) || !isTRUE(unclass(distance) >= 0)) {
    refuse("distance", "one number of 0 or more", distance)
  }
  if (inherits(distance, "units")) {
    refuse("distance", "a plain number, in km for longitudes", distance)
  }
  points <- as_points(coords, longlat)
  w <- link_points(points, style, decay, native_link_within, distance = as.double(distance))
  tidy_weights(w)
}

as_points <- function(coords, longlat) {
  is_sf <- inherits(coords, c("sf", "sfc"))
  has_names <- !is.data.frame(coords) || .row_names_info(coords) > 0
  ids <- if (has_names) rownames(coords)
  if (is.null(longlat)) {
    longlat <- is_sf && isTRUE(sf::st_is_longlat(coords))
  }
  coordinates <- if (is_sf) sf_coordinates(sf::st_geometry(coords)) else coords
  widths <- if (check_flag(longlat)) 2 else 2:3
  surface <- if (!longlat) "flat" else if (is_sf) "sphere" else "ellipsoid"
  list(
    coordinates = coordinate_matrix(coordinates, widths), ids = ids,
    surface = surface
  )
}

coordinate_matrix <- function(coords, widths) {
  coordinates <- if (is.data.frame(coords)) as.matrix(coords) else coords
  if (!is.numeric(coordinates) || !NCOL(coordinates) %in% widths ||
        nrow(coordinates) < 2) {
    wanted <- paste(paste(widths, collapse = " or "), "numeric columns")
    refuse("coords", paste("two or more points in", wanted), coords)
  }
  coordinates
}

sf_coordinates <- function(features) {
  if (!inherits(features, "sfc_POINT")) {
    abort(
      "argument", "`coords` must be points. For polygons, use ",
      "spdep::poly2nb() or sf::st_centroid()."
    )
  }
  sf::st_coordinates(features)[, 1:2, drop = FALSE]
}

# `...` holds the reach that the native function `search` takes.
link_points <- function(points, style, decay, search, ...) {
  style <- check_choice(style, style_names())
  if (!is.null(decay) && !is.function(decay)) {
    power <- check_number(decay, above = 0)
    decay <- function(distances) distances^-power
  }
  rows <- search(
    as.double(points$coordinates), nrow(points$coordinates), points$surface,
    value = if (is.null(decay)) "one" else "distance", ..., ids = points$ids
  )
  w <- new_weights(rows, "B", points$ids)
  if (!is.null(decay) && length(w$columns) > 0) {
    w$values <- decayed(weights_links(w), decay, w$ids)
  }
  allow_islands(restyle(w, style))
}

decayed <- function(links, decay, ids) {
  weights <- decay(links$weight)
  if (!is.numeric(weights) || length(weights) != length(links$weight)) {
    refuse("decay(distances)", "one number for each distance", weights)
  }
  wrong <- which(!is.finite(weights))[1]
  if (!is.na(wrong)) {
    ends <- c(links$from[wrong], links$to[wrong])
    abort(
      "weights", "The weight between ", unit_names(ends[1], ids), " and ",
      unit_names(ends[2], ids), ", at distance ", shown(links$weight[wrong]),
      ", is ", if (is.na(weights[wrong])) "missing." else "infinite.",
      fields = list(units = ends)
    )
  }
  as.double(weights)
}
