#' The most clustered or most alternating patterns of a map
#'
#' Gives the `k` patterns with the highest or the lowest Moran's I, for use as regressors in spatial
#' filtering. They are the eigenvectors of the centred weights: each has mean 0 and length 1, and
#' they are uncorrelated. Only a `k` above about a sixth of the units needs a dense
#' decomposition, within `options(moranspec.dense_limit)`.
#'
#' @inheritParams moran_range
#' @param k A whole number of patterns, from 1 to one less than the units.
#' @param which `"clustered"` or `"alternating"`.
#' @return A list of `values`, the Moran's I of each pattern from the most
#'   extreme, `vectors`, a matrix with a pattern in each column, `converged` and
#'   the largest of the `residuals`.
#' @references Duchin, Murphy and Weighill (2023), Measuring segregation via analysis on
#'   graphs, \doi{10.1137/21M1466773}.
#'
#'   Zhou, Saad, Tiago and Chelikowsky (2006), Self-consistent-field calculations using
#'   Chebyshev-filtered subspace iteration, Journal of Computational Physics 219, 172-184.
#' @examples
#' patterns <- moran_eigenvectors(weights_grid(30, 30), k = 4)
#' patterns
#' image(matrix(patterns$vectors[, 3], 30))
#' @export
moran_eigenvectors <- function(w, k, which = "clustered") {
  check_given(w, k)
  which <- check_choice(which, c("clustered", "alternating"))
  w <- tidy_weights(w)
  k <- check_pattern_count(k, w$n, w$n - 1)
  patterns <- warn_unconverged(native_score_patterns(w, "moran", k, which))
  dim(patterns$vectors) <- c(w$n, k)
  rownames(patterns$vectors) <- id_dimnames(w)[[1]]
  structure(patterns, which = which, class = "moranspec_patterns")
}

# `k` eigenvectors on `n` units, of the `most` that there are.
check_pattern_count <- function(k, n, most) {
  k <- check_count(k, max = most)
  if (native_patterns_are_dense(n, k)) {
    check_dense(n, "So large a `k`", "A smaller `k` takes the sparse route.")
  }
  k
}

#' @export
print.moranspec_patterns <- function(x, ...) {
  say(
    paste0(
      "The ", counted(ncol(x$vectors), paste("most", attr(x, "which"), "pattern")),
      " on ", counted(nrow(x$vectors), "unit")
    ),
    paste("  Moran's I:", first_few(fixed(x$values), length(x$values)))
  )
  invisible(x)
}
