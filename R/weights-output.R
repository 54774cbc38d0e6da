#' Convert weights for other packages
#'
#' Gives the weights as a `listw`, a sparse matrix or a dense one.
#'
#' @param w,x Weights in any form that [weights_prepare()] takes.
#' @param ... Ignored.
#' @return `weights_as_listw()` gives a `listw` for spdep and spatialreg, in
#'   which the styles that spdep lacks are labelled `"M"`.
#'   `weights_as_matrix()` gives a sparse `dgCMatrix`, and `as.matrix()` a
#'   dense matrix.
#' @examples
#' w <- weights_grid(2, 2)
#' weights_as_matrix(w)
#' weights_as_listw(w)$weights[[1]]
#' @export
weights_as_listw <- function(w) {
  check_given(w)
  w <- as_weights(w, "w")
  links <- weights_links(w)
  by_unit <- function(values, from, empty) {
    rows <- unname(split(values, as_factor(from, as.character(seq_len(w$n)))))
    rows[lengths(rows) == 0] <- list(empty)
    rows
  }
  ids <- unit_ids(w)
  neighbours <- structure(
    by_unit(links$to, links$from, 0L),
    class = "nb", region.id = ids,
    sym = native_weights_structure(w)$mutual
  )
  weights <- by_unit(links$weight, links$from, NULL)
  style <- if (style_facts(w$style)$is_spdep) w$style else "M"
  base <- weights_links(restyle(w, "B"))
  general <- by_unit(base$weight, base$from, NULL)
  attr(weights, "mode") <- "binary"
  if (style == "M" || length(w$values) > 0) {
    attr(weights, "mode") <- "general"
    attr(weights, "glist") <- if (style == "M") weights else general
    is_symmetric <- native_weights_structure(restyle(w, "B"))$symmetric
    attr(weights, "glistsym") <- is_symmetric
  }
  attr(weights, style) <- TRUE
  if (style == "W") {
    # spatialreg symmetrises row-standardised weights through these sums.
    attr(weights, "comp") <- list(d = vapply(general, sum, 0))
  }
  structure(
    list(style = style, neighbours = neighbours, weights = weights),
    class = c("listw", "nb"), region.id = ids, groups = unit_groups(w),
    laplacian = if (style_facts(w$style)$negates_links) TRUE,
    zero.policy = isTRUE(attr(allow_islands(w), "zero.policy"))
  )
}

#' @rdname weights_as_listw
#' @export
weights_as_matrix <- function(w) {
  check_given(w)
  w <- as_weights(w, "w")
  links <- weights_links(w)
  Matrix::sparseMatrix(
    links$from, links$to,
    x = links$weight, dims = c(w$n, w$n), dimnames = id_dimnames(w)
  )
}

#' @rdname weights_as_listw
#' @export
as.matrix.moranspec_weights <- function(x, ...) {
  x <- as_weights(x, "x")
  native_require_memory(bytes = 8 * as.double(x$n)^2)
  links <- weights_links(x)
  dense <- matrix(0, x$n, x$n, dimnames = id_dimnames(x))
  dense[cbind(links$from, links$to)] <- links$weight
  dense
}

id_dimnames <- function(w) {
  if (!is.null(w$ids)) list(unit_ids(w), unit_ids(w))
}

weights_links <- function(w) {
  rows <- native_weights_entries(w)
  list(
    from = rep.int(seq_len(w$n), diff(rows$offsets)),
    to = rows$columns + 1L, weight = rows$values
  )
}

as_factor <- function(codes, levels) {
  structure(as.integer(codes), levels = levels, class = "factor")
}

#' @export
summary.moranspec_weights <- function(object, ...) {
  w <- as_weights(object, "object")
  counts <- list(
    units = w$n, links = length(w$columns),
    islands = length(island_units(w)) - length(w$empty), style = w$style
  )
  about <- c(counts, native_weights_structure(w))
  about$components <- about$components - length(w$empty)
  about
}

#' @export
print.moranspec_weights <- function(x, ...) {
  about <- summary(x)
  symmetry <- if (about$symmetric) {
    "symmetric"
  } else if (about$mutual) {
    "links run both ways, with asymmetric weights"
  } else {
    "asymmetric: some links run one way only"
  }
  degrees <- diff(x$offsets)
  self_links <- sum(x$columns + 1L == rep.int(seq_len(x$n), degrees))
  if (length(x$empty) %in% seq_len(x$n - 1)) {
    degrees <- degrees[-x$empty]
  }
  values <- range(x$values, if (length(x$values) == 0) 1)
  say(
    paste0("Spatial weights (", style_label(x$style), ")"),
    paste0(
      "  ", counted(about$units, "unit"), ", ", counted(about$links, "link"),
      ", ", counted(about$islands, "island"), ", ",
      counted(about$components, "component")
    ),
    sprintf(
      "  %d to %d neighbours a unit, %.1f on average",
      min(degrees), max(degrees), mean(degrees)
    ),
    paste0("  ", symmetry),
    if (has_groups(x)) {
      paste0("  ", counted(length(x$group_values), "group"), ", within which values are compared")
    },
    if (self_links > 0) paste0("  ", counted(self_links, "self-link"), ", from a unit to itself"),
    if (values[1] < values[2]) {
      paste0("  uneven values, from ", shown(values[1]), " to ", shown(values[2]))
    },
    if (!is.null(x$empty)) {
      paste0("  ", counted(length(x$empty), "empty shape"), ", taken as missing")
    },
    "For spdep and spatialreg, convert them with weights_as_listw()."
  )
  invisible(x)
}
