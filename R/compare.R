#' Compare Moran's I under four weightings of one graph
#'
#' Shows how far a score depends on the way in which links are weighted. These functions take
#' the links between distinct units, whatever their weights and style, and weight them in
#' the styles `"B"`, `"W"`, `"laplacian"` and `"metropolis"` of
#' [weights_prepare()]. **For the Laplacian, small means clustered.** Only the
#' Metropolis score stays in \[-1, 1\]. Even so, what compares across maps is a score's `position`
#' in its range, which [moran_report()] gives: noise alone averages from -0.10 to 0.23 over the
#' counties of Arkansas under Metropolis weights.
#'
#' @inheritParams moran_report
#' @param x A numeric or logical vector with one value for each unit. For
#'   `plot()`, a comparison.
#' @param between Two of `"B"`, `"W"`, `"laplacian"` and `"metropolis"`.
#' @param ... Passed to [plot()].
#' @return Data frames.
#' * `moran_compare()`: a row for each `style`, with its `statistic`, the `min`
#'   and `max` of its range, and its null mean `expectation`.
#' * `moran_terms()`: a row for each unit, with its `id`, its term of I under
#'   each style (a column sums to I), and the `disparity`, which is the absolute
#'   difference between the two styles in `between`. Beside it stand the unit's
#'   `value`, the mean of its neighbours as `lag`, and their number as `degree`.
#' * `moran_bounds()`: `lower` and `upper` bounds on I for a `style`, `from` the
#'   eigenvalues or the degrees. [moran_range()] is sharper.
#' @references Duchin, Murphy and Weighill (2023), Measuring segregation via analysis on
#'   graphs, \doi{10.1137/21M1466773}.
#' @examples
#' w <- weights_grid(87, 61)
#' comparison <- moran_compare(c(volcano), w)
#' comparison
#' plot(comparison)
#' head(moran_terms(c(volcano), w))
#' moran_bounds(w)
#' @export
moran_compare <- function(x, w) {
  check_given(x, w)
  input <- tidy_input(x, w)
  scores <- native_compared_scores(input$w, input$x)
  rows <- vapply(scores, FUN.VALUE = numeric(4), function(score) {
    ends <- warn_unconverged(score$range$ends)
    c(
      statistic = score$statistic, min = ends$min, max = ends$max,
      expectation = score$range$expectation
    )
  })
  comparison <- data.frame(style = names(scores), t(rows), row.names = NULL)
  structure(comparison, class = c("moranspec_comparison", "data.frame"))
}

#' @rdname moran_compare
#' @export
moran_terms <- function(x, w, between = c("B", "metropolis")) {
  check_given(x, w)
  if (length(between) != 2) {
    refuse("between", "two styles", between)
  }
  input <- tidy_input(x, w)
  found <- native_compared_terms(input$w, input$x)
  terms <- found$terms
  between <- vapply(between, check_choice, "", names(terms), "between")
  terms$disparity <- abs(terms[[between[1]]] - terms[[between[2]]])
  unit_table(input, c(terms, list(value = input$x), found[c("lag", "degree")]))
}

#' @rdname moran_compare
#' @export
moran_bounds <- function(w) {
  check_given(w)
  w <- tidy_weights(w)
  list2DF(native_moran_bounds(w))
}

#' @export
print.moranspec_comparison <- function(x, ...) {
  rounded <- rapply(as.data.frame(x), round, "numeric", how = "replace", digits = 6)
  print(format(rounded, scientific = FALSE), ..., row.names = FALSE)
  say("For the Laplacian, small means clustered; for the others, large does.")
  invisible(x)
}

#' @rdname moran_compare
#' @export
plot.moranspec_comparison <- function(x, ...) {
  old <- graphics::par(mar = c(4.5, 7, 3, 1.5))
  on.exit(graphics::par(old))
  rows <- rev(seq_len(nrow(x)))
  frame <- list(
    x = grDevices::extendrange(c(x$min, x$max, -1, 1)),
    y = c(0.5, nrow(x) + 1), type = "n", yaxt = "n", ylab = "",
    xlab = "Moran's I", main = "Each score within its range"
  )
  draw(plot, frame, ...)
  graphics::axis(2, rows, x$style, las = 1, tick = FALSE)
  graphics::abline(v = c(-1, 1), lty = 3, col = colours[["grey"]])
  graphics::rect(
    x$min, rows - 0.1, x$max, rows + 0.1, col = colours[["sky"]], border = NA
  )
  graphics::points(x$expectation, rows, pch = 3)
  graphics::points(x$statistic, rows, pch = 19, col = colours[["red"]], cex = 1.5)
  is_small <- vapply(x$style, function(style) style_facts(style)$small_i_is_clustered, NA)
  graphics::text(
    ifelse(is_small, x$min, x$max), rows + 0.1, "clustered",
    pos = 3, cex = 0.75, col = colours[["dark"]], xpd = NA
  )
  graphics::legend(
    "top", c("observed", "null mean", "range"), pch = c(19, 3, 15),
    col = colours[c("red", "dark", "sky")], horiz = TRUE, bty = "n"
  )
  invisible(x)
}
