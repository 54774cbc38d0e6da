#' Where the drop-ins differ from spdep
#'
#' The drop-ins have the formals, classes and fields of spdep 1.4-2, and agree
#' with it to 1e-10 on ordinary input. This page lists every deliberate
#' difference.
#'
#' The package that is attached last masks the other, so attach moranspec after
#' spdep or write `moranspec::moran.test()`. Packages that import spdep keep
#' using spdep.
#'
#' @section Different numbers:
#' | Case | spdep | moranspec |
#' | --- | --- | --- |
#' | Monte Carlo p-value | a count too small, or 0 | `(k + 1) / (nsim + 1)` |
#' | Ties with simulations | split, or one tail | count in both tails |
#' | Random draws | R's generator | PCG; see [moran.mc()] |
#' | Links to oneself | ignored in the moments | allowed for |
#' | Repeated neighbour | wrong variance | merged, with a warning |
#' | Omission makes an island | `moran.mc` counts it | as `moran.test` |
#' | `x` times 1e-200 or 1e200 | error or NaN | unchanged |
#' | Constant `x`, zero or NA weights | p = 0.01, or obscure | an error |
#' | Complete graph | p from rounding noise | NA, with a warning |
#'
#' @section More input is accepted:
#' * Weights may be an `nb` (row-standardised), a matrix, a Matrix, an igraph
#'   graph or prepared weights. The printed result then names the style.
#' * `x` may be logical, a `units` vector, a one-column matrix or a table.
#' * `na.action` may be a string, an alias, or passed through [do.call()].
#' * `na.omit` works with general weights.
#' * `nsim` may exceed the number of permutations.
#' * Neighbour indices may be whole numbers stored as doubles.
#' * A `listw` made with islands remembers that they are allowed, whichever
#'   version of spdep made it.
#'
#' @section New warnings:
#' * The names of `x` are the weights' ids in another order.
#' * `x` varies only by rounding error.
#' * A few values dominate `x`, so that the normal p-value is unsafe.
#' * The approximate variance is not positive, as on tiny maps with islands.
#'
#' @section Clearer errors:
#' Missing and infinite values, islands, wrong lengths, fewer than four units,
#' a bad `nsim` and malformed weights give a classed error that names the unit
#' or the sizes. None crashes R or returns a number.
#'
#' @section Smaller differences:
#' Monte Carlo results have the extra last class `moranspec_mc`, so that they
#' plot without spdep, and `geary.mc` keeps the `na.action` attribute.
#'
#' @name spdep_differences
#' @examples
#' # The exact upper tail is 8/720.
#' set.seed(1)
#' moran.mc(c(1, 2, 3, 5, 8, 13), weights_grid(1, 6), 9999)$p.value
NULL
