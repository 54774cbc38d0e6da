#' The extreme eigenvalues of the weights, and the valid interval of rho
#'
#' Gives the least and the greatest eigenvalue of the weights W, and so the values that rho can take
#' in a spatial regression.
#'
#' W must be symmetric, or have been so before its rows were scaled.
#' Other weights, such as k nearest neighbours, may have
#' complex eigenvalues and are refused. These are not the ends of
#' [moran_range()].
#'
#' * `"lanczos"` is accurate to 1e-8, and is the one to use.
#' * `"power"` is the shifted power iteration that runs in firmware.
#' * `"regression"` is a working form of Griffith's algorithm. Unless the style
#'   is `"W"`, it finds the smallest eigenvalue of the *centred* weights, which
#'   is an upper bound: close on ordinary maps, and far off if there are hubs.
#' * `"griffith"` evaluates his fitted formulas for connected planar graphs in
#'   style `"B"` or `"W"`. They are often 5 to 10% off, and useless with hubs.
#'   Those for the smallest eigenvalue take the principal eigenpair as known,
#'   so they save no time. An estimate that falls outside its bounds is moved
#'   to the nearer one, and the field `formulas` keeps both as they were.
#'
#' @inheritParams moran_range
#' @param method `"lanczos"`, `"power"`, `"regression"` or `"griffith"`.
#' @param lattice For `"griffith"`, `NULL` or the pattern of the graph, which
#'   has a better formula for the largest eigenvalue: `"star"`, `"path"`,
#'   `"maximal"` (two hubs on a path), `"triangular"`, `"square"` or
#'   `"hexagonal"`.
#' @param shape For the last three, two whole numbers: the rows and columns. It
#'   is known for [weights_grid()].
#' @return A list with the numbers `min` and `max`, `rho` (the two ends of the
#'   open interval, for spatialreg's `interval`), `method` and the logical
#'   `approximate`. Iterative methods add `residuals` and `converged`, and warn
#'   if that is `FALSE`. `"griffith"` adds a matrix of `bounds`, the `power` mean
#'   of the degrees that equals the largest binary eigenvalue, and the
#'   `largest_entry` of its eigenvector. For weights that are not negative,
#'   `"power"` and `"regression"` add the `trajectory` of Griffith's power ratios
#'   from step t = 0, and the `fit` of his Conjecture 3.1 to it:
#'   `limit + alternation * (-1)^t + amplitude * exp(-rate * t)`.
#' @references Griffith (2004), Extreme eigenfunctions of adjacency matrices for planar
#'   graphs employed in spatial analyses, Linear Algebra and its Applications 388, 201-219.
#' @examples
#' w <- weights_grid(30, 30, "hex", style = "B")
#' weights_eigen_range(w)
#' weights_eigen_range(w, "griffith", lattice = "hexagonal")
#' @export
weights_eigen_range <- function(w, method = "lanczos", lattice = NULL,
                                shape = NULL) {
  check_given(w)
  methods <- c("lanczos", "power", "regression", "griffith")
  method <- check_choice(method, methods)
  w <- note_islands(without_empty_units(as_weights(w, "w")))
  if (!is.null(lattice)) {
    with_cells <- c("triangular", "square", "hexagonal")
    lattice <- check_choice(lattice, c("star", "path", "maximal", with_cells))
  }
  shape <- if (!is.null(lattice) && lattice %in% with_cells) lattice_shape(shape, w) else c(1, w$n)
  if (method == "griffith") {
    found <- native_griffith_range(w, lattice, rows = shape[[1]], columns = shape[[2]])
    found$ends$bounds <- do.call(rbind, found$ends$bounds)
    found$ends$formulas <- unlist(found$ends$formulas)
    colnames(found$ends$bounds) <- c("lower", "upper")
  } else {
    found <- native_eigen_range(w, method)
  }
  is_approximate <- method %in% c("regression", "griffith")
  range <- c(
    warn_unconverged(found$ends),
    list(rho = found$rho, method = method, approximate = is_approximate)
  )
  if (!is.null(found$fit)) {
    range[c("trajectory", "fit")] <- list(found$trajectory, unlist(found$fit))
  }
  structure(range, class = "moranspec_eigen_range")
}

lattice_shape <- function(shape, w) {
  if (is.null(shape)) {
    shape <- w$grid$shape
  }
  if (!is.numeric(shape) || length(shape) != 2 ||
        !isTRUE(all(shape >= 1) && prod(shape) == w$n)) {
    refuse("shape", paste("two numbers whose product is", w$n), shape)
  }
  shape
}

#' @export
print.moranspec_eigen_range <- function(x, ...) {
  how <- switch(x$method,
    lanczos = "by Lanczos iteration",
    power = "by power iteration",
    regression = "approximate, by Griffith's regression",
    griffith = "approximate, by Griffith's fitted formulas"
  )
  say(
    paste0("Eigenvalues of the weights (", how, ")"),
    paste("  from", shown(x$min, 9), "to", shown(x$max, 9)),
    paste("  rho is valid between", shown(x$rho[1], 7), "and", shown(x$rho[2], 7)),
    if (isFALSE(x$converged)) "  The iteration did not converge."
  )
  invisible(x)
}
