# spdep fixes the names of these functions and of their arguments.
# nolint start: object_name_linter.

#' Permutation tests of Moran's I and Geary's c, with spdep's interface
#'
#' The p-value is `(k + 1) / (nsim + 1)`, where `k` simulations are as extreme
#' as the observed score. Ties count in both tails, and a two-sided p-value is
#' twice the smaller tail.
#'
#' [set.seed()] reproduces a run on any number of threads. With
#' `options(moranspec.rng = "R")` the shuffles are those that spdep would
#' draw, which is slower and repeats a published analysis.
#'
#' From 2048 units on, a shuffle gives 32 or 64 simulations: the values lie on a
#' ring in random order, which is turned under the shuffled units. The test
#' stays exact, and the p-value is as precise as with separate shuffles.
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
  input$weights_label <- weights_label(substitute(listw), listw, input$w)
  monte_carlo(
    input, "moran", check_count(nsim), alternative, check_flag(adjust.n),
    check_flag(return_boot)
  )
}

#' @rdname moran.mc
#' @export
geary.mc <- function(x, listw, nsim, zero.policy = attr(listw, "zero.policy"),
                     alternative = "greater", spChk = NULL, adjust.n = TRUE,
                     return_boot = FALSE, na.action = na.fail, scale = TRUE) {
  check_given(x, listw)
  check_given(nsim)
  check_flag(scale)
  input <- spdep_input(x, listw, zero.policy, na.action, spChk)
  input$label <- argument_label(substitute(x))
  input$weights_label <- weights_label(substitute(listw), listw, input$w)
  monte_carlo(
    input, "geary", check_count(nsim), alternative, check_flag(adjust.n),
    check_flag(return_boot)
  )
}

# nolint end

monte_carlo <- function(input, statistic, nsim, alternative, adjust_n,
                        return_boot) {
  alternative <- check_alternative(alternative)
  if (return_boot) {
    return(as_boot(input, statistic, nsim, adjust_n))
  }
  test <- simulated_htest(input, statistic, nsim, alternative, adjust_n)
  test$method <- paste("Monte-Carlo simulation of", spdep_labels[[statistic]])
  test$data.name <- data_name(
    input$label, paste("weights:", input$weights_label), omitted_line(input),
    paste("number of simulations + 1:", nsim + 1L)
  )
  test
}

# The caller fills in `method` and `data.name`.
simulated_htest <- function(input, statistic, nsim, alternative, adjust_n) {
  rng <- getOption("moranspec.rng", "pcg")
  found <- if (check_choice(rng, c("pcg", "R"), "options(moranspec.rng)") == "R") {
    replay(input, statistic, nsim, adjust_n, alternative)
  } else {
    native_permutation_test(input$w, statistic, input$x, adjust_n, alternative, nsim, draw_seed())
  }
  warn_degenerate(found, found$statistic)
  test <- list(
    statistic = c(statistic = found$statistic),
    parameter = c("observed rank" = found$rank),
    p.value = found$p, alternative = alternative, method = "", data.name = "",
    res = c(found$replicates, found$statistic)
  )
  structure(
    test,
    na.action = input$omitted, class = c("htest", "mc.sim", "moranspec_mc")
  )
}

# One sample() per simulation, as in spdep, passed down in blocks of bounded
# size.
replay <- function(input, statistic, nsim, adjust_n, alternative) {
  native_require_memory(bytes = 32 * nsim)
  n <- input$w$n
  per_block <- max(8, 2^21 %/% n)
  replicates <- numeric(nsim)
  for (first in seq(1, nsim, by = per_block)) {
    block <- first:min(nsim, first + per_block - 1)
    orders <- vapply(block, function(draw) sample.int(n) - 1L, integer(n))
    replicates[block] <- native_replicates(input$w, statistic, input$x, adjust_n, orders)
  }
  native_rank_among(input$w, statistic, input$x, adjust_n, alternative, replicates)
}

as_boot <- function(input, statistic, nsim, adjust_n) {
  if (is.null(globalenv()$.Random.seed)) {
    stats::runif(1)
  }
  seed <- globalenv()$.Random.seed
  found <- replay(input, statistic, nsim, adjust_n, "greater")
  warn_degenerate(found, found$statistic)
  x <- input$x
  boot <- list(
    t0 = found$statistic, t = matrix(found$replicates), R = as.double(nsim),
    data = x, seed = seed,
    statistic = function(var, i, ...) {
      native_rank_among(input$w, statistic, as.double(var[i]), adjust_n, "greater", NULL)$statistic
    },
    sim = "permutation",
    call = bquote(boot(
      data = x, statistic = statistic, R = .(nsim), sim = "permutation"
    )),
    stype = "i", strata = rep(1, length(x))
  )
  structure(boot, class = "boot", boot_type = "boot")
}

#' @export
plot.moranspec_mc <- function(x, ...) {
  defaults <- list(
    replicates = x$res[-length(x$res)], observed = x$statistic,
    limits = x$res, main = x$method
  )
  draw(draw_null, defaults, ...)
  invisible(x)
}
