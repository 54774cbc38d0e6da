#' Where the drop-ins differ from spdep
#'
#' The drop-ins have the formals, classes and fields of spdep 1.4-2, and agree
#' with it to 1e-10 on ordinary input; the exact tests agree as far as spdep's own integration goes.
#' This page lists every deliberate difference.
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
#' | Geary's c with islands | mean 1, so noise is clustered | exact mean and variance |
#' | Variance of I with islands | can be negative | then the exact moments |
#' | `lm.morantest` of a `glm` | deviance residuals | Pearson, with a weighted fit's moments |
#' | Links to oneself | ignored in the moments | allowed for |
#' | Repeated neighbour | wrong variance | merged, with a warning |
#' | Omission makes an island | `moran.mc` counts it | as `moran.test` |
#' | `x` times 1e-200 or 1e200 | error or NaN | unchanged |
#' | Constant `x`, zero or NA weights | p = 0.01, or obscure | an error |
#' | `globalG.test`, `x` far from 0 | variance lost to rounding | exact |
#' | A weight of 0 | a neighbour | no link; a row of them is an island |
#' | A raster, or an `integer64` | refused, or misread | matched by cell; read as numbers |
#' | Complete graph | p from rounding noise | NA, with a warning |
#'
#' @section Local statistics:
#' | Case | spdep | moranspec |
#' | --- | --- | --- |
#' | One-sided `Sim` column | the opposite tail | the tail asked for |
#' | Ties in `Sim` and folded | one tail | both; folded is at most 0.5 |
#' | Island, or no p-value | keeps its label | NA quadrant and cluster |
#' | Island, not allowed | obscure error, or NA | an error that names it |
#' | Row of zero weights | folded p = 0.01 | NA |
#' | `na.omit` | fails | the remaining rows |
#' | `na.exclude` | `quadr` is not padded | all is padded |
#' | `na.pass` | all NA, or p without Ii | NA only where undefined |
#' | Negative variance | returned | 0, and no p-value |
#' | Links to oneself | refused or shuffled | the own term is held fixed |
#' | `iseed` | resets R's generator | leaves it alone |
#' | `localC_perm` by formula | can fail | works |
#' | `localC` with `na.action` | no such argument | taken through `...` |
#' | Correlogram lag without links | not named | named |
#' | `lm.morantest`, weights of 0 | fails | those units are dropped |
#'
#' As in spdep, `localmoran_perm()` and `localC_perm()` draw with replacement
#' unless `no_repeat_in_row = TRUE`. [moran_clusters()] never does.
#'
#' @section Hot spots, join counts and pairs of maps:
#' The rows on tails, ties, islands and constant data above apply here too.
#'
#' | Case | spdep | moranspec |
#' | --- | --- | --- |
#' | `cluster` of local G | by the unit's own value | by the sign of z |
#' | `localG_perm`, `x` with a negative sum | z changes sign | the sign of `localG` |
#' | Local G, negative values | a ratio that means nothing | NA; z and p stay |
#' | Starred form of local G | by an attribute | by the links to oneself |
#' | Variance of `lee.test` | too large unless `y` is `x` | exact |
#' | Join counts, links to oneself | wrong moments | exact |
#' | Join counts, `adjust.n` with islands | their levels count | left out with them |
#' | Chosen unit without a join | no p-value, so "Not 1" | a p-value |
#' | `probs` of `local_joincount_uni` | the opposite tail | the tail asked for |
#' | `local_joincount_bv`, two-sided | the smaller tail | twice that |
#' | `local_joincount_bv`, a unit with both | changes the question silently | says so |
#' | `local_joincount_bv`, a unit with neither | can fail | works |
#' | Bivariate Moran, `scale = FALSE` | not centred | centred |
#' | Allowed island in a bivariate test | fails | works |
#'
#' @section Exact, saddlepoint and score tests:
#' The rows on `lm.morantest` above apply here too.
#'
#' | Case | spdep | moranspec |
#' | --- | --- | --- |
#' | Far tail of an exact test | wrong, or NaN | ten digits |
#' | Rows that the model dropped | an error | dropped from the weights |
#' | Beyond the dense limit | cubic time | from traces, without `gamma` or `tau` |
#' | `Omega` in a global test | fails | works |
#' | `summary()` of a saddlepoint test | moments on another scale than I | those of I |
#' | `select` | applied twice | the units asked for |
#' | `Pr. (N)` of `localmoran.sad` | up to 2 | a probability |
#' | `Minimum` and `Maximum` of `localmoran.exact` | swapped | in order |
#' | Moments under `Omega` | those of another quantity | NA |
#' | Local style `"S"`, links of unequal weight | off by a factor | as `nb2listw()` |
#' | Local test of an island | p = 1, or NaN | NA |
#' | `lm.RStests`, only an intercept | rounding noise | NA for what is not identified |
#' | `lm.RStests`, a weighted fit | can be negative | the weighted model's scores |
#' | `lm.RStests`, a `glm` | numbers | an error |
#'
#' @section Accuracy of the exact tests:
#' Up to `options(moranspec.dense_limit)` units, `lm.morantest.exact()` integrates to about ten
#' digits, also far out in the tail, and `localmoran.exact()` does so on any map. spdep integrates
#' less finely, so the two agree to four or five digits.
#'
#' On larger maps the global tests use traces in place of eigenvalues. On maps with both at hand,
#' that moved p-values by less than 0.1% out to a z of 4. Further out it errs towards larger
#' p-values, and warns if the error may exceed 10%.
#'
#' The saddlepoint tests find their saddlepoint as finely, but remain approximations. All these
#' tests are exact or close only if the model's errors are normal.
#'
#' @section More input is accepted:
#' * Weights may be an `nb` (row-standardised), a matrix, a Matrix, an igraph
#'   graph or prepared weights. The printed result then names the style.
#' * `x` may be logical, a `units` vector, a one-column matrix, a table or a
#'   raster; see [moranspec_matching].
#' * `na.action` may be a string, an alias, or passed through [do.call()].
#' * `na.omit` works with general weights.
#' * `nsim` may exceed the number of permutations.
#' * Neighbour indices may be whole numbers stored as doubles.
#' * A `listw` made with islands remembers that they are allowed, whichever
#'   version of spdep made it.
#'
#' @section Labels:
#' spdep goes by position. Here values, or a model's rows, that are labelled with the
#' weights' ids are matched by them, and labels that contradict those ids are an error.
#' Ids that only count rows change nothing; see [moranspec_matching].
#'
#' @section New warnings:
#' * `x` varies only by rounding error.
#' * A few values dominate `x` or the residuals, or `x` is too skewed for
#'   `localmoran`, `localG` or a local exact test, so that its p-value is unsafe.
#' * A level is too rare for the normal approximation of its join count.
#' * A formula given to `localC` has a response.
#' * The cases given to `EBImoran.mc` look like rates.
#' * `globalG.test` is told to count islands in only a part of the test.
#' * The variance is 0 for these data and weights.
#'
#' @section Notices of spdep that are not given:
#' * "subsetting caused increase in subgraph count", when dropping missing values or a model's
#'   rows splits the map. The tests hold on a map of several parts.
#' * "lag k neighbour object has n sub-graphs" in `sp.correlogram()`, for the same reason.
#' * "NAs in lagged values" in `localmoran()` with `na.pass`. Those units are NA in the result.
#' * The notice of `EBImoran.mc()` that its default changed in 2016.
#'
#' Printing prepared weights shows into how many parts a map falls.
#'
#' @section Clearer errors:
#' Missing and infinite values, islands, wrong lengths, fewer than four units,
#' a bad `nsim` and malformed weights give a classed error that names the unit
#' or the sizes. None crashes R or returns a number.
#'
#' @section Smaller differences:
#' Results that spdep prints or plots by methods of its own have an extra last
#' class, so that they do so without it. Where spdep's own table or summary would be
#' wrong, that class comes first. `geary.mc` keeps the `na.action` attribute.
#' `localC` and `localC_perm` are plain functions, not generics.
#'
#' @name spdep_differences
#' @examples
#' # The exact upper tail is 8/720.
#' set.seed(1)
#' moran.mc(c(1, 2, 3, 5, 8, 13), weights_grid(1, 6), 9999)$p.value
NULL
