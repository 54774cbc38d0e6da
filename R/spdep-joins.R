# spdep fixes the names of these functions and of their arguments.
# nolint start: object_name_linter.

#' Join counts of a categorical map, with spdep's interface
#'
#' Tests whether the units of each category lie together.
#'
#' Drop-in replacements; see [spdep_differences]. A join is a link between two
#' units, counted once with the mean of its two weights. Many joins within a level
#' mean that it is clustered.
#'
#' The normal approximation fails for a level so rare that few joins are expected.
#' There is then a warning; use `joincount.mc()`.
#'
#' @inheritParams moran.mc
#' @param fx A factor with one value for each unit, in the weights' order.
#' @param alternative `"greater"` (many joins), `"less"` or `"two.sided"`.
#' @param sampling `"nonfree"` to shuffle the levels that were seen, or `"free"`
#'   to let each unit draw its own, with their shares as chances.
#' @param adjust.n `TRUE` to leave islands, and their levels, out of the shuffle.
#'   The moments are exact either way.
#' @return `joincount.test()` and `joincount.mc()` give a `jclist`: a list with an
#'   `htest` for each level. `joincount.multi()` gives a `jcmulti`: a matrix of the
#'   count, its mean, variance and z, with a row for each level, for each pair of
#'   levels, and for all unlike joins (`Jtot`). A count that cannot vary has no z.
#' @references Cliff and Ord (1981), Spatial Processes, Pion, chapters 1 and 2.
#' @seealso [local_joincount_uni()]
#' @examples
#' heights <- cut(c(volcano), 3, c("low", "middle", "high"))
#' w <- weights_grid(87, 61, style = "B")
#' joincount.multi(heights, w)
#' joincount.test(heights, w)[[3]]
#' joincount.mc(heights, w, 99)[[3]]
#' @export
joincount.test <- function(fx, listw, zero.policy = attr(listw, "zero.policy"),
                           alternative = "greater", sampling = "nonfree", spChk = NULL,
                           adjust.n = TRUE) {
  check_given(fx, listw)
  input <- factor_input(fx, listw, zero.policy, spChk)
  alternative <- check_alternative(alternative)
  sampling <- check_choice(sampling, c("nonfree", "free"))
  found <- native_joins_within(
    input$w, input$colours, nlevels(fx), check_switch(adjust.n), sampling, alternative
  )
  found <- checked_joins(found, levels(fx))
  name <- data_name(
    argument_label(substitute(fx)), weights_line(substitute(listw), listw, input$w)
  )
  join_list(lapply(seq_len(nlevels(fx)), function(level) {
    test <- lapply(found, `[`, level)
    label <- paste("Std. deviate for", levels(fx)[level])
    structure(class = "htest", list(
      statistic = stats::setNames(test$z, label), p.value = stats::setNames(test$p, label),
      estimate = test_estimate(test, "Same colour statistic"),
      method = paste("Join count test under", sampling, "sampling"),
      alternative = alternative, data.name = name
    ))
  }))
}

#' @rdname joincount.test
#' @export
joincount.mc <- function(fx, listw, nsim, zero.policy = attr(listw, "zero.policy"),
                         alternative = "greater", spChk = NULL) {
  check_given(fx, listw)
  check_given(nsim)
  input <- factor_input(fx, listw, zero.policy, spChk)
  nsim <- check_count(nsim)
  alternative <- check_alternative(alternative)
  name <- data_name(
    argument_label(substitute(fx)), weights_line(substitute(listw), listw, input$w),
    simulations_line(nsim)
  )
  join_list(once_each(with_same_draws(seq_len(nlevels(fx)), function(level) {
    input$x <- as.double(input$colours == level - 1L)
    found <- if (any(input$x > 0)) {
      simulate_score(input, "joins", nsim, alternative, adjust_n = FALSE)
    } else {
      list(statistic = 0, replicates = numeric(nsim), rank = nsim / 2 + 1, p = NA_real_)
    }
    simulated_joins(found, levels(fx)[level], alternative, name)
  })))
}

#' @rdname joincount.test
#' @export
joincount.multi <- function(fx, listw, zero.policy = attr(listw, "zero.policy"), spChk = NULL,
                            adjust.n = TRUE) {
  check_given(fx, listw)
  input <- factor_input(fx, listw, zero.policy, spChk)
  levels <- levels(fx)
  found <- native_all_joins(input$w, input$colours, length(levels), check_switch(adjust.n))
  found <- checked_joins(found, levels)
  earlier <- seq_along(levels) - 1L
  pairs <- paste0(c(levels, rep(levels, earlier)), ":", c(levels, levels[sequence(earlier)]))
  table <- cbind(
    Joincount = found$statistic, Expected = found$expectation, Variance = found$variance,
    `z-value` = found$z
  )
  rownames(table) <- c(pairs, "Jtot")
  class(table) <- c("jcmulti", "matrix", "moranspec_join_table")
  table
}

# nolint end

# As spdep_input(), with the `colours` of the units counted from 0.
factor_input <- function(fx, listw, zero_policy, sp_check = FALSE) {
  if (!is.factor(fx)) {
    refuse("fx", "a factor", fx)
  }
  if (is.ordered(fx)) {
    warn("ordered", "`fx` is ordered, and join counts ignore the order of its levels.")
  }
  codes <- as.double(fx)
  names(codes) <- names(fx)
  input <- spdep_input(codes, listw, zero_policy, FALSE, sp_check, name = "fx")
  check_varies(input$x, "fx")
  input$colours <- as.integer(input$x) - 1L
  input
}

# Beyond this, fewer than about eight joins are expected, and a test at 5% may reject 8%.
alarming_join_skew <- 0.35

checked_joins <- function(found, levels) {
  if (all(is.na(found$z))) {
    warn("fixed", "These weights fix every count, so there is no p-value.")
  }
  rare <- which(found$excess_skew > alarming_join_skew & !is.na(found$z[seq_along(levels)]))
  if (length(rare) > 0) {
    warn(
      "skew", "So few joins are expected to vary for ", first_quoted(levels[rare]),
      " that the normal p-value may be far too small. Use joincount.mc()."
    )
  }
  # spdep divides 0 by 0 where a count cannot vary.
  found$z[is.na(found$z)] <- NaN
  found
}

simulated_joins <- function(found, level, alternative, name) {
  test <- list(
    statistic = stats::setNames(found$statistic, paste("Join-count statistic for", level)),
    parameter = c("rank of observed statistic" = found$rank),
    method = "Monte-Carlo simulation of join-count statistic", data.name = name,
    p.value = found$p, alternative = alternative,
    estimate = c(
      "mean of simulation" = mean(found$replicates),
      "variance of simulation" = stats::var(found$replicates)
    ),
    res = c(found$replicates, found$statistic)
  )
  structure(test, class = simulated_class)
}

join_list <- function(tests) {
  structure(tests, class = c("jclist", "moranspec_join_list"))
}

#' @export
print.moranspec_join_list <- function(x, ...) {
  print_tests(x, ...)
}

#' @export
print.moranspec_join_table <- function(x, ...) {
  stats::printCoefmat(unclass(x), ...)
  invisible(x)
}
