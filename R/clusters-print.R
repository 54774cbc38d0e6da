# Printing and subsetting a cluster map.

#' @export
print.moranspec_clusters <- function(x, ...) {
  if (is.null(attr(x, "nsim")) || !is.factor(x$cluster)) {
    return(NextMethod())
  }
  counts <- table(droplevels(x$cluster))
  say(
    paste0(
      "Local ", statistic_names[[attr(x, "statistic")]], " of ",
      counted(nrow(x), "unit"),
      if (!is.null(x[["group"]])) paste(" in", counted(length(unique(x$group)), "group")),
      ", at level ", attr(x, "level"),
      " with adjustment \"", attr(x, "adjust"), "\""
    ),
    paste0("  ", draws_note(x)),
    paste0("  ", names(counts), ": ", with_commas(c(counts))),
    nothing_found_note(x)
  )
  print_rows(x, ...)
}

draws_note <- function(x) {
  draws <- attr(x, "nsim")
  is_rounded <- "Rounded" %in% attr(x, "methods")
  if (draws == 0) {
    return(if (is_rounded) "P-values summed over finely rounded values" else "Exact p-values")
  }
  if (isTRUE(attr(x, "is_sequential"))) {
    opening <- if (is_rounded) "Sums over finely rounded values, or up to" else "Up to"
    return(paste(opening, counted(draws, "draw"), "a unit, as its decision needed"))
  }
  plan <- native_plan_draws(draws, 1, attr(x, "alternative"), "none", attr(x, "level"))
  paste0(counted(draws, "draw"), ", so the least p-value is ", shown(plan$least_p, 2))
}

nothing_found_note <- function(x) {
  level <- attr(x, "level")
  tests <- sum(!is.na(x$p.value))
  if (tests == 0 || is.null(x$p.adjusted) || any(x$p.adjusted <= level, na.rm = TRUE)) {
    return(NULL)
  }
  passing <- sum(x$p.value <= level, na.rm = TRUE)
  c(
    paste0(
      "  None is significant. Without the correction ", with_commas(passing),
      " would be, and chance alone gives up to about ", with_commas(round(level * tests)), "."
    ),
    if (isTRUE(attr(x, "is_coarse"))) "  With so few draws, no unit could reach the cut-off alone."
  )
}

# Taking columns would otherwise drop what print() and plot() need, as subset() does.
#' @export
`[.moranspec_clusters` <- function(x, ...) {
  part <- NextMethod()
  if (is.data.frame(part)) {
    kept <- setdiff(names(attributes(x)), c("names", "row.names"))
    attributes(part)[kept] <- attributes(x)[kept]
  }
  part
}
