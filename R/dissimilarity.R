#' The dissimilarity index, alone or beside Moran's I
#'
#' Gives the share of a group that would have to move for it to be spread evenly over the units.
#'
#' That index ignores where the units lie: a chessboard and a map split in half score alike.
#' `dissimilarity_report()` therefore sets it beside Moran's I of the group's
#' shares, and the range of I.
#'
#' Units with a missing count are dropped, with a message. Empty units add
#' nothing to the index, and have no share of their own. The p-value leaves them
#' out, and allows for the greater noise of small units, as [moran_report()] does
#' with a `population`. It is NA if the units with people have no links among them. The plotted
#' shuffles are those of the raw shares.
#'
#' To compare maps, use the `position` of the score in its range, and not I itself. Noise alone
#' averages from -0.10 to 0.23 over the counties of Arkansas under Metropolis weights.
#'
#' @inheritParams moran_report
#' @param group,total Numeric vectors: the group's count and the whole count in
#'   each unit.
#' @param form `"classical"`, the group against the rest, from 0 to 1; or
#'   `"population"`, the group against everyone.
#' @param other In place of `total`, a numeric vector with the counts of any
#'   second group. The shares are then those of `group` among the two.
#' @param empty The share of an empty unit. `"neighbours"` is the plain mean of
#'   its neighbours' shares, spreading inwards where empty units touch, and
#'   drops a unit that no share reaches. `"overall"` is the group's share of the
#'   whole map. `"drop"` leaves the unit out.
#' @return `dissimilarity_index()` gives a number, or for `"population"` the
#'   named numbers `index` and `maximum`. `dissimilarity_report()` gives a
#'   [moran_report()] of the shares, with the classical `index`, the `shares`
#'   and the positions of the `empty` units.
#' @references Duncan and Duncan (1955), A methodological analysis of segregation indexes,
#'   \doi{10.2307/2088328}.
#'
#'   Duchin, Murphy and Weighill (2023), Measuring segregation via analysis on graphs,
#'   \doi{10.1137/21M1466773}.
#' @examples
#' dissimilarity_index(c(10, 40, 90, 0), c(100, 80, 120, 200))
#' halves <- rep(c(90, 10), each = 50)
#' dissimilarity_report(halves, rep(100, 100), weights_grid(10, 10))
#' @export
dissimilarity_index <- function(group, total = NULL, form = "classical",
                                other = NULL) {
  check_given(group)
  form <- check_choice(form, c("classical", "population"))
  if (is.null(total) == is.null(other)) {
    abort("argument", "Give either `total` or `other`.")
  }
  group <- as_values(group, "group", keeps_layout = TRUE)
  reference <- if (is.null(other)) beside(total, group, "total") else beside(other, group, "other")
  missing_rows <- which(is.na(group + reference))
  if (length(missing_rows) > 0) {
    inform("input", "Dropped missing counts: ", unit_names(missing_rows, names(group)), ".")
  }
  if (!is.null(other)) {
    form <- "groups"
  }
  found <- native_dissimilarity_index(group, reference, form, ids = names(group))
  if (form == "population") unlist(found) else found$index
}

# The `counts` of the same units as `group`, which stands in for the weights.
beside <- function(counts, group, name) {
  units <- list(n = length(group), ids = names(group), grid = attr(group, "layout"))
  align <- function(rows, units, name) {
    if (rows$count != units$n && (is.null(rows$labels) || is.null(units$ids))) {
      abort(
        "length", "`group` has ", counted(units$n, "value"), ", but `", name, "` has ",
        rows$count, "."
      )
    }
    align_rows(rows, units, name)
  }
  aligned_variable(counts, units, name, align)$x
}

#' @rdname dissimilarity_index
#' @export
dissimilarity_report <- function(group, total = NULL, w, empty = "neighbours",
                                 nsim = 999, other = NULL) {
  check_given(group, w)
  if (is.null(total) == is.null(other)) {
    abort("argument", "Give either `total` or `other`.")
  }
  label <- paste("the share of", argument_label(substitute(group)))
  empty <- check_choice(empty, c("neighbours", "overall", "drop"))
  w <- as_weights(w, "w")
  members <- aligned_variable(group, w, "group")
  group <- blank_empty_units(members$x, w)
  align <- align_beside(members, may_follow = FALSE)
  if (is.null(other)) {
    total <- aligned_variable(total, w, "total", align)$x
  } else {
    other <- aligned_variable(other, w, "other", align)$x
    check_not_negative(other, w, "other")
    total <- group + other
  }
  index <- native_dissimilarity_index(group, total, "classical", ids = w$ids)$index
  shares <- native_group_shares(w, group, total, empty)
  report <- moran_report(shares, w, nsim)
  if (length(unique(total[!is.na(total)])) > 1) {
    report$p.value <- shares_p_value(group, total, w, nsim)
  }
  report[c("label", "index", "shares", "empty", "rule")] <-
    list(label, index, shares, which(total == 0), empty)
  class(report) <- c("moranspec_segregation", class(report))
  report
}

# Shuffling raw shares finds clusters in noise: those of small units are noisier, and those of empty
# units are copied from their neighbours. Standardising suits counts of the smaller group.
shares_p_value <- function(group, total, w, nsim) {
  if (sum(2 * group - total, na.rm = TRUE) > 0) {
    group <- total - group
  }
  peopled <- which(!is.na(group + total) & total > 0)
  rates <- rep(NA_real_, w$n)
  rates[peopled] <- native_standardised_rates(group[peopled], total[peopled])
  tryCatch(
    shuffled_p_value(suppressMessages(tidy_input(rates, w)), nsim),
    moranspec_error = function(error) {
      inform("input", "The units with people cannot be tested alone, so there is no p-value.")
      NA_real_
    }
  )
}

shuffled_p_value <- function(input, nsim) {
  alternative <- if (style_facts(input$w$style)$small_i_is_clustered) "less" else "greater"
  score <- list(statistic = "moran", x = input$x, adjust_n = TRUE)
  native_permutation_test(input$w, score, test_settings(alternative, nsim), NULL)$p
}

#' @export
print.moranspec_segregation <- function(x, ...) {
  rules <- c(
    neighbours = "given the mean share of the neighbours",
    overall = "given the overall share", drop = "dropped"
  )
  say(
    paste("Dissimilarity index:", fixed(x$index), "(0 is even, 1 is apart)"),
    if (length(x$empty) > 0) {
      paste0("  ", counted(length(x$empty), "empty unit"), ", ", rules[[x$rule]])
    }
  )
  NextMethod()
}
