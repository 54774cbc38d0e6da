#' @rdname moran_clusters
#' @export
plot.moranspec_clusters <- function(x, geometry = NULL, ...) {
  map <- map_of(x)
  units <- row_units(x, map)
  statistic <- statistic_of(x)
  palette <- cluster_colours(statistic)
  title <- switch(statistic,
    moran = "Local Moran clusters", geary = "Local Geary clusters", getis = "Hot spots by Gi*"
  )
  # Drawing in the order of the units makes the picture the same however the rows are sorted.
  classes_of <- function(rows) {
    classes <- factor(as.character(x$cluster), names(palette))[rows]
    classes <- classes[match(seq_len(map$n), units[rows])]
    replace(classes, is.na(classes) & isTRUE(map$is_long), "Missing")
  }
  if (is.null(x[["group"]])) {
    draw_map(geometry, classes_of(TRUE), units, map, palette, title, correction_label(x), ...)
  } else {
    members <- group_members(x$group)
    panels <- lapply(members, classes_of)
    names(panels) <- as_ids(x$group[vapply(members, `[`, 0L, 1)])
    if (isTRUE(map$is_long)) {
      units <- seq_len(map$n)
    }
    draw_panels(geometry, panels, units, map, palette, title, correction_label(x), ...)
  }
  invisible(x)
}

correction_label <- function(x) {
  names <- c(
    none = "no correction", fdr = "false discovery rate", BH = "false discovery rate",
    BY = "false discovery rate (Benjamini-Yekutieli)", bonferroni = "Bonferroni correction",
    holm = "Holm correction", hochberg = "Hochberg correction", hommel = "Hommel correction"
  )
  paste0("Level ", attr(x, "level"), ", ", names[attr(x, "adjust")])
}
