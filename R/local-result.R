# What the results of all local statistics share.

# The settings of a local permutation test, from spdep's arguments.
local_draws <- function(alternative, nsim, iseed, no_repeat_in_row, ...) {
  nsim <- check_count(nsim)
  most <- .Machine$integer.max
  seed <- if (is.null(iseed)) draw_seed() else check_count(iseed, min = -most, max = most)
  test_settings(alternative, nsim, seed, no_repeats = check_switch(no_repeat_in_row), ...)
}

# `found` is what compiled code returned for the units that `input` kept. The
# result has its `columns` and `labels` with a row for each of the `units` that
# the NA action asks for.
local_result <- function(found, input) {
  warn_degenerate(found)
  p_values <- found$columns$p_normal
  if (!is.null(p_values) && all(is.na(p_values)) && !input$passes_missing) {
    warn("fixed", "Each statistic is constant under the null: there is no z.")
  }
  is_padded <- inherits(input$omitted, "exclude")
  if (!is_padded && is.null(input$places)) {
    return(list(columns = found$columns, labels = found$labels, units = input$kept))
  }
  # The cells of a raster go back into its own order.
  units <- if (is.null(input$places)) seq_len(input$all_units$n) else order(input$places)
  if (!is_padded) {
    units <- intersect(units, input$kept)
  }
  rows <- match(units, input$kept)
  arranged <- function(columns) lapply(columns, `[`, rows)
  list(columns = arranged(found$columns), labels = arranged(found$labels), units = units)
}

# spdep divides 0 by 0 where a statistic cannot vary.
with_undefined_tests <- function(found) {
  is_constant <- which(found$columns$variance == 0)
  found$columns$z[is_constant] <- found$columns$p_normal[is_constant] <- NaN
  found
}

p_heading <- function(symbol, alternative) {
  sprintf("Pr(z %s E(%s))", c(two.sided = "!=", greater = ">", less = "<")[[alternative]], symbol)
}

# A matrix of `columns` under spdep's headings for a statistic such as "Ii".
local_matrix <- function(columns, symbol, alternative, row_names = NULL,
                         moment_headings = c("%s", "E.%s", "Var.%s", "Z.%s")) {
  p_value <- p_heading(symbol, alternative)
  headings <- c(
    sprintf(c(moment_headings, "%s Sim"), c(rep(symbol, 4), p_value)), p_value,
    "Pr(folded) Sim", "Skewness", "Kurtosis"
  )
  names(headings) <- c(
    "statistic", "expectation", "variance", "z", "p_simulated", "p_normal", "p_folded",
    "skewness", "kurtosis"
  )
  table <- unlist(columns, use.names = FALSE)
  dim(table) <- c(length(columns[[1]]), length(columns))
  dimnames(table) <- list(row_names, unname(headings[names(columns)]))
  table
}

# Beyond these, the normal p-value of a lag at 0.001 is too small by a factor of two or more.
alarming_lag_skewness <- 0.35
alarming_lag_kurtosis <- 0.5

# On a small map, the data must also be further from normal than a normal sample would be.
warn_skewed_lags <- function(shape, n, advice, subject = "`x` is") {
  skewness_limit <- max(alarming_lag_skewness * sqrt(shape$neighbours), 4 * sqrt(6 / n))
  kurtosis_limit <- max(alarming_lag_kurtosis * shape$neighbours, 8 * sqrt(24 / n))
  if (isTRUE(abs(shape$skewness) > skewness_limit || shape$excess_kurtosis > kurtosis_limit)) {
    warn(
      "skew", subject, " too skewed or heavy-tailed for normal p-values (skewness ",
      shown(shape$skewness, 2), ", excess kurtosis ", shown(shape$excess_kurtosis, 2),
      "): the smallest may be far too small. ", advice
    )
  }
}
