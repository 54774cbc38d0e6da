#' Test rates from regions of unequal size
#'
#' **Use this test only if the variance of `x` falls in proportion to the
#' regions' size**, as that of a rate or an average does. If the variance is the
#' same everywhere, it rejects a third of the time at a nominal 5%; use
#' [moran_report()] then. It warns when the data clearly contradict the
#' assumption, but a small map may not show it.
#'
#' Shuffling rates between regions tests the wrong null, because a village's
#' rate is noisier than a city's. This test shuffles the variance among spatial
#' modes instead. It is exact for normal data, and somewhat liberal with heavy
#' tails.
#'
#' A repeated eigenvalue has no preferred modes. Each draw therefore splits its
#' total variance along a fresh, uniformly random direction, and the reported
#' variance of I is the mean over all such splits. Neither depends on the order
#' of the units.
#'
#' @inheritParams moran_weighted
#' @param x A numeric vector of averages or rates, one for each unit. For
#'   `plot()`, a result.
#' @param nsim A positive whole number of draws.
#' @param alternative `"two.sided"`, `"greater"` (clustering) or `"less"`.
#' @param method `"permutation"` or `"bootstrap"` of the modes;
#'   `"regional_permutation"` or `"regional_bootstrap"` of the values, which
#'   suit equal variances; or `"normal"`. Only the last works beyond
#'   `options(moranspec.dense_limit)`, with the variance for normal data.
#' @param t A numeric vector of positive times for a diffusion.
#' @param ... For `moran_modes_trace()`, passed to `moran_modes_test()`. For
#'   `plot()`, passed to [plot()].
#' @return An `htest` whose `estimate` is I and its exact mean and variance under
#'   permutation of the modes. `spectrum` holds the modes' shares, which
#'   `plot()` draws, and `concentration` is Bavaud's s. `moran_modes_trace()`
#'   gives a data frame of `t`, `statistic`, `expectation`, `variance` and
#'   `p.value`, with the same draws at each time.
#' @references Bavaud (2013), Journal of Geographical Systems 15, 233-247.
#' @examples
#' set.seed(1)
#' people <- round(rlnorm(100, 6))
#' rate <- rpois(100, people * rep(c(0.05, 0.07), each = 50)) / people
#' exchange <- weights_exchange(weights_grid(10, 10), people)
#' test <- moran_modes_test(rate, exchange)
#' test
#' plot(test)
#' moran_modes_trace(rate, exchange, t = c(0.1, 1, 10))
#' @export
moran_modes_test <- function(x, exchange, nsim = 9999,
                             alternative = "two.sided",
                             method = "permutation") {
  check_given(x, exchange)
  label <- argument_label(substitute(x))
  input <- exchange_input(x, exchange)
  test <- modes_htest(input, draw_seed(), nsim, alternative, method)
  warn_variance(input, method = test$resampling)
  test$data.name <- label
  test
}

#' @rdname moran_modes_test
#' @export
moran_modes_trace <- function(x, exchange, t = 10^seq(-1, 1, by = 0.25), ...) {
  check_given(x, exchange)
  t <- vapply(check_numbers(t), check_number, 0, "t", above = 0)
  input <- exchange_input(x, exchange)
  seed <- draw_seed()
  tests <- lapply(t, function(time) {
    modes_htest(list(x = input$x, exchange = at_time(input$exchange, time)), seed, ...)
  })
  warn_variance(input, tests[[1]]$resampling)
  estimate <- function(name) vapply(tests, function(test) test$estimate[[name]], 0)
  data.frame(
    t = t, statistic = estimate("Weighted Moran I"), expectation = estimate("Expectation"),
    variance = estimate("Variance"), p.value = vapply(tests, `[[`, 0, "p.value")
  )
}

modes_methods <- c(
  permutation = "permutation of modes", bootstrap = "bootstrap of modes",
  regional_permutation = "permutation of regions",
  regional_bootstrap = "bootstrap of regions", normal = "normal approximation"
)

modes_htest <- function(input, seed, nsim = 9999, alternative = "two.sided",
                        method = "permutation") {
  method <- check_choice(method, names(modes_methods))
  alternative <- check_alternative(alternative)
  nsim <- if (method != "normal") check_count(nsim)
  if (!is.null(nsim)) {
    require_modes(input$exchange, "Resampling")
  }
  found <- native_modes_test(
    input$exchange, input$x, alternative, method, if (is.null(nsim)) 0L else nsim, seed
  )
  test <- list(
    statistic = c(z = found$test$z), p.value = found$test$p,
    estimate = test_estimate(found$test, "Weighted Moran I"),
    alternative = alternative, resampling = method,
    method = paste0(
      "Weighted Moran I test by ", modes_methods[[method]],
      if (is.null(found$spectrum)) ", with the variance for normal data"
    )
  )
  test$parameter <- c(nsim = nsim)
  test$concentration <- found$concentration
  if (!is.null(found$spectrum)) {
    test$spectrum <- list2DF(found$spectrum[c("value", "share", "noise")])
  }
  structure(test, class = c("moranspec_modes_test", "htest"))
}

# The evidence, as a one-sided p-value, beyond which the assumption is doubted.
clear_contradiction <- 0.002

# Under the assumption, deviations times the root of size do not grow with size.
warn_variance <- function(input, method) {
  f <- input$exchange$f
  if (startsWith(method, "regional") || max(f) < 2 * min(f)) {
    return(invisible())
  }
  trend <- suppressWarnings(stats::cor.test(
    f, native_size_scaled_deviations(input$exchange, input$x),
    alternative = "greater", method = "spearman", exact = FALSE
  ))
  if (isTRUE(trend$p.value < clear_contradiction)) {
    warn(
      "assumption", "The variance of `x` does not fall with size as this test ",
      "assumes, so its p-value may be far too small. Consider ",
      "`method = \"regional_permutation\"`."
    )
  }
}

#' @rdname moran_modes_test
#' @export
plot.moranspec_modes_test <- function(x, ...) {
  if (is.null(x$spectrum)) {
    abort("dense_limit", "This test was made without the modes.")
  }
  draw_spectrum(x$spectrum, "Weighted Moran's I", ...)
  invisible(x)
}
