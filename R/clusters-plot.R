#' @rdname moran_clusters
#' @export
plot.moranspec_clusters <- function(x, geometry = NULL, ...) {
  is_moran <- "High-Low" %in% levels(x$cluster)
  palette <- c(
    colours[c("red", "blue", "orange", "sky")], "#E2E2E2", "#000000", "#FFFFFF"
  )
  if (!is_moran) {
    palette[3:4] <- c("#009E73", "#CC79A7")
  }
  title <- paste("Local", if (is_moran) "Moran" else "Geary", "clusters")
  if (is.null(geometry)) {
    geometry <- attr(x, "grid")$shape
  }
  old <- graphics::par(mar = c(4, 1, 3, 1))
  on.exit(graphics::par(old))
  fills <- palette[x$cluster]
  if (inherits(geometry, c("sf", "sfc"))) {
    draw_features(sf::st_geometry(geometry), fills, title, ...)
  } else if (is.numeric(geometry) && is.null(dim(geometry))) {
    draw_cells(geometry, x, palette, title, ...)
  } else {
    draw_points(geometry, x, fills, title, ...)
  }
  counts <- table(x$cluster)
  present <- counts > 0
  edges <- graphics::par("usr")
  graphics::legend(
    mean(edges[1:2]), edges[3], paste0(names(counts), " (", counts, ")")[present],
    fill = palette[present], ncol = 3, xjust = 0.5, bty = "n", xpd = NA,
    cex = 0.85
  )
  invisible(x)
}

draw_features <- function(features, fills, title, ...) {
  check_length(length(features), list(n = length(fills)), "geometry")
  defaults <- list(
    x = features, col = fills, border = colours[["grey"]], lwd = 0.3, pch = 16,
    main = title
  )
  draw(plot, defaults, ...)
}

# Laid out as the matrix prints, with its first row on top.
draw_cells <- function(shape, x, palette, title, ...) {
  if (length(shape) != 2 || !isTRUE(prod(shape) == nrow(x))) {
    refuse("geometry", paste("two dimensions with product", nrow(x)), shape)
  }
  codes <- matrix(as.integer(x$cluster), shape[1])
  defaults <- list(
    x = 0:shape[2], y = 0:shape[1], z = t(codes[shape[1]:1, , drop = FALSE]),
    col = palette, breaks = 0:7 + 0.5, asp = 1, axes = FALSE, xlab = "",
    ylab = "", main = title
  )
  draw(graphics::image, defaults, ...)
}

draw_points <- function(places, x, fills, title, ...) {
  if (NCOL(places) != 2 || !is.numeric(as.matrix(places))) {
    wanted <- "an sf object, two columns of coordinates or a grid's dimensions"
    refuse("geometry", wanted, places)
  }
  check_length(nrow(places), list(n = nrow(x)), "geometry")
  places <- as.matrix(places)
  # Significant units go on top.
  order <- order(x$cluster != "Not significant")
  defaults <- list(
    x = places[order, 1], y = places[order, 2], pch = 21, bg = fills[order],
    col = ifelse(x$cluster == "Missing", colours[["dark"]], NA)[order],
    cex = max(0.2, min(2, 40 / sqrt(nrow(x)))), asp = 1, axes = FALSE,
    xlab = "", ylab = "", main = title
  )
  draw(plot, defaults, ...)
}
