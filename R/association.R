#' Are two maps related?
#'
#' Tests the correlation of each pair of variables, allowing for how smooth each
#' one is. Unrelated smooth maps are often strongly correlated by chance, so
#' [cor.test()] calls about half of them significant, and [moran_bv()] and
#' [lee.test()] ask another question.
#'
#' The covariance of each variable is measured at each distance and in each region, on a hierarchy
#' of ever coarser maps. Two variables can be correlated by chance as far as they are smooth at the
#' same distances in the same regions. That gives an effective sample size, at which Pearson's
#' correlation gets Student's two-sided test. Lee's L only describes. No random numbers are drawn,
#' and time grows in proportion to the links.
#'
#' A few large values can make a correlation by themselves, as with genes found in a handful of
#' spots, so the p-values of skewed variables are raised. Logarithms or ranks have more power then.
#'
#' Each pair is tested on the units that have both values. Where links are equally strong, the
#' units' ids settle which groups merge first, so the order of the rows does not matter. Other ids
#' may give a p-value that differs by a third or so.
#'
#' @section Limits:
#' The weights must link the units that are close; if in doubt, use [weights_contiguity()], or
#' [weights_knn()] with six or more neighbours. On networks with hubs and no geography the test
#' rejects up to twice too often. On very smooth fields and small maps it is cautious.
#' `docs/validity.md` in the source has its size and power.
#'
#' @inheritParams moran_batch
#' @param x A numeric vector with one value for each unit; or many variables, as a
#'   matrix, a data frame, a sparse Matrix or a raster. See [moranspec_matching].
#' @param y The same, or `NULL` for all pairs of `x`. If only one of `x` and `y` has
#'   labels, the other is taken to be in the same order.
#' @param variables `"columns"` or `"rows"`: where the variables lie in a table.
#' @return A data frame with a row for each pair: the names `x` and `y`, Pearson's
#'   `correlation`, Lee's L as `lee`, `n.effective`, `p.value` and `p.adjusted`. A
#'   pair with a constant variable gets NA. For all pairs of `x`, [as.dist()] gives
#'   1 less the correlations, for [hclust()].
#' @references Clifford, Richardson and Hemon (1989), Assessing the significance of the
#'   correlation between two spatial processes, Biometrics 45, 123-134.
#'
#'   Lee (2001), Developing a bivariate spatial association measure: an integration of
#'   Pearson's r and Moran's I, Journal of Geographical Systems 3, 369-385.
#' @examples
#' w <- weights_grid(volcano)
#' maps <- cbind(height = c(volcano), east = c(row(volcano)), log = log(c(volcano)))
#' cor.test(maps[, "height"], maps[, "east"])$p.value
#' pairs <- moran_association(maps, w = w)
#' pairs
#' cutree(hclust(as.dist(pairs)), 2)
#' @export
moran_association <- function(x, y = NULL, w, adjust = "fdr", variables = "columns") {
  check_given(x)
  if (missing(w) && inherits(y, c("moranspec_weights", "nb", "igraph"))) {
    w <- y
    y <- NULL
  }
  check_given(w)
  adjust <- check_choice(adjust, stats::p.adjust.methods)
  variables <- check_choice(variables, c("columns", "rows"))
  job <- list(w = linked_weights(as_weights(w, "w")), in_rows = variables == "rows")
  check_no_groups(job$w, "moran_residuals() tests a model that holds the groups.")
  sides <- list(x = association_side(x, argument_label(substitute(x)), c(job, name = "x")))
  if (!is.null(y)) {
    sides$y <- association_side(y, argument_label(substitute(y)), c(job, name = "y"))
  }
  pairs <- pair_names(sides$x$names, sides$y$names)
  stored <- stored_sides(sides, job$w)
  found <- native_association(job$w, id_ranks(job$w), stored$x, stored$y)
  p_values <- 2 * stats::pt(-abs(found$t), pmax(found$freedom, .Machine$double.eps))
  p_values <- pmax(p_values, found$least_p)
  result <- list2DF(c(pairs, list(
    correlation = found$correlation, lee = found$lee, n.effective = found$effective_size,
    p.value = p_values, p.adjusted = stats::p.adjust(p_values, adjust)
  )))
  report_untested_pairs(result, found$most_missing, job$w)
  structure(result, class = c("moranspec_association", "data.frame"))
}

# The variables as the columns of a `table`, with their `names` and a description of its `rows`.
association_side <- function(x, label, job) {
  read <- batch_table(x, NULL, job)
  table <- if (is.data.frame(read$x)) as.matrix(read$x) else read$x
  if (job$in_rows) {
    table <- Matrix::t(table)
  }
  names <- colnames(table)
  if (is.null(names)) {
    names <- if (ncol(table) == 1) label else character(ncol(table))
  }
  unnamed <- which(is.na(names) | !nzchar(names))
  names[unnamed] <- sprintf("V%d", unnamed)
  if (has_infinite(if (isS4(table)) table@x else table)) {
    at_fault <- names[Matrix::colSums(is.infinite(table)) > 0]
    abort("not_finite", "`", job$name, "` has infinite values in ", first_quoted(at_fault), ".")
  }
  list(table = table, names = make.unique(names), rows = read$rows)
}

# Each side as compiled code reads it.
stored_sides <- function(sides, w) {
  name <- names(which.min(vapply(sides, function(side) is_unlabelled(side$rows), NA)))
  leader <- list(rows = sides[[name]]$rows, places = align_rows(sides[[name]]$rows, w, name))
  Map(sides, names(sides), f = function(side, own) {
    places <- if (own == name) leader$places else align_beside(leader)(side$rows, w, own)
    places <- blank_empty_units(if (is.null(places)) seq_len(w$n) else as.integer(places), w)
    c(stored_matrix(side$table), list(places = places - 1L))
  })
}

# What a row of the result and the work behind it take.
bytes_per_pair <- 240

# In the order of the engine, which for one side is that of dist().
pair_names <- function(x, y) {
  count <- if (is.null(y)) choose(length(x), 2) else as.double(length(x)) * length(y)
  if (count == 0) {
    abort("argument", "There is no pair to test: give `y`, or two or more variables in `x`.")
  }
  native_require_memory(bytes = bytes_per_pair * count)
  if (!is.null(y)) {
    return(list(x = rep(x, each = length(y)), y = rep(y, length(x))))
  }
  later <- length(x) - seq_along(x)
  list(x = rep(x, later), y = x[sequence(later, seq_along(x) + 1L)])
}

first_pairs <- function(result, rows) {
  shown <- utils::head(rows)
  first_few(paste(quoted(result$x[shown]), "with", quoted(result$y[shown])), length(rows))
}

report_untested_pairs <- function(result, most_missing, w) {
  untested <- which(is.na(result$p.value))
  reason <- "a variable is constant, or fewer than four linked units have both values"
  if (length(untested) == nrow(result)) {
    kind <- if (w$n - most_missing < 4) "too_few" else "constant"
    abort(kind, "Nothing can be tested: ", reason, ".")
  }
  if (most_missing > 0) {
    inform(
      "input", "Dropped ", if (nrow(result) > 1) "up to ", counted(most_missing, "unit"),
      " with a missing value", if (nrow(result) > 1) " from each pair", "."
    )
  }
  if (length(untested) > 0) {
    warn(
      "untested", "No p-value for ", counted(length(untested), "pair"), ", because ", reason, ": ",
      first_pairs(result, untested), "."
    )
  }
}

#' @export
print.moranspec_association <- function(x, ...) {
  say("The p-values are those of the `correlation`, at its effective sample size.")
  print_rows(x, ...)
}

#' @importFrom stats as.dist
#' @export
as.dist.moranspec_association <- function(m, diag = FALSE, upper = FALSE) {
  labels <- unique(c(m$x, m$y))
  ends <- cbind(match(m$x, labels), match(m$y, labels))
  distances <- NA
  if (nrow(m) >= choose(length(labels), 2) && !is.null(m$correlation)) {
    distances <- matrix(NA_real_, length(labels), length(labels), dimnames = list(labels, labels))
    distances[ends] <- distances[ends[, 2:1, drop = FALSE]] <- 1 - m$correlation
    distances <- as.dist(distances, diag, upper)
  }
  if (anyNA(distances)) {
    abort("argument", "`m` must hold the correlation of every pair of its variables.")
  }
  distances
}
