# Matrices and rasters: their values, and the order in which they store their cells.
#
# A layout has the `shape` of the picture in rows and columns, and says whether
# cells are stored `by_row`. For stars it also says whether the first row `is_south`
# and the first column `is_east`, and has the `array_shape` in which they are stored.
# The `grid` of weights is a layout too, and lists its remaining `cells` once units
# have been dropped. If it came from a raster, it has the `aspect` in which cells are drawn.

is_raster <- function(x) {
  inherits(x, c("SpatRaster", "stars"))
}

layout_of <- function(x, name = "x") {
  if (inherits(x, "SpatRaster")) {
    require_package("terra", "a SpatRaster")
    return(list(shape = as.integer(dim(x)[1:2]), by_row = TRUE))
  }
  if (!inherits(x, "stars")) {
    return(list(shape = dim(x)[1:2]))
  }
  axes <- stars_axes(x, name)
  sizes <- unname(dim(x))
  northings <- stars::st_get_dimension_values(x, axes[["y"]])
  eastings <- stars::st_get_dimension_values(x, axes[["x"]])
  list(
    shape = as.integer(sizes[c(axes[["y"]], axes[["x"]])]), by_row = axes[["x"]] < axes[["y"]],
    is_south = is.null(dim(northings)) && isTRUE(northings[2] > northings[1]),
    is_east = is.null(dim(eastings)) && isTRUE(eastings[2] < eastings[1]),
    array_shape = as.integer(sizes[sort(axes)])
  )
}

# The dimensions of a stars object that are its `x` and `y`.
stars_axes <- function(x, name) {
  require_package("stars", "a stars object")
  axes <- match(attr(stars::st_dimensions(x), "raster")$dimensions, names(dim(x)))
  if (length(axes) != 2 || anyNA(axes)) {
    refuse(name, "a stars object with two raster dimensions", x)
  }
  c(x = axes[1], y = axes[2])
}

# The `width` and `height` of a raster, the latitude of its `middle`, and its reference `system`.
raster_extent <- function(x) {
  if (inherits(x, "SpatRaster")) {
    box <- as.vector(terra::ext(x))[c("xmin", "ymin", "xmax", "ymax")]
    system <- read_system(terra::crs(x))
  } else {
    box <- sf::st_bbox(x)
    system <- read_system(sf::st_crs(x)$wkt)
  }
  box <- as.double(box)
  list(
    width = box[3] - box[1], height = box[4] - box[2], middle = mean(box[c(2, 4)]), system = system
  )
}

# A cell's height on the ground over its width.
cell_aspect <- function(x) {
  extent <- raster_extent(x)
  shape <- layout_of(x)$shape
  across <- extent$width / shape[2] * shrinkage(c(extent$middle / extent$system$full_circle, 0)[1])
  aspect <- extent$height / shape[1] / across
  if (is.finite(aspect) && aspect > 0) aspect else 1
}

# The length of a degree of longitude in degrees of latitude, so many `turns` from the equator.
shrinkage <- function(turns) {
  cospi(2 * turns)
}

has_all_longitudes <- function(x) {
  extent <- raster_extent(x)
  cell <- extent$width / layout_of(x)$shape[2]
  # Some rasters repeat their first column at the end.
  excess <- (extent$width - extent$system$full_circle) / cell
  isTRUE(excess > -0.5 & excess < 1.5)
}

# A row for each cell in the object's own order, and a column for each layer.
layer_matrix <- function(x, name = "x") {
  if (inherits(x, "SpatRaster")) {
    if (!terra::hasValues(x) || any(terra::is.factor(x))) {
      abort("argument", "`", name, "` must hold numbers, and is empty or holds categories.")
    }
    return(terra::values(x, mat = TRUE))
  }
  if (!inherits(x, "stars")) {
    return(matrix(x, prod(dim(x)[1:2]), dimnames = list(NULL, dimnames(x)[3][[1]])))
  }
  x <- stars::st_as_stars(x)
  cell_axes <- sort(stars_axes(x, name))
  layer_axes <- seq_along(dim(x))[-cell_axes]
  layers <- lapply(names(x), function(attribute) {
    values <- plain_numbers(x[[attribute]])
    if (!is_numbers(values)) {
      refuse(paste0(name, "$", attribute), "numeric", values)
    }
    values <- matrix(aperm(values, c(cell_axes, layer_axes)), prod(dim(x)[cell_axes]))
    colnames(values) <- paste0(attribute, if (ncol(values) > 1) paste0(".", seq_len(ncol(values))))
    values
  })
  do.call(cbind, layers)
}

# The picture, with each cell's place in storage.
cell_numbers <- function(layout) {
  shape <- layout$shape
  numbers <- matrix(seq_len(prod(shape)), shape[1], shape[2], byrow = isTRUE(layout$by_row))
  along <- function(count, is_reversed) {
    if (isTRUE(is_reversed)) rev(seq_len(count)) else seq_len(count)
  }
  numbers[along(shape[1], layout$is_south), along(shape[2], layout$is_east), drop = FALSE]
}

is_same_shape <- function(first, second) {
  length(first) == 2 && all(first == second)
}

# Between a matrix and a stars object, the array that the latter stores is the matrix.
is_stored_alike <- function(layout, grid) {
  if (is.null(layout$by_row)) {
    return(is_same_shape(grid$array_shape, layout$shape))
  }
  is.null(grid$by_row) && is_same_shape(layout$array_shape, grid$shape) &&
    !is_same_shape(layout$shape, grid$shape)
}

# As align_rows(), for `rows` that have a layout.
align_cells <- function(rows, w, name) {
  grid <- w$grid
  if (is.null(grid)) {
    check_length(rows$count, w, name)
    return(NULL)
  }
  # Weights that were stored by 0.2 do not say which way their stars object ran.
  if (!is.null(grid$array_shape) && is.null(grid$is_east)) {
    grid$is_east <- rows$layout$is_east
  }
  places <- seq_len(rows$count)
  if (!is_stored_alike(rows$layout, grid)) {
    check_shape(rows$layout, grid, name)
    places[cell_numbers(grid)] <- cell_numbers(rows$layout)
  }
  if (!is.null(grid$cells)) places[grid$cells] else if (is.unsorted(places)) places
}

check_shape <- function(layout, grid, name) {
  is_matrix <- is.null(layout$by_row)
  wanted <- if (is_matrix && !is.null(grid$array_shape)) grid$array_shape else grid$shape
  if (!is_same_shape(layout$shape, wanted)) {
    abort(
      "length", "`", name, "` has ", counted(layout$shape[1], "row"), " and ",
      counted(layout$shape[2], "column"), ", but the grid of the weights has ", wanted[1], " and ",
      wanted[2], ". Make the weights from it, with weights_grid(", name, ")."
    )
  }
}
