# spdep fixes the names of the arguments.
# nolint start: object_name_linter.

#' Bivariate Moran, with spdep's interface
#'
#' **These do not test whether two variables are related.** For that, use
#' [moran_association()]. They ask whether values are placed at random, so they
#' find unrelated smooth maps significant most of the time, and miss a correlation
#' that has no spatial pattern.
#'
#' Drop-in replacements; see [spdep_differences]. The statistic is the slope of
#' the lag of `y` on `x`, and is not divided by the sum of the weights. The global
#' test moves the pairs of values together. The local one holds each unit's own
#' values, and draws `y` for its neighbours.
#'
#' `moran_bv()` shuffles as [moran.mc()] does, so `boot::boot.array()` can recover
#' its shuffles only under `options(moranspec.rng = "R")`.
#'
#' @inheritParams localmoran
#' @param x,y Numeric or logical vectors with one value for each unit.
#' @param nsim A positive whole number of draws.
#' @param scale `TRUE` to standardise both variables, `FALSE` only to centre them.
#' @param alternative `"two.sided"`, `"greater"` (a large statistic) or `"less"`.
#' @return `moran_bv()` gives an object of the boot package's class, with the
#'   statistic in `t0` and its simulations in `t`. `localmoran_bv()` gives a matrix
#'   like that of [localmoran_perm()], without the last two columns.
#' @references Anselin, Syabri and Smirnov (2002), Visualizing multivariate spatial
#'   correlation with dynamically linked windows, CSISS.
#' @examples
#' w <- weights_grid(10, 10)
#' height <- c(volcano[1:10, 1:10])
#' moran_bv(height, sin(1:100), w)$t0
#' head(localmoran_bv(height, sin(1:100), w)[, c(1, 6)])
#' @export
moran_bv <- function(x, y, listw, nsim = 499, scale = TRUE) {
  check_given(x, y)
  check_given(listw)
  input <- paired_input(x, y, listw, NULL)
  is_scaled <- check_switch(scale)
  statistic <- if (is_scaled) "bivariate_moran" else "centred_bivariate_moran"
  as_boot(
    input, statistic, check_count(nsim), FALSE, "bivariate", chosen_rng(),
    data = pair_table(input, base::scale(input$x, scale = is_scaled))
  )
}

#' @rdname moran_bv
#' @export
localmoran_bv <- function(x, y, listw, nsim = 199, scale = TRUE, alternative = "two.sided",
                          iseed = 1L, no_repeat_in_row = FALSE,
                          zero.policy = attr(listw, "zero.policy")) {
  check_given(x, y)
  check_given(listw)
  input <- paired_input(x, y, listw, zero.policy)
  alternative <- check_alternative(alternative)
  test <- local_draws(alternative, nsim, iseed, no_repeat_in_row)
  found <- native_local_bivariate(input$w, input$x[, 1], input$x[, 2], check_switch(scale), test)
  found$columns[c("skewness", "kurtosis")] <- NULL
  result <- local_result(found, input)
  structure(
    local_matrix(result$columns, "Ibvi", alternative),
    quadr = list2DF(result$labels), ncpus = 1L, class = c("localmoran", "matrix", "array")
  )
}

# nolint end
