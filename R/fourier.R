#' The graph Laplacian: energy, Fiedler vector and Fourier transform
#'
#' These functions measure how rough a variable is on its map, and split it into smooth and rough
#' patterns, as a Fourier transform does for a series.
#'
#' These use the Laplacian L of the weights before any style, made symmetric. An
#' `nb` is thus binary here, though [geary.test()] row-standardises it.
#' Its eigenvectors, from the constant one to the roughest, are the Fourier
#' modes of the map; on a path they are those of the discrete cosine transform.
#'
#' The transform and the signals decompose a dense matrix, within
#' `options(moranspec.dense_limit)`. Where an eigenvalue repeats, its modes are
#' one basis among many; [geary_spectrum()] pools them.
#'
#' @inheritParams moran_walk
#' @param transform The result of `geary_fourier()`.
#' @param coefficients A numeric vector with one value for each mode. Change
#'   the transform's own to filter a map.
#' @param smoothness A numeric vector. Mode k gets a coefficient in proportion
#'   to `exp(-smoothness * k)`, so that under style `"B"`, 0 gives c = 1, and large
#'   positive or negative values approach the ends of [geary_range()].
#' @return
#' * `geary_energy()`: the Dirichlet energy `sqrt(x'Lx)`, in the unit of `x`.
#' * `weights_fiedler()`: a list with the second smallest eigenvalue `value`,
#'   which is 0 if the map is disconnected, its `vector`, `converged` and
#'   `residuals`.
#' * `geary_fourier()`: a list of the rising eigenvalues `values`, the
#'   `coefficients` of `x`, and the modes as the columns of `vectors`. For each mode
#'   but the first, `standardised` is its coefficient over the standard deviation of
#'   `x`, and the `squared_correlations` with `x` sum to 1.
#' * `geary_fourier_inverse()`: a value for each unit.
#' * `geary_signal()`: a centred signal of length 1 for each `smoothness`, as a
#'   vector or the columns of a matrix.
#' * `geary_von_neumann()`: von Neumann's ratio of the series `x`, which is
#'   `2n / (n - 1)` times its c on a path.
#' @references Yamada (2021), Geary's c and spectral graph theory, Mathematics 9, 2465.
#' @examples
#' w <- weights_grid(1, 20)
#' x <- geary_signal(w, smoothness = 0.5)
#' geary_energy(x, w)
#' geary_von_neumann(x)
#' transform <- geary_fourier(x, w)
#' low_pass <- transform$coefficients * (transform$values < 0.2)
#' plot(x)
#' lines(geary_fourier_inverse(transform, low_pass))
#' weights_fiedler(w)$value
#' @export
geary_fourier <- function(x, w) {
  check_given(x, w)
  note_binary(w)
  input <- tidy_input(x, w)
  check_fourier_size(input$w)
  transform <- native_fourier_transform(input$w, input$x)
  dim(transform$vectors) <- c(input$w$n, input$w$n)
  rownames(transform$vectors) <- id_dimnames(input$w)[[1]]
  structure(transform, class = "moranspec_fourier")
}

#' @rdname geary_fourier
#' @export
geary_fourier_inverse <- function(transform,
                                  coefficients = transform$coefficients) {
  check_given(transform)
  if (!inherits(transform, "moranspec_fourier") || !is.list(transform)) {
    refuse("transform", "the result of geary_fourier()", transform)
  }
  coefficients <- check_numbers(coefficients)
  check_length(
    length(coefficients), list(n = length(transform$values)), "coefficients"
  )
  values <- native_fourier_inverse(transform$vectors, coefficients)
  stats::setNames(values, rownames(transform$vectors))
}

#' @rdname geary_fourier
#' @export
geary_signal <- function(w, smoothness) {
  check_given(w, smoothness)
  smoothness <- check_numbers(smoothness)
  note_binary(w)
  w <- tidy_weights(w)
  check_fourier_size(w)
  signals <- matrix(native_smooth_signals(w, smoothness), w$n)
  rownames(signals) <- id_dimnames(w)[[1]]
  drop(signals)
}

#' @rdname geary_fourier
#' @export
geary_energy <- function(x, w) {
  check_given(x, w)
  input <- tidy_input(x, w)
  native_energy(input$w, input$x)
}

#' @rdname geary_fourier
#' @export
geary_von_neumann <- function(x) {
  check_given(x)
  x <- as_values(x)
  if (length(x) < 2) {
    abort("too_few", "`x` needs at least two values.")
  }
  input <- tidy_input(x, weights_grid(1, length(x), style = "B"))
  native_von_neumann(input$w, input$x)
}

#' @rdname geary_fourier
#' @export
weights_fiedler <- function(w) {
  check_given(w)
  w <- tidy_weights(w)
  fiedler <- warn_unconverged(native_fiedler(w))
  names(fiedler$vector) <- id_dimnames(w)[[1]]
  fiedler
}

note_binary <- function(w) {
  if (inherits(w, "nb") && !inherits(w, "listw")) {
    inform(
      "style", "The modes are those of binary weights, while geary.test() row-standardises an nb. ",
      "To compare, give it weights_prepare(nb, \"B\")."
    )
  }
}

check_fourier_size <- function(w) {
  check_dense(
    w$n, "The Fourier basis",
    "geary_spectrum() with `bands` and moran_eigenvectors() are sparse."
  )
}

#' @export
print.moranspec_fourier <- function(x, ...) {
  say(
    paste0("Graph Fourier transform of ", counted(length(x$values), "unit")),
    "  on the weights before any style, which for an nb are binary"
  )
  modes <- data.frame(value = x$values, coefficient = x$coefficients)
  modes$standardised <- x$standardised
  modes$squared_correlation <- x$squared_correlations
  print(list2DF(lapply(utils::head(modes), zapsmall)), ...)
  invisible(x)
}
