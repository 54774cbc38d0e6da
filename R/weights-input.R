# From each form that users' weights come in to prepared weights.

as_weights <- function(x, name) {
  if (inherits(x, "moranspec_weights")) {
    check_prepared(x, name)
  } else if (inherits(x, "listw")) {
    from_listw(x, name)
  } else if (inherits(x, "nb")) {
    restyle(from_lists(x, NULL, "B", attr(x, "region.id")), "W")
  } else if (inherits(x, "igraph")) {
    from_igraph(x)
  } else if (is.matrix(x) || isS4(x)) {
    from_matrix(x, name)
  } else {
    wanted <- "a listw, nb, matrix, Matrix, igraph graph or prepared weights"
    refuse(name, wanted, x)
  }
}

check_version <- function(stored, version, name) {
  if (is.list(stored) && !identical(stored[["version"]], version)) {
    abort(
      "version", "`", name, "` has format version ",
      described(stored[["version"]]), ", and this moranspec reads version ",
      version, "."
    )
  }
}

check_prepared <- function(w, name) {
  check_version(w, weights_version, name)
  if (!is.list(w) || !is_whole_weights(w)) {
    abort("weights", "`", name, "` is damaged: its fields do not agree.")
  }
  w
}

# Compiled code checks the links themselves whenever it reads them.
is_whole_weights <- function(w) {
  n <- length(w$offsets) - 1L
  has_rows <- is.integer(w$offsets) && is.integer(w$columns) && n >= 1 &&
    identical(w$offsets[n + 1], length(w$columns))
  has_numbers <- function(numbers, count) {
    length(numbers) == 0 || is.double(numbers) && length(numbers) == count
  }
  all(
    has_rows, identical(w[["n"]], n), is.character(w$style), isTRUE(w$style %in% style_names()),
    has_numbers(w$values, length(w$columns)), has_numbers(w$factors, n),
    is.null(w$ids) || is.atomic(w$ids) && length(w$ids) == n,
    all(lengths(w$id_columns) == n), is.null(w$empty) || all(w$empty %in% seq_len(n)),
    !has_groups(w) || fits_groups(w, n), is.null(w$grid) || fits_grid(w$grid, n)
  )
}

fits_groups <- function(w, n) {
  is.integer(w$groups) && length(w$groups) == n && isTRUE(min(w$groups) >= 1) &&
    max(w$groups) <= length(w$group_values)
}

fits_grid <- function(grid, n) {
  if (!is.list(grid) || !is.numeric(grid$shape) || length(grid$shape) != 2) {
    return(FALSE)
  }
  cells <- prod(grid$shape)
  if (is.null(grid$cells)) {
    return(isTRUE(cells == n))
  }
  length(grid$cells) == n && isTRUE(all(grid$cells >= 1 & grid$cells <= cells))
}

from_built <- function(built, style, ids) {
  w <- new_weights(built$rows, style, ids)
  if (length(built$repeated) > 0) {
    warn(
      "repeated", "Repeated links were merged by adding their weights, the ",
      "first from ", unit_names(built$repeated[1], w$ids), " to ",
      unit_names(built$repeated[2], w$ids), "."
    )
  }
  attr(w, "emptied") <- if (length(built$emptied) > 0) built$emptied
  w
}

from_lists <- function(neighbours, weights, style, ids) {
  built <- native_weights_from_lists(
    neighbours, weights, is_styled = style != "B", ids = if (is.atomic(ids)) ids
  )
  from_built(built, style, ids)
}

from_listw <- function(listw, name) {
  if (!is.list(listw) || is.null(listw$neighbours) || is.null(listw$weights)) {
    abort("weights", "`", name, "` lacks its neighbours or its weights.")
  }
  # Any other label, such as mat2listw()'s "M", means weights as given.
  style <- as.character(listw$style)
  if (length(style) != 1 || !isTRUE(style_facts(style)$is_spdep)) {
    style <- "B"
  }
  ids <- attr(listw, "region.id")
  if (is.null(ids)) {
    ids <- attr(listw$neighbours, "region.id")
  }
  w <- from_lists(listw$neighbours, listw$weights, style, ids)
  if (isTRUE(attr(listw, "laplacian"))) {
    w <- new_weights(native_weights_from_laplacian(w), "laplacian", ids)
  }
  groups <- attr(listw, "groups")
  w <- with_groups(w, if (length(groups) == w$n) groups)
  # spdep builds a listw with islands only when told to, though older versions
  # do not record that.
  allow_islands(`attr<-`(w, "zero.policy", attr(listw, "zero.policy")))
}

from_links <- function(n, from, to, weights, ids) {
  built <- native_weights_from_links(
    n, as.integer(from) - 1L, as.integer(to) - 1L, as.double(plain_numbers(weights)),
    ids = ids
  )
  structure(from_built(built, "B", ids), emptied = NULL)
}

# Any Matrix as a valid dgCMatrix.
as_general_sparse <- function(x, name) {
  loadNamespace("Matrix")
  if (!methods::is(x, "Matrix") ||
        !isTRUE(try(methods::validObject(x), silent = TRUE))) {
    refuse(name, "a valid matrix or Matrix", x)
  }
  for (kind in c("CsparseMatrix", "generalMatrix", "dMatrix")) {
    x <- methods::as(x, kind)
  }
  x
}

from_matrix <- function(x, name) {
  x <- plain_numbers(x)
  if (isS4(x)) {
    x <- as_general_sparse(x, name)
    rows <- x@i + 1L
    columns <- rep.int(seq_len(ncol(x)), diff(x@p))
    values <- x@x
  } else if (is.numeric(x) || is.logical(x)) {
    cells <- which(is.na(unclass(x)) | unclass(x) != 0)
    rows <- (cells - 1) %% nrow(x) + 1
    columns <- (cells - 1) %/% nrow(x) + 1
    values <- unclass(x)[cells]
  } else {
    refuse(name, "a numeric matrix", x)
  }
  if (nrow(x) != ncol(x)) {
    abort(
      "weights", "`", name, "` must be square, and is ", nrow(x), " by ",
      ncol(x), "."
    )
  }
  units <- column_units(colnames(x), rownames(x), name)
  if (!is.null(units)) {
    columns <- units[columns]
  }
  ids <- if (is.null(rownames(x))) colnames(x) else rownames(x)
  is_link <- is.na(values) | values != 0
  from_links(nrow(x), rows[is_link], columns[is_link], values[is_link], ids)
}

# The row that each column is named after, if they are. read.csv() puts an "X"
# before a number in the header, and points for spaces.
column_units <- function(column_names, row_names, name) {
  if (is.null(column_names) || is.null(row_names)) {
    return(NULL)
  }
  rows <- list(n = length(row_names), ids = row_names)
  found <- compare_labels(as_codes(column_names), rows)
  if (!found$kind %in% c("identical", "matched")) {
    bare <- without_header_x(make.names(column_names))
    rows$ids <- without_header_x(make.names(row_names))
    respelt <- compare_labels(as_codes(bare), rows)
    found <- if (respelt$kind %in% c("identical", "matched")) respelt else found
  }
  # Names such as V1, V2 only count the columns.
  is_counted <- found$kind == "unrelated" && is_counting(sub("^[^0-9]*", "", column_names))
  if (found$kind %in% c("partial", "repeated", "unrelated") && !is_counted) {
    abort(
      "ids", "The column names of `", name, "`, such as ",
      quoted(c(column_names[is.na(found$units)], found$repeated)[1]), ", are not its row names, ",
      "such as ", quoted(row_names[1]), ", once each. To go by position, set colnames() to NULL."
    )
  }
  if (found$kind == "matched") found$units
}

from_igraph <- function(graph) {
  ends <- igraph::as_edgelist(graph, names = FALSE)
  weights <- igraph::edge_attr(graph, "weight")
  if (!is.null(weights) && !is.numeric(weights)) {
    refuse("weight", "a numeric edge attribute", weights)
  }
  back <- if (!igraph::is_directed(graph)) which(ends[, 1] != ends[, 2])
  from_links(
    igraph::vcount(graph), c(ends[, 1], ends[back, 2]),
    c(ends[, 2], ends[back, 1]), c(weights, weights[back]),
    igraph::vertex_attr(graph, "name")
  )
}
