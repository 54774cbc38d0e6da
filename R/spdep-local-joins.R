# spdep fixes the names of the arguments.
# nolint start: object_name_linter.

#' Local join counts, with spdep's interface
#'
#' Finds the units with a trait whose neighbours have one more often than chance would give.
#'
#' Drop-in replacements; see [spdep_differences]. `local_joincount_bv()` does not
#' test whether two traits are related: [moran_association()] does.
#'
#' Each counts, for a unit that has a trait, its neighbours that have one, and
#' tests the count by conditional permutation. Ties count in both tails.
#'
#' `local_joincount_bv()` asks one of two questions, and its attribute `case` says
#' which. If no unit has both traits (`"BJC"`), it counts the neighbours with `z`
#' of each unit with `x`. Otherwise (`"CLC"`), it counts the neighbours with both
#' of each unit with both, and says so. To choose for yourself, pass `z & !x` as
#' `z` for the first, or `x & z` as both for the second.
#'
#' @inheritParams localmoran
#' @param fx A factor with two levels, and one value for each unit.
#' @param chosen A string: the level whose joins are counted.
#' @param x,z Logical or 0/1 vectors with one value for each unit.
#' @param listw Binary weights, in any form that [weights_prepare()] takes. They
#'   may have islands if they were made with `zero.policy = TRUE`.
#' @param alternative `"two.sided"`, `"greater"` (many joins) or `"less"`.
#' @param ties.method `"average"`, `"first"`, `"last"`, `"random"`, `"max"` or `"min"`, as in
#'   [rank()]. It affects only `sim_rank`.
#' @return A data frame with a row for each unit. That of `local_joincount_uni()`
#'   has the count `BB` and then the p-value, which is NA for islands and the other
#'   level. Next come `sim_rank`; the one-tailed values of PySAL, with ties
#'   (`p_sim_pysal_ge`) and without (`_gt`), which describe and are not tests; and
#'   the counts of draws behind those. That of `local_joincount_bv()` has
#'   `join_count` and `p_sim`, which is NA where the count is 0.
#' @references Anselin and Li (2019), Operational local join count statistics for cluster
#'   detection, Journal of Geographical Systems 21, 189-210.
#' @examples
#' w <- weights_grid(10, 10, "queen", style = "B")
#' is_high <- c(volcano[20:29, 20:29]) > 185
#' head(local_joincount_uni(factor(is_high), "TRUE", w, iseed = 1)[1:2])
#' head(local_joincount_bv(is_high, !is_high, w))
#' @export
local_joincount_uni <- function(fx, chosen, listw, alternative = "two.sided", nsim = 199,
                                iseed = NULL, ties.method = "average", no_repeat_in_row = FALSE) {
  check_given(fx, listw)
  check_given(chosen)
  input <- factor_input(fx, listw, NULL)
  if (nlevels(fx) != 2) {
    abort("argument", "`fx` must have two levels, and has ", nlevels(fx), ".")
  }
  if (!check_string(chosen) %in% levels(fx)) {
    refuse("chosen", paste(quoted(levels(fx)), collapse = " or "), chosen)
  }
  alternative <- check_alternative(alternative)
  ties <- check_choice(ties.method, c("average", "first", "last", "random", "max", "min"))
  test <- local_draws(alternative, nsim, iseed, no_repeat_in_row)
  marks <- as.double(input$x == match(chosen, levels(fx)))
  found <- native_local_joins(input$w, marks, marks, ties, test)
  table <- c(list(BB = found$statistic, p = found$p), found$views)
  table <- lapply(table, in_input_order, input$places)
  whole <- c("sim_rank", "olargereq", "olarger")
  table[whole] <- lapply(table[whole], as.integer)
  names(table)[2] <- p_heading("BBi", alternative)
  structure(
    list2DF(table),
    ncpus = 1L, nsim = nsim,
    probs = structure(native_rank_p_values(test$nsim, alternative), Prname = names(table)[2]),
    chosen = chosen, ties.method = ties, class = c("local_jc_uni", "data.frame")
  )
}

# nolint end

#' @rdname local_joincount_uni
#' @export
local_joincount_bv <- function(x, z, listw, nsim = 199, alternative = "two.sided") {
  check_given(x, z)
  check_given(listw)
  input <- paired_input(x, z, listw, NULL, names = c("x", "z"))
  x <- check_binary(input$x[, 1], input$w, "x")
  z <- check_binary(input$x[, 2], input$w, "z")
  both <- x * z
  is_colocated <- any(both > 0)
  found <- native_local_joins(
    input$w, if (is_colocated) both else x, if (is_colocated) both else z, ties = "average",
    local_draws(check_alternative(alternative), nsim, iseed = NULL, no_repeat_in_row = TRUE)
  )
  if (is_colocated && any(x != z)) {
    note_colocation(both, found$statistic, input$w)
  }
  found$p[found$statistic == 0] <- NA
  found$columns <- list(join_count = found$statistic, p_sim = found$p)
  names <- in_input_order(input$names, input$places)
  table <- named_table(local_result(found, input)$columns, names)
  structure(table, case = if (is_colocated) "CLC" else "BJC")
}

check_binary <- function(values, w, name) {
  units <- which(values != 0 & values != 1)
  if (length(units) > 0) {
    abort(
      "argument", "`", name, "` must be 0 or 1, and is not at ", unit_names(units, w$ids), ".",
      fields = list(units = units)
    )
  }
  values
}

# A stray unit with both traits changes the question, and then leaves nothing to count.
note_colocation <- function(both, counts, w) {
  signal <- if (all(counts == 0)) warn else inform
  signal(
    "colocation", "`x` and `z` meet at ", unit_names(which(both > 0), w$ids),
    ", so only joins among such units are counted. For `x` beside `z`, pass `z & !x`."
  )
}
