test_that("the drop-ins have the formals of spdep 1.4-2", {
  theirs <- new.env()
  sys.source(test_path("fixtures", "spdep-1.4-2.txt"), theirs)
  # Every export but the drop-ins starts with the name of a family, and so does spdep's moran_bv.
  families <- "^(weights|moran|geary|getis|dissimilarity|cluster|spatial)_"
  drop_ins <- grep(families, getNamespaceExports("moranspec"), invert = TRUE, value = TRUE)
  drop_ins <- c(drop_ins, "moran_bv")
  expect_setequal(drop_ins, names(theirs))
  for (name in drop_ins) {
    ours <- formals(getExportedValue("moranspec", name))
    expect_identical(ours, formals(theirs[[name]]), label = name)
  }
})

test_that("broom tidies every test into one row", {
  need("broom")
  w <- weights_grid(1, 6)
  tests <- list(
    moran.test(fibonacci, w), geary.mc(fibonacci, w, 99), moran_report(fibonacci, w),
    lm.morantest(lm(fibonacci ~ 1), w), lm.morantest.exact(lm(fibonacci ~ 1), w),
    lm.morantest.sad(lm(fibonacci ~ 1), w), moran_residuals(lm(fibonacci ~ 1), w),
    moran_modes_test(fibonacci, weights_exchange(w, 1:6))
  )
  for (test in tests) expect_near(broom::tidy(test)$p.value, test$p.value)
})

test_that("broom keeps the rows of results that have many", {
  need("broom")
  w <- weights_grid(6, 6, style = "B")
  x <- sin(1:36) + 1:36 / 9
  tables <- list(
    getis_clusters(x, w), moran_association(cbind(a = x, b = cos(1:36), c = 1:36), w = w),
    moran_correlogram(x, expand.grid(1:6, 1:6)), moran_compare(x, w), moran_spectrum(x, w)
  )
  for (table in tables) {
    expect_identical(class(broom::tidy(table)), "data.frame")
    expect_identical(c(broom::tidy(table)), c(table))
  }
  levels <- cut(x, 3, c("fit for use", "fair", "poor"))
  all_joins <- broom::tidy(joincount.multi(levels, w))
  expect_identical(all_joins$levels[c(2, 7)], c("fair:fair", "Jtot"))
  for (tests in list(joincount.test(levels, w), joincount.mc(levels, w, 99))) {
    table <- broom::tidy(tests)
    expect_identical(table$level, levels(levels))
    expect_near(table$estimate, all_joins$estimate[1:3])
    expect_near(table$p.value[2], tests[[2]]$p.value)
  }
  for (test in list(localmoran.exact, localmoran.sad)) {
    tests <- test(lm(x ~ 1), 2:4, w)
    expect_near(broom::tidy(tests)$p.value, vapply(tests, `[[`, 0, "p.value"))
  }
})

test_that("every result prints within 80 columns", {
  w <- weights_grid(12, 12)
  x <- sin(1:144) + 1:144 / 50
  exchange <- weights_exchange(w, rep(1:2, 72))
  results <- list(
    w, moran_report(x, w), moran_range(w), moran_compare(x, w), exchange,
    moran_spectrum(x, w, 5), moran_eigenvectors(w, 9), weights_eigen_range(w),
    geary_fourier(x, w), moran_clusters(x, w), quietly(moran_modes_test(x, exchange)),
    moran_filter(seeded(lm(I(x + rnorm(144)) ~ 1)), w),
    moran_correlogram(x, expand.grid(1:12, 1:12)),
    getis_clusters(x, w), moran_association(x, cos(1:144), w),
    moran_batch(cbind(x), w), dissimilarity_report(1:144, rep(150, 144), w)
  )
  for (result in results) expect_lte(max(nchar(capture.output(result))), 80)
})

test_that("requests that cannot fit are refused, and R lives on", {
  w <- weights_grid(1000, 1000)
  x <- as.double(seq_len(1e6))
  for (test in list(moran.mc, localmoran_perm, moran_clusters, moran_batch)) {
    expect_refusal(test(x, w, 1e12), "argument", "nsim")
  }
  expect_refusal(as.matrix(w), "memory")
  expect_refusal(moran_eigenvectors(w, 1e5), "memory")
  expect_refusal(weights_exchange(w, x), "dense_limit")
  expect_refusal(weights_knn(cbind(x, 0), 999999), "memory")
})

test_that("the manual, the package's help and the site each list every export", {
  root <- test_path("..", "..")
  skip_if_not(file.exists(file.path(root, "_pkgdown.yml")), "the sources are not beside the tests")
  exports <- getNamespaceExports("moranspec")
  manual <- c("README.md", "docs/drop-ins.md", "docs/papers.md")
  for (files in list(manual, "man/moranspec-package.Rd", "_pkgdown.yml")) {
    words <- unlist(strsplit(unlist(lapply(file.path(root, files), readLines)), "[^[:alnum:]_.]+"))
    expect_identical(setdiff(exports, words), character(), label = files[1])
  }
})

test_that("the README's code runs, and prints the figures that it says", {
  need("sf")
  readme <- test_path("..", "..", "README.md")
  skip_if_not(file.exists(readme), "the sources are not beside the tests")
  lines <- readLines(readme)
  code <- lines[-seq_len(match("```r", lines))]
  code <- code[seq_len(match("```", code) - 1)]
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  output <- capture.output(source(exprs = parse(text = code), local = new.env(), print.eval = TRUE))
  figures <- unlist(regmatches(code, gregexpr("-?\\d+\\.\\d+", code)))
  expect_gte(length(figures), 3)
  for (figure in figures) expect_match(output, figure, fixed = TRUE, all = FALSE)
})
