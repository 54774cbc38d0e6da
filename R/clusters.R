#' Where the clusters are
#'
#' Tests each unit by conditional permutation: it keeps its value, and its
#' neighbours draw theirs from the other units without replacement. Ties count
#' in both tails, and the p-values are corrected for testing every unit.
#'
#' Units with equally many neighbours share tables of draws, corrected exactly
#' for each unit's own value, so that every p-value is valid by itself. With
#' equal weights in each row, `moran_clusters()` takes about as long for a
#' million draws as for ten thousand. Otherwise, and for `geary_clusters()`,
#' time grows with units times draws, which is minutes for 100,000 units.
#'
#' @section Rates:
#' Raw rates flag small populations far too often, so pass the counts of cases
#' and their `population`. That needs about one case a unit on average, and
#' warns below it.
#'
#' @section Rasters:
#' The rows are in the order of a raster's cells, so one line maps them back:
#' ```
#' clusters <- moran_clusters(r, weights_grid(r))
#' terra::setValues(r, clusters$cluster)
#' ```
#' For a stars object, use `r$cluster <- clusters$cluster`.
#'
#' @inheritParams moran_report
#' @param x A numeric or logical vector with one value for each unit, or another
#'   form in [moranspec_matching]. For `plot()`, a result.
#' @param nsim A positive whole number of draws. By default it is at least 9999,
#'   and enough for a single unit to survive the correction. Fewer than that
#'   give a warning.
#' @param alternative `"two.sided"`, `"greater"` for units like their
#'   neighbours, or `"less"` for units unlike them.
#' @param adjust A string, one of [p.adjust.methods].
#' @param level A number between 0 and 1, the cut-off for `p.adjusted`.
#' @param geometry Where the units lie: an sf object, a matrix or data frame of
#'   two coordinates, a raster, or the two dimensions of a grid. It is not needed
#'   for the weights of [weights_grid()]. It is matched by its labels; without
#'   any, it may be in the order of the data or of the weights. The rows of `x`
#'   may have been sorted or filtered.
#' @param ... Passed to [plot()].
#' @return A data frame with a row for each value of `x`, in that order, and then
#'   for any unit that `x` does not name: `id`,
#'   `statistic`, `p.value`, `p.adjusted` and the factor `cluster`. For Moran,
#'   `"High-Low"` is a high unit among low ones. For Geary, significant units
#'   are `"High-High"`, `"Low-Low"`, `"Other positive"` or `"Negative"`. The
#'   rest are `"Not significant"`, `"Island"` or `"Missing"`. The attribute
#'   `nsim` holds the number of draws.
#' @references Anselin (1995), Geographical Analysis 27, 93-115. Anselin (2019),
#'   Geographical Analysis 51, 133-150.
#' @examples
#' clusters <- moran_clusters(volcano, weights_grid(volcano))
#' clusters
#' plot(clusters)
#' @export
moran_clusters <- function(x, w, nsim = NULL, alternative = "two.sided",
                           adjust = "fdr", level = 0.05, population = NULL) {
  check_given(x, w)
  find_clusters(x, w, "moran", nsim, alternative, adjust, level, population)
}

#' @rdname moran_clusters
#' @export
geary_clusters <- function(x, w, nsim = NULL, alternative = "two.sided",
                           adjust = "fdr", level = 0.05, population = NULL) {
  check_given(x, w)
  find_clusters(x, w, "geary", nsim, alternative, adjust, level, population)
}

find_clusters <- function(x, w, statistic, nsim, alternative, adjust, level, population) {
  alternative <- check_alternative(alternative)
  adjust <- check_choice(adjust, stats::p.adjust.methods)
  level <- check_number(level, above = 0, below = 1)
  input <- rates_input(x, w, population)
  warn_rare_cases(input$cases)
  w <- input$w
  tests <- max(1, w$n - length(input$islands))
  nsim <- enough_draws(nsim, tests, alternative, adjust, level)
  test_units <- switch(statistic, moran = native_moran_clusters, geary = native_geary_clusters)
  found <- test_units(w, input$x, alternative, nsim, draw_seed())
  warn_degenerate(found)
  adjusted <- stats::p.adjust(found$p, adjust)
  classes <- found$class
  levels(classes) <- c(levels(classes), "Not significant", "Island", "Missing")
  classes[which(adjusted > level)] <- "Not significant"
  classes[is.na(adjusted)] <- "Island"
  clusters <- unit_table(input, list(
    statistic = found$statistic, p.value = found$p, p.adjusted = adjusted,
    cluster = classes
  ))
  clusters$cluster[is.na(clusters$cluster)] <- "Missing"
  structure(
    clusters,
    statistic = statistic, nsim = nsim, alternative = alternative,
    adjust = adjust, level = level, grid = input$all_units$grid, map = map_record(input),
    class = c("moranspec_clusters", "data.frame")
  )
}

# The least p-value, corrected as if it stood alone, must reach the level.
enough_draws <- function(nsim, tests, alternative, adjust, level) {
  tails <- if (alternative == "two.sided") 2 else 1
  penalty <- switch(adjust, none = 1, BY = tests * sum(1 / seq_len(tests)), tests)
  needed <- ceiling(tails * penalty / level - 1e-9) - 1
  if (is.null(nsim)) {
    magnitude <- 10^floor(log10(needed + 2))
    rounded <- ceiling((needed + 2) / magnitude) * magnitude - 1
    nsim <- min(max(9999, rounded), .Machine$integer.max - 1)
  }
  nsim <- check_count(nsim)
  if (nsim < needed) {
    warn(
      "nsim", "With `nsim` = ", with_commas(nsim), " no p-value falls below ",
      shown(tails / (nsim + 1), 2), ", which is too coarse for one unit in ",
      with_commas(tests), " to be significant by itself. Use `nsim` = ",
      with_commas(needed), " or more."
    )
  }
  nsim
}

#' @export
print.moranspec_clusters <- function(x, ...) {
  if (is.null(attr(x, "nsim")) || !is.factor(x$cluster)) {
    return(NextMethod())
  }
  counts <- table(droplevels(x$cluster))
  tails <- if (attr(x, "alternative") == "two.sided") 2 else 1
  say(
    paste0(
      "Local ", statistic_names[[attr(x, "statistic")]], " of ",
      counted(nrow(x), "unit"), ", at level ", attr(x, "level"),
      " with adjustment \"", attr(x, "adjust"), "\""
    ),
    paste0(
      "  ", counted(attr(x, "nsim"), "draw"), ", so the least p-value is ",
      shown(tails / (attr(x, "nsim") + 1), 2)
    ),
    paste0("  ", names(counts), ": ", with_commas(c(counts)))
  )
  print_rows(x, ...)
}
