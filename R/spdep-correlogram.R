# spdep fixes the name of this function and those of its arguments.
# nolint start: object_name_linter.

#' Spatial correlogram, with spdep's interface
#'
#' Shows how the likeness of values fades with the number of steps between units.
#'
#' A drop-in replacement; see [spdep_differences]. Lag k links the units that
#' are exactly k steps apart.
#'
#' @inheritParams moran.test
#' @param neighbours An `nb`, or weights in any form, whose links are used.
#' @param var A numeric vector with one value for each unit.
#' @param order A positive whole number: the highest lag.
#' @param method `"corr"` for the correlation of `var` with its lag, `"I"` for
#'   Moran's I or `"C"` for Geary's c.
#' @param style `"W"`, `"B"`, `"C"`, `"U"`, `"S"`, `"minmax"`, `"metropolis"` or `"laplacian"`;
#'   see [weights_prepare()].
#' @return An `spcor`: a list of `res` (a correlation, or the statistic with its
#'   mean and variance, for each lag), `method`, `cardnos` (tables of the
#'   numbers of neighbours) and `var`. It prints and plots.
#' @references Cliff and Ord (1981), Spatial Processes, Pion, chapter 5.
#' @examples
#' lags <- sp.correlogram(weights_grid(87, 61), c(volcano), 4, method = "I")
#' lags
#' plot(lags)
#' @export
sp.correlogram <- function(neighbours, var, order = 1, method = "corr",
                           style = "W", randomisation = TRUE,
                           zero.policy = NULL, spChk = NULL) {
  check_given(neighbours, var)
  method <- check_choice(method, c("corr", "I", "C"))
  w <- as_weights(neighbours, "neighbours")
  zero_policy <- check_zero_policy(zero.policy, w)
  x <- check_complete(spdep_variable(var, w, spChk, "var")$x, w, "var")
  check_links(w)
  lags <- lag_weights(w, check_count(order), style, zero_policy)
  randomisation <- check_switch(randomisation)
  scores <- lapply(seq_along(lags), function(lag) {
    with_context(
      paste("At lag", lag),
      lag_score(as.double(x), lags[[lag]], method, randomisation)
    )
  })
  names(scores) <- seq_along(lags)
  correlogram <- list(
    res = if (method == "corr") unlist(scores) else do.call(rbind, scores),
    method = method, cardnos = lapply(lags, degree_table),
    var = argument_label(substitute(var))
  )
  structure(correlogram, class = c("spcor", "moranspec_correlogram"))
}

#' @export
print.moranspec_correlogram <- function(x, p.adj.method = "none", ...) {
  say(
    paste("Spatial correlogram for", x$var),
    paste("method:", correlogram_labels[[x$method]])
  )
  if (x$method == "corr") {
    print(x$res, ...)
    return(invisible(x))
  }
  scores <- lag_columns(x)
  tests <- native_deviates(scores$statistic, scores$expectation, scores$variance)
  linked <- vapply(x$cardnos, function(n) sum(n[names(n) != "0"]), 0)
  table <- cbind(x$res, tests$z, stats::p.adjust(tests$p, p.adj.method))
  dimnames(table) <- list(
    paste0(rownames(x$res), " (", linked, ")"),
    c("estimate", "expectation", "variance", "z", "p, two-sided")
  )
  stats::printCoefmat(table, has.Pvalue = TRUE, signif.stars = FALSE, ...)
  invisible(x)
}

# nolint end

correlogram_labels <- c(
  corr = "Spatial autocorrelation", I = "Moran's I", C = "Geary's C"
)

lag_weights <- function(w, order, style, zero_policy) {
  lags <- native_weights_by_steps(w, order)
  lags <- lapply(seq_along(lags), function(lag) {
    linked <- new_weights(lags[[lag]], "B", w$ids)
    context <- paste(" at lag", lag)
    check_islands(refusable(island_units(linked), w), zero_policy, w$ids, context)
    restyle(linked, style)
  })
  if (length(lags) < order) {
    abort(
      "no_links", "No unit has neighbours at lag ", length(lags) + 1,
      ", so `order` is too high."
    )
  }
  lags
}

lag_score <- function(x, w, method, randomisation) {
  if (method == "corr") {
    correlation <- native_lag_correlation(w, x)
    if (is.na(correlation)) {
      warn("fixed", "The spatial lag of `var` is constant, so it has no correlation.")
    }
    return(correlation)
  }
  switches <- list(randomisation = randomisation, adjust_n = TRUE)
  found <- native_normal_test(w, if (method == "I") "moran" else "geary", x, "two.sided", switches)
  warn_degenerate(found, found$test$statistic)
  unname(test_estimate(found$test, method))
}

# spdep leaves the columns of `res` without names. A correlation has only the first.
lag_columns <- function(correlogram) {
  if (correlogram$method == "corr") {
    return(list(statistic = correlogram$res, expectation = 0, variance = 0))
  }
  columns <- lapply(1:3, function(column) correlogram$res[, column])
  stats::setNames(columns, c("statistic", "expectation", "variance"))
}

degree_table <- function(w) {
  counts <- tabulate(diff(w$offsets) + 1L)
  found <- which(counts > 0)
  labels <- stats::setNames(list(as.character(found - 1L)), "")
  structure(array(counts[found], length(found), labels), class = "table")
}

#' @export
plot.moranspec_correlogram <- function(x, ...) {
  scores <- lag_columns(x)
  lags <- seq_along(scores$statistic)
  margin <- 2 * sqrt(pmax(scores$variance, 0))
  lower <- scores$statistic - margin
  upper <- scores$statistic + margin
  points <- list(
    x = lags, y = scores$statistic, pch = 19, col = colours[["blue"]], xaxt = "n",
    ylim = range(lower, upper, scores$expectation),
    xlab = "Lag", ylab = correlogram_labels[[x$method]], main = x$var
  )
  draw(plot, points, ...)
  graphics::axis(1, lags)
  graphics::segments(lags, lower, y1 = upper)
  graphics::lines(lags, rep_len(scores$expectation, length(lags)), lty = 2)
  invisible(x)
}
