#' Draw weights over their map
#'
#' Draws a line for each link between the centres of its units, and rings the islands. A link that
#' runs one way only is dashed.
#'
#' @param x Prepared weights; see [weights_prepare()].
#' @param geometry An sf or sfc object, a terra `SpatVector`, a table of two coordinates, a raster,
#'   or the two dimensions of a grid. It is matched to the units as in [moranspec_matching]. The
#'   weights of [weights_grid()] need none.
#' @param ... Passed on to the `plot()` that draws the map.
#' @return `x`, invisibly.
#' @examples
#' places <- quakes[1:200, c("long", "lat")]
#' plot(weights_band(places, 80, longlat = TRUE), places)
#' @export
plot.moranspec_weights <- function(x, geometry = NULL, ...) {
  w <- as_weights(x, "x")
  old <- graphics::par(mar = c(1, 1, 4, 1))
  on.exit(graphics::par(old))
  map <- map_record(list(all_units = w, rows = list(count = w$n)))
  ground <- draw_ground(known_geometry(geometry), map, ...)
  centres <- ground$centres
  links <- weights_links(restyle(w, "B"))
  size <- as.double(w$n)
  is_mutual <- (links$to * size + links$from) %in% (links$from * size + links$to)
  drawn <- which(links$from < links$to | !is_mutual)
  draw_links(
    centres[links$from[drawn], , drop = FALSE], centres[links$to[drawn], , drop = FALSE],
    ground$periods, lty = ifelse(is_mutual[drawn], 1, 2)
  )
  dot <- max(0.1, min(0.7, 8 / sqrt(w$n)))
  graphics::points(centres, pch = 16, cex = dot, col = colours[["dark"]])
  islands <- setdiff(island_units(w), w$empty)
  graphics::points(centres[islands, , drop = FALSE], cex = 1.6, lwd = 2, col = colours[["red"]])
  draw_subtitle(paste0(
    counted(length(w$columns), "link"), if (!all(is_mutual)) ", dashed if one way", "; ",
    counted(length(islands), "island"), if (length(islands) > 0) ", in red rings"
  ))
  invisible(x)
}

# Draws the map, and gives the `centres` of the units. Its `periods` are the width and the height
# after which it repeats, or Inf.
draw_ground <- function(geometry, map, ...) {
  units <- seq_len(map$n)
  if (inherits(geometry, c("sf", "sfc"))) {
    features <- sf::st_geometry(geometry)
    places <- feature_places(geometry, units, map)
    defaults <- list(
      x = features, border = colours[["grey"]], lwd = 0.5, pch = NA, main = "Neighbours"
    )
    draw(plot, defaults, ...)
    periods <- c(c(sf_system(features)$full_circle, Inf)[1], Inf)
    return(list(centres = feature_centres(features)[places, , drop = FALSE], periods = periods))
  }
  if (is_grid_geometry(geometry, map)) {
    layout <- unit_cells(geometry, map)
    spots <- arrayInd(match(layout$cells, cell_numbers(layout)), layout$shape)
    # The odd columns of hexagons lie half a cell further down.
    drops <- if (identical(map$grid$type, "hex")) spots[, 2] %% 2 / 2 else 0
    ground <- list(
      centres = cbind(spots[, 2], -spots[, 1] - drops), aspect = c(layout$aspect, 1)[1],
      periods = ifelse(rev(layout$shape) > 4, rev(layout$shape), Inf)
    )
  } else {
    xy <- unit_points(geometry, units, map)
    periods <- c(if (is_named_longlat(xy)) 360 else Inf, Inf)
    ground <- list(centres = xy, aspect = points_aspect(xy), periods = periods)
  }
  defaults <- list(
    x = ground$centres[, 1], y = ground$centres[, 2], type = "n", asp = ground$aspect,
    axes = FALSE, xlab = "", ylab = "", main = "Neighbours"
  )
  draw(plot, defaults, ...)
  ground
}

# The centre of the largest part, in the plane of the picture. An empty shape has none.
feature_centres <- function(features) {
  centres <- sf::st_centroid(sf::st_set_crs(features, NA), of_largest_polygon = TRUE)
  t(vapply(centres, function(centre) as.double(centre)[1:2], numeric(2)))
}

# A link that is shorter round the back of the map leaves at one side, and comes in at the other.
draw_links <- function(from, to, periods, lty) {
  steps <- to - from
  periods <- matrix(rep(periods, each = nrow(steps)), ncol = 2)
  turns <- round(steps / periods)
  wraps <- which(rowSums(turns != 0) > 0)
  steps <- steps - ifelse(turns == 0, 0, turns * periods)
  steps[wraps, ] <- steps[wraps, ] / 2
  starts <- rbind(from, to[wraps, , drop = FALSE])
  ends <- starts + rbind(steps, -steps[wraps, , drop = FALSE])
  graphics::segments(
    starts[, 1], starts[, 2], ends[, 1], ends[, 2],
    col = colours[["blue"]], lty = c(lty, lty[wraps]), lwd = 0.8
  )
}
