# spdep fixes the name of this function and those of its arguments.
# nolint start: object_name_linter.

#' Moran scatterplot, with spdep's interface
#'
#' A drop-in replacement; see [spdep_differences]. Plots `x` against its spatial
#' lag, and marks the units that [influence.measures()] finds influential.
#'
#' @inheritParams moran.test
#' @param y `NULL`, or a numeric vector whose lag is plotted instead.
#' @param labels A character vector with a label for each unit, `NULL` for the
#'   ids, or `FALSE` to draw none.
#' @param xlab,ylab Strings or expressions, or `NULL` for the variable's name.
#' @param quiet `FALSE` to print a summary of the influential units, or `NULL`
#'   for spdep's option.
#' @param plot `TRUE` to draw.
#' @param return_df `TRUE` for a data frame, `FALSE` for the influence measures.
#' @param ... Passed to [plot()].
#' @return Invisibly, a data frame of `x`, its lag `wx`, `is_inf`, `labels` and
#'   the measures of influence.
#' @references Anselin (1996), The Moran scatterplot as an ESDA tool to assess local
#'   instability in spatial association, in Spatial Analytical Perspectives on GIS, Taylor
#'   and Francis, 111-125.
#' @examples
#' moran.plot(c(volcano[1:10, 1:10]), weights_grid(10, 10))
#' @export
moran.plot <- function(x, listw, y = NULL,
                       zero.policy = attr(listw, "zero.policy"), spChk = NULL,
                       labels = NULL, xlab = NULL, ylab = NULL, quiet = NULL,
                       plot = TRUE, return_df = TRUE, ...) {
  check_given(x, listw)
  name <- argument_label(substitute(x))
  lagged_name <- if (is.null(y)) name else argument_label(substitute(y))
  input <- spdep_input(x, listw, zero.policy, sp_check = spChk)
  lagged <- if (is.null(y)) input$x else lagged_variable(x, y, input$w)
  points <- list(x = input$x, wx = native_spatial_lag(input$w, lagged))
  points <- lapply(points, in_input_order, input$places)
  texts <- unit_labels(labels, input)
  # What lm() would give, without the cost of its formula and row names.
  fit <- stats::lm.fit(cbind(`(Intercept)` = 1, x = points$x), points$wx)
  fit <- structure(c(fit, call = quote(lm(formula = wx ~ x))), class = "lm")
  if (fit$rank < 2) {
    abort("constant", "`x` is constant: it has no variance.")
  }
  influence <- stats::influence.measures(fit)
  points$is_inf <- unname(rowSums(influence$is.inf, na.rm = TRUE) > 0)
  points$labels <- texts
  measures <- unname(influence$infmat)
  points[colnames(influence$infmat)] <- lapply(1:6, function(k) measures[, k])
  numbers <- as.character(seq_along(texts))
  names <- if (is.null(input$names)) numbers else in_input_order(input$names, input$places)
  points <- structure(named_table(points, names), xname = name)
  if (check_switch(plot)) {
    titles <- list(
      xlab = if (is.null(xlab)) name else xlab,
      ylab = if (is.null(ylab)) paste("spatially lagged", lagged_name) else ylab
    )
    draw_scatter(points, fit, !isFALSE(labels), titles, ...)
  }
  rownames(influence$infmat) <- texts
  rownames(influence$is.inf) <- numbers
  if (is.null(quiet)) {
    quiet <- !spdep_option("get.VerboseOption")
  }
  if (!check_switch(quiet)) {
    summary(influence)
  }
  invisible(if (check_switch(return_df)) points else influence)
}

# nolint end

lagged_variable <- function(x, y, w) {
  first <- suppressMessages(spdep_variable(x, w, FALSE))
  as.double(check_complete(spdep_variable(y, w, FALSE, c("x", "y"), first)$x, w, "y"))
}

unit_labels <- function(labels, input) {
  if (is.null(labels) || is.logical(labels)) {
    return(in_input_order(unit_ids(input$w), input$places))
  }
  check_length(length(labels), input$w, "labels")
  as.character(labels)
}

draw_scatter <- function(points, fit, has_labels, titles, ...) {
  draw(plot, c(list(x = points$x, y = points$wx), titles), ...)
  graphics::abline(coef = fit$coefficients)
  graphics::abline(h = mean(points$wx), v = mean(points$x), lty = 2)
  marked <- lapply(points[c("x", "wx", "labels")], `[`, points$is_inf)
  graphics::points(marked$x, marked$wx, pch = 18, col = colours[["red"]])
  if (has_labels && any(points$is_inf)) {
    graphics::text(marked$x, marked$wx, marked$labels, pos = 2, cex = 0.7, xpd = NA)
  }
}
