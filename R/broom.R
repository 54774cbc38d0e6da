# Methods of broom::tidy(), each of which gives a plain data frame. broom itself handles an htest.
# nolint start: object_name_linter, object_length_linter.

#' @exportS3Method generics::tidy
tidy.moranspec_report <- function(x, ...) {
  data.frame(
    x[c("statistic", "p.value", "expectation", "position", "geary")],
    min = x$range[1], max = x$range[2], alternative = x$alternative
  )
}

#' @exportS3Method generics::tidy
tidy.moranspec_segregation <- function(x, ...) {
  cbind(index = x$index, tidy.moranspec_report(x))
}

#' @exportS3Method generics::tidy
tidy.moranspec_filter <- function(x, ...) {
  x$selection
}

#' @exportS3Method generics::tidy
tidy.moranspec_exact <- function(x, ...) {
  data.frame(lapply(x[c("estimate", "statistic", "p.value", "method", "alternative")], unname))
}

#' @exportS3Method generics::tidy
tidy.moranspec_saddlepoint <- tidy.moranspec_exact

#' @exportS3Method generics::tidy
tidy.moranspec_score_tests <- function(x, ...) {
  data.frame(test = names(x), summary.moranspec_score_tests(x)$results, row.names = NULL)
}

#' @exportS3Method generics::tidy
tidy.moranspec_local_exact <- function(x, ...) {
  table <- attr(x, "table")
  data.frame(
    region = row.names(table), estimate = table[[1]], statistic = table[[4]], p.value = table[[5]]
  )
}

#' @exportS3Method generics::tidy
tidy.moranspec_join_list <- function(x, ...) {
  rows <- lapply(x, function(test) {
    # The exact test has the count first among its estimates, and a simulated one as its statistic.
    counts <- unname(if (is.null(test$res)) test$estimate else c(test$statistic, test$estimate))
    data.frame(
      level = sub("^.*? for ", "", names(test$statistic), perl = TRUE), estimate = counts[1],
      expectation = counts[2], variance = counts[3], p.value = unname(test$p.value)
    )
  })
  do.call(rbind, rows)
}

#' @exportS3Method generics::tidy
tidy.moranspec_join_table <- function(x, ...) {
  table <- unname(unclass(x))
  data.frame(
    levels = rownames(x), estimate = table[, 1], expectation = table[, 2], variance = table[, 3],
    statistic = table[, 4]
  )
}

# These results are tables already. broom would summarise their columns, or fail to.

#' @exportS3Method generics::tidy
tidy.moranspec_clusters <- function(x, ...) {
  list2DF(lapply(x, identity))
}

#' @exportS3Method generics::tidy
tidy.moranspec_association <- tidy.moranspec_clusters

#' @exportS3Method generics::tidy
tidy.moranspec_distance_classes <- tidy.moranspec_clusters

#' @exportS3Method generics::tidy
tidy.moranspec_comparison <- tidy.moranspec_clusters

#' @exportS3Method generics::tidy
tidy.moranspec_spectrum <- tidy.moranspec_clusters

# nolint end
