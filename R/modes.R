#' The weighted Moran's I, and the modes of an exchange matrix
#'
#' Means and variances are weighted by the regions' sizes. The local variance is
#' half the mean squared difference across the exchange matrix; c is its ratio
#' to the variance, and I is `1 - c`.
#'
#' @param x A numeric vector of averages or rates, one for each unit.
#'   `moran_weighted()` also takes a matrix or data frame of several. Units with
#'   missing values are dropped, and the exchange matrix is built again.
#' @param exchange A result of [weights_exchange()], or a ready matrix.
#' @return `moran_weighted()` gives a list of `statistic` (I), `geary`,
#'   `variance` and `local_variance`, each with a value for each variable, the
#'   matrix `local_covariance`, and its trace `local_inertia`.
#'
#'   `moran_modes()` gives a list of the eigenvalues `values`, the matrices of
#'   eigenvectors `vectors` and of raw `coordinates`, whose first column is the
#'   spectral bisection, and, given `x`, its coefficient on each mode, `modes`.
#' @references Bavaud (2013), Journal of Geographical Systems 15, 233-247.
#' @examples
#' exchange <- weights_exchange(weights_grid(1, 4), size = c(1, 9, 4, 2))
#' moran_weighted(c(3, 4, 7, 9), exchange)$statistic
#' moran_modes(c(3, 4, 7, 9), exchange)$modes
#' moran_modes(exchange = exchange)$coordinates
#' @export
moran_weighted <- function(x, exchange) {
  input <- exchange_input(x, exchange)
  found <- native_exchange("local_covariance", input$exchange, x = input$x)
  labels <- colnames(input$x)
  scores <- matrix(found$scores, ncol = 2)
  covariance <- matrix(found$covariance, nrow(scores))
  columns <- list(
    statistic = scores[, 1], geary = scores[, 2], variance = found$variance,
    local_variance = diag(covariance)
  )
  rownames(covariance) <- colnames(covariance) <- labels
  c(
    lapply(columns, stats::setNames, labels),
    list(local_covariance = covariance, local_inertia = sum(diag(covariance)))
  )
}

#' @rdname moran_weighted
#' @export
moran_modes <- function(x = NULL, exchange) {
  input <- if (!is.null(x)) exchange_input(as_values(x), exchange)
  exchange <- if (is.null(x)) as_exchange(exchange) else input$exchange
  vectors <- matrix(require_modes(exchange, "This")$vectors, exchange$n)
  rownames(vectors) <- id_dimnames(exchange$links)[[1]]
  modes <- list(
    values = exchange$values, vectors = vectors,
    coordinates = vectors / sqrt(exchange$f)
  )
  if (!is.null(x)) {
    modes$modes <- native_exchange("mode_coefficients", exchange, x = input$x)
  }
  modes
}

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
  label <- argument_label(substitute(x))
  input <- exchange_input(as_values(x), exchange)
  test <- modes_htest(input, draw_seed(), nsim, alternative, method)
  warn_variance(input, method = test$resampling)
  test$data.name <- label
  test
}

#' @rdname moran_modes_test
#' @export
moran_modes_trace <- function(x, exchange, t = 10^seq(-1, 1, by = 0.25), ...) {
  t <- vapply(check_numbers(t), check_number, 0, "t", above = 0)
  input <- exchange_input(as_values(x), exchange)
  seed <- draw_seed()
  tests <- lapply(t, function(time) {
    modes_htest(list(x = input$x, exchange = at_time(input$exchange, time)), seed, ...)
  })
  warn_variance(input, tests[[1]]$resampling)
  field <- function(name, k = 1) vapply(tests, function(x) x[[name]][[k]], 0)
  data.frame(
    t = t, statistic = field("estimate"), expectation = field("estimate", 2),
    variance = field("estimate", 3), p.value = field("p.value")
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
  found <- native_exchange(
    "modes_test", input$exchange,
    x = input$x, nsim = nsim, seed = seed, alternative = alternative,
    regional = startsWith(method, "regional"),
    bootstrap = endsWith(method, "bootstrap")
  )
  test <- list(
    statistic = c(z = found$test$z), p.value = found$test$p,
    estimate = stats::setNames(
      found$test$estimate, c("Weighted Moran I", "Expectation", "Variance")
    ),
    alternative = alternative, resampling = method,
    method = paste0(
      "Weighted Moran I test by ", modes_methods[[method]],
      if (is.null(found$spectrum)) ", with the variance for normal data"
    )
  )
  test$parameter <- c(nsim = nsim)
  test$concentration <- found$concentration
  if (!is.null(found$spectrum)) {
    labels <- list(NULL, c("value", "share", "noise"))
    test$spectrum <- data.frame(matrix(found$spectrum, ncol = 3, dimnames = labels))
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
  x <- c(input$x) / max(abs(input$x))
  trend <- suppressWarnings(stats::cor.test(
    f, abs(x - stats::weighted.mean(x, f)) * sqrt(f),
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
