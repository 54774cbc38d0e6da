#' The range that a score can reach on this map
#'
#' Gives the least and the greatest value that [moran.test()] and [geary.test()] can report for any
#' data on the given weights, islands included. Read a score against these ends, since Moran's I is
#' not confined to \[-1, 1\], nor Geary's c to \[0, 2\]. The result does not depend on a seed.
#'
#' @param w Weights in any form that [weights_prepare()] takes.
#' @param patterns `TRUE` to return data that reach each end.
#' @return A list with the numbers `min` and `max`, accurate to 1e-8, the
#'   logical `converged` (a warning is given if it is `FALSE`), the solver's
#'   two `residuals`, and the null mean `expectation`. With `patterns`, also
#'   `patterns`, a matrix with the columns `min` and `max`.
#' @references Duchin, Murphy and Weighill (2023), Measuring segregation via analysis on
#'   graphs, \doi{10.1137/21M1466773}.
#'
#'   Yamada (2021), Geary's c and spectral graph theory, Mathematics 9, 2465.
#' @examples
#' moran_range(weights_grid(4, 4, "queen"))
#' geary_range(weights_grid(4, 4, "queen"))
#' @export
moran_range <- function(w, patterns = FALSE) {
  check_given(w)
  w <- tidy_weights(w)
  score_range(w, "moran", check_flag(patterns))
}

#' @rdname moran_range
#' @export
geary_range <- function(w, patterns = FALSE) {
  check_given(w)
  w <- tidy_weights(w)
  score_range(w, "geary", check_flag(patterns))
}

statistic_names <- c(moran = "Moran's I", geary = "Geary's c", getis = "Gi*")

score_range <- function(w, statistic, patterns = FALSE) {
  found <- native_score_range(w, statistic, patterns)
  range <- c(warn_unconverged(found$ends), expectation = found$expectation)
  if (patterns) {
    range$patterns <- do.call(cbind, found$patterns)
    rownames(range$patterns) <- id_dimnames(w)[[1]]
  }
  structure(range, statistic = statistic, class = "moranspec_range")
}

#' @export
print.moranspec_range <- function(x, ...) {
  # On a map of several parts c can be 0, which the solver finds only to rounding.
  lowest <- if (abs(x$min) < 1e-14) 0 else x$min
  say(
    paste0(
      "On these weights ", statistic_names[[attr(x, "statistic")]],
      " can range from ", shown(lowest, 7), " to ", shown(x$max, 7), "."
    ),
    paste0("Its mean under the null is ", shown(x$expectation), "."),
    if (!x$converged) "The solver did not converge, so the range may be wider."
  )
  invisible(x)
}
