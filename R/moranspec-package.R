#' Fast spatial autocorrelation and its spectral theory
#'
#' Says whether values are clustered on a map, where, and what that means for a model. Make weights
#' with [weights_contiguity()], and go on with [moran_report()], [moran_clusters()] and
#' [spatial_regression()]. For code that was written for spdep, see [spdep_differences].
#'
#' @section Start from your question:
#' * Is it clustered, how surely, and how strongly? [moran_report()]
#' * Where are the clusters or hot spots? [moran_clusters()], [geary_clusters()],
#'   [getis_clusters()], [cluster_colours()], [cluster_raster()]
#' * Which of thousands of variables are clustered? [moran_batch()], [geary_batch()]
#' * Are two maps related? [moran_association()]
#' * At what distance are values alike? [moran_correlogram()]
#' * Is anything left in my model's residuals? [moran_residuals()], [moran_filter()]
#' * What are the effects, once neighbours are allowed for? [spatial_regression()]
#' * How segregated is a group? [dissimilarity_report()], [dissimilarity_index()]
#' * Who neighbours whom? [weights_contiguity()], [weights_knn()], [weights_band()],
#'   [weights_grid()], [weights_read()]
#'
#' @section Drop-ins for spdep:
#' * Global tests: [moran()], [moran.test()], [moran.mc()], [geary()], [geary.test()],
#'   [geary.mc()], [globalG.test()], [EBImoran.mc()]
#' * Plots: [moran.plot()], [sp.correlogram()]
#' * Local tests: [localmoran()], [localmoran_perm()], [localC()], [localC_perm()], [localG()],
#'   [localG_perm()]
#' * Categories: [joincount.test()], [joincount.mc()], [joincount.multi()],
#'   [local_joincount_uni()], [local_joincount_bv()]
#' * Two variables: [lee()], [lee.test()], [lee.mc()], [moran_bv()], [localmoran_bv()]
#' * Residuals: [lm.morantest()], [lm.morantest.exact()], [lm.morantest.sad()],
#'   [localmoran.exact()], [localmoran.sad()], [lm.RStests()]
#'
#' @section The spectral toolkit:
#' * What a score can reach: [moran_range()], [geary_range()], [moran_bounds()]
#' * The scales of a pattern: [moran_spectrum()], [geary_spectrum()], [moran_eigenvectors()]
#' * Weightings and walks: [moran_compare()], [moran_terms()], [moran_walk()],
#'   [weights_metropolis()]
#' * The graph Laplacian: [geary_fourier()], [geary_fourier_inverse()], [geary_signal()],
#'   [geary_energy()], [geary_von_neumann()], [weights_fiedler()]
#' * Regions of unequal size: [weights_exchange()], [weights_exchange_power()],
#'   [moran_weighted()], [moran_modes()], [moran_modes_test()], [moran_modes_trace()]
#' * Spatial regression: [weights_logdet()], [weights_eigen_range()]
#' * Handling weights: [weights_prepare()], [weights_subset()], [weights_union()], [weights_lag()],
#'   [weights_as_listw()], [weights_as_matrix()], [weights_write()], [weights_export()]
#'
#' Three functions give limits. [moran_range()] is the exact range of I on your weights, and is
#' the one to report. [moran_bounds()] gives the looser bounds that follow from degrees or
#' eigenvalues. [weights_eigen_range()] is about the weights themselves, and gives the valid rho
#' of a spatial regression.
#'
#' @section Options:
#' * `moranspec.threads`: a positive whole number. The default is all cores,
#'   or 2 under `R CMD check`, or 1 in a fork or on a cluster's worker. The environment variable
#'   `OMP_THREAD_LIMIT` caps it. It never changes a digit of any result.
#' * `moranspec.rng`: `"pcg"`, the default, or `"R"`, with which the global
#'   permutation tests replay spdep's own draws. [set.seed()] governs both.
#' * `moranspec.progress`: `TRUE` or `FALSE`, whether long work shows a
#'   progress line. The default is `interactive()`.
#' * `moranspec.dense_limit`: the most units for which an n by n matrix is
#'   decomposed. The default, 5000, takes about 1 GB.
#'
#' @section Conditions:
#' Errors have the classes `moranspec_error` and `moranspec_error_<kind>`.
#' Warnings and messages follow the same pattern. Where units are at fault,
#' the field `units` holds their positions.
#'
#' @section Memory:
#' A call that does not fit in memory ends with `moranspec_error_memory`, or with R's own error if
#' it is R that cannot allocate. Each call first estimates its needs, at up to about twice what it
#' takes, and compares them with any cap of `ulimit -v`. On Linux it also compares them with the
#' machine's free memory, and with what this process has left of its cgroup's limit, which
#' schedulers such as Slurm and containers set.
#'
#' A job can still be killed if R itself, or other processes of the job, take the rest of a cgroup's
#' memory. A threaded BLAS, which R uses for models, can end R if a cap refuses its threads.
#'
#' @useDynLib moranspec, .registration = TRUE
#' @keywords internal
"_PACKAGE"
