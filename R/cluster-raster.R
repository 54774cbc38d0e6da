#' A cluster map as a raster
#'
#' Puts the classes of a cluster map back into the raster that it was made from. Missing cells are
#' NA, and the classes have the colours of [cluster_colours()], which `plot()` uses and
#' `terra::writeRaster()` keeps.
#'
#' @param x A result of [moran_clusters()], [geary_clusters()] or [getis_clusters()], without
#'   groups. Its rows may have been sorted or filtered.
#' @param raster A SpatRaster or stars object with the cells of the map.
#' @return An object of the class of `raster`, with one layer of categories, `cluster`. That of a
#'   SpatRaster lies in a temporary file until you save it.
#' @examples
#' \donttest{
#' # Loading terra takes a few seconds.
#' if (requireNamespace("terra", quietly = TRUE)) {
#'   heights <- terra::rast(replace(volcano, volcano < 100, NA))
#'   spots <- getis_clusters(heights, weights_grid(heights))
#'   terra::plot(cluster_raster(spots, heights))
#' }
#' }
#' @export
cluster_raster <- function(x, raster) {
  check_given(x, raster)
  if (!inherits(x, "moranspec_clusters") || !is.null(x[["group"]])) {
    refuse("x", "a cluster map without groups", x)
  }
  if (!is_raster(raster)) {
    refuse("raster", "a SpatRaster or stars object", raster)
  }
  map <- map_of(x)
  palette <- cluster_colours(statistic_of(x))
  palette <- palette[names(palette) != "Missing"]
  layout <- layout_of(raster, "raster")
  codes <- rep(NA_integer_, prod(layout$shape))
  places <- align_cells(list(count = length(codes), layout = layout), map, "raster")
  units <- row_units(x, map)
  codes[if (is.null(places)) units else places[units]] <- match(x$cluster, names(palette))
  if (inherits(raster, "stars")) {
    stars_classes(raster, codes, palette)
  } else {
    terra_classes(raster, codes, palette)
  }
}

terra_classes <- function(raster, codes, palette) {
  layer <- terra::setValues(terra::rast(raster, nlyrs = 1), codes)
  classes <- data.frame(value = seq_along(palette), cluster = names(palette))
  layer <- terra::categories(layer, 1, classes)
  terra::coltab(layer) <- data.frame(value = seq_along(palette), col = unname(palette))
  # terra would save a layer that is in memory in a type without colours. It keeps a file's type.
  terra::writeRaster(layer, tempfile(fileext = ".tif"), datatype = "INT1U")
}

stars_classes <- function(raster, codes, palette) {
  axes <- stars::st_dimensions(raster)[sort(stars_axes(raster, "raster"))]
  classes <- structure(
    codes, dim = dim(axes), levels = names(palette), colors = unname(palette), class = "factor"
  )
  stars::st_as_stars(list(cluster = classes), dimensions = axes)
}
