# A quick part of `make calibration`: each kind of data once, on the awkward maps.

test_that("every export that gives a p-value is calibrated", {
  endings <- "[._](test|mc|multi|perm|batch|clusters|report|bv|uni|association|residuals|RStests)$"
  pattern <- paste0(endings, "|morantest|correlogram|^local(moran|G)")
  tests <- grep(pattern, getNamespaceExports("moranspec"), value = TRUE)
  expect_setequal(vapply(null_tests, `[[`, "", "export"), tests)
})

test_that("no test rejects a true null too often", {
  skip_on_cran()
  need("spData")
  set.seed(1)
  designs <- Map(
    null_design, c("band", "irregular", "grid", "nearest"),
    c("islands", "gaps", "islands", "complete")
  )
  for (name in setdiff(names(null_tests), approximate_tests)) {
    test <- null_tests[[name]]
    runs <- ceiling(150 * test$runs)
    rates <- mapply(function(kind, design) {
      run <- null_runner(test, design)
      rate <- function(runs) null_rejections(run, kind, design, runs)[["rate"]]
      # One of a hundred cells is high by chance, so a high one is measured more closely.
      quick <- rate(runs)
      if (quick > 0.1) (quick + 4 * rate(4 * runs)) / 5 else quick
    }, null_kinds, designs)
    # About three standard errors above the nominal rate, for one cell and for all four.
    error <- sqrt(0.05 * 0.95 / if (grepl("each unit", name)) 150 else runs)
    expect_lt(max(rates), 0.06 + 3 * error, label = name)
    expect_lt(mean(rates), 0.055 + 1.5 * error, label = name)
  }
  for (name in approximate_tests) {
    run <- null_runner(null_tests[[name]], designs[[2]])
    expect_gt(null_rejections(run, "lognormal", designs[[2]], 40)[["warned"]], 0.9, label = name)
  }
})
