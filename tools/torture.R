# Calls every export with a garbage collection at each allocation inside compiled
# code, which exposes any R value that it leaves unprotected.
library(moranspec)
source("tests/testthat/helper-large.R")
cases <- large_calls(144)
kind <- class(cases$inputs$polygons)
cases$inputs$scattered <- structure(unclass(cases$inputs$polygons)[c(1:3, 99)], class = kind)
cases$inputs$additive <- with(cases$inputs, mgcv::gam(cases ~ y, poisson))
# These reach the compiled operations that those calls do not.
calls <- c(cases$calls, alist(
  weights_eigen_range(grid, "griffith"), tryCatch(moran.test(x * 0, w), error = conditionMessage),
  capture.output(sp.correlogram(grid, x, 2, "I")), sp.correlogram(grid, x), lee(x, y, w, n),
  moran(x, w, n, n), moran.mc(x, w, 9, return_boot = TRUE)$t, moran_correlogram(x, points),
  as.matrix(weights_exchange(grid, people)), weights_exchange(grid, method = "flows"),
  weights_prepare(data.frame(a = 0:1, b = 1:0)),
  weights_prepare(weights_as_listw(weights_prepare(grid, "laplacian"))),
  weights_lag(c(B = 1, A = 2), weights_prepare(data.frame(from = c("a", "b"), to = c("b", "a")))),
  moran_filter(lm(I(y + 9 * points[, 1]) ~ 1), w)$selection,
  moran_batch(genes, w, by = points[, 1] > 0.5),
  moran_report(x, weights_knn(points, 3, by = points[, 1] > 0.5, symmetric = TRUE), 9),
  weights_contiguity(scattered, islands = "nearest", order = 2),
  predict(spatial_regression(x ~ y, data.frame(x, y), w, "error")),
  moran_residuals(y, w, unit = rep(1:72, 2), time = rep(1:2, each = 72), nsim = 9),
  moran_residuals(additive, w, nsim = 9)
))
run <- function() {
  lapply(calls, function(call) {
    set.seed(1)
    value <- suppressMessages(suppressWarnings(eval(call, cases$inputs)))
    # A file has another name each time, so its text is compared.
    if (is.character(value) && file.exists(value[1])) readLines(value) else value
  })
}
expected <- run()
namespace <- asNamespace("moranspec")
wrappers <- ls(namespace, pattern = "^native_")
reached <- new.env()
is_tortured <- length(commandArgs(TRUE)) == 0
for (wrapper in wrappers) {
  # The tracer runs after the arguments are ready, just before the native call.
  suppressMessages(trace(
    wrapper, bquote({
      assign(.(wrapper), TRUE, reached)
      # An argument may hold a native call of its own.
      tracingState(TRUE)
      as.list(environment())
      gctorture(is_tortured)
    }),
    exit = quote(gctorture(FALSE)), print = FALSE, where = namespace
  ))
}
differs <- !mapply(identical, run(), expected, MoreArgs = list(ignore.environment = TRUE))
faults <- c(
  sprintf("%s gave another result.", vapply(calls[differs], deparse1, "")),
  sprintf("No call reached %s.", setdiff(wrappers, ls(reached)))
)
writeLines(faults)
quit(status = as.integer(length(faults) > 0))
