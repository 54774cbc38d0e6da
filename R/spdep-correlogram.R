# spdep fixes the name of this function and those of its arguments.
# nolint start: object_name_linter.

#' Spatial correlogram, with spdep's interface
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
#' @param style A string; see [weights_prepare()].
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
  method <- check_choice(method, c("corr", "I", "C"))
  w <- as_weights(neighbours, "neighbours")
  zero_policy <- check_zero_policy(zero.policy, w)
  x <- unit_values(var, w, "var")
  if (anyNA(x)) {
    abort_missing(x, w, "Drop those units first.", "var")
  }
  check_unit_names(names(x), w, spChk)
  lags <- lag_weights(w, check_count(order), style, zero_policy)
  check_flag(randomisation)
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
  z <- (x$res[, 1] - x$res[, 2]) / sqrt(x$res[, 3])
  p <- stats::p.adjust(2 * stats::pnorm(-abs(z)), p.adj.method)
  linked <- vapply(x$cardnos, function(n) sum(n[names(n) != "0"]), 0)
  table <- cbind(x$res, z, p)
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
  lags <- native("lags", order = order, w = w)
  lags <- lapply(seq_along(lags), function(lag) {
    linked <- new_weights(lags[[lag]], "B", w$ids)
    context <- paste(" at lag", lag)
    check_islands(linked, zero_policy, seq_len(w$n), w$ids, context)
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
    z <- native("scatter", x = x, w = w)$x
    return(stats::cor(z, spatial_lag(x / max(abs(x)), w)))
  }
  found <- native(
    "normal_test",
    statistic = if (method == "I") "moran" else "geary", x = x,
    assumes_normality = !randomisation, alternative = "two.sided", w = w
  )
  warn_degenerate(found, found$test$estimate[1])
  found$test$estimate
}

degree_table <- function(w) {
  counts <- tabulate(diff(w$offsets) + 1L)
  found <- which(counts > 0)
  labels <- stats::setNames(list(as.character(found - 1L)), "")
  structure(array(counts[found], length(found), labels), class = "table")
}

#' @export
plot.moranspec_correlogram <- function(x, ...) {
  scores <- as.matrix(x$res)
  lags <- seq_len(nrow(scores))
  null <- if (x$method == "corr") 0 else scores[, 2]
  margin <- if (x$method == "corr") 0 else 2 * sqrt(pmax(scores[, 3], 0))
  points <- list(
    x = lags, y = scores[, 1], pch = 19, col = colours[["blue"]], xaxt = "n",
    ylim = range(scores[, 1] + margin, scores[, 1] - margin, null),
    xlab = "Lag", ylab = correlogram_labels[[x$method]], main = x$var
  )
  draw(plot, points, ...)
  graphics::axis(1, lags)
  graphics::segments(lags, scores[, 1] - margin, y1 = scores[, 1] + margin)
  graphics::lines(lags, rep_len(null, length(lags)), lty = 2)
  invisible(x)
}
