# Draws a class for each unit, on polygons, cells or points.

# `classes` are in the order of the units, and `units` says which each row of the result is.
draw_map <- function(geometry, classes, units, map, palette, title, subtitle, ...) {
  old <- graphics::par(mar = c(4, 1, 4, 1))
  on.exit(graphics::par(old))
  draw_classes(known_geometry(geometry), classes, units, map, palette, title, ...)
  draw_subtitle(subtitle)
  edges <- graphics::par("usr")
  draw_legend(mean(edges[1:2]), edges[3], table(classes), palette)
}

most_panels <- 400

# As draw_map(), for a named list of `panels`, each with a class for each unit.
draw_panels <- function(geometry, panels, units, map, palette, title, subtitle, ...) {
  if (length(panels) > most_panels) {
    abort(
      "argument", "`x` has ", counted(length(panels), "group"), ", too many to draw. Plot some of ",
      "them, as in x[x$group %in% unique(x$group)[1:12], ]."
    )
  }
  geometry <- known_geometry(geometry)
  old <- graphics::par(c("mfrow", "mar", "omi", "cex", "cex.main"))
  on.exit(graphics::par(old))
  columns <- ceiling(sqrt(length(panels)))
  graphics::par(mfrow = c(ceiling(length(panels) / columns), columns), omi = c(0.7, 0, 0.7, 0))
  graphics::par(cex = min(0.8, 3 / columns), mar = c(0.3, 0.3, 1.6, 0.3), cex.main = 1)
  for (k in seq_along(panels)) {
    draw_classes(geometry, panels[[k]], units, map, palette, names(panels)[k], ...)
  }
  graphics::par(cex = 1)
  graphics::mtext(title, line = 1.6, outer = TRUE, font = 2, cex = 1.2)
  graphics::mtext(subtitle, line = 0.4, outer = TRUE, cex = 0.85)
  draw_legend(
    graphics::grconvertX(0.5, "ndc"), graphics::grconvertY(0, "nic"), table(unlist(panels)), palette
  )
}

draw_classes <- function(geometry, classes, units, map, palette, title, ...) {
  if (inherits(geometry, c("sf", "sfc"))) {
    draw_features(geometry, classes, units, map, palette, title, ...)
  } else if (is_grid_geometry(geometry, map)) {
    draw_cells(geometry, classes, map, palette, title, ...)
  } else {
    draw_points(geometry, classes, units, map, palette, title, ...)
  }
}

# Centred below the point `x`, `y`.
draw_legend <- function(x, y, counts, palette) {
  present <- counts > 0
  graphics::legend(
    x, y, paste0(names(counts), " (", counts, ")")[present],
    fill = palette[present], ncol = 3, xjust = 0.5, bty = "n", xpd = NA, cex = 0.85
  )
}

# Where groups have units of their own, such as slides, a panel shows only those.
is_in_panel <- function(classes, map) {
  !is.na(classes) | is.null(map$is_long)
}

draw_features <- function(geometry, classes, units, map, palette, title, ...) {
  features <- sf::st_geometry(geometry)
  places <- feature_places(geometry, units, map)
  is_placed <- !is.na(places) & is_in_panel(classes, map)
  defaults <- list(
    x = features[places[is_placed]], col = unname(palette[classes[is_placed]]),
    border = colours[["grey"]], lwd = 0.3, main = title
  )
  if (inherits(features, "sfc_POINT")) {
    is_pale <- classes[is_placed] %in% c("Island", "Missing")
    defaults[c("pch", "bg", "col")] <-
      list(21, defaults$col, ifelse(is_pale, colours[["grey"]], defaults$col))
  }
  draw(plot, defaults, ...)
}

# Laid out as a matrix prints, with its first row on top.
draw_cells <- function(geometry, classes, map, palette, title, ...) {
  layout <- unit_cells(geometry, map)
  shape <- layout$shape
  codes <- rep(NA_integer_, prod(shape))
  codes[layout$cells] <- as.integer(classes)
  codes <- matrix(codes[cell_numbers(layout)], shape[1])
  defaults <- list(
    x = 0:shape[2], y = 0:shape[1], z = t(codes[shape[1]:1, , drop = FALSE]),
    col = unname(palette), breaks = 0:length(palette) + 0.5, asp = c(layout$aspect, 1)[1],
    axes = FALSE, xlab = "", ylab = "", main = title
  )
  draw(graphics::image, defaults, ...)
}

draw_points <- function(geometry, classes, units, map, palette, title, ...) {
  xy <- unit_points(geometry, units, map)
  xy[!is_in_panel(classes, map), ] <- NA
  # Rare classes go on top, where crowded points cannot hide them.
  order <- order(-tabulate(classes)[classes], na.last = NA)
  fills <- unname(palette[classes[order]])
  is_pale <- classes[order] %in% c("Island", "Missing")
  defaults <- list(
    x = xy[order, 1], y = xy[order, 2], pch = 21,
    xlim = range(xy[, 1], finite = TRUE), ylim = range(xy[, 2], finite = TRUE),
    bg = fills, col = ifelse(is_pale, colours[["grey"]], NA),
    cex = max(0.2, min(2, 40 / sqrt(map$n))), asp = points_aspect(xy), axes = FALSE,
    xlab = "", ylab = "", main = title
  )
  draw(plot, defaults, ...)
}
