#' Random walks on a map
#'
#' `weights_metropolis()` gives the Metropolis-Hastings chain that proposes a
#' step by the row-standardised weights and settles on a `target` distribution.
#'
#' `moran_walk()` lets the values diffuse along a chain whose rows and columns
#' all sum to 1: `w` itself if it is one, and otherwise its `"metropolis"`
#' style. Clustered values keep their variance for longer.
#'
#' @inheritParams moran_report
#' @param x A numeric or logical vector with one value for each unit.
#' @param target A numeric vector with a positive value for each unit, on any
#'   scale, or `NULL` for the uniform distribution.
#' @param steps A positive whole number.
#' @return `weights_metropolis()` gives prepared weights. `moran_walk()` gives a
#'   data frame with a row for each `step`: the share of the `variance` that is
#'   kept, the `correlation` with `x`, and the `statistic`, Moran's I with that
#'   power of the chain, which is `correlation * sqrt(variance)`.
#' @references Duchin, Murphy and Weighill (2023), Measuring segregation via analysis on
#'   graphs, \doi{10.1137/21M1466773}.
#' @examples
#' as.matrix(weights_metropolis(weights_grid(1, 3), target = c(1, 2, 5)))
#' moran_walk(c(volcano), weights_grid(87, 61), steps = 3)
#' @export
moran_walk <- function(x, w, steps = 10) {
  check_given(x, w)
  steps <- check_count(steps)
  input <- tidy_input(x, w)
  data.frame(step = seq_len(steps), native_walk(input$w, input$x, steps))
}

#' @rdname moran_walk
#' @export
weights_metropolis <- function(w, target = NULL) {
  check_given(w)
  w <- as_weights(w, "w")
  if (is.null(target)) {
    return(restyle(w, "metropolis"))
  }
  target <- positive_values(target, w, "target")
  with_naming(new_weights(native_metropolis_chain(w, target), "B", w$ids), w)
}
