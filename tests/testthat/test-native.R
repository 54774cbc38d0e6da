test_that("threads work in a forked child after the parent used them", {
  skip_on_os("windows")
  w <- weights_grid(60, 60)
  run <- function(seed) seeded(moran.mc(sin(1:3600), w, 4999)$res, seed)
  with_options(list(moranspec.threads = 2), {
    expected <- lapply(1:2, run)
    expect_identical(parallel::mclapply(1:2, run, mc.cores = 2), expected)
  })
})

test_that("Ctrl-C stops long work, shows progress, and leaves R usable", {
  skip_on_os("windows")
  output <- rscript(stdout = TRUE, stderr = TRUE, timeout = 120, c(
    "library(moranspec); w <- weights_grid(300, 300)",
    "options(moranspec.progress = TRUE, moranspec.threads = 2)",
    "system(paste('(sleep 1.5; kill -INT', Sys.getpid(), ')'), wait = FALSE)",
    "cat(tryCatch(moran.mc(1:9e4, w, 5e7), interrupt = function(e) 'stopped'))",
    "cat(' then', moran.mc(1:9e4, w, 99)$p.value)"
  ))
  expect_match(output, "moranspec: +\\d+%", all = FALSE)
  expect_match(output, "stopped then 0.01", all = FALSE)
})

test_that("a time limit stops long work with an error", {
  w <- weights_grid(100, 100)
  limited <- function() {
    setTimeLimit(elapsed = 1, transient = TRUE)
    on.exit(setTimeLimit())
    moran.mc(1:1e4, w, 1e7)
  }
  expect_error(limited(), "time limit")
})

test_that("the drop-ins work with spdep attached before, after or not at all", {
  skip_on_cran()
  need("spdep")
  setups <- c(
    "library(moranspec)", "library(spdep); library(moranspec)",
    "library(moranspec); library(spdep)"
  )
  for (setup in setups) {
    output <- rscript(stdout = TRUE, stderr = FALSE, c(
      setup, "w <- weights_as_listw(weights_grid(5, 5)); pdf(NULL)",
      "test <- moranspec::moran.mc(1:25, w, 99); plot(test)",
      "cat(test$p.value, isNamespaceLoaded('spdep'))"
    ))
    expect_identical(output, paste(0.01, grepl("spdep", setup)))
  }
})

test_that("compiled code takes no unknown option", {
  expect_refusal(native_eigen_range(weights_grid(1, 6), "powr"), "internal", "powr")
})

test_that("moran() and geary() check their arguments", {
  listw <- weights_as_listw(weights_grid(1, 6))
  expect_refusal(moran(fibonacci, listw, 6, 6, zero.policy = "yes"), "argument", "zero.policy")
  expect_refusal(geary(fibonacci, listw, 6, NULL, 6), "argument", "n1")
})

test_that("neighbours that R holds by their ends alone are read", {
  compact <- structure(list(2:3, 3:4, 1:2, 1:3), class = "nb")
  written <- structure(list(c(2L, 3L), c(3L, 4L), c(1L, 2L), c(1L, 2L, 3L)), class = "nb")
  expect_identical(weights_prepare(compact), weights_prepare(written))
})

test_that("a method can be forced, and a cluster map says which ran", {
  counts <- seeded(rpois(64, 2))
  map <- function(method) {
    with_options(list(moranspec.methods = method), moran_clusters(counts, weights_grid(8, 8)))
  }
  for (method in c("Exact", "Sorted", "General")) {
    expect_identical(attr(map(method), "methods"), method)
  }
  expect_output(print(map("Exact")), "Exact p-values")
  rounded <- with_options(
    list(moranspec.methods = "Rounded"),
    moran_clusters(sqrt(1:64), weights_grid(8, 8, torus = TRUE))
  )
  expect_output(print(rounded), "rounded values")
})

test_that("options are checked", {
  with_options(
    list(moranspec.threads = 0),
    expect_refusal(moran_range(path(3)), "argument", "moranspec.threads")
  )
})
