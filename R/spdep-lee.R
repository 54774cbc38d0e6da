# spdep fixes the names of these functions and of their arguments.
# nolint start: object_name_linter.

#' Lee's L, with spdep's interface
#'
#' **These do not test whether two variables are related.** For that, use
#' [moran_association()], which also gives L. They ask whether the pairs of values
#' are placed at random, so they find unrelated smooth maps significant most of
#' the time, and miss a correlation that has no spatial pattern.
#'
#' Drop-in replacements; see [spdep_differences]. L is the correlation of `x` and
#' `y` after both are smoothed by the weights, times how smooth they are. Its mean
#' under the null follows their correlation, and is not 0. `lee.test()` has the
#' exact mean and variance, and counts islands in n.
#'
#' @inheritParams moran.mc
#' @param x,y Numeric or logical vectors with one value for each unit. A unit is
#'   missing if either is.
#' @param n A whole number: the count of units.
#' @param S2 A positive number, the sum of the squared row sums of the weights; or
#'   `NULL` to compute it.
#' @param NAOK `TRUE` for a result of NA, and no error, if a value is missing.
#' @param alternative `"greater"` (a large L), `"less"` or `"two.sided"`.
#' @param na.action A function or its name: `na.fail`, `na.omit` or `na.exclude`.
#' @return `lee()` gives a list of `L` and each unit's `localL`. The tests give what
#'   [moran.test()] and [moran.mc()] do.
#' @references Lee (2001), Developing a bivariate spatial association measure: an
#'   integration of Pearson's r and Moran's I, Journal of Geographical Systems 3, 369-385.
#'
#'   Lee (2004), A generalized significance testing method for global measures of spatial
#'   association: an extension of the Mantel test, Environment and Planning A 36, 1687-1703.
#' @examples
#' w <- weights_grid(10, 10)
#' height <- c(volcano[1:10, 1:10])
#' lee(height, sin(1:100), w, 100)$L
#' lee.test(height, sin(1:100), w)
#' lee.mc(height, sin(1:100), w, 999)$p.value
#' @export
lee <- function(x, y, listw, n, S2 = NULL, zero.policy = attr(listw, "zero.policy"),
                NAOK = FALSE) {
  check_given(x, y)
  check_given(listw, n)
  if (check_switch(NAOK) && (anyNA(x) || anyNA(y))) {
    return(list(L = NA_real_, localL = rep(NA_real_, as_weights(listw, "listw")$n)))
  }
  input <- paired_input(x, y, listw, zero.policy)
  found <- native_lee(
    input$w, input$x, check_count(n), if (!is.null(S2)) check_number(S2, above = 0)
  )
  found$columns <- list(local = found$local)
  list(L = found$statistic, localL = local_result(found, input)$columns$local)
}

#' @rdname lee
#' @export
lee.test <- function(x, y, listw, zero.policy = attr(listw, "zero.policy"),
                     alternative = "greater", na.action = na.fail, spChk = NULL) {
  check_given(x, y)
  check_given(listw)
  input <- paired_input(x, y, listw, zero.policy, na.action, spChk)
  alternative <- check_alternative(alternative)
  found <- native_lee_test(input$w, input$x, alternative)
  warn_doubtful(found, input, "Use lee.mc().", "`x` or `y`")
  test <- list(
    statistic = c("Lee's L statistic standard deviate" = found$test$z), p.value = found$test$p,
    estimate = test_estimate(found$test, "Lee's L statistic"), alternative = alternative,
    method = "Lee's L statistic randomisation",
    data.name = data_name(
      pair_label(substitute(x), substitute(y)), weights_line(substitute(listw), listw, input$w),
      omitted_line(input)
    )
  )
  structure(test, na.action = input$omitted, class = "htest")
}

#' @rdname lee
#' @export
lee.mc <- function(x, y, listw, nsim, zero.policy = attr(listw, "zero.policy"),
                   alternative = "greater", na.action = na.fail, spChk = NULL,
                   return_boot = FALSE) {
  check_given(x, y)
  check_given(listw, nsim)
  input <- paired_input(x, y, listw, zero.policy, na.action, spChk)
  input$label <- pair_label(substitute(x), substitute(y))
  input$weights_line <- weights_line(substitute(listw), listw, input$w)
  monte_carlo(input, "lee", check_count(nsim), alternative, FALSE, check_switch(return_boot))
}

# nolint end

pair_label <- function(x, y) {
  paste(argument_label(x), ", ", argument_label(y))
}
