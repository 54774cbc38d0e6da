# Calls every family once with a garbage collection at each allocation inside
# compiled code, which exposes any R value that it leaves unprotected.
library(moranspec)
w <- weights_grid(4, 5)
x <- sin(1:20) + 1:20 / 5
calls <- expression(
  moran.test(x, weights_as_listw(w)), geary.mc(x, w, 9), moran_report(x, w, 9),
  moran_range(w, TRUE), localmoran_perm(x, w, 9), localC_perm(x, w, 9),
  sp.correlogram(w, x, 2, "I"), lm.morantest(lm(x ~ 1), w), moran_terms(x, w),
  moran_spectrum(x, w), geary_spectrum(x, w, 3), moran_eigenvectors(w, 2),
  weights_logdet(w, 0.5), weights_eigen_range(w, "griffith"),
  moran_modes_test(x, weights_exchange(w, 1:20, "perron"), 9),
  globalG.test(abs(x), w), moran_clusters(x, w, 9), moran_compare(x, w), geary_fourier(x, w),
  moran_batch(cbind(x, x > 4), w, 9), weights_knn(cbind(x, 1:20), 2),
  weights_read(weights_write(w, tempfile(fileext = ".gwt"))),
  tryCatch(moran.test(x * 0, w), error = conditionMessage)
)
run <- function() {
  lapply(calls, function(call) {
    set.seed(1)
    suppressWarnings(eval(call))
  })
}
expected <- run()
if (length(commandArgs(TRUE)) == 0) {
  # Each tracer runs after the arguments are ready, just before the native call.
  namespace <- asNamespace("moranspec")
  for (wrapper in ls(namespace, pattern = "^native_")) {
    suppressMessages(trace(
      wrapper, quote({
        as.list(environment())
        gctorture(TRUE)
      }),
      exit = quote(gctorture(FALSE)), print = FALSE, where = namespace
    ))
  }
}
stopifnot(identical(run(), expected))
