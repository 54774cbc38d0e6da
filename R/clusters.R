#' Where the clusters are
#'
#' Finds the units that are significantly like, or unlike, their neighbours. Read
#' the column `cluster` of the result, or `plot()` it: `"High-High"` is a high value
#' among high ones, and `"High-Low"` a high value among low ones. The p-values are
#' corrected for testing every unit.
#'
#' @section The test:
#' Each unit keeps its value, and its neighbours draw theirs from the other units.
#' Ties count in both tails. By default a unit gets only the draws that its decision
#' needs. Drawing stops once a unit is clearly significant, so the strongest units may all show the
#' same p-value, which is larger than their true one. To map at a stricter level, set `level`
#' rather than filter.
#'
#' Where a unit weighs its neighbours evenly, the p-values of counts and 0/1 data
#' are summed exactly and need no seed. On large maps other data are finely rounded
#' and summed in the same way, wherever that moves a p-value by less than a tenth. The printed
#' result says which was done. A hub with far more neighbours than the other units gets fewer
#' draws, and then a bound on its p-value.
#'
#' @section Hot spots:
#' `getis_clusters()` finds where values are high or low, whether or not a unit is
#' like its neighbours. Its `statistic` is the z of Gi*, in which a unit counts as
#' much as its most heavily weighted neighbour, unless it has a link to itself. The test
#' holds the unit's own value fixed, so one large value alone is no hot spot. A significant unit
#' is `"Hot"` if its neighbours are higher than chance would have them, and `"Cold"` if they are
#' lower, even if its own value gives z the other sign.
#'
#' @section Rates:
#' Raw rates flag small populations far too often, so pass the counts of cases
#' and their `population`. Expected counts, such as those standardised by age, can serve as the
#' `population`. Each neighbour then draws a number of cases for its own population, so the test
#' holds however rare they are. "High" means above the overall rate.
#'
#' @section Years and other groups:
#' For one map in several periods, pass a long table of id, period and value, and name the period
#' in `by`. Places may be missing in some periods. Each group is tested and corrected alone, as are
#' the groups of weights that were made with `by`. The result then starts with the column `group`,
#' and `plot()` draws a panel for each. With `by`, `population` may also name a column.
#'
#' @section Rasters:
#' The rows are in the order of a raster's cells, and [cluster_raster()] maps them back:
#' ```
#' cluster_raster(moran_clusters(r, weights_grid(r)), r)
#' ```
#'
#' @inheritParams moran_report
#' @param x A numeric or logical vector with one value for each unit, or another
#'   form in [moranspec_matching]. For `plot()`, a result.
#' @param nsim `NULL`, or a positive whole number of draws for every unit. If it
#'   is too small for a single unit to survive the correction, and none does, there
#'   is a warning.
#' @param alternative `"two.sided"`, `"greater"` for units like their
#'   neighbours, or `"less"` for units unlike them. For Getis, `"greater"` looks
#'   for high neighbours and `"less"` for low ones.
#' @param adjust A string, one of [p.adjust.methods].
#' @param level A number between 0 and 1, the cut-off for `p.adjusted`.
#' @param by `NULL`, or the groups: a vector with a value for each row of `x`, or the name of a
#'   column of it.
#' @param geometry Where the units lie: an sf object, a matrix or data frame of
#'   two coordinates, a raster, or the two dimensions of a grid. It is not needed
#'   for the weights of [weights_grid()]. It is matched by its labels; without
#'   any, it may be in the order of the data or of the weights. The rows of `x`
#'   may have been sorted or filtered.
#' @param ... Passed to [plot()].
#' @return A data frame with a row for each value of `x`, in that order, and then
#'   for any unit that `x` does not name: `id`,
#'   `statistic`, `p.value`, `p.adjusted`, the factor `cluster`, the unit's
#'   `value` (with a `population`, its standardised rate) and the `lag` of the
#'   values, as [weights_lag()] gives it. With a `population`, the `observed` cases follow,
#'   and those `expected` at the overall rate. For Geary, significant units
#'   are `"High-High"`, `"Low-Low"`, `"Other positive"` or `"Negative"`. The
#'   rest are `"Not significant"`, `"Island"` or `"Missing"`. The attribute
#'   `nsim` holds the most draws that any unit got, and `methods` names the ways
#'   in which the p-values were found.
#' @references Anselin (1995), Local indicators of spatial association: LISA, Geographical
#'   Analysis 27, 93-115.
#'
#'   Anselin (2019), A local indicator of multivariate spatial association: extending
#'   Geary's c, Geographical Analysis 51, 133-150.
#'
#'   Ord and Getis (1995), Local spatial autocorrelation statistics: distributional issues
#'   and an application, Geographical Analysis 27, 286-306.
#'
#'   Fischer, Barry and Ramdas, Multiple testing with anytime-valid Monte Carlo p-values,
#'   arXiv 2404.15586.
#' @seealso [cluster_colours()], [cluster_raster()]
#' @examples
#' clusters <- moran_clusters(volcano, weights_grid(volcano))
#' clusters
#' plot(clusters)
#' plot(getis_clusters(volcano, weights_grid(volcano)))
#' @export
moran_clusters <- function(x, w, nsim = NULL, alternative = "two.sided",
                           adjust = "fdr", level = 0.05, population = NULL, by = NULL) {
  check_given(x, w)
  find_clusters(x, w, "moran", nsim, alternative, adjust, level, population, by)
}

#' @rdname moran_clusters
#' @export
geary_clusters <- function(x, w, nsim = NULL, alternative = "two.sided",
                           adjust = "fdr", level = 0.05, population = NULL, by = NULL) {
  check_given(x, w)
  find_clusters(x, w, "geary", nsim, alternative, adjust, level, population, by)
}

#' @rdname moran_clusters
#' @export
getis_clusters <- function(x, w, nsim = NULL, alternative = "two.sided",
                           adjust = "fdr", level = 0.05, population = NULL, by = NULL) {
  check_given(x, w)
  find_clusters(x, w, "getis", nsim, alternative, adjust, level, population, by)
}

find_clusters <- function(x, w, statistic, nsim, alternative, adjust, level, population, by) {
  job <- list(
    statistic = statistic, nsim = if (!is.null(nsim)) check_count(nsim),
    alternative = check_alternative(alternative),
    adjust = check_choice(adjust, stats::p.adjust.methods),
    level = check_number(level, above = 0, below = 1)
  )
  w <- as_weights(w, "w")
  found <- if (is.null(by) && !has_groups(w)) {
    clusters_of_map(rates_input(x, w, population), job)
  } else {
    clusters_of_groups(x, w, population, by, job)
  }
  found$table$cluster[is.na(found$table$cluster)] <- "Missing"
  if (!any(found$table$p.adjusted <= job$level, na.rm = TRUE)) {
    warn_too_few_draws(found$plan)
  }
  structure(
    found$table,
    statistic = statistic, nsim = found$draws, alternative = job$alternative,
    methods = found$methods, is_sequential = is.null(nsim),
    is_coarse = found$plan$nsim < found$plan$needed, adjust = job$adjust, level = job$level,
    grid = w$grid, map = found$map, class = c("moranspec_clusters", "data.frame")
  )
}

clusters_of_map <- function(input, job) {
  found <- test_units(input, job)
  c(found, list(table = unit_table(input, found$columns), map = map_record(input)))
}

# Tests the units of `input$w`. Gives the `columns` of the result, and how they were found.
test_units <- function(input, job) {
  w <- input$w
  tests <- max(1, w$n - length(island_units(w)))
  plan <- native_plan_draws(job$nsim, tests, job$alternative, job$adjust, job$level)
  data <- input[intersect(c("x", "cases", "population"), names(input))]
  settings <- test_settings(job$alternative, plan$nsim)
  found <- native_cluster_map(w, data, job$statistic, plan, settings)
  warn_degenerate(found)
  adjusted <- stats::p.adjust(found$p, job$adjust)
  classes <- found$class
  levels(classes) <- c(levels(classes), "Not significant", "Island", "Missing")
  classes[which(adjusted > job$level)] <- "Not significant"
  classes[is.na(adjusted)] <- "Island"
  columns <- list(
    statistic = found$statistic, p.value = found$p, p.adjusted = adjusted,
    cluster = classes, value = input$x, lag = native_spatial_lag(w, input$x)
  )
  if (!is.null(input$cases)) {
    columns[c("observed", "expected")] <- list(input$cases, found$expected)
  }
  c(list(columns = columns, plan = c(plan, tests = tests)), found[c("draws", "methods")])
}

warn_too_few_draws <- function(plan) {
  if (plan$nsim < plan$needed) {
    warn(
      "nsim", "With `nsim` = ", with_commas(plan$nsim), " no p-value falls below ",
      shown(plan$least_p, 2), ", which is too coarse for one unit in ",
      with_commas(plan$tests), " to be significant by itself. Use `nsim` = ",
      with_commas(plan$needed), " or more."
    )
  }
}
