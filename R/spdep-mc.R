# spdep fixes the names of these functions and of their arguments.
# nolint start: object_name_linter.

#' Permutation tests of Moran's I and Geary's c, with spdep's interface
#'
#' Tests whether values are clustered, by shuffling them over the map. These are drop-in
#' replacements; see [spdep_differences].
#'
#' The p-value is `(k + 1) / (nsim + 1)`, where `k` simulations are as extreme
#' as the observed score. Ties count in both tails, and a two-sided p-value is
#' twice the smaller tail.
#'
#' [set.seed()] reproduces a run on any number of threads. With
#' `options(moranspec.rng = "R")` the shuffles are those that spdep would
#' draw, which is slower and repeats a published analysis.
#'
#' Large maps are tested faster by getting many simulations from each shuffle: the shuffled values
#' are moved on by one place, again and again. The test stays exact, and the p-value is as precise
#' as with separate shuffles.
#'
#' @inheritParams moran.test
#' @param nsim A positive whole number of shuffles.
#' @param return_boot `TRUE` for an object of the boot package's class, whose
#'   shuffles always come from R's generator.
#' @return An `htest` and `mc.sim`, whose `res` holds the simulated scores and
#'   then the observed one. `plot()` draws them.
#' @references Cliff and Ord (1981), Spatial Processes, Pion.
#' @examples
#' set.seed(1)
#' test <- moran.mc(c(1, 2, 3, 5, 8, 13), weights_grid(1, 6), nsim = 999)
#' test
#' plot(test)
#' @export
moran.mc <- function(x, listw, nsim, zero.policy = attr(listw, "zero.policy"),
                     alternative = "greater", na.action = na.fail, spChk = NULL,
                     return_boot = FALSE, adjust.n = TRUE) {
  check_given(x, listw)
  check_given(nsim)
  input <- spdep_input(x, listw, zero.policy, na.action, spChk)
  input$label <- argument_label(substitute(x))
  input$weights_line <- weights_line(substitute(listw), listw, input$w)
  monte_carlo(
    input, "moran", check_count(nsim), alternative, check_switch(adjust.n),
    check_switch(return_boot)
  )
}

#' @rdname moran.mc
#' @export
geary.mc <- function(x, listw, nsim, zero.policy = attr(listw, "zero.policy"),
                     alternative = "greater", spChk = NULL, adjust.n = TRUE,
                     return_boot = FALSE, na.action = na.fail, scale = TRUE) {
  check_given(x, listw)
  check_given(nsim)
  check_switch(scale)
  input <- spdep_input(x, listw, zero.policy, na.action, spChk)
  input$label <- argument_label(substitute(x))
  input$weights_line <- weights_line(substitute(listw), listw, input$w)
  monte_carlo(
    input, "geary", check_count(nsim), alternative, check_switch(adjust.n),
    check_switch(return_boot)
  )
}

# nolint end

monte_carlo <- function(input, statistic, nsim, alternative, adjust_n,
                        return_boot) {
  alternative <- check_alternative(alternative)
  if (return_boot) {
    return(as_boot(input, statistic, nsim, adjust_n, statistic))
  }
  test <- simulated_htest(input, statistic, nsim, alternative, adjust_n)
  test$method <- paste("Monte-Carlo simulation of", spdep_labels[[statistic]])
  test$data.name <- data_name(
    input$label, input$weights_line, omitted_line(input), simulations_line(nsim)
  )
  test
}

# The caller fills in `method` and `data.name`.
simulated_htest <- function(input, statistic, nsim, alternative, adjust_n) {
  found <- simulate_score(input, statistic, nsim, alternative, adjust_n)
  test <- list(
    statistic = c(statistic = found$statistic),
    parameter = c("observed rank" = found$rank),
    p.value = found$p, alternative = alternative, method = "", data.name = "",
    res = c(found$replicates, found$statistic)
  )
  structure(test, na.action = input$omitted, class = simulated_class)
}

#' @export
plot.moranspec_mc <- function(x, ...) {
  defaults <- list(
    replicates = x$res[-length(x$res)], observed = x$statistic,
    limits = x$res, main = paste(strwrap(x$method, 45), collapse = "\n")
  )
  draw(draw_null, defaults, ...)
  invisible(x)
}
