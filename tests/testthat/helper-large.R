# A call of every export on a map of `n` units, for the tests of running out of memory. Each unit
# has about `k` neighbours. The calls are evaluated in the environment `inputs`.
large_calls <- function(n, k = 6) {
  set.seed(1)
  points <- matrix(runif(2 * n), n)
  x <- exp(rnorm(n) + points[, 1])
  w <- weights_knn(points, k)
  side <- round(sqrt(n))
  grid <- weights_grid(side, n / side, "queen")
  small <- weights_grid(30, 30)
  ring <- cbind(c(0, 1, 1, 0, 0), c(0, 0, 1, 1, 0))
  square <- function(cell) list(ring + rep(c(cell %% side, cell %/% side), each = 5))
  path <- tempfile(fileext = ".gal")
  weights_write(w, path)
  inputs <- list2env(list(
    n = n, k = k, side = side, points = points, x = x, y = rnorm(n), w = w, grid = grid,
    small = small, binary = weights_prepare(w, "B"), listw = weights_as_listw(w), path = path,
    marks = x > 3, cases = rpois(n, 5), people = rep(c(100, 200), n / 2), model = lm(x ~ points),
    genes = cbind(x, replace(x, 1:9, NA), x > 5), links = weights_as_matrix(w),
    polygons = structure(lapply(1:n - 1, square), class = c("sfc_POLYGON", "sfc")),
    sparse = weights_exchange(grid, method = "degree"), dense = weights_exchange(small, 1:900),
    transform = geary_fourier(1:900, small), picture = stars::st_as_stars(matrix(x, side)),
    spots = getis_clusters(x, grid)
  ))
  list(inputs = inputs, calls = large_expressions)
}

large_expressions <- alist(
  cluster_colours(), cluster_raster(spots, picture), dissimilarity_index(cases, people),
  dissimilarity_report(cases, people, w, nsim = 9),
  EBImoran.mc(cases, people, w, 9), geary(x, listw, n, n - 1, n), geary.mc(x, w, 9),
  geary.test(x, w), geary_batch(genes, w), geary_clusters(x, w, 99), geary_energy(x, w),
  geary_fourier(1:900, small), geary_fourier_inverse(transform), geary_range(w),
  geary_signal(small, 1), geary_spectrum(x, w, 3), geary_von_neumann(x),
  getis_clusters(cases, w), globalG.test(x, binary), joincount.mc(factor(marks), w, 9),
  joincount.multi(factor(marks), w), joincount.test(factor(marks), w), lee(x, y, listw, n),
  lee.mc(x, y, w, 9), lee.test(x, y, w), lm.morantest(model, w), lm.morantest.exact(model, w),
  lm.morantest.sad(model, w), lm.RStests(model, w),
  local_joincount_bv(marks, !marks, binary, 9), local_joincount_uni(factor(marks), "TRUE", binary),
  localC(cbind(x, y), w), localC_perm(cbind(x, y), w, 9), localG(x, w), localG_perm(x, w, 9),
  localmoran(x, w), localmoran.exact(model, nb = w), localmoran.sad(model, 1:9, w),
  localmoran_bv(x, y, w, 9), localmoran_perm(x, w, 9), moran(x, listw, n, n), moran.mc(x, w, 999),
  moran.plot(x, w, plot = FALSE, quiet = TRUE), moran.test(x, listw), moran_association(x, y, w),
  moran_batch(genes, w, 99), moran_bounds(grid), moran_bv(x, y, w, 9), moran_clusters(x, w),
  moran_compare(x, w), moran_correlogram(x, points, c(0, 0.01), 99), moran_eigenvectors(w, 2),
  moran_filter(lm(x ~ 1), w, k = 2), moran_modes(1:900, dense),
  moran_modes_test(x, sparse, method = "normal"), moran_modes_trace(1:900, dense, 1, nsim = 99),
  moran_range(w, TRUE), moran_report(x, w, 9), moran_residuals(model, w, nsim = 9),
  moran_spectrum(x, w, 3), moran_terms(x, w), moran_walk(x, w, 2), moran_weighted(genes, sparse),
  spatial_regression(x ~ y, data.frame(x, y), w, "durbin"),
  spatial_regression(x ~ y, data.frame(x = replace(x, 1, NA), y), grid),
  sp.correlogram(grid, x, 2, "I"), weights_as_listw(w), weights_as_matrix(w),
  weights_band(points, sqrt(k / n / 3)), weights_contiguity(polygons), weights_eigen_range(grid),
  weights_exchange(grid, people, "perron"), weights_exchange_power(dense, 2),
  weights_export(w, tempfile(fileext = ".h"), "table"), weights_fiedler(weights_grid(1, n)),
  weights_grid(side, side), weights_knn(points, k), weights_lag(x, w),
  weights_logdet(w, 0.5), weights_logdet(grid, 0.5), weights_logdet(grid, 0.5, "lanczos"),
  weights_metropolis(w, x), weights_prepare(links, "metropolis"), weights_read(path),
  weights_subset(w, -1), weights_union(w, w), weights_write(w, tempfile(fileext = ".gwt"))
)

process_bytes <- function(field) {
  1024 * as.double(gsub("\\D", "", grep(field, readLines("/proc/self/status"), value = TRUE)))
}

address_space <- function() process_bytes("^VmSize")

# The most that `call` adds to the resident memory of a fork.
real_peak <- function(call, inputs) {
  parallel::mccollect(parallel::mcparallel({
    cat("5", file = "/proc/self/clear_refs")
    # A fork maps the pages of its libraries anew, and those are no memory of the call's.
    before <- process_bytes("^VmRSS") - process_bytes("^RssFile")
    suppressMessages(suppressWarnings(eval(call, inputs)))
    process_bytes("^VmHWM") - process_bytes("^RssFile") - before
  }))[[1]]
}

# What becomes of `call` in a fork that may grow by so many `bytes`.
under_cap <- function(call, inputs, bytes) {
  outcome_of <- function(error) {
    # Sending the answer needs a little memory too.
    gc()
    # R's own failures to allocate have no class.
    phrases <- c("not allocate", "memory exhausted", "out of memory")
    is_own <- any(vapply(phrases, grepl, NA, conditionMessage(error), fixed = TRUE))
    if (is_own || inherits(error, "moranspec_error_memory")) "memory" else conditionMessage(error)
  }
  job <- parallel::mcparallel({
    limit <- function(soft) system2("prlimit", c("--pid", Sys.getpid(), paste0("--as=", soft, ":")))
    limit(sprintf("%.0f", address_space() + bytes))
    tryCatch(
      {
        suppressMessages(suppressWarnings(eval(call, inputs)))
        "done"
      },
      error = outcome_of
    )
  })
  outcome <- suppressWarnings(parallel::mccollect(job))[[1]]
  if (is.null(outcome)) "crashed" else outcome
}

# For each call, its outcomes under caps that rise by a `factor` until it no longer runs out.
under_rising_caps <- function(large, factor) {
  vapply(large$calls, FUN.VALUE = "", function(call) {
    outcomes <- character()
    for (bytes in 4e6 * factor^(0:50)) {
      outcomes <- c(outcomes, under_cap(call, large$inputs, bytes))
      if (outcomes[length(outcomes)] != "memory") break
    }
    paste(c(outcomes, if (!"done" %in% outcomes) deparse1(call)), collapse = " ")
  })
}

# The functions that README starts from, on the inputs of large_calls().
front_doors <- alist(
  moran_report(x, w), moran_clusters(x, w), geary_clusters(x, w, 99), getis_clusters(cases, grid),
  moran_batch(genes, w), moran_batch(genes, w, size = people, scales = TRUE),
  geary_batch(genes, w, 99), moran_association(x, y, w),
  moran_correlogram(x, points, c(0, 0.005), 99), moran_residuals(model, w, nsim = 9),
  moran_filter(lm(x ~ 1), w, k = 2), spatial_regression(x ~ y, data.frame(x, y), w),
  dissimilarity_report(cases, people, w, nsim = 9), weights_contiguity(polygons),
  weights_knn(points, k), weights_band(points, sqrt(k / n / 3)),
  weights_grid(1000, 1000, "queen"), weights_read(path)
)

# The outcome of each of the `calls` under twice its real peak. Any call asks for 8 MB more.
under_twice_the_peak <- function(calls, inputs) {
  gc()
  vapply(calls, FUN.VALUE = "", function(call) {
    paste(under_cap(call, inputs, 2 * real_peak(call, inputs) + 8e6), deparse1(call))
  })
}
