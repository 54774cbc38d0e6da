# spdep fixes the name of this function and those of its arguments.
# nolint start: object_name_linter.

#' Permutation test of Moran's I for rates, with spdep's interface
#'
#' Tests whether rates are clustered, given the cases and the population of each unit.
#'
#' A drop-in replacement; see [spdep_differences]. Rates are standardised by
#' empirical Bayes, so that small and large populations can be shuffled together.
#' [moran_report()] does the same with `population`, and also drops missing and
#' empty units.
#'
#' @inheritParams moran.mc
#' @param n A numeric vector with the count of cases in each unit.
#' @param x A numeric vector with the positive population of each unit.
#' @param subtract_mean_in_numerator `TRUE` for Moran's I of the standardised
#'   rates, or `FALSE` to leave them uncentred in its numerator, as the paper does.
#' @return As [moran.mc()], with the standardised rates in `z`.
#' @references Assuncao and Reis (1999), A new proposal to adjust Moran's I for population
#'   density, Statistics in Medicine 18, 2147-2162.
#' @examples
#' set.seed(1)
#' people <- round(rlnorm(100, 6))
#' cases <- rpois(100, people * rep(c(0.05, 0.07), each = 50))
#' EBImoran.mc(cases, people, weights_grid(10, 10), nsim = 999)
#' @export
EBImoran.mc <- function(n, x, listw, nsim, zero.policy = attr(listw, "zero.policy"),
                        alternative = "greater", spChk = NULL, return_boot = FALSE,
                        subtract_mean_in_numerator = TRUE) {
  check_given(n, x)
  check_given(listw, nsim)
  is_centred <- check_switch(subtract_mean_in_numerator)
  w <- as_weights(listw, "listw")
  rates <- spdep_rates(n, x, w, spChk)
  input <- spdep_input(rates$x, w, zero.policy)
  statistic <- if (is_centred) "moran" else "uncentred_moran"
  nsim <- check_count(nsim)
  alternative <- check_alternative(alternative)
  if (check_switch(return_boot)) {
    return(as_boot(input, statistic, nsim, adjust_n = FALSE, "rates"))
  }
  test <- simulated_htest(input, statistic, nsim, alternative, adjust_n = FALSE)
  test$method <- paste0(
    "Monte-Carlo simulation of Empirical Bayes Index", if (is_centred) " (mean subtracted)"
  )
  test$data.name <- paste0(
    "cases: ", argument_label(substitute(n)), ", risk population: ", argument_label(substitute(x)),
    "\nweights: ", weights_label(substitute(listw), listw, w),
    "\nnumber of simulations + 1: ", nsim + 1L, "\n"
  )
  test$z <- in_input_order(input$x, rates$places)
  test
}

# nolint end

spdep_rates <- function(cases, population, w, sp_check) {
  complete <- function(values, name) {
    values <- unname(values)
    if (anyNA(values)) {
      abort_missing(values, w, "moran_report() with `population` drops them.", name)
    }
    check_not_negative(values, w, name)
    values
  }
  cases <- spdep_variable(cases, w, sp_check, "n")
  counts <- complete(cases$x, "n")
  population <- complete(spdep_variable(population, w, sp_check, c("n", "x"), cases)$x, "x")
  rates <- standardised_rates(counts, positive_values(population, w, "x"), "n")
  if (look_like_rates(counts, population)) {
    warn(
      "rates", "`n` looks like rates, but must be the counts of cases: the noise of a rate is ",
      "judged from its count."
    )
  }
  list(x = rates, places = cases$places)
}
