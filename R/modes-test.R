#' Test rates from regions of unequal size
#'
#' Tests the weighted Moran's I of rates or averages. Shuffling those between regions tests the
#' wrong null, because a village's rate is noisier than a city's. For counts of cases,
#' [moran_report()] with its `population` is the simpler choice.
#'
#' @section Which method:
#' Use the default, `"signs"`, unless you know how noisy each region is. It gives each
#' deviation from the mean a random sign, so every region keeps its own variance, whatever that
#' is. Signs alone would see patterns in the rates of rare cases, so some findings must also hold
#' when the values are shuffled among regions of like size. That goes for unlike neighbours if the
#' skewness is beyond 1, and for clustering if over 80% of the values are at one end, as zeros are.
#' The p-value is then the larger of the two.
#'
#' `"permutation"` is Bavaud's test, which shuffles the variance among spatial modes. **It needs
#' pure sampling noise**: a variance that falls in proportion to the regions' size, as that of
#' Poisson rates with one true risk and many cases does. Then it is a little more powerful, and for
#' normal data exact. If the true risks vary too, cases are rare, or the variance is the same
#' everywhere, it can reject most true nulls. It prints how far the data depart from its assumption.
#' `"bootstrap"` and `"normal"` assume the same.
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
#' @param method `"signs"`; `"permutation"` or `"bootstrap"` of the modes;
#'   `"regional_permutation"` or `"regional_bootstrap"` of the values, which
#'   suit equal variances; or `"normal"`. The first and the last need no modes, and work beyond
#'   `options(moranspec.dense_limit)`.
#' @param t A numeric vector of positive times for a diffusion.
#' @param eta For a `"perron"` exchange matrix, a numeric vector of shares below 1 that
#'   stay at home, in place of `t`. By default they rise from the matrix's own. They
#'   change I, and not its p-value.
#' @param which `"spectrum"`, or `"replicates"` for their histogram, which is the default if the
#'   test was made without the modes.
#' @param ... For `moran_modes_trace()`, passed to `moran_modes_test()`. For
#'   `plot()`, passed to [plot()].
#' @return An `htest` whose `estimate` is I with the mean and the variance of the draws, or for
#'   the methods of the modes, its exact moments under their permutation.
#'   `variance_ratio` is the variance times the size in the larger regions, over
#'   that in the smaller, which Bavaud's test takes to be 1, and `variance_z` is the
#'   evidence that it is more. If the modes are at hand, `spectrum` holds the modes' shares, which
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
                             method = "signs") {
  check_given(x, exchange)
  label <- argument_label(substitute(x))
  input <- exchange_input(x, exchange)
  test <- modes_htest(input, draw_seed(), nsim, alternative, method)
  test$data.name <- label
  test
}

#' @rdname moran_modes_test
#' @export
moran_modes_trace <- function(x, exchange, t = 10^seq(-1, 1, by = 0.25), ..., eta = NULL) {
  check_given(x, exchange)
  input <- exchange_input(x, exchange)
  exchange <- input$exchange
  if (!all(pmatch(list(...)$method, "signs", 0) == 1)) {
    exchange <- with_modes(exchange)
  }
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
  estimate <- function(name) vapply(tests, function(test) test$estimate[[name]], 0)
  data.frame(
    settings, statistic = estimate("Weighted Moran I"), expectation = estimate("Expectation"),
    variance = estimate("Variance"), p.value = vapply(tests, `[[`, 0, "p.value")
  )
}

modes_methods <- c(
  signs = "random signs", permutation = "permutation of modes", bootstrap = "bootstrap of modes",
  regional_permutation = "permutation of regions",
  regional_bootstrap = "bootstrap of regions", normal = "normal approximation"
)

modes_htest <- function(input, seed, nsim = 9999, alternative = "two.sided",
                        method = "signs") {
  method <- check_choice(method, names(modes_methods))
  alternative <- check_alternative(alternative)
  nsim <- if (method != "normal") check_count(nsim)
  exchange <- switch(method,
    signs = input$exchange,
    normal = with_modes(input$exchange),
    require_modes(input$exchange, paste0("Method \"", method, "\""))
  )
  found <- native_modes_test(exchange, input$x, method, test_settings(alternative, nsim, seed))
  test <- list(
    statistic = c(z = found$test$z), p.value = found$test$p,
    estimate = test_estimate(found$test, "Weighted Moran I"),
    alternative = alternative, resampling = method,
    method = paste0(
      "Weighted Moran I test by ", modes_methods[[method]],
      if (is.null(nsim) && is.null(found$spectrum)) ", with the variance for normal data"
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

is_regional <- function(test) {
  test$resampling == "signs" || startsWith(test$resampling, "regional")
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
plot.moranspec_modes_test <- function(x, ..., which = NULL) {
  if (is.null(which)) {
    which <- if (is.null(x$spectrum) && !is.null(x$replicates)) "replicates" else "spectrum"
  }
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
