# spdep fixes the names of these functions and of their arguments.
# nolint start: object_name_linter.

#' Moran's I and Geary's c, with spdep's interface
#'
#' Gives Moran's I or Geary's c, and tests by a normal approximation whether values are clustered.
#'
#' Drop-in replacements for the spdep functions of the same names. See
#' [spdep_differences] for where the answers differ, and [moran_report()] for
#' a simpler call.
#'
#' With islands, Geary's c has spdep's value and its exact mean and variance; the
#' mean is then below 1. The moments of I are spdep's, which are approximate
#' there. [moran_batch()] has the exact ones, and allows for skewed data.
#'
#' @param x A numeric or logical vector with one value for each unit, in the
#'   weights' order, or a raster; see [moranspec_matching].
#' @param listw Weights in any form that [weights_prepare()] takes.
#' @param randomisation `TRUE` for the variance under permutation of `x`,
#'   `FALSE` for that under normality.
#' @param zero.policy `TRUE` to allow units without neighbours, `FALSE` to
#'   refuse them, or `NULL` to follow the weights and then spdep's option.
#' @param alternative `"greater"` (a large I or a small c), `"less"` or
#'   `"two.sided"`. These are spdep's tails under every style. `"greater"` is
#'   clustering, except for I with `"laplacian"` weights, where `"less"` is.
#' @param rank `TRUE` if `x` holds ranks. It changes the kurtosis only.
#' @param na.action A function or its name: `na.fail`, `na.omit`, `na.exclude`
#'   or, where spdep allows it, `na.pass`.
#' @param spChk `TRUE` to require that the names of `x` are the weights' ids,
#'   or `NULL` for spdep's option.
#' @param adjust.n `TRUE` to leave islands out of n.
#' @param drop.EI2 `TRUE` to leave the squared mean in the variance.
#' @param scale `TRUE` or `FALSE`. Geary's c does not depend on it.
#' @param n,n1 Whole numbers: the count of units, and that less one.
#' @param S0 A number: the sum of the weights.
#' @param NAOK `TRUE` to leave out the terms that meet a missing value.
#' @return The tests give an `htest` whose `estimate` is the statistic, its
#'   expectation and its variance. `moran()` gives a list of `I` and the
#'   kurtosis `K`, and `geary()` one of `C` and `K`.
#' @references Cliff and Ord (1981), Spatial Processes, Pion.
#' @examples
#' path <- weights_grid(1, 6)
#' moran.test(c(1, 2, 3, 5, 8, 13), path)
#' geary.test(c(1, 2, 3, 5, 8, NA), path, na.action = na.omit)
#' moran(c(1, 2, 3, 5, 8, 13), path, n = 6, S0 = 6)
#' @importFrom stats na.fail
#' @export
moran.test <- function(x, listw, randomisation = TRUE,
                       zero.policy = attr(listw, "zero.policy"),
                       alternative = "greater", rank = FALSE,
                       na.action = na.fail, spChk = NULL, adjust.n = TRUE,
                       drop.EI2 = FALSE) {
  check_given(x, listw)
  input <- spdep_input(x, listw, zero.policy, na.action, spChk, can_pass = TRUE)
  alternative <- check_alternative(alternative)
  found <- native_normal_test(input$w, "moran", input$x, alternative, list(
    randomisation = check_switch(randomisation), adjust_n = check_switch(adjust.n),
    rank = check_switch(rank), drop_ei2 = check_switch(drop.EI2),
    passes_missing = input$passes_missing
  ))
  test <- normal_htest(found, input, "moran", randomisation, alternative)
  label <- argument_label(substitute(x))
  test$data.name <- data_name(
    paste(label, if (rank) "using rank correction" else ""),
    weights_line(substitute(listw), listw, input$w),
    omitted_line(input), reduced_line(input, adjust.n),
    if (drop.EI2) "EI^2 term dropped in VI"
  )
  test
}

#' @rdname moran.test
#' @export
geary.test <- function(x, listw, randomisation = TRUE,
                       zero.policy = attr(listw, "zero.policy"),
                       alternative = "greater", spChk = NULL, adjust.n = TRUE,
                       na.action = na.fail, scale = TRUE) {
  check_given(x, listw)
  check_switch(scale)
  input <- spdep_input(x, listw, zero.policy, na.action, spChk)
  alternative <- check_alternative(alternative)
  switches <- list(randomisation = check_switch(randomisation), adjust_n = check_switch(adjust.n))
  found <- native_normal_test(input$w, "geary", input$x, alternative, switches)
  test <- normal_htest(found, input, "geary", randomisation, alternative)
  if (test$alternative != "two.sided") {
    test$alternative <- paste("Expectation", test$alternative, "than statistic")
  }
  test$data.name <- data_name(
    argument_label(substitute(x)),
    weights_line(substitute(listw), listw, input$w),
    omitted_line(input), reduced_line(input, adjust.n)
  )
  test
}

#' @rdname moran.test
#' @export
moran <- function(x, listw, n, S0, zero.policy = attr(listw, "zero.policy"),
                  NAOK = FALSE) {
  check_given(x, listw)
  check_given(n, S0)
  score <- given_score("moran", x, listw, n, NULL, S0, zero.policy, check_switch(NAOK))
  list(I = score$statistic, K = score$kurtosis)
}

#' @rdname moran.test
#' @export
geary <- function(x, listw, n, n1, S0, zero.policy = attr(listw, "zero.policy"),
                  scale = TRUE) {
  check_given(x, listw)
  check_given(n, n1)
  check_given(S0)
  check_switch(scale)
  score <- given_score("geary", x, listw, n, if (is.null(n1)) NA else n1, S0, zero.policy, FALSE)
  list(C = score$statistic, K = score$kurtosis)
}

# nolint end

spdep_labels <- c(moran = "Moran I", geary = "Geary C", lee = "Lee's L")

given_score <- function(statistic, x, listw, n, n1, s0, zero_policy, passes_missing) {
  action <- if (passes_missing) stats::na.pass else stats::na.fail
  input <- spdep_input(x, listw, zero_policy, action, can_pass = passes_missing)
  counts <- list(n = check_count(n), n1 = if (!is.null(n1)) check_count(n1))
  counts$s0 <- check_number(s0, "S0")
  score <- native_given_score(input$w, statistic, input$x, counts, input$passes_missing)
  warn_degenerate(score)
  score
}

normal_htest <- function(found, input, statistic, randomisation, alternative) {
  warn_doubtful(found, input, paste0("Use ", statistic, ".mc()."))
  label <- spdep_labels[[statistic]]
  null <- if (randomisation) "randomisation" else "normality"
  test <- list(
    statistic = stats::setNames(found$test$z, paste(label, "statistic standard deviate")),
    p.value = found$test$p,
    estimate = test_estimate(found$test, paste(label, "statistic")),
    alternative = alternative, method = paste(label, "test under", null)
  )
  structure(test, na.action = input$omitted, class = "htest")
}
