#' Weights for the cells of a grid
#'
#' Given a matrix or a raster, the units are its cells in its own order, and it
#' can itself be passed as `x`. Given two numbers, they are in the order of `c(m)`
#' for a matrix `m` of that shape. See [moranspec_matching].
#'
#' @param nrow A positive whole number; or a matrix, a terra `SpatRaster` or a
#'   stars object.
#' @param ncol A positive whole number, if `nrow` is one.
#' @param type `"rook"` (4 neighbours), `"queen"` (8) or `"hex"` (6, with the
#'   odd columns set half a cell further down).
#' @param style `"W"`, `"B"`, `"C"`, `"U"`, `"S"`, `"minmax"`, `"metropolis"` or `"laplacian"`;
#'   see [weights_prepare()].
#' @param torus `TRUE` to join opposite edges, and `FALSE` to join none. With `NULL`, a raster of
#'   all longitudes is a cylinder: its first and last columns are neighbours, and its poles are not.
#'   Hexagons that are joined need an even `ncol`.
#' @param order A positive whole number: all cells within so many steps are neighbours. For
#'   `"queen"` that is a square window of `2 * order + 1` cells a side, without its centre.
#' @return Prepared weights; see [weights_prepare()].
#' @examples
#' moran.test(volcano, weights_grid(volcano))
#' weights_grid(3, 4, "queen")
#' @export
weights_grid <- function(nrow, ncol, type = "rook", style = "W",
                         torus = NULL, order = 1) {
  check_given(nrow)
  if (is_raster(nrow) || length(dim(nrow)) >= 2 && !is.data.frame(nrow) && length(nrow) > 1) {
    if (!missing(ncol)) {
      abort(
        "argument", "A matrix or raster sets `ncol` itself. ",
        "Name the other arguments, as in `type = `."
      )
    }
    layout <- layout_of(nrow, "nrow")
  } else {
    layout <- list(shape = c(check_count(nrow), check_count(ncol)))
  }
  type <- check_choice(type, c("rook", "queen", "hex"))
  joined <- joined_edges(torus, nrow)
  w <- restyle(within_steps(grid_links(layout, type, joined), check_count(order)), style)
  w$grid <- append(layout, list(type = type), after = 1)
  w$grid$aspect <- if (is_raster(nrow)) cell_aspect(nrow)
  w
}

joined_edges <- function(torus, cells) {
  if (!is.null(torus)) {
    return(if (check_flag(torus)) "all" else "none")
  }
  if (is_raster(cells) && has_all_longitudes(cells)) "sides" else "none"
}

grid_links <- function(layout, type, joined) {
  shape <- layout$shape
  is_torus <- joined != "none"
  if (type != "hex" && joined != "sides") {
    # Square cells touch alike whichever way the picture is turned.
    stored <- if (isTRUE(layout$by_row)) rev(shape) else shape
    return(new_weights(native_weights_grid(stored[1], stored[2], type, is_torus), "B"))
  }
  # A cylinder is a torus from which one row was cut out.
  rows <- shape[1] + (joined == "sides")
  by_column <- new_weights(native_weights_grid(rows, shape[2], type, is_torus), "B")
  cells <- matrix(seq_len(by_column$n), rows)[seq_len(shape[1]), ]
  w <- select_units(by_column, cells[order(cell_numbers(layout))])
  w["ids"] <- list(NULL)
  w
}
