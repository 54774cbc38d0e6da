#' Take the autocorrelation out of a model's residuals
#'
#' Adds Moran eigenvectors to a regression, one at a time, until its residuals pass
#' [lm.morantest()]. Each step takes the vector that brings I nearest to its mean.
#' The vectors are patterns on the map that are uncorrelated with the regressors, so
#' an unweighted `lm` keeps its coefficients.
#'
#' The refitted model's standard errors take no account of this search, and are too
#' small. Where they matter, fit a model of the errors:
#' `vignette("model-residuals")` shows one.
#'
#' A `glm` or a weighted fit is tested by its Pearson residuals, and refitted after
#' each step. A large one is refitted after several, and the steps between have `NA`
#' for their tests.
#'
#' @inheritParams moran_report
#' @param model A fit of `lm()` with one response, `glm()` or `MASS::glm.nb()`, with a
#'   row for each unit.
#' @param level A number between 0 and 1: the p-value to exceed.
#' @param alternative `"greater"` to remove clustering, `"less"` for alternation or
#'   `"two.sided"` for whichever there is.
#' @param k `NULL`, or the number of leading eigenvectors to choose among. By default
#'   all are tried, or 200 beyond `options(moranspec.dense_limit)` units.
#' @param x A filter.
#' @param geometry Where the units lie, as for the plot of [moran_clusters()]. Without
#'   it or a grid, the pattern is drawn in the order of the rows.
#' @param ... Passed on to `plot()`.
#' @return A list of
#'   * `vectors`: a matrix with a row for each of the model's and a column for each
#'     vector, named by its rank from the most extreme;
#'   * `model`: the model with those added;
#'   * `selection`: a data frame with a row for each `step` from 0, its `vector`, that
#'     vector's own I as `eigenvalue`, and the `statistic`, `z` and `p.value` after it;
#'   * `pattern`: what the vectors add to the linear predictor;
#'   * `is_enough`: `FALSE`, with a warning, if autocorrelation remains.
#' @references Tiefelsdorf and Griffith (2007), Semiparametric filtering of spatial
#'   autocorrelation: the eigenvector approach, Environment and Planning A 39, 1193-1221.
#' @examples
#' cells <- expand.grid(row = 1:12, column = 1:12)
#' cells$soil <- rnorm(144)
#' cells$yield <- cells$soil + sin(cells$row / 2) + rnorm(144)
#' filtered <- moran_filter(lm(yield ~ soil, cells), weights_grid(12, 12))
#' filtered
#' plot(filtered)
#' @export
moran_filter <- function(model, w, level = 0.05, alternative = "greater", k = NULL) {
  check_given(model, w)
  check_refittable(model)
  goal <- list(
    level = check_number(level, above = 0, below = 1), alternative = check_alternative(alternative)
  )
  parts <- read_model(model)
  input <- model_input(parts, as_weights(w, "w"))
  if (length(input$used) < sum(parts$root_weights > 0)) {
    abort("ids", "Some rows of `model` are no units of the weights. Fit it without them.")
  }
  count <- candidate_count(k, input$w$n, model$rank)
  start <- filter_steps(parts, input, list(), integer(), goal)$test
  warn_degenerate(list(is_fixed = start$variance == 0), start$statistic)
  is_needed <- isTRUE(start$p <= goal$level)
  candidates <- if (is_needed) filter_candidates(parts, input, count, model$rank)
  found <- choose_vectors(model, parts, input, candidates, goal)
  selection <- data.frame(
    step = 0:nrow(found$steps), vector = c(NA, found$steps$vector),
    eigenvalue = c(NA_real_, candidates$values[found$steps$vector]),
    statistic = c(start$statistic, found$steps$statistic), z = c(start$z, found$steps$z),
    p.value = c(start$p, found$steps$p)
  )
  coefficients <- stats::coef(found$model)[colnames(found$vectors)]
  filter <- structure(class = "moranspec_filter", list(
    vectors = found$vectors, model = found$model, selection = selection,
    pattern = drop(found$vectors %*% replace(coefficients, is.na(coefficients), 0)),
    is_enough = !isTRUE(selection$p.value[nrow(selection)] <= goal$level),
    candidates = length(candidates$values), is_truncated = length(candidates$values) == count,
    map = c(map_record(input), list(units = input$kept, used = input$used))
  ))
  if (!filter$is_enough) {
    warn("unfiltered", unfiltered_note(filter))
  }
  filter
}

leading_candidates <- 200

candidate_count <- function(k, n, rank) {
  if (is.null(k)) {
    return(if (n <= dense_limit()) n - rank else min(leading_candidates, n - rank))
  }
  check_pattern_count(k, n, n - rank)
}

filter_candidates <- function(parts, input, count, rank) {
  rows <- input$used
  # The patterns enter the linear predictor, where the regressors are not weighted.
  regressors <- qr(parts$basis[rows, , drop = FALSE] / parts$root_weights[rows], LAPACK = TRUE)
  fit <- list(residuals = as.double(parts$residuals[rows]), basis = if (rank > 0) qr.Q(regressors))
  found <- native_filter_candidates(input$w, fit, count)
  dim(found$vectors) <- c(length(rows), length(found$values))
  warn_unconverged(found)
}

# The `test` of a model's `parts`, and the `steps` that would follow the `chosen` vectors.
filter_steps <- function(parts, input, candidates, chosen, goal) {
  candidates$unused <- setdiff(seq_along(candidates$values), chosen) - 1L
  fit <- model_rows(parts, input$used)
  native_filter_steps(input$w, fit, candidates, goal$alternative, goal$level)
}

# A refit may take about this many operations for each step.
refit_budget <- 1e7

# The `steps` taken, their `vectors`, and the `model` with those.
choose_vectors <- function(model, parts, input, candidates, goal) {
  is_exact <- is.null(model$weights)
  source <- refit_source(parts)
  forecast <- filter_steps(parts, input, candidates, integer(), goal)
  steps <- list2DF(forecast$steps)[0, ]
  vectors <- named_vectors(model, source$taken, input, candidates, integer())
  refitted <- model
  while (length(forecast$steps$vector) > 0) {
    ahead <- list2DF(forecast$steps)
    if (!is_exact) {
      affordable <- input$w$n * refitted$rank^2 / refit_budget
      ahead <- ahead[seq_len(max(1, min(affordable, nrow(ahead) / 4))), ]
      ahead[-1] <- NA_real_
    }
    steps <- rbind(steps, ahead)
    vectors <- named_vectors(model, source$taken, input, candidates, steps$vector)
    refitted <- refit_with(model, vectors, source)
    if (is_exact) {
      break
    }
    forecast <- filter_steps(read_model(refitted), input, candidates, steps$vector, goal)
    steps[nrow(steps), -1] <- forecast$test[names(steps)[-1]]
  }
  list(steps = steps, vectors = vectors, model = refitted)
}

# The `chosen` candidates in the rows of the model, under names that are not `taken`.
named_vectors <- function(model, taken, input, candidates, chosen) {
  prefix <- "vec"
  while (any(grepl(paste0("^", prefix, "[0-9]+$"), taken))) {
    prefix <- paste0(prefix, "_")
  }
  labels <- list(names(model$residuals), paste0(prefix, chosen, recycle0 = TRUE))
  vectors <- matrix(0, length(model$residuals), length(chosen), dimnames = labels)
  if (length(chosen) > 0) {
    vectors[input$used, ] <- candidates$vectors[, chosen]
  }
  vectors
}
