#' Log-determinants for spatial regression
#'
#' Computes `log(det(I - rho * W))`. Pass many `rho` at once, because they share
#' most of the work. To fit a model, call [spatial_regression()].
#'
#' * `"exact"`: a sparse Cholesky factor. Weights without a similar symmetric matrix take
#'   that of A'A, or near the ends of the interval the slower LU.
#' * `"lanczos"`: stochastic quadrature, usually within 0.2%, for any number of
#'   `rho` at the price of one. [set.seed()] governs its probes. Weights without a
#'   similar symmetric matrix, such as nearest neighbours, get a series of traces
#'   instead, usually within 0.5%.
#' * `"griffith"`, `"griffith_sone"`: curves fitted to 19 exact values. They stay
#'   finite at the ends of the interval, where the truth does not. The second is
#'   the safer. They need a similar symmetric matrix.
#' * `"auto"`: exact if that should take under 20 seconds. Otherwise it says so
#'   and uses `"lanczos"` with fixed probes, so that the same `rho` gives the same value.
#'
#' @inheritParams moran_range
#' @param rho A numeric vector within the interval of [weights_eigen_range()].
#'   Asymmetric weights beyond `options(moranspec.dense_limit)` have a narrower
#'   one, from their row sums and their symmetric part, which an error states.
#' @param method `"auto"`, `"exact"`, `"lanczos"`, `"griffith"` or `"griffith_sone"`.
#' @return A numeric vector. An approximate one has the attribute `method`, and
#'   either `std.error` or, for a curve, `misfit`, its residual over its total
#'   sum of squares, and Griffith's `constants`: `a1` and `d1` of the largest
#'   eigenvalue, and `a2` and `d2` of the smallest.
#' @references Griffith (2004), Extreme eigenfunctions of adjacency matrices for planar
#'   graphs employed in spatial analyses, Linear Algebra and its Applications 388, 201-219.
#'
#'   Ubaru, Chen and Saad (2017), Fast estimation of tr(f(A)) via stochastic Lanczos
#'   quadrature, SIAM Journal on Matrix Analysis and Applications 38, 1075-1099.
#' @examples
#' w <- weights_grid(50, 50)
#' weights_logdet(w, c(-0.5, 0.5, 0.9))
#' weights_logdet(w, c(-0.5, 0.5, 0.9), method = "lanczos")
#' @export
weights_logdet <- function(w, rho, method = "auto") {
  check_given(w, rho)
  methods <- c("auto", "exact", "lanczos", "griffith", "griffith_sone")
  method <- check_choice(method, methods)
  rho <- check_numbers(rho)
  seed <- if (method == "lanczos") draw_seed() else 0
  w <- as_weights(w, "w")
  found <- native_logdet(w, rho, method, seed, dense_limit())
  if (!is.null(found$curve)) {
    return(structure(
      found$values,
      method = method, misfit = found$curve$misfit, constants = unlist(found$curve$constants)
    ))
  }
  if (length(found$errors) == 0) {
    return(found$values)
  }
  if (method == "auto") {
    inform("approximate", "Exact values would be slow; using \"lanczos\".")
  }
  structure(found$values, method = "lanczos", std.error = found$errors)
}
