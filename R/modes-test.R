#' Test rates from regions of unequal size
#'
#' For counts of cases, start with [moran_report()] and its `population`, which
#' allows the true risks to vary. **This test needs pure sampling noise**: a
#' variance that falls in proportion to the regions' size. If the true risks vary
#' too, or the variance is the same everywhere, it can reject a third of the time
#' at a nominal 5%. It prints how far the data depart from its assumption, and
#' warns when that casts doubt on its result.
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
#' @section Choosing `t`:
#' The time `t` of a diffusion sets the scale of the comparison. At 0.1 or less,
#' only adjacent regions count. At the default of 1, people have crossed about one
#' border on average, and the distance grows as the root of `t`: take about `k^2`
#' for a pattern that is `k` regions wide. Choose it before looking, since the
#' smallest p-value of `moran_modes_trace()` is not a valid one.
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
#' @param eta For a `"perron"` exchange matrix, a numeric vector of shares below 1 that
#'   stay at home, in place of `t`. By default they rise from the matrix's own. They
#'   change I, and not its p-value.
#' @param which `"spectrum"`, or `"replicates"` for their histogram.
#' @param ... For `moran_modes_trace()`, passed to `moran_modes_test()`. For
#'   `plot()`, passed to [plot()].
#' @return An `htest` whose `estimate` is I and its exact mean and variance under
#'   permutation of the modes, or for a regional method those of the draws.
#'   `variance_ratio` is the variance times the size in the larger regions, over
#'   that in the smaller, which the test takes to be 1, and `variance_z` is the
#'   evidence that it is more. `spectrum` holds the modes' shares, which
#'   `plot()` draws, and `concentration` is Bavaud's s. `replicates` holds
#'   the score of each draw. `moran_modes_trace()` gives a data frame of `t` or `eta`,
#'   `statistic`, `expectation`, `variance` and `p.value`, with the same draws in each row.
#' @references Bavaud (2013), Testing spatial autocorrelation in weighted networks: the
#'   modes permutation test, Journal of Geographical Systems 15, 233-247.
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
  warn_assumption(list(test), input$x)
  test$data.name <- label
  test
}

#' @rdname moran_modes_test
#' @export
moran_modes_trace <- function(x, exchange, t = 10^seq(-1, 1, by = 0.25), ..., eta = NULL) {
  check_given(x, exchange)
  input <- exchange_input(x, exchange)
  exchange <- with_modes(input$exchange)
  is_over_eta <- !is.null(eta) || missing(t) && exchange$method == "perron"
  if (is_over_eta && is.null(eta)) {
    eta <- seq(exchange$eta, 1, length.out = 10)[-10]
  }
  settings <- if (is_over_eta) list(eta = check_numbers(eta)) else list(t = check_numbers(t))
  seed <- draw_seed()
  tests <- lapply(settings[[1]], function(setting) {
    changed <- if (is_over_eta) at_eta(exchange, setting) else at_time(exchange, setting)
    modes_htest(list(x = input$x, exchange = changed), seed, ...)
  })
  warn_assumption(tests, input$x)
  estimate <- function(name) vapply(tests, function(test) test$estimate[[name]], 0)
  data.frame(
    settings, statistic = estimate("Weighted Moran I"), expectation = estimate("Expectation"),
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
  exchange <- with_modes(input$exchange)
  if (!is.null(nsim)) {
    require_modes(exchange, "Resampling")
  }
  found <- native_modes_test(exchange, input$x, method, test_settings(alternative, nsim, seed))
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
  test[c("variance_ratio", "variance_z")] <- found[c("variance_ratio", "trend_z")]
  if (!is.null(found$spectrum)) {
    test$spectrum <- list2DF(found$spectrum[c("value", "share", "noise")])
  }
  test$replicates <- if (!is.null(nsim)) found$replicates
  structure(test, class = c("moranspec_modes_test", "htest"))
}

# The evidence against the assumption, as a z, at which any result is doubted, and at which a
# significant one is. The data that break the assumption most are also those that reject.
clear_contradiction <- 3
doubt_of_a_finding <- 2

is_regional <- function(test) {
  startsWith(test$resampling, "regional")
}

# Rates that are 0 in more than this share of the regions are too far from normal.
most_zeros <- 1 / 3

# `tests` are of the same data `x`. Regions of equal size cannot break the assumption.
warn_assumption <- function(tests, x) {
  test <- tests[[1]]
  if (is_regional(test) || is.na(test$variance_z)) {
    return(invisible())
  }
  is_finding <- any(vapply(tests, `[[`, 0, "p.value") <= 0.05)
  if (test$variance_z > if (is_finding) doubt_of_a_finding else clear_contradiction) {
    warn(
      "assumption", "The variance of `x` does not fall with size as this test assumes, so its ",
      "p-value may be far too small. For cases, use moran_report() with `population`; for equal ",
      "variances, `method = \"regional_permutation\"`."
    )
  } else if (mean(x == 0) > most_zeros) {
    warn(
      "assumption", "`x` is 0 in ", round(100 * mean(x == 0)), "% of the regions, so the p-value ",
      "may be far too small. For rare cases, use moran_report() with `population`."
    )
  }
}

#' @export
print.moranspec_modes_test <- function(x, ...) {
  plain <- structure(x, class = "htest")
  if (is_regional(x)) {
    plain$statistic <- NULL
  }
  print(plain, ...)
  if (!is_regional(x) && isTRUE(x$variance_ratio >= 0)) {
    say(
      paste(
        "Variance times size is", shown(x$variance_ratio, 2),
        "times as large in the larger regions as in the"
      ),
      paste0("smaller (z = ", shown(x$variance_z, 2), "). The test assumes a ratio of 1.")
    )
  }
  invisible(x)
}

#' @rdname moran_modes_test
#' @export
plot.moranspec_modes_test <- function(x, ..., which = "spectrum") {
  if (check_choice(which, c("spectrum", "replicates")) == "replicates") {
    if (is.null(x$replicates)) {
      abort("argument", "This test has no replicates. Run it with a method that draws.")
    }
    labels <- list(main = "The score among its replicates", xlab = "Weighted Moran's I")
    labels <- utils::modifyList(c(labels, ylab = "Draws"), list(...))
    do.call(draw_null, c(list(x$replicates, x$estimate[[1]], NULL), labels), quote = TRUE)
    return(invisible(x))
  }
  if (is.null(x$spectrum)) {
    abort("dense_limit", "This test was made without the modes.")
  }
  draw_spectrum(x$spectrum, "Weighted Moran's I", ...)
  invisible(x)
}
