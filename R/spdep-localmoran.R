# spdep fixes the names of these functions and of their arguments.
# nolint start: object_name_linter.

#' Local Moran, with spdep's interface
#'
#' Gives each unit's local Moran's I, which is large where it is like its neighbours, and tests it.
#'
#' Drop-in replacements; see [spdep_differences]. For a cluster map with one
#' corrected p-value, use [moran_clusters()].
#'
#' The p-values of `localmoran()` assume that each unit's lag is normal. It warns
#' when the data are too skewed for that.
#'
#' Of the three p-values of `localmoran_perm()`, use the column ending in
#' `) Sim`: it is the permutation p-value for `alternative`, and cannot fall
#' below `1 / (nsim + 1)`, or twice that if two-sided. The one before it assumes
#' normality, and the folded one is a single tail chosen after the fact.
#'
#' @inheritParams moran.test
#' @param conditional `TRUE` to hold each unit's own value fixed in the moments.
#' @param alternative `"two.sided"`, `"greater"` (a large statistic) or
#'   `"less"`. With `"laplacian"` weights a large Ii is a unit *unlike* its
#'   neighbours, and the quadrants are those of the Laplacian's own lag.
#' @param mlvar `TRUE` to divide the variance of `x` by n, `FALSE` by n - 1.
#' @param adjust.x `TRUE` to leave islands out of the mean and variance of `x`.
#' @param nsim A positive whole number of draws for each unit.
#' @param sample_Ei `TRUE` for the simulated mean, `FALSE` for the exact one.
#' @param iseed `NULL` to follow [set.seed()], or a whole number that fixes the
#'   draws and leaves R's generator alone.
#' @param no_repeat_in_row `TRUE` to draw a unit's neighbours without
#'   replacement, which is the exact conditional null. spdep's default, `FALSE`,
#'   inflates the variance on small maps.
#' @return A matrix of class `localmoran` with a row for each unit: `Ii`, its
#'   mean, variance, z and p-value, and for the permutation test two more
#'   p-values, the skewness and the excess kurtosis. The attribute `quadr` holds
#'   the quadrants that spdep's `hotspot()` reads.
#' @references Anselin (1995), Local indicators of spatial association: LISA, Geographical
#'   Analysis 27, 93-115.
#'
#'   Sokal, Oden and Thomson (1998), Local spatial autocorrelation in a biological model,
#'   Geographical Analysis 30, 331-354.
#' @examples
#' path <- weights_grid(1, 6)
#' localmoran(c(1, 2, 3, 5, 8, 13), path)[, ]
#' localmoran_perm(c(1, 2, 3, 5, 8, 13), path, iseed = 1)[, c(1, 6)]
#' @export
localmoran <- function(x, listw, zero.policy = attr(listw, "zero.policy"),
                       na.action = na.fail, conditional = TRUE,
                       alternative = "two.sided", mlvar = TRUE, spChk = NULL,
                       adjust.x = FALSE) {
  check_given(x, listw)
  input <- spdep_input(x, listw, zero.policy, na.action, spChk, can_pass = TRUE)
  alternative <- check_alternative(alternative)
  tested <- native_local_moran(
    input$w, input$x, check_switch(mlvar), check_switch(adjust.x), check_switch(conditional),
    test_settings(alternative)
  )
  warn_skewed_lags(tested$shape, input$w$n, "Use moran_clusters() or localmoran_perm().")
  local_moran_matrix(with_undefined_tests(tested$table), input, alternative, match.call())
}

#' @rdname localmoran
#' @export
localmoran_perm <- function(x, listw, nsim = 499L,
                            zero.policy = attr(listw, "zero.policy"),
                            na.action = na.fail, alternative = "two.sided",
                            mlvar = TRUE, spChk = NULL, adjust.x = FALSE,
                            sample_Ei = TRUE, iseed = NULL,
                            no_repeat_in_row = FALSE) {
  check_given(x, listw)
  input <- spdep_input(x, listw, zero.policy, na.action, spChk, can_pass = TRUE)
  alternative <- check_alternative(alternative)
  found <- native_local_moran(
    input$w, input$x, check_switch(mlvar), check_switch(adjust.x), conditional = TRUE,
    local_draws(alternative, nsim, iseed, no_repeat_in_row, exact_mean = !check_switch(sample_Ei))
  )
  call <- match.call()
  structure(local_moran_matrix(found$table, input, alternative, call), ncpus = 1L)
}

# nolint end

local_moran_matrix <- function(found, input, alternative, call) {
  result <- local_result(found, input)
  w <- input$all_units
  is_rearranged <- length(result$units) < w$n || !is.null(input$places)
  ids <- if (is_rearranged) unit_ids(w)[result$units] else if (!is.null(w$ids)) unit_ids(w)
  table <- local_matrix(result$columns, "Ii", alternative, ids)
  attributes(table) <- c(attributes(table), list(
    call = call, na.action = input$omitted,
    class = c("localmoran", "matrix", "array"), quadr = list2DF(result$labels)
  ))
  table
}
