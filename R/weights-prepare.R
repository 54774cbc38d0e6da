weights_version <- 1L

#' Prepare weights once, for many calls
#'
#' Turns neighbours in any common form into this package's weights, in the style that you choose.
#' The other functions take those forms too, but convert them on every call.
#'
#' | `style` | weights |
#' | --- | --- |
#' | `"B"` | as given: binary, or the general weights themselves |
#' | `"W"` | each row sums to 1 |
#' | `"C"`, `"U"` | all sum to the number of linked units, or to 1 |
#' | `"S"` | variance-stabilising |
#' | `"minmax"` | divided by the smaller of the largest row and column sums |
#' | `"metropolis"` | symmetric, rows sum to 1, and I stays in \[-1, 1\] |
#' | `"laplacian"` | row sums less the weights; **small I means clustered** |
#'
#' Scores are divided by the sum of the weights, or for the Laplacian by the
#' sum of their absolute values. Geary's c and Lee's L of a Laplacian are those of
#' its links.
#' Under `"metropolis"` an island has weight 1 on itself and counts in n. When
#' missing values are dropped, the style is applied afresh to what is left.
#'
#' @param x A `listw`, an `nb`, a square matrix, a sparse Matrix, an igraph
#'   graph (with its `weight` attribute, if any), prepared weights, or a data
#'   frame. That holds the whole matrix, or links in the columns `from`, `to` and
#'   optionally `weight`, as a table in [weights_read()] does. In every form, a
#'   weight of 0 is no link.
#' @param style `"W"`, `"B"`, `"C"`, `"U"`, `"S"`, `"minmax"`, `"metropolis"` or `"laplacian"`.
#'   `NULL` keeps the weights as they are, except that an `nb` is row-standardised.
#' @param ids For a data frame, a vector of all the units' ids, in
#'   the order of your data. It brings in units that have no links.
#' @return A `moranspec_weights`: a plain list with a format `version`, which
#'   survives [saveRDS()], forks and sockets. `$n`, `$ids` and `$style` are
#'   yours to read. [summary()] gives its counts and sums as a list.
#' @references Duchin, Murphy and Weighill (2023), Measuring segregation via analysis on
#'   graphs, \doi{10.1137/21M1466773}.
#' @seealso [weights_grid()], [weights_subset()], [weights_as_listw()]
#' @examples
#' path <- rbind(c(0, 1, 0), c(1, 0, 1), c(0, 1, 0))
#' w <- weights_prepare(path, style = "metropolis")
#' w
#' as.matrix(w)
#' @export
weights_prepare <- function(x, style = NULL, ids = NULL) {
  check_given(x)
  if (!is.null(ids) && !is.data.frame(x)) {
    abort("argument", "`ids` applies to a data frame only.")
  }
  w <- if (is.data.frame(x)) from_table(x, ids) else as_weights(x, "x")
  if (inherits(x, "listw")) {
    w <- with_general_base(w, x)
  }
  allow_islands(if (is.null(style)) w else restyle(w, style))
}

new_weights <- function(rows, style, ids = NULL) {
  n <- length(rows$offsets) - 1L
  if (n < 1) {
    abort("too_few", "The weights have no units.")
  }
  if (!is.atomic(ids) || length(ids) != n) {
    ids <- NULL
  }
  w <- c(list(version = weights_version, n = n, ids = ids, style = style), rows)
  structure(w, class = "moranspec_weights")
}

# Weights made here with islands need no `zero.policy` in the drop-ins.
allow_islands <- function(w) {
  if (is.null(attr(w, "zero.policy")) && length(island_units(w)) > 0) {
    return(structure(w, zero.policy = TRUE))
  }
  w
}

# A listw keeps the general weights that it was styled from. They are the
# better base for another style, unless the weights were edited since.
with_general_base <- function(w, listw) {
  general <- attr(listw$weights, "glist")
  if (!is.list(general)) {
    return(w)
  }
  based <- tryCatch(
    restyle(from_lists(listw$neighbours, general, "B", w$ids), w$style),
    moranspec_error = function(error) w,
    moranspec_warning = function(warning) w
  )
  entries <- lapply(list(w, based), native_weights_entries)
  if (isTRUE(all.equal(entries[[1]], entries[[2]], tolerance = 1e-13))) {
    w[names(based)] <- based
  }
  w
}

select_units <- function(w, kept) {
  if (length(kept) == w$n && !is.unsorted(kept)) {
    return(w)
  }
  if (length(kept) == 0) {
    abort("too_few", "Every value of `x` is missing.")
  }
  rows <- native_weights_select(w, kept - 1L)
  part <- new_weights(rows, w$style, if (is.null(w$ids)) kept else w$ids[kept])
  with_empty_units(with_naming(part, w, kept), if (!is.null(w$empty)) which(kept %in% w$empty))
}
