#' The links of two sets of weights together
#'
#' Units are neighbours if they are in `a` or in `b`. Use it to add ferry routes to a map of
#' polygons, or to give each polygon at least its `k` nearest neighbours.
#'
#' The units of `b` are matched to those of `a` by their ids, as in [moranspec_matching], and `b`
#' may have only some of them. Weights are taken before any style, and a link that is in both keeps
#' the larger of its two.
#'
#' @param a,b Weights in any form that [weights_prepare()] takes. A table of links holds each
#'   direction in a row of its own.
#' @param style A style of [weights_prepare()], or `NULL` for that of `a`.
#' @return Prepared weights, with the units of `a` in their order.
#' @examples
#' places <- cbind(c(a = 0, b = 1, c = 2, d = 7, e = 8), 0)
#' ferry <- data.frame(from = c("c", "d"), to = c("d", "c"))
#' weights_union(weights_band(places, 1), ferry)
#' @export
weights_union <- function(a, b, style = NULL) {
  check_given(a, b)
  a <- with_context("In `a`", weights_prepare(a))
  b <- with_context("In `b`", weights_prepare(b))
  style <- if (is.null(style)) a$style else check_choice(style, style_names())
  links <- weights_links(restyle(b, "B"))
  units <- units_among(b, a)
  b <- from_links(a$n, units[links$from], units[links$to], links$weight, a$ids)
  w <- with_naming(new_weights(native_weights_union(a, b), "B", a$ids), a)
  w$grid <- a$grid
  if (has_groups(a) && any(a$groups[units[links$from]] != a$groups[units[links$to]])) {
    inform("groups", "`b` links the groups of `a`, so the union has none.")
    w <- with_groups(w, NULL)
  }
  allow_islands(restyle(with_empty_units(w, a$empty), style))
}

# For each unit of `b`, the same unit of `a`.
units_among <- function(b, a) {
  if (!is.null(a$grid) && !is.null(b$grid)) {
    rows <- list(count = prod(b$grid$shape), layout = b$grid)
    units <- units_of_rows(align_cells(rows, a, "b"), rows$count)
    units <- if (is.null(b$grid$cells)) units else units[b$grid$cells]
  } else {
    labels <- labels_beside(b, a)
    has_ids <- !is.null(b$key) || !is.null(labels) && compare_labels(labels, a)$kind != "unchecked"
    units <- if (has_ids) named_units(labels, a)$units else seq_len(b$n)
    if (!has_ids) {
      align_rows(list(count = b$n, labels = labels), a, "b")
    }
  }
  if (anyNA(units)) {
    abort(
      "ids", "`b` has ", unit_names(which(is.na(units)), b$ids), ", which `a` lacks. Give the ",
      "weights with all units first, or keep the same units of both with weights_subset()."
    )
  }
  units
}

# The ids of `b`, or else a column of ids that `a` remembers too.
labels_beside <- function(b, a) {
  shared <- intersect(names(named_id_columns(b)), c(a$key, names(a$id_columns)))
  if (length(shared) > 0) {
    as_codes(b$id_columns[[shared[1]]], shared[1])
  } else if (has_real_ids(b) || !is.null(b$key)) {
    as_codes(b$ids, c(b$key, "")[1])
  }
}

# `w`, of style "B", with the links that `nearest(islands)` gives, both ways.
with_islands_linked <- function(w, nearest) {
  islands <- setdiff(island_units(w), w$empty)
  links <- if (length(islands) > 0) nearest(islands)
  if (length(links$from) == 0) {
    return(w)
  }
  pairs <- vapply(utils::head(seq_along(links$from), 5), FUN.VALUE = "", function(link) {
    paste(unit_names(links$from[link], w$ids), "with", unit_names(links$to[link], w$ids))
  })
  inform(
    "islands", "Linked ", counted(length(unique(links$from)), "island"), " to the nearest unit: ",
    first_few(pairs, length(links$from)), "."
  )
  added <- from_links(w$n, links$from, links$to, links$weight, w$ids)
  added <- new_weights(native_weights_both_ways(added), "B")
  new_weights(native_weights_union(w, added), "B", w$ids)
}

# Binary weights that link the units up to `order` steps apart.
within_steps <- function(w, order) {
  if (order == 1) w else new_weights(native_weights_within_steps(w, order), "B", w$ids)
}
