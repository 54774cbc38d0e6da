# spdep fixes the names of these functions and of their arguments.
# nolint start: object_name_linter.

#' Local Moran, with spdep's interface
#'
#' Drop-in replacements; see [spdep_differences]. For a cluster map with one
#' corrected p-value, use [moran_clusters()].
#'
#' Of the three p-values of `localmoran_perm()`, use the column ending in
#' `) Sim`: it is the permutation p-value for `alternative`, and cannot fall
#' below `1 / (nsim + 1)`, or twice that if two-sided. The one before it assumes
#' normality, and the folded one is a single tail chosen after the fact.
#'
#' @inheritParams moran.test
#' @param conditional `TRUE` to hold each unit's own value fixed in the moments.
#' @param alternative `"two.sided"`, `"greater"` (a large statistic) or
#'   `"less"`.
#' @param mlvar `TRUE` to divide the variance of `x` by n, `FALSE` by n - 1.
#' @param adjust.x `TRUE` to leave islands out of the mean and variance of `x`.
#' @param nsim A positive whole number of draws for each unit.
#' @param sample_Ei `TRUE` for the simulated mean, `FALSE` for the exact one.
#' @param iseed `NULL` to follow [set.seed()], or a whole number that fixes the
#'   draws and leaves R's generator alone.
#' @param no_repeat_in_row `TRUE` to draw a unit's neighbours without
#'   replacement, which is the exact conditional null. spdep's default, `FALSE`,
#'   inflates the variance on small maps.
#' @return A matrix of class `localmoran` with a row for each unit: `Ii`, its
#'   mean, variance, z and p-value, and for the permutation test two more
#'   p-values, the skewness and the excess kurtosis. The attribute `quadr` holds
#'   the quadrants that spdep's `hotspot()` reads.
#' @references Anselin (1995), Geographical Analysis 27, 93-115. Sokal, Oden and
#'   Thomson (1998), Geographical Analysis 30, 331-354.
#' @examples
#' path <- weights_grid(1, 6)
#' localmoran(c(1, 2, 3, 5, 8, 13), path)[, ]
#' localmoran_perm(c(1, 2, 3, 5, 8, 13), path, iseed = 1)[, c(1, 6)]
#' @export
localmoran <- function(x, listw, zero.policy = attr(listw, "zero.policy"),
                       na.action = na.fail, conditional = TRUE,
                       alternative = "two.sided", mlvar = TRUE, spChk = NULL,
                       adjust.x = FALSE) {
  input <- spdep_input(x, listw, zero.policy, na.action, spChk, can_pass = TRUE)
  local_moran_matrix(
    input, match.call(), alternative, check_flag(mlvar), check_flag(adjust.x),
    unconditional = !check_flag(conditional)
  )
}

#' @rdname localmoran
#' @export
localmoran_perm <- function(x, listw, nsim = 499L,
                            zero.policy = attr(listw, "zero.policy"),
                            na.action = na.fail, alternative = "two.sided",
                            mlvar = TRUE, spChk = NULL, adjust.x = FALSE,
                            sample_Ei = TRUE, iseed = NULL,
                            no_repeat_in_row = FALSE) {
  input <- spdep_input(x, listw, zero.policy, na.action, spChk, can_pass = TRUE)
  result <- local_moran_matrix(
    input, match.call(), alternative, check_flag(mlvar), check_flag(adjust.x),
    nsim = check_count(nsim), seed = local_seed(iseed),
    exact_expectation = !check_flag(sample_Ei),
    with_replacement = !check_flag(no_repeat_in_row)
  )
  attr(result, "ncpus") <- 1L
  result
}

# nolint end

local_seed <- function(iseed) {
  if (is.null(iseed)) {
    return(draw_seed())
  }
  check_count(iseed, min = -.Machine$integer.max, max = .Machine$integer.max)
}

local_columns <- function(symbol, alternative) {
  relation <- c(two.sided = "!=", greater = ">", less = "<")[[alternative]]
  p_value <- sprintf("Pr(z %s E(%s))", relation, symbol)
  c(
    paste0(c("", "E.", "Var.", "Z."), symbol), p_value, paste(p_value, "Sim"),
    "Pr(folded) Sim", "Skewness", "Kurtosis"
  )
}

# For each row of the result, its row among the units that were kept.
result_rows <- function(input) {
  is_padded <- inherits(input$omitted, "exclude")
  if (is_padded) match(seq_len(input$all_units$n), input$kept)
}

local_moran_matrix <- function(input, call, alternative, mlvar, adjust_x, ...) {
  alternative <- check_alternative(alternative)
  found <- native(
    "local_moran",
    x = input$x, alternative = alternative, sample_variance = !mlvar,
    skips_islands = adjust_x, ..., w = input$w
  )
  table <- found$table
  found$table <- NULL
  dim(table) <- c(input$w$n, length(table) / input$w$n)
  is_untested <- is.na(table[, 5])
  warn_local(found, is_untested, input)
  if (ncol(table) == 5) {
    table[is_untested & !is.na(table[, 1]), 4:5] <- NaN
  }
  quadrants <- local_quadrants(input$x, input$w, is_untested, adjust_x)
  ids <- unit_ids(input$all_units)
  rows <- result_rows(input)
  if (!is.null(rows)) {
    table <- table[rows, , drop = FALSE]
    quadrants <- lapply(quadrants, `[`, rows)
  } else if (!is.null(input$omitted)) {
    ids <- ids[input$kept]
  }
  attributes(table) <- list(
    dim = dim(table),
    dimnames = list(ids, local_columns("Ii", alternative)[seq_len(ncol(table))]),
    call = call, na.action = input$omitted,
    class = c("localmoran", "matrix", "array"), quadr = list2DF(quadrants)
  )
  table
}

warn_local <- function(found, is_untested, input) {
  warn_degenerate(found)
  if (length(input$w$columns) == 0) {
    abort("no_links", "No unit has a neighbour, so no score is defined.")
  }
  if (all(is_untested) && !isTRUE(input$passes_missing)) {
    warn("fixed", "Each statistic is constant under the null: there is no z.")
  }
}

quadrant_levels <- c("Low-Low", "High-Low", "Low-High", "High-High")

spatial_lag <- function(x, w) {
  native("lag", x = x, w = w)
}

# A unit without a p-value gets no quadrant, because hotspot() would keep it.
local_quadrants <- function(x, w, is_untested, adjust_x) {
  quadrant <- function(is_high, has_high_lag) {
    codes <- 2L * has_high_lag + is_high + 1L
    codes[untested] <- NA
    as_factor(codes, quadrant_levels)
  }
  # Dropping values copies them, which would cost as much as the test itself.
  has_gaps <- anyNA(x)
  untested <- which(is_untested)
  split_at <- function(centre) {
    quadrant(x > centre(x, na.rm = has_gaps), lag > centre(lag, na.rm = has_gaps))
  }
  lag <- spatial_lag(x, w)
  counted <- if (adjust_x) x[diff(w$offsets) > 0] else x
  centred <- x - mean(counted, na.rm = has_gaps)
  list(
    mean = split_at(mean), median = split_at(stats::median),
    pysal = quadrant(centred > 0, spatial_lag(centred, w) > 0)
  )
}
