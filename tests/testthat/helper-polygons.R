# Small maps of polygons.

box <- function(left, bottom, right = left + 1, top = bottom + 1) {
  cbind(c(left, right, right, left, left), c(bottom, bottom, top, top, bottom))
}

boxes <- function(..., crs = NA_character_) {
  sf::st_sfc(lapply(list(...), function(ring) sf::st_polygon(list(ring))), crs = crs)
}
