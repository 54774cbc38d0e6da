#' Test thousands of variables in one call
#'
#' Tests each variable with Moran's I or Geary's c. Each may have its own missing
#' values, and is then tested on the units that remain, with islands allowed.
#' Variables that cannot be tested get NA and one warning in all.
#'
#' Without `nsim`, the p-value is the tail of a Pearson type III (gamma)
#' distribution that has the exact mean, variance and skewness of the score over
#' all orders of the values. That serves skewed counts. Its far tail is too thin, so p-values below
#' 0.0003 are raised, by up to four times, and by less on large maps of ordinary data. `unsafe`
#' flags the variables for which it is still rough, because about five values or
#' fewer carry their variance, or the skewness exceeds 2. Test those with `nsim`.
#' With hundreds of neighbours a unit, one term of the skewness is sampled, to
#' within about 1%.
#'
#' With `nsim`, a variable's test stops after 50 draws as extreme as its score,
#' and its p-value is 50 over the draws used. This is valid, and makes 99,999
#' draws affordable.
#'
#' @section On a cluster:
#' Each worker needs moranspec, receives the weights once, and uses one thread
#' unless its own `options(moranspec.threads)` says otherwise. Results are
#' identical to a local run with the same seed.
#'
#' If a worker dies or a block fails, the error has the class
#' `moranspec_error_worker`. Its field `finished` holds the rows that were
#' done, which are also saved to the temporary file that the message names, and
#' `blocks` holds the numbers of their blocks. Without a cluster, a block that
#' fails after others gives the same fields, and the class `moranspec_error_block`.
#'
#' @inheritParams moran_report
#' @param x A numeric matrix; a data frame or sf object, whose numeric columns
#'   are used; a sparse Matrix, which is never made dense; or a raster, whose
#'   layers are the variables. See [moranspec_matching]. Or a function that
#'   returns block `i` of the variables in one of those forms; with `cl`, it runs
#'   on the workers.
#' @param nsim A whole number: the most draws for each variable, or 0 for the
#'   approximation.
#' @param adjust A string, one of [p.adjust.methods].
#' @param cl `NULL`, or a cluster from parallel, parallelly or mirai.
#' @param variables `"columns"` or `"rows"`: where the variables lie in `x`. Rows are named by
#'   a column of dates or text, if the table has one.
#' @param permutations `NULL`, or for a restricted null an integer matrix with a
#'   permutation of the weights' units in each column. All are used, in place of
#'   `nsim`, and `x` must have no missing values.
#' @param blocks If `x` is a function, the whole number of blocks. With `NULL`,
#'   blocks are loaded until `x` returns `NULL`.
#' @param by `NULL`, or the groups, such as slides or years: a vector with a value
#'   for each of the units in `x`, or the name of a column of `x`. Each group is
#'   tested alone, on the links within it, as are the groups of weights that were made with `by`.
#'   The correction runs within each group or, if there is only one variable, over the groups. A
#'   long table may repeat one map's units in every group.
#' @param population `NULL`, or the population at risk if the variables are counts of cases: a
#'   numeric vector with a value for each unit or row, the name of a column, or a table like `x`.
#'   Each variable is then tested as standardised rates, which are dense; see [moran_report()].
#' @return A data frame with a row for each variable, or with `by` for each
#'   `group` and variable: `variable`, `statistic`, `expectation`, `variance`,
#'   `p.value`, `p.adjusted`, either the `draws` used or the logical `unsafe`,
#'   the standard deviate `z`, and the number `n` of units that were used. `z` is positive for
#'   clustering, and ranks variables that share the smallest p-value.
#' @references Besag and Clifford (1991), Sequential Monte Carlo p-values, Biometrika 78,
#'   301-304.
#'
#'   Mielke (1979), On asymptotic non-normality of null distributions of MRPP statistics,
#'   Communications in Statistics A8, 1541-1550.
#' @examples
#' set.seed(1)
#' x <- cbind(height = c(volcano), noise = rnorm(5307), rare = 1:5307 %in% 1:3)
#' moran_batch(x, weights_grid(87, 61))
#' geary_batch(x, weights_grid(87, 61), nsim = 999)
#' @export
moran_batch <- function(x, w, nsim = 0, alternative = "greater", adjust = "fdr",
                        cl = NULL, variables = "columns", permutations = NULL,
                        blocks = NULL, by = NULL, population = NULL) {
  check_given(x, w)
  job <- batch_job("moran", w, nsim, alternative, variables, permutations, by)
  job$population <- population
  run_batch(x, job, adjust, cl, blocks)
}

#' @rdname moran_batch
#' @export
geary_batch <- function(x, w, nsim = 0, alternative = "greater", adjust = "fdr",
                        cl = NULL, variables = "columns", permutations = NULL,
                        blocks = NULL, by = NULL, population = NULL) {
  check_given(x, w)
  job <- batch_job("geary", w, nsim, alternative, variables, permutations, by)
  job$population <- population
  run_batch(x, job, adjust, cl, blocks)
}

# All that a worker needs beside the variables.
batch_job <- function(statistic, w, nsim, alternative, variables, permutations, by) {
  nsim <- check_count(nsim, min = 0)
  alternative <- check_alternative(alternative)
  w <- linked_weights(as_weights(w, "w"))
  if (!is.null(permutations)) {
    permutations <- check_permutations(permutations, w$n)
  }
  list(
    name = "x", statistic = statistic, w = w, nsim = nsim, permutations = permutations,
    alternative = alternative, by = by,
    in_rows = check_choice(variables, c("columns", "rows")) == "rows",
    seed = if (nsim > 0) draw_seed() else 0
  )
}

run_batch <- function(x, job, adjust, cl, blocks) {
  adjust <- check_choice(adjust, stats::p.adjust.methods)
  if (!is.null(cl) && (!inherits(cl, "cluster") || length(cl) == 0)) {
    refuse("cl", "a cluster of the parallel package", cl)
  }
  if (is.function(x)) {
    job$load <- x
    plan <- list(count = if (is.null(blocks)) Inf else check_count(blocks))
    job$may_end <- is.null(blocks)
  } else {
    batch <- read_batch(x, job)
    check_finite_batch(batch, job)
    job$slices <- batch$slices
    plan <- plan_blocks(batch$x, job, length(cl))
  }
  parts <- if (is.null(cl)) run_here(plan, job) else run_on(cl, plan, job)
  signal_notes(do.call(c, lapply(parts, `[[`, "notes")))
  result <- bind_parts(parts, job)
  report_statuses(result, attr(result, "status"))
  attr(result, "status") <- NULL
  groups <- if (!is.null(result$group)) group_members(result$group)
  # With one variable, the groups are the many tests.
  if (all(lengths(groups) == 1)) {
    groups <- list(seq_len(nrow(result)))
  }
  result$p.adjusted[unlist(groups)] <- unlist(lapply(groups, function(rows) {
    stats::p.adjust(result$p.value[rows], adjust)
  }))
  result
}

bind_parts <- function(parts, job) {
  slices <- do.call(c, lapply(parts, `[[`, "slices"))
  groups <- do.call(c, lapply(slices, `[[`, "group"))
  rows <- if (!is.null(groups)) group_members(groups)
  column <- function(name, as_type = as.double) {
    values <- as_type(unlist(lapply(slices, `[[`, name), use.names = FALSE))
    if (is.null(rows)) values else values[unlist(rows)]
  }
  labels <- column("variable", as.character)
  unnamed <- which(is.na(labels) | !nzchar(labels))
  numbers <- if (is.null(rows)) seq_along(labels) else sequence(lengths(rows))
  labels[unnamed] <- sprintf("V%d", numbers[unnamed])
  result <- list(
    variable = labels, statistic = column("statistic"),
    expectation = column("expectation"), variance = column("variance"),
    p.value = column("p"), p.adjusted = rep(NA_real_, length(labels))
  )
  if (job$nsim > 0 || !is.null(job$permutations)) {
    result$draws <- column("draws", as.integer)
  } else {
    result$unsafe <- is_unsafe(column)
  }
  result$z <- column("z")
  result$n <- column("n", as.integer)
  if (!is.null(groups)) {
    result <- c(list(group = groups[unlist(rows)]), result)
  }
  structure(list2DF(result), status = column("status", as.character))
}

# The limits of the approximation; docs/validity.md has the evidence.
unsafe_skewness <- 2
fewest_leading_values <- 6

# `column(name)` gives one of the engine's columns.
is_unsafe <- function(column) {
  abs(column("skewness")) > unsafe_skewness | column("leading_values") < fewest_leading_values
}

report_statuses <- function(result, status) {
  having <- function(wanted) {
    rows <- which(status == wanted)
    shown <- utils::head(rows)
    groups <- if (!is.null(result$group)) paste(" in group", quoted(result$group[shown]))
    first_few(paste0(quoted(result$variable[shown]), groups), length(rows))
  }
  if ("infinite" %in% status) {
    abort("not_finite", "`x` has infinite values in ", having("infinite"), ".")
  }
  if ("incomplete" %in% status) {
    abort(
      "missing", "With `permutations`, `x` can have no missing values, and has ",
      "them in ", having("incomplete"), "."
    )
  }
  reasons <- c(
    constant = "constant", too_few = "too few linked units with values",
    untestable = "the score cannot vary"
  )
  found <- intersect(names(reasons), status)
  if (length(found) > 0) {
    warn(
      "untested", "No p-value for ", counted(sum(status != "tested"), "variable"), ": ",
      paste0(reasons[found], " (", vapply(found, having, ""), ")", collapse = "; "),
      "."
    )
  }
}
