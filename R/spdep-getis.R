# spdep fixes the name of this function and those of its arguments.
# nolint start: object_name_linter.

#' The global G of Getis and Ord, with spdep's interface
#'
#' Tests whether high values lie together, or low ones do.
#'
#' A drop-in replacement; see [spdep_differences]. G is large when large values
#' lie together, and small when small values do. It is meant for binary weights,
#' and warns of a style that scales each row by its own factor.
#'
#' The mean and variance are exact if `adjust.n` equals `adjust.x`. With islands,
#' the other combinations and `Arc_all_x` give spdep's numbers and a warning.
#'
#' @inheritParams moran.test
#' @param x A numeric or logical vector with a value of 0 or more for each unit.
#' @param alternative `"greater"` (a large G), `"less"` or `"two.sided"`.
#' @param B1correct `FALSE` to keep a misprint of the paper in the variance, as
#'   CrimeStat does.
#' @param adjust.x `TRUE` to leave the values of islands out of G.
#' @param Arc_all_x `TRUE` to keep them in one factor of its denominator even
#'   so, as ArcGIS does.
#' @return An `htest` whose `estimate` is G, its expectation and its variance.
#' @references Getis and Ord (1992), The analysis of spatial association by use of distance
#'   statistics, Geographical Analysis 24, 189-206.
#' @examples
#' globalG.test(c(1, 2, 3, 5, 8, 13), weights_grid(1, 6, style = "B"))
#' @export
globalG.test <- function(x, listw, zero.policy = attr(listw, "zero.policy"),
                         alternative = "greater", spChk = NULL, adjust.n = TRUE,
                         B1correct = TRUE, adjust.x = TRUE, Arc_all_x = FALSE,
                         na.action = na.fail) {
  check_given(x, listw)
  input <- spdep_input(x, listw, zero.policy, na.action, spChk)
  alternative <- check_alternative(alternative)
  check_getis_values(input, if (check_switch(adjust.x)) input$islands)
  found <- native_getis_test(input$w, input$x, alternative, list(
    adjust_n = check_switch(adjust.n), b1_correct = check_switch(B1correct),
    adjust_x = check_switch(adjust.x), arc_all_x = check_switch(Arc_all_x)
  ))
  warn_getis_settings(input, is_consistent = adjust.n == adjust.x && !(adjust.x && Arc_all_x))
  warn_doubtful(found, input, "moran.mc() tests for clustering by permutation.")
  deviate <- function(value) structure(value, dim = c(1L, 1L), names = "standard deviate")
  test <- list(
    statistic = deviate(found$test$z),
    p.value = if (alternative == "two.sided") matrix(found$test$p) else deviate(found$test$p),
    estimate = test_estimate(found$test, "Global G statistic"),
    alternative = alternative,
    data.name = data_name(
      argument_label(substitute(x)),
      weights_line(substitute(listw), listw, input$w),
      omitted_line(input), reduced_line(input, adjust.n)
    ),
    method = "Getis-Ord global G statistic"
  )
  structure(test, class = "htest")
}

# nolint end

check_getis_values <- function(input, left_out) {
  negative <- input$kept[input$x < 0]
  if (length(negative) > 0) {
    abort(
      "negative", "G needs values of 0 or more, and `x` is negative at ",
      unit_names(negative, input$all_units$ids), ".", fields = list(units = negative)
    )
  }
  if (sum(input$x > 0) - sum(input$x[match(left_out, input$kept)] > 0) < 2) {
    abort("too_few", "G needs positive values at two or more units with neighbours.")
  }
}

warn_getis_settings <- function(input, is_consistent) {
  if (!style_facts(input$w$style)$keeps_proportions) {
    warn("style", "G is meant for binary weights, and these have ", style_label(input$w$style), ".")
  }
  if (!is_consistent && length(input$islands) > 0) {
    warn(
      "islands", "These settings count the islands in only a part of the test, so its ",
      "p-value is not valid. Give `adjust.n` and `adjust.x` one value, without `Arc_all_x`."
    )
  }
}
