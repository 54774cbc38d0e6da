#' Weights for the cells of a grid
#'
#' Units are in the order of `c(m)` for a matrix `m` of the same shape.
#'
#' @param nrow,ncol Positive whole numbers.
#' @param type `"rook"` (4 neighbours), `"queen"` (8) or `"hex"` (6, with the
#'   odd columns set half a cell further down).
#' @param style A string; see [weights_prepare()].
#' @param torus `TRUE` to join opposite edges. Hexagons then need an even
#'   `ncol`.
#' @return Prepared weights; see [weights_prepare()].
#' @examples
#' moran.test(c(volcano), weights_grid(nrow(volcano), ncol(volcano)))
#' @export
weights_grid <- function(nrow, ncol, type = "rook", style = "W",
                         torus = FALSE) {
  shape <- c(check_count(nrow), check_count(ncol))
  type <- check_choice(type, c("rook", "queen", "hex"))
  rows <- native_weights_grid(shape[1], shape[2], type, check_flag(torus))
  w <- restyle(new_weights(rows, "B"), style)
  w$grid <- list(shape = shape, type = type)
  w
}
