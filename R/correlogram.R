#' At what distance are values alike?
#'
#' Gives Moran's I among the pairs of points in each class of distance, with binary
#' weights and a permutation test. The pairs are never stored. Missing values are
#' dropped.
#'
#' As in [moran.mc()], the `n` in I counts the points that have a neighbour in the
#' class. A class with few `points` therefore has an I nearer to 0.
#'
#' @inheritParams weights_band
#' @inheritParams moran_clusters
#' @param x A numeric or logical vector with a value for each point, or another
#'   form in [moranspec_matching]. In the methods, a correlogram.
#' @param breaks Rising distances of 0 or more, which may have `units`. A class
#'   includes its upper break, and the first also its lower one. One whole number
#'   asks for that many equal classes up to about the median distance between
#'   points, and `NULL` for ten, or fewer on a small map.
#' @param nsim A positive whole number of shuffles, which all classes share.
#' @param alternative `"two.sided"`, `"greater"` (alike) or `"less"`.
#' @param adjust A method of [stats::p.adjust()], for the number of classes.
#' @param ... Passed on to `print()` or `plot()`.
#' @return A data frame with a row for each class: `from`, `to`, the number of
#'   `pairs`, the `statistic` I, `p.value`, `p.adjusted`, the number of `points`,
#'   and the `lower` and `upper` limits of the central 95% of the shuffled scores.
#'   A class without pairs has `NA`. The plot fills the points of classes with an
#'   adjusted p-value of 0.05 or less.
#' @seealso [sp.correlogram()], by steps between neighbours.
#' @examples
#' depths <- moran_correlogram(quakes$depth, quakes[c("long", "lat")], longlat = TRUE)
#' depths
#' plot(depths)
#' @export
moran_correlogram <- function(x, coords, breaks = NULL, nsim = 999, alternative = "two.sided",
                              adjust = "holm", longlat = NULL) {
  check_given(x, coords)
  nsim <- check_count(nsim)
  alternative <- check_alternative(alternative)
  adjust <- check_choice(adjust, stats::p.adjust.methods)
  points <- points_with_values(as_points(coords, longlat, NULL), x)
  is_chosen <- length(breaks) < 2 && !inherits(breaks, "units")
  breaks <- if (is_chosen) equal_breaks(points, breaks) else check_breaks(breaks, points$unit)
  settings <- test_settings(alternative, nsim)
  found <- native_distance_classes(points, points$x, breaks, settings, ids = points$ids)
  if (all(found$pairs == 0)) {
    abort("no_links", "No two points lie between the `breaks` apart. Check their unit.")
  }
  limits <- apply(matrix(found$replicates, nsim), 2, stats::quantile, c(0.025, 0.975), TRUE, FALSE)
  classes <- data.frame(
    from = breaks[-length(breaks)], to = breaks[-1], pairs = found$pairs,
    statistic = found$statistic, p.value = found$p, p.adjusted = stats::p.adjust(found$p, adjust),
    points = found$linked, lower = limits[1, ], upper = limits[2, ]
  )
  if (is_chosen && any(classes$pairs == 0)) {
    classes <- classes[classes$pairs > 0, ]
    classes$from <- c(0, classes$to[-nrow(classes)])
    rownames(classes) <- NULL
  }
  structure(
    classes,
    unit = length_label(points$unit), class = c("moranspec_distance_classes", "data.frame")
  )
}

# The `points` that have a value of `x`, with those values.
points_with_values <- function(points, x) {
  map <- unit_map(c(points, n = nrow(points$coordinates)))
  restate <- function(error) {
    error$message <- sub("the weights have", "`coords` has", error$message, fixed = TRUE)
    stop(error)
  }
  values <- tryCatch(aligned_variable(x, map)$x, moranspec_error_length = restate)
  kept <- which(!is.na(values))
  if (length(kept) < 3) {
    abort("too_few", "`x` has ", counted(length(kept), "value"), ", and a correlogram needs three.")
  }
  if (length(kept) < map$n) {
    inform("input", dropped_note(which(is.na(values)), map$ids))
    points$coordinates <- points$coordinates[kept, , drop = FALSE]
    points$ids <- unit_ids(map)[kept]
  }
  points$x <- values[kept]
  points
}

most_classes <- 1000
# By default there is a class for so many points, which gives it a hundred pairs or more.
points_per_class <- 12

equal_breaks <- function(points, count) {
  n <- length(points$x)
  count <- if (is.null(count)) {
    min(10, max(2, n %/% points_per_class))
  } else {
    check_count(count, "breaks", max = most_classes)
  }
  typical <- native_typical_distance(points, n, ids = points$ids)
  if (typical == 0) {
    abort("constant", "All points lie in one place.")
  }
  signif(typical / count, 2) * 0:count
}

check_breaks <- function(breaks, unit) {
  numbers <- if (inherits(breaks, "units")) in_unit_of(breaks, unit, "breaks") else breaks
  numbers <- plain_numbers(numbers)
  is_rising <- is.numeric(numbers) && isTRUE(all(diff(numbers) > 0) && numbers[1] >= 0)
  if (!is_rising || !length(numbers) %in% 2:(most_classes + 1)) {
    refuse("breaks", paste("2 to", most_classes + 1, "rising distances of 0 or more"), numbers)
  }
  as.double(numbers)
}

length_label <- function(unit) {
  if (inherits(unit, "units")) units::deparse_unit(unit) else c(unit)
}

#' @rdname moran_correlogram
#' @export
print.moranspec_distance_classes <- function(x, ...) {
  unit <- attr(x, "unit")
  say(paste0("Moran's I by distance", if (!is.null(unit)) paste(" in", unit)))
  print_rows(x, rows = 30, digits = 3, ...)
}

#' @rdname moran_correlogram
#' @export
plot.moranspec_distance_classes <- function(x, ...) {
  classes <- as.data.frame(x)[x$pairs > 0, ]
  middles <- ifelse(is.finite(classes$to), (classes$from + classes$to) / 2, classes$from)
  unit <- attr(x, "unit")
  defaults <- list(
    x = middles, y = classes$statistic, type = "n", xlim = range(classes$from, middles),
    ylim = range(classes[c("statistic", "lower", "upper")], 0), ylab = "Moran's I",
    xlab = paste0("Distance", if (!is.null(unit)) paste0(" (", unit, ")")), main = "Correlogram"
  )
  draw(plot, defaults, ...)
  draw_subtitle("Grey: 95% of shuffles. Filled: adjusted p <= 0.05.")
  graphics::polygon(
    c(middles, rev(middles)), c(classes$lower, rev(classes$upper)),
    col = colours[["grey"]], border = colours[["grey"]]
  )
  graphics::abline(h = 0, lty = 3, col = colours[["dark"]])
  is_found <- classes$p.adjusted <= 0.05 & !is.na(classes$p.adjusted)
  graphics::lines(
    middles, classes$statistic,
    type = "o", pch = 21, col = colours[["blue"]], bg = ifelse(is_found, colours[["blue"]], "white")
  )
  invisible(x)
}
