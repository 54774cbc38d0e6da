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
#' @section Counts, such as genes:
#' Raw counts follow each unit's total, so they cluster wherever the totals do. Give those as
#' `size`. The null is then that the counts are independent, with means in proportion to the size,
#' and the `statistic` is I of what the size leaves. Sparse counts stay sparse.
#'
#' `covariates`, such as cell types, ask for a pattern beyond theirs. Each combination of the
#' factors gets a rate of its own. Numeric covariates may add to the rate or multiply it, and up to
#' three of them may also bend it. They cost more time. If counts grow less than in proportion to
#' the size, add `log(size)` as a covariate. A unit of size 0, or with a missing covariate, is
#' missing.
#'
#' Use `size` for counts that are more variable than Poisson's, and for any sparse matrix. Use
#' `population` for cases of disease, to get the same I of standardised rates as in
#' [moran_report()].
#'
#' @section Many scales:
#' A few neighbours miss broad patterns. With `scales = TRUE` each variable is also tested on ever
#' coarser versions of the map, and the p-values are combined by the method of Simes. The column
#' `scale` has the number of neighbours at which the pattern is strongest. The other columns stay
#' those of the given weights, so rank the variables by `p.value` and not by `z`.
#'
#' `size`, `covariates` and `scales` use the approximation, which is cautious for rare counts. They
#' take no `nsim`, and no negative weights.
#'
#' @section On many machines:
#' With `cl`, blocks of variables run through the future package. Each worker needs moranspec, and
#' uses one thread unless its own `options(moranspec.threads)` says otherwise. A function `x` may
#' use your variables, and its warnings come back. Results are identical to a local run with the
#' same seed.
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
#'   on the workers. A DelayedMatrix or HDF5Matrix is read block by block. A SingleCellExperiment,
#'   SpatialExperiment or Seurat object gives its counts, with the variables in rows, and for
#'   `moran_batch()` their column totals as the `size`. If a function returns blocks of such an
#'   object, give the totals of all its genes as `size`.
#' @param nsim A whole number: the most draws for each variable, or 0 for the
#'   approximation.
#' @param adjust A string, one of [p.adjust.methods].
#' @param cl `NULL` for this session; `"future"` for the workers of `future::plan()`, such as
#'   mirai's or a Slurm queue; a whole number of new workers; or a cluster from parallel or
#'   parallelly.
#' @param variables `"columns"` or `"rows"`: where the variables lie in `x`. Rows are named by
#'   a column of dates or text, if the table has one.
#' @param permutations `NULL`, or for a restricted null an integer matrix with a
#'   permutation of the weights' units in each column. All are used, in place of
#'   `nsim`, and `x` must have no missing values.
#' @param blocks If `x` is a function, the whole number of blocks. With `NULL`,
#'   blocks are loaded until `x` returns `NULL`.
#' @param by `NULL`, or the groups, such as slides or years: a vector with a value
#'   for each of the units in `x`, or the name of a column or cell annotation of `x`. Each group is
#'   tested alone, on the links within it, as are the groups of weights that were made with `by`.
#'   The correction runs within each group or, if there is only one variable, over the groups. A
#'   long table may repeat one map's units in every group.
#' @param population `NULL`, or the population at risk if the variables are counts of cases: a
#'   numeric vector with a value for each unit or row, the name of a column, or a table like `x`.
#'   Each variable is then tested as standardised rates, which are dense; see [moran_report()].
#' @param size `NULL`, or each unit's total or exposure: a numeric vector, or the name of a column
#'   or cell annotation of `x`. `FALSE` keeps an object's column totals from being used.
#' @param covariates `NULL`, or a table, matrix, factor or numeric vector with a row for each unit,
#'   or the names of columns or cell annotations of `x`.
#' @param scales `TRUE` to test on many scales, or `FALSE`.
#' @return A data frame with a row for each variable, or with `by` for each
#'   `group` and variable: `variable`, `statistic`, `expectation`, `variance`,
#'   `p.value`, `p.adjusted`, either the `draws` used or the logical `unsafe`,
#'   the standard deviate `z`, and the number `n` of units that were used. `z` is positive for
#'   clustering, and ranks variables that share the smallest p-value. With `scales`, `scale` is
#'   last.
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
                        blocks = NULL, by = NULL, population = NULL, size = NULL,
                        covariates = NULL, scales = FALSE) {
  check_given(x, w)
  job <- batch_job("moran", w, nsim, alternative, variables, permutations, by)
  job$population <- population
  job[c("size", "covariates", "scales")] <- list(size, covariates, check_flag(scales))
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
  parts <- with_workers(cl, function(workers) {
    prepared <- prepare_batch(x, job, workers, blocks)
    job <<- prepared$job
    if (workers == 0) run_here(prepared$plan, job) else run_on(workers, prepared$plan, job)
  })
  signal_notes(do.call(c, lapply(parts, `[[`, "notes")))
  result <- bind_parts(parts, job)
  report_statuses(result, attr(result, "status"))
  attr(result, "status") <- NULL
  note_totals(parts)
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

# The `plan` of the blocks of `x`, and the `job` with all that they share.
prepare_batch <- function(x, job, workers, blocks) {
  if (is.function(x)) {
    job$load <- x
    job$may_end <- is.null(blocks)
    check_gene_options(job)
    return(list(job = job, plan = list(count = if (is.null(blocks)) Inf else check_count(blocks))))
  }
  batch <- read_batch(x, job)
  job$in_rows <- batch$in_rows
  check_finite_batch(batch, job)
  job$slices <- batch$slices
  # The slices hold what is needed of these.
  job[c("size", "covariates", "population", "by")] <- NULL
  list(job = job, plan = plan_blocks(batch$x, job, workers))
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
  if (isTRUE(job$scales)) {
    result$scale <- column("scale")
  }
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
  if ("negative" %in% status) {
    abort(
      "count", "With `size`, `x` must hold counts, and is negative in ", having("negative"), "."
    )
  }
  if ("incomplete" %in% status) {
    abort(
      "missing", "With `permutations`, `x` can have no missing values, and has ",
      "them in ", having("incomplete"), "."
    )
  }
  reasons <- c(
    constant = "constant", too_few = "too few linked units with values",
    untestable = "the score cannot vary", too_rare = "above 0 in only one unit"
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
