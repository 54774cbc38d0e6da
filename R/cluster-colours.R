#' The colours of a cluster map
#'
#' The palette of `plot()`, for use in ggplot2 or tmap. Its colours stay apart for
#' colour-blind readers.
#'
#' @param statistic `"moran"`, `"geary"` or `"getis"`.
#' @return A character vector of colours, named by the levels of the column
#'   `cluster` of [moran_clusters()], [geary_clusters()] or [getis_clusters()], in
#'   their order.
#' @examples
#' cluster_colours()
#' # ggplot2::scale_fill_manual(values = cluster_colours())
#' @export
cluster_colours <- function(statistic = "moran") {
  alike <- c(`High-High` = colours[["red"]], `Low-Low` = colours[["blue"]])
  significant <- switch(check_choice(statistic, c("moran", "geary", "getis")),
    moran = c(alike, `High-Low` = colours[["orange"]], `Low-High` = colours[["sky"]]),
    geary = c(alike, `Other positive` = "#009E73", Negative = "#CC79A7"),
    getis = stats::setNames(alike, c("Hot", "Cold"))
  )
  c(significant, `Not significant` = "#E2E2E2", Island = "#F3ECC8", Missing = blank)
}

# The statistic of the cluster map `x`. One that was saved without it is Moran's.
statistic_of <- function(x) {
  c(attr(x, "statistic"), "moran")[1]
}
