# What users read: every print method, and the common errors.

printed_results <- function() {
  w <- weights_grid(5, 6)
  binary <- weights_prepare(w, "B")
  cells <- expand.grid(row = 1:5, column = 1:6)
  x <- round(3 * sin(1:30)) + 3 * cells$column
  colours <- cut(x, 2, c("low", "high"))
  fit <- lm(x ~ cells$row)
  spatial <- spatial_regression(x ~ column, cells, w)
  exchange <- weights_exchange(w, rep(1:2, 15))
  # The grid repeats an eigenvalue, whose modes differ between processors. A path repeats none.
  transform <- geary_fourier(x, weights_grid(1, 30))
  quietly(seeded(list(
    w, moran_report(x, w), moran_range(w), moran_compare(x, w), exchange, moran_spectrum(x, w),
    moran_eigenvectors(w, 2), weights_eigen_range(w), transform, moran_clusters(x, w),
    moran_modes_test(x, exchange, method = "normal"), moran_filter(fit, w),
    moran_correlogram(x, cells, c(0, 1.5)), moran_association(x, cos(1:30), w),
    dissimilarity_report(x, rep(40, 30), w), sp.correlogram(w, x, 2, "I"),
    lm.morantest.exact(fit, w), lm.morantest.sad(fit, w), localmoran.exact(fit, 1:2, w),
    joincount.test(colours, binary), joincount.multi(colours, binary), lm.RStests(fit, w),
    summary.moranspec_score_tests(lm.RStests(fit, w)), spatial, summary(spatial)
  )))
}

test_that("every print method has a snapshot", {
  methods <- getNamespaceInfo("moranspec", "S3methods")
  classes <- methods[methods[, 1] == "print", 2]
  results <- printed_results()
  expect_setequal(intersect(unlist(lapply(results, class)), classes), classes)
  for (class in classes) {
    result <- Find(function(result) inherits(result, class), results)
    # spdep's method would win over ours, if it has been loaded.
    class(result) <- union(class, class(result))
    expect_snapshot_output({
      cat("<", class, ">\n", sep = "")
      print(result)
    })
  }
})

test_that("the common errors say what is wrong", {
  w <- weights_grid(2, 3)
  with_island <- weights_band(cbind(c(1:5, 9), 0), 1)
  calls <- alist(
    moran_report(1:6),
    moran_report(1:5, w),
    moran_report(letters[1:6], w),
    moran_report(rep(2, 6), w),
    moran_report(c(1:5, Inf), w),
    moran_report(1:6, "rook"),
    moran_report(1:6, w, nsim = 0.5),
    moran_clusters(1:6, w, alternative = "up"),
    moran_clusters(1:6, w, population = rep(0, 6)),
    moran_batch(matrix(1:12, 2), w),
    moran_residuals(list(), w),
    moran_residuals(lm(c(1, 3, 2, 5) ~ 1), w),
    moran_report(c(a = 1, b = 2, c = 4), weights_knn(cbind(c(x = 0, y = 1, z = 3), 0), 1)),
    moran.test(c(1:5, NA), w),
    moran.test(1:6, weights_as_listw(with_island), zero.policy = FALSE),
    weights_knn(cbind(c(1:5, NA), 0), 2),
    weights_knn(cbind(1:3, 0), 3),
    weights_logdet(w, 1.5),
    weights_read("absent.gal")
  )
  # Versions of testthat lay out errors differently, so these are printed here.
  expect_snapshot_output(for (call in calls) {
    error <- tryCatch(eval(call), error = identity)
    writeLines(c(deparse1(call), paste0("  <", class(error)[1], "> ", conditionMessage(error))))
  })
})
