# Finds where the rows of a result lie, however they were sorted or filtered.

# Enough links to tell a right order of the geometry from a scrambled one.
sampled_links <- 200
# An order displaces a likelier one only if it shortens the links to this share.
clearly_shorter <- 0.7

# What a result keeps of its weights and input, so that it can be drawn.
map_record <- function(input) {
  w <- input$all_units
  links <- unique(round(seq(1, length(w$columns), length.out = sampled_links)))
  c(unit_map(w), list(
    places = input$places, count = input$rows$count,
    from = findInterval(links - 1, w$offsets), to = w$columns[links] + 1L
  ))
}

map_of <- function(x) {
  map <- attr(x, "map")
  # A result saved without one was drawn in the order of its rows.
  if (is.null(map)) list(n = nrow(x), ids = x$id, grid = attr(x, "grid"), count = nrow(x)) else map
}

# Whether the ids of the result `x` are the numbers of its units. Millions need not become text.
has_cell_numbers <- function(x, map) {
  all(is.null(map$ids), is.integer(x$id), !is.null(x$cluster)) && all(x$id %in% seq_len(map$n))
}

# The unit of each row of the result `x`.
row_units <- function(x, map) {
  if (has_cell_numbers(x, map)) {
    return(x$id)
  }
  ids <- unit_ids(map)
  units <- if (anyDuplicated(ids) || anyNA(ids)) {
    # Repeated ids name no one unit, but the row names still number the rows as they were made.
    as_made <- if (is.null(map$places)) seq_len(map$n) else order(map$places)
    as_made[match(rownames(x), seq_len(map$n))]
  } else {
    match(as_ids(x$id), ids)
  }
  if (any(is.null(x$id), is.null(x$cluster), is.na(units), !identical(ids[units], as_ids(x$id)))) {
    abort(
      "ids", "The rows of `x` no longer say which unit each is. ",
      "Keep `id` and `cluster` as they were."
    )
  }
  units
}

# The row of the geometry for each unit, or NA. `rows` describes the geometry,
# and `centres(k)` gives the coordinates of its rows `k`.
#
# Labels decide if the weights have ids of their own. Otherwise the geometry may
# be in the order of the data, the weights or the rows as they now are, and
# under the right order neighbours lie close together.
geometry_places <- function(rows, centres, units, map) {
  found <- compare_labels(rows$labels, map)
  by_numbers <- c("absent", "renumbered", "shuffled", "ambiguous")
  if (!found$kind %in% by_numbers && found$is_real) {
    places <- align_rows(rows, map, "geometry")
    return(if (is.null(places)) seq_len(map$n) else places)
  }
  numbered <- compare_labels(as_codes(rows$labels), list(n = map$n, ids = unit_ids(map)))
  orders <- unique(Filter(Negate(is.null), list(
    if (numbered$kind == "matched") match(seq_len(map$n), numbered$units),
    if (rows$count == map$count) map$places,
    if (rows$count == map$n) seq_len(map$n),
    if (rows$count == length(units)) match(seq_len(map$n), units)
  )))
  if (length(orders) == 0) {
    check_length(rows$count, map, "geometry")
  }
  lengths <- vapply(orders, mean_link_length, 0, centres, map)
  is_shortest <- is.na(lengths) | clearly_shorter * lengths <= min(lengths, Inf, na.rm = TRUE)
  orders[[which(is_shortest)[1]]]
}

mean_link_length <- function(places, centres, map) {
  is_drawn <- !is.na(places[map$from] + places[map$to])
  if (!any(is_drawn)) {
    return(NA_real_)
  }
  steps <- centres(places[map$from[is_drawn]]) - centres(places[map$to[is_drawn]])
  mean(sqrt(rowSums(steps^2)), na.rm = TRUE)
}

is_grid_geometry <- function(geometry, map) {
  is.null(geometry) && !is.null(map$grid) || is_raster(geometry) || is.vector(geometry, "numeric")
}

# The feature of each unit, or NA.
feature_places <- function(geometry, units, map) {
  features <- sf::st_geometry(geometry)
  labels <- if (is.data.frame(geometry)) {
    table_labels(geometry, plain_columns(geometry), map, "geometry")$labels
  } else {
    names(geometry)
  }
  # A long table repeats the shapes in each period.
  if (isTRUE(map$is_long) && anyDuplicated(labels)) {
    first <- which(!duplicated(labels))
    return(first[feature_places(geometry[first, ], units, map)])
  }
  centres <- function(rows) {
    boxes <- vapply(features[rows], function(feature) as.double(sf::st_bbox(feature)), numeric(4))
    t(boxes[1:2, , drop = FALSE] + boxes[3:4, , drop = FALSE]) / 2
  }
  geometry_places(list(count = length(features), labels = labels), centres, units, map)
}

# The layout of the picture, with the `cells` that the units are.
unit_cells <- function(geometry, map) {
  layout <- map$grid
  places <- layout$cells
  if (is_raster(geometry)) {
    layout <- layout_of(geometry, "geometry")
    layout$aspect <- cell_aspect(geometry)
    places <- align_cells(list(count = prod(layout$shape), layout = layout), map, "geometry")
  } else if (!is.null(geometry) && !identical(as.double(geometry), as.double(layout$shape))) {
    if (length(geometry) != 2 || !isTRUE(prod(geometry) == map$n) || !is.null(layout)) {
      wanted <- if (is.null(layout)) paste("with product", map$n) else toString(layout$shape)
      refuse("geometry", paste0("the two dimensions (", wanted, ") of ", map$n, " cells"), geometry)
    }
    layout <- list(shape = geometry)
  }
  layout$cells <- if (is.null(places)) seq_len(map$n) else places
  layout
}

# The coordinates of each unit, from a table of them.
unit_points <- function(geometry, units, map) {
  is_table <- is.data.frame(geometry) || is.matrix(geometry) && is_numbers(plain_numbers(geometry))
  # Of two numeric columns, neither is the ids.
  map$grid <- NULL
  rows <- if (is_table) read_rows(geometry, map, "geometry", NCOL(geometry) > 2)
  if (is.list(rows$values)) {
    rows$values <- Filter(is_numbers, rows$values)
  }
  xy <- if (length(rows$values) > 0) in_degrees_order(variable_matrix(rows, "geometry"))
  if (NCOL(xy) != 2 || is.null(xy)) {
    wanted <- "an sf object, two columns of coordinates, a raster or a grid's dimensions"
    refuse("geometry", wanted, geometry)
  }
  xy[geometry_places(rows, function(k) xy[k, , drop = FALSE], units, map), , drop = FALSE]
}

# How much longer a unit of the second coordinate is than one of the first.
points_aspect <- function(xy) {
  if (is_named_longlat(xy)) 1 / shrinkage(mean(range(xy[, 2], finite = TRUE)) / 360) else 1
}
