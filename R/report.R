#' Is it clustered, how sure is that, and how strong is it for this map?
#'
#' Gives Moran's I, its permutation p-value and the range that it can reach on
#' these weights. Missing values are dropped and islands are allowed, with one
#' message. If the names of `x` are the weights' ids in another order, values
#' are matched by name. If the weights were made with `by`, values are centred and shuffled within
#' each group, which gives one test for all.
#'
#' @param x A numeric or logical vector with one value for each unit, or another
#'   form in [moranspec_matching]. In the methods, a report.
#' @param w Weights in any form that [weights_prepare()] takes.
#' @param nsim A positive whole number of shuffles. If the values have no more
#'   than `nsim + 1` orders, all are taken and the p-value is exact.
#' @param alternative `"greater"` tests for clustering, `"less"` for unlike
#'   neighbours and `"two.sided"` for either, under every style.
#' @param permutations `NULL`, or for a restricted null an integer matrix with
#'   a permutation of the units in each column, used in place of `nsim`. `x`
#'   must then have no missing values.
#' @param population `NULL`, or a numeric vector with each unit's population at
#'   risk, in the order of `x` unless it is labelled. `x` must then be the counts
#'   of cases. Their rates are standardised by empirical Bayes before they are
#'   shuffled, since a village's rate is noisier than a city's. An empty unit is
#'   missing.
#' @param ... Passed to the scatterplot.
#' @return A list with the numbers `statistic`, `p.value`, `range` (two),
#'   `expectation`, `geary`, `geary_expectation` and `position`. The last runs
#'   from 0 at the null mean to 1 at the top of the range, or -1 at its bottom.
#'   The range is found to four decimals; [moran_range()] gives eight.
#'   `replicates` holds the shuffled scores, and `x` and `lag` the standardised
#'   scatterplot.
#' @references Moran (1950), Notes on continuous stochastic phenomena, Biometrika 37, 17-23.
#'
#'   Duchin, Murphy and Weighill (2023), Measuring segregation via analysis on graphs,
#'   \doi{10.1137/21M1466773}.
#'
#'   Assuncao and Reis (1999), A new proposal to adjust Moran's I for population density,
#'   Statistics in Medicine 18, 2147-2162.
#' @examples
#' report <- moran_report(c(volcano), weights_grid(87, 61))
#' report
#' plot(report)
#' @export
moran_report <- function(x, w, nsim = 999, alternative = "greater",
                         permutations = NULL, population = NULL) {
  check_given(x, w)
  label <- argument_label(substitute(x))
  nsim <- check_count(nsim)
  alternative <- check_alternative(alternative)
  input <- rates_input(x, w, population)
  if (!is.null(population)) {
    label <- paste("the standardised rate of", label)
  }
  w <- input$w
  is_exact <- is.null(permutations) && !has_groups(w) && w$n <= 9 && factorial(w$n) <= nsim + 1
  if (is_exact) {
    permutations <- c(all_orders(w$n)[, -1]) - 1L
  } else if (!is.null(permutations)) {
    if (w$n < input$all_units$n) {
      abort("missing", "With `permutations`, `x` can have no missing values.")
    }
    permutations <- check_permutations(permutations, w$n)
  }
  settings <- test_settings(alternative, nsim, permutations = permutations)
  found <- native_moran_report(w, input$x, settings)
  test <- found$test
  warn_degenerate(test, test$statistic)
  ends <- warn_unconverged(found$range$ends)
  report <- list(
    statistic = test$statistic, p.value = test$p, range = c(ends$min, ends$max),
    expectation = found$range$expectation, position = found$position,
    geary = found$geary, geary_expectation = found$geary_expectation,
    alternative = alternative, exact = is_exact,
    replicates = test$replicates, x = found$standardised, lag = found$lag,
    n = w$n, style = w$style,
    islands = length(input$islands), dropped = input$all_units$n - w$n,
    label = label
  )
  report$groups <- if (has_groups(w)) length(w$group_values)
  structure(report, class = "moranspec_report")
}

# Every permutation of 1:n as a column, the identity first.
all_orders <- function(n) {
  if (n == 1) {
    return(matrix(1L))
  }
  rest <- all_orders(n - 1)
  starting_with <- function(first) rbind(first, rest + (rest >= first))
  do.call(cbind, lapply(seq_len(n), starting_with))
}

#' @export
print.moranspec_report <- function(x, ...) {
  is_clustered <- (x$position > 0) != style_facts(x$style)$small_i_is_clustered
  # A report that version 0.1 saved has no such field.
  geary_mean <- if (is.null(x$geary_expectation)) 1 else x$geary_expectation
  looked_for <- c(
    greater = "clustering", less = "unlike neighbours", two.sided = "a pattern"
  )
  say(
    paste0("Moran's I of ", x$label, ": ", fixed(x$statistic)),
    paste0(
      "  ", counted(x$n, "unit"),
      if (!is.null(x$groups)) paste(", centred and shuffled within", counted(x$groups, "group")),
      "; ", style_label(x$style)
    ),
    if (is.na(x$p.value)) {
      if (is.null(x$index)) {
        "  These weights give all data the same score, so there is no p-value."
      } else {
        "  The units with people cannot be tested, so there is no p-value."
      }
    } else {
      c(
        paste0(
          "  p = ", shown(x$p.value), " for ", looked_for[[x$alternative]],
          ", from ", if (x$exact) "all ",
          counted(length(x$replicates) + x$exact, "shuffle"), "."
        ),
        paste0(
          "  On this map I can range from ", fixed(x$range[1]), " to ",
          fixed(x$range[2]), "; noise averages ", fixed(x$expectation), "."
        ),
        sprintf(
          "  The score is %.0f%% of the way from noise to the most %s pattern.",
          100 * abs(x$position),
          if (is_clustered) "clustered" else "alternating"
        )
      )
    },
    paste0("  Geary's c: ", fixed(x$geary), " (below ", shown(geary_mean), " means clustered).")
  )
  invisible(x)
}

#' @rdname moran_report
#' @export
plot.moranspec_report <- function(x, ...) {
  old <- graphics::par(mfrow = c(1, 2), mar = c(4.5, 4.5, 3, 1.5))
  on.exit(graphics::par(old))
  opacity <- max(0.05, min(0.8, 15 / sqrt(x$n)))
  scatterplot <- list(
    x = x$x, y = x$lag, pch = 16, cex = if (x$n > 500) 0.6 else 1,
    col = grDevices::adjustcolor(colours[["blue"]], opacity),
    main = "Moran scatterplot", xlab = paste(x$label, "(standardised)"),
    ylab = "Spatial lag"
  )
  draw(plot, scatterplot, ...)
  graphics::abline(h = 0, v = 0, lty = 3, col = colours[["dark"]])
  line <- stats::lm.fit(cbind(1, x$x), x$lag)$coefficients
  graphics::abline(line, col = colours[["red"]], lwd = 2)
  height <- draw_null(
    x$replicates, x$statistic, grDevices::extendrange(x$range, f = 0.08),
    main = "The score within its range", xlab = "Moran's I"
  )
  ends <- sprintf(c("min\n%.2f", "max\n%.2f"), x$range)
  mark(x$range, 0.6 * height, ends, colours[["dark"]], lty = 2)
  invisible(x)
}
