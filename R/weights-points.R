#' Weights from coordinates
#'
#' `weights_knn()` links each point to its `k` nearest others. `weights_band()`
#' links all pairs within `distance`, inclusive. Repeated points are neighbours at
#' distance 0. Distances that differ only by the rounding of the coordinates count
#' as equal.
#'
#' As in spdep, distances between longitudes and latitudes are in kilometres:
#' on the WGS84 ellipsoid for a table, and on a sphere for sf points. Columns with
#' names such as `lat` and `lon` are taken as named, in either order.
#'
#' For polygons, use [weights_contiguity()].
#'
#' @param coords A numeric matrix or data frame with two or three columns, or
#'   the points of sf, terra or sp, whose Z counts if they are projected. A table may have
#'   further columns of ids: text, or numbers that are named like `id`.
#' @param k A whole number from 1 to one less than the number of points.
#' @param distance A number of 0 or more: in km for longitudes and latitudes, and otherwise
#'   in the unit of the coordinates. It may have `units` of its own.
#' @param style `"W"`, `"B"`, `"C"`, `"U"`, `"S"`, `"minmax"`, `"metropolis"` or `"laplacian"`;
#'   see [weights_prepare()].
#' @param decay `NULL` for equal weights, a positive number p for the weights
#'   `1 / distance^p`, or a function from a vector of distances to weights.
#' @param longlat `TRUE` if the columns are longitude and latitude in degrees,
#'   `FALSE` if they are planar. With `NULL`, sf points follow their reference
#'   system, and a table is planar unless its names say otherwise.
#' @param by `NULL`, or the groups, such as slides or years, within which points
#'   are linked: a vector with a value for each point, or the name of a column. The
#'   weights remember them, and values are then compared only within a group. A test that cannot do
#'   that stops; `w$groups <- NULL` makes the weights forget.
#' @param ties What to do when more points than are wanted lie equally far.
#'   `"share"` links all, and splits the weight that is left among them, so the order of the
#'   rows does not matter. `"first"` takes those in earlier rows, and gives exactly `k` links.
#' @param symmetric `TRUE` also links each point to those that have it among their nearest. A
#'   link then has the larger of its two weights both ways, before the style is applied.
#' @inheritParams weights_contiguity
#' @return Prepared weights; see [weights_prepare()].
#' @examples
#' weights_knn(quakes[c("long", "lat")], k = 6, longlat = TRUE)
#' places <- cbind(c(0, 1, 3, 7), 0)
#' as.matrix(weights_band(places, 4, style = "B", decay = 1))
#' @export
weights_knn <- function(coords, k, style = "W", decay = NULL, longlat = NULL,
                        by = NULL, ties = "share", ids = NULL, symmetric = FALSE) {
  check_given(coords, k)
  style <- check_choice(style, style_names())
  ties <- check_choice(ties, c("share", "first"))
  symmetric <- check_flag(symmetric)
  decay <- check_decay(decay)
  points <- as_points(coords, longlat, by, ids)
  k <- check_count(k, max = nrow(points$coordinates) - 1)
  w <- link_points(points, decay, native_link_nearest, k = k, ties = ties)
  if (symmetric) {
    w <- new_weights(native_weights_both_ways(w), "B", w$ids)
  }
  small <- which(tabulate(as.integer(points$groups))[points$groups] <= k)
  if (length(small) > 0) {
    inform(
      "input", "Some groups have no more than `k` points, so there are fewer neighbours for ",
      unit_names(small, points$ids), "."
    )
  }
  allow_islands(restyle(with_naming(w, points), style))
}

#' @rdname weights_knn
#' @export
weights_band <- function(coords, distance, style = "W", decay = NULL,
                         longlat = NULL, by = NULL, ids = NULL, islands = "keep") {
  check_given(coords, distance)
  style <- check_choice(style, style_names())
  islands <- check_choice(islands, c("keep", "nearest"))
  decay <- check_decay(decay)
  reach <- plain_numbers(distance)
  if (!is.numeric(reach) || !isTRUE(reach >= 0)) {
    refuse("distance", "one number of 0 or more", reach)
  }
  points <- as_points(coords, longlat, by, ids)
  reach <- if (inherits(distance, "units")) in_unit_of(distance, points$unit) else as.double(reach)
  w <- link_points(points, decay, native_link_within, distance = reach)
  if (is.null(decay) && is.finite(reach)) {
    note_crowded(w, points, reach)
  }
  if (islands == "nearest") {
    w <- with_islands_linked(w, function(units) nearest_points(points, units, decay))
  }
  note_islands(allow_islands(restyle(with_naming(w, points), style)))
}

# The links from these `units` to the points nearest to them.
nearest_points <- function(points, units, decay) {
  count <- nrow(points$coordinates)
  found <- native_link_nearest(points, count, TRUE, 1L, "share", ids = points$ids)
  links <- weights_links(new_weights(found$rows, "B"))
  is_own <- links$from %in% units
  links <- list(from = links$from[is_own], to = links$to[is_own], weight = rep(1, sum(is_own)))
  if (!is.null(decay) && any(is_own)) {
    links$weight <- decayed(links, found$distances[is_own], decay, points$ids)
  }
  links
}

# Weights that hold this share of all possible links say little about space.
nearly_all <- 0.9

note_crowded <- function(w, points, distance) {
  sizes <- as.double(if (is.null(points$groups)) w$n else tabulate(points$groups))
  share <- length(w$columns) / sum(sizes * (sizes - 1))
  if (isTRUE(share >= nearly_all)) {
    inform(
      "crowded", "A `distance` of ", shown(distance), if (points$surface != "flat") " km",
      " links nearly everything: ", floor(100 * share), "% of all pairs. Check its unit."
    )
  }
}

# NULL, or a function of the distances.
check_decay <- function(decay) {
  if (is.null(decay) || is.function(decay)) {
    return(decay)
  }
  power <- check_number(decay, above = 0)
  function(distances) distances^-power
}

# Weights of style "B". `...` holds the reach that the native function `search` takes.
link_points <- function(points, decay, search, ...) {
  found <- search(points, nrow(points$coordinates), !is.null(decay), ..., ids = points$ids)
  w <- new_weights(found$rows, "B", points$ids)
  if (!is.null(decay) && length(w$columns) > 0) {
    w$values <- decayed(weights_links(w), found$distances, decay, w$ids)
    w <- new_weights(native_weights_read_as(w, "weights"), "B", w$ids)
  }
  w
}

decayed <- function(links, distances, decay, ids) {
  weights <- plain_numbers(decay(distances))
  if (!is_numbers(weights) || length(weights) != length(distances)) {
    refuse("decay(distances)", "one number for each distance", weights)
  }
  wrong <- which(!is.finite(weights))[1]
  if (!is.na(wrong)) {
    ends <- c(links$from[wrong], links$to[wrong])
    abort(
      "weights", "The weight between ", unit_names(ends[1], ids), " and ",
      unit_names(ends[2], ids), ", at distance ", shown(distances[wrong]),
      ", is ", if (is.na(weights[wrong])) "missing." else "infinite.",
      fields = list(units = ends)
    )
  }
  links$weight * as.double(weights)
}
