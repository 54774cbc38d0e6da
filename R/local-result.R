# What the results of all local statistics share.

local_seed <- function(iseed) {
  if (is.null(iseed)) {
    return(draw_seed())
  }
  check_count(iseed, min = -.Machine$integer.max, max = .Machine$integer.max)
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

# A matrix of `columns` under spdep's headings for a statistic such as "Ii".
local_matrix <- function(columns, symbol, alternative, row_names = NULL) {
  relation <- c(two.sided = "!=", greater = ">", less = "<")[[alternative]]
  p_value <- sprintf("Pr(z %s E(%s))", relation, symbol)
  headings <- c(
    statistic = symbol, expectation = paste0("E.", symbol),
    variance = paste0("Var.", symbol), z = paste0("Z.", symbol),
    p_normal = p_value, p_simulated = paste(p_value, "Sim"),
    p_folded = "Pr(folded) Sim", skewness = "Skewness", kurtosis = "Kurtosis"
  )
  table <- unlist(columns, use.names = FALSE)
  dim(table) <- c(length(columns[[1]]), length(columns))
  dimnames(table) <- list(row_names, unname(headings[names(columns)]))
  table
}
