#' The weighted Moran's I, and the modes of an exchange matrix
#'
#' `moran_weighted()` gives Moran's I and Geary's c of rates or averages, with each region counted
#' by its size. `moran_modes()` gives the map's own patterns, from the broadest to the finest.
#'
#' Means and variances are weighted by the regions' sizes. The local variance is
#' half the mean squared difference across the exchange matrix; c is its ratio
#' to the variance, and I is `1 - c`.
#'
#' @param x A numeric vector of averages or rates, one for each unit.
#'   `moran_weighted()` also takes a matrix or data frame of several. Units with
#'   missing values are dropped, and the exchange matrix is built again.
#' @param exchange A result of [weights_exchange()], or a ready matrix.
#' @return `moran_weighted()` gives a list of `statistic` (I), `geary`,
#'   `variance` and `local_variance`, each with a value for each variable, the
#'   matrix `local_covariance`, and its trace `local_inertia`.
#'
#'   `moran_modes()` gives a list of the eigenvalues `values`, the matrices of
#'   eigenvectors `vectors` and of raw `coordinates`, whose first column is the
#'   spectral bisection, and, given `x`, its coefficient on each mode, `modes`.
#' @references Bavaud (2013), Testing spatial autocorrelation in weighted networks: the
#'   modes permutation test, Journal of Geographical Systems 15, 233-247.
#' @examples
#' exchange <- weights_exchange(weights_grid(1, 4), size = c(1, 9, 4, 2))
#' moran_weighted(c(3, 4, 7, 9), exchange)$statistic
#' moran_modes(c(3, 4, 7, 9), exchange)$modes
#' moran_modes(exchange = exchange)$coordinates
#' @export
moran_weighted <- function(x, exchange) {
  check_given(x, exchange)
  input <- exchange_input(x, exchange, is_single = FALSE)
  found <- native_weighted_scores(input$exchange, input$x)
  labels <- colnames(input$x)
  covariance <- matrix(found$local_covariance, ncol(input$x))
  columns <- c(found[c("statistic", "geary", "variance")], list(local_variance = diag(covariance)))
  rownames(covariance) <- colnames(covariance) <- labels
  c(
    lapply(columns, stats::setNames, labels),
    list(local_covariance = covariance, local_inertia = found$local_inertia)
  )
}

#' @rdname moran_weighted
#' @export
moran_modes <- function(x = NULL, exchange) {
  check_given(exchange)
  input <- if (!is.null(x)) exchange_input(x, exchange)
  exchange <- if (is.null(x)) as_exchange(exchange) else input$exchange
  exchange <- require_modes(exchange, "This")
  by_unit <- function(entries) {
    entries <- matrix(entries, exchange$n)
    rownames(entries) <- id_dimnames(exchange$links)[[1]]
    entries
  }
  modes <- list(
    values = exchange$values, vectors = by_unit(exchange$vectors),
    coordinates = by_unit(native_mode_coordinates(exchange))
  )
  if (!is.null(x)) {
    modes$modes <- native_mode_coefficients(exchange, input$x)
  }
  modes
}
