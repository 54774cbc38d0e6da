skip_if_not_installed("future")

with_cluster <- function(workers, use) {
  cl <- parallel::makePSOCKcluster(workers, master = "127.0.0.1")
  on.exit(for (k in seq_along(cl)) {
    # A dead worker cannot be told to stop, and would leave its socket open.
    tryCatch(parallel::stopCluster(cl[k]), error = function(e) close(cl[[k]]$con))
  })
  use(cl)
}

# Loads five variables at a time, and calls `before` on the worker first.
loader <- function(x, before = function(i) NULL) {
  environment(before) <- baseenv()
  load <- function(i) {
    before(i)
    if (5 * i <= ncol(x)) x[, 5 * i - 4:0]
  }
  environment(load) <- list2env(list(x = x, before = before), parent = baseenv())
  load
}

counts <- seeded(gene_counts(100, 30))
grid <- weights_grid(10, 10)

test_that("any number of workers gives the local result", {
  run <- function(...) seeded(moran_batch(..., w = grid, nsim = 499))
  expected <- run(counts)
  expect_identical(run(loader(counts)), expected)
  for (workers in 1:2) with_cluster(workers, function(cl) {
    expect_identical(run(counts, cl = cl), expected)
    expect_identical(run(as_sparse(t(counts)), cl = cl, variables = "rows"), expected)
    expect_identical(run(loader(counts), cl = cl, blocks = 6), expected)
    expect_identical(run(loader(counts), cl = cl), expected)
  })
})

test_that("a worker that dies leaves the finished blocks", {
  dying <- loader(counts, function(i) if (i == 3) tools::pskill(Sys.getpid(), 9))
  with_cluster(2, function(cl) {
    error <- expect_refusal(moran_batch(dying, grid, cl = cl), "worker", "block 3")
    expect_true(all(1:2 %in% error$blocks) && !3 %in% error$blocks)
    expected <- moran_batch(counts[, c(outer(-4:0, 5 * error$blocks, "+"))], grid)
    expect_identical(error$finished[1:5], expected[1:5])
  })
})

test_that("a block that fails is reported, and the cluster stays usable", {
  failing <- loader(counts, function(i) if (i == 2) stop("no such file"))
  with_cluster(2, function(cl) {
    expect_refusal(moran_batch(failing, grid, cl = cl), "worker", "no such file")
    expect_identical(moran_batch(counts, grid, cl = cl), moran_batch(counts, grid))
  })
})

test_that("a number of workers or the user's plan runs a loader with its variables and warnings", {
  assign("cluster_test_counts", counts, globalenv())
  on.exit(rm("cluster_test_counts", envir = globalenv()))
  load <- function(i) {
    if (i == 2) warning("block 2 is old")
    cluster_test_counts[, 10 * i - 9:0]
  }
  environment(load) <- globalenv()
  run <- function(x, ...) moran_batch(x, grid, size = 1:100, scales = TRUE, ...)
  before <- class(future::plan())
  for (cl in list(2, "future")) {
    expect_warning(found <- run(load, cl = cl, blocks = 3), "block 2 is old")
    expect_identical(found, run(counts))
    expect_identical(class(future::plan()), before)
  }
  expect_refusal(run(counts, cl = "slurm"), "argument", "future")
})

test_that("a fork or a cluster's worker uses one thread", {
  skip_on_os("windows")
  with_options(list(moranspec.threads = NULL), {
    expect_identical(thread_option(), 0L)
    expect_identical(parallel::mccollect(parallel::mcparallel(thread_option()))[[1]], 1L)
  })
  with_cluster(1, function(cl) {
    expect_identical(parallel::clusterEvalQ(cl, asNamespace("moranspec")$thread_option()), list(1L))
  })
})

test_that("OMP_THREAD_LIMIT caps the threads, whatever the option asks for", {
  skip_on_cran()
  skip_if_not(dir.exists("/proc/self/task"))
  most_threads <- function(limit) {
    settings <- c(paste0("OMP_THREAD_LIMIT=", limit), "OPENBLAS_NUM_THREADS=1")
    as.integer(rscript(stdout = TRUE, env = settings, c(
      "library(moranspec); options(moranspec.threads = 4); w <- weights_grid(200, 200)",
      "tasks <- file.path('/proc', Sys.getpid(), 'task'); idle <- length(dir(tasks))",
      "count <- function() { Sys.sleep(0.002); length(dir(tasks)) }",
      "watcher <- parallel::mcparallel(max(replicate(200, count())))",
      "while (is.null(most <- parallel::mccollect(watcher, FALSE))) moran.mc(1:40000, w, 9999)",
      "cat(most[[1]] - idle + 1)"
    )))
  }
  expect_identical(c(most_threads(1), most_threads(2)), 1:2)
  expect_identical(most_threads(64), 4L)
})
