# spdep fixes the names of these functions and of their arguments.
# nolint start: object_name_linter.

#' Local G of Getis and Ord, with spdep's interface
#'
#' Gives each unit a z that is large where its neighbours are high, and tests it.
#'
#' Drop-in replacements; see [spdep_differences]. For a map of hot spots with one
#' corrected p-value, use [getis_clusters()].
#'
#' Gi is the share of the total of `x` that lies among a unit's neighbours. If
#' the weights link any unit to itself, as after spdep's `include.self()`, it is
#' Gi*, which counts the unit too. With negative values a share means nothing, so
#' G and its moments are NA; z and the p-values still hold.
#'
#' The p-values of `localG()` assume that each unit's lag is normal, and it warns
#' when the data are too skewed for that. Of those of `localG_perm()`, use the
#' column ending in `) Sim`.
#'
#' @inheritParams localmoran
#' @param GeoDa `TRUE` to leave the values of islands out of the total.
#' @param alternative `"two.sided"`, `"greater"` (high neighbours) or `"less"`.
#' @param return_internals `TRUE` or `FALSE`. As in spdep, it has no effect.
#' @param fix_i_in_Gstar_permutations `TRUE` to hold a unit's own value fixed in
#'   Gi*. `FALSE` draws that too from the other units, as old versions of spdep did.
#' @return A numeric vector of class `localG`: the z of each unit, by its exact
#'   moments. The attribute `internals` is a matrix of G, its mean, variance, z and
#'   p-value; for `localG_perm()` these are simulated, and are followed by the
#'   columns of [localmoran_perm()]. `cluster` is `"High"` where z is positive and
#'   otherwise `"Low"`, and `gstari` says whether this is Gi*.
#' @references Getis and Ord (1992), The analysis of spatial association by use of distance
#'   statistics, Geographical Analysis 24, 189-206.
#'
#'   Ord and Getis (1995), Local spatial autocorrelation statistics: distributional issues
#'   and an application, Geographical Analysis 27, 286-306.
#' @examples
#' path <- weights_grid(1, 6, style = "B")
#' c(localG(c(1, 2, 3, 5, 8, 13), path))
#' attr(localG_perm(c(1, 2, 3, 5, 8, 13), path, iseed = 1), "internals")[, c(1, 6)]
#' @export
localG <- function(x, listw, zero.policy = attr(listw, "zero.policy"), spChk = NULL,
                   GeoDa = FALSE, alternative = "two.sided", return_internals = TRUE) {
  check_given(x, listw)
  input <- spdep_input(x, listw, zero.policy, FALSE, spChk)
  alternative <- check_alternative(alternative)
  test <- test_settings(alternative)
  found <- native_local_getis(input$w, input$x, check_switch(GeoDa), fixes_own = TRUE, test)
  warn_skewed_lags(found$shape, input$w$n, "Use getis_clusters() or localG_perm().")
  found$table <- with_undefined_tests(found$table)
  symbol <- if (found$is_starred) "G*i" else "Gi"
  headings <- c("%s", "E(%s)", "V(%s)", "Z(%s)")
  local_getis_vector(found, input, alternative, symbol, headings, match.call())
}

#' @rdname localG
#' @export
localG_perm <- function(x, listw, nsim = 499, zero.policy = attr(listw, "zero.policy"),
                        spChk = NULL, alternative = "two.sided", iseed = NULL,
                        fix_i_in_Gstar_permutations = TRUE, no_repeat_in_row = FALSE) {
  check_given(x, listw)
  input <- spdep_input(x, listw, zero.policy, FALSE, spChk)
  alternative <- check_alternative(alternative)
  found <- native_local_getis(
    input$w, input$x, geoda = FALSE, check_switch(fix_i_in_Gstar_permutations),
    local_draws(alternative, nsim, iseed, no_repeat_in_row)
  )
  headings <- c("%s", "E.%s", "Var.%s", "StdDev.%s")
  structure(local_getis_vector(found, input, alternative, "Gi", headings, match.call()), ncpus = 1L)
}

# nolint end

local_getis_vector <- function(found, input, alternative, symbol, headings, call) {
  result <- local_result(found$table, input)
  names <- in_input_order(input$names, input$places)
  internals <- local_matrix(result$columns, symbol, alternative, names, headings)
  z <- found$z[result$units]
  z[is.na(z)] <- NaN
  attributes(z) <- list(
    names = names, internals = internals, cluster = result$labels$cluster,
    gstari = found$is_starred, call = call, class = "localG"
  )
  z
}
