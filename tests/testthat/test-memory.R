# Running out of memory, in child processes whose address space is capped.

need_caps <- function() {
  testthat::skip_on_cran()
  testthat::skip_if_not(nzchar(Sys.which("prlimit")), "there is no prlimit")
}

in_child <- function(...) {
  helper <- normalizePath(testthat::test_path("helper-large.R"))
  # Otherwise glibc keeps freed memory, and a cap on growth would not bite.
  settings <- c("MALLOC_MMAP_THRESHOLD_=65536", "MALLOC_ARENA_MAX=1")
  # OpenBLAS starts its threads anew in each fork, and ends the process if a cap refuses them.
  settings <- c(settings, "OPENBLAS_NUM_THREADS=1")
  rscript(stdout = TRUE, stderr = FALSE, env = settings, c(
    "library(moranspec)", paste0("source(", deparse(helper), ")"), ...
  ))
}

test_that("there is a large call of every export", {
  called <- vapply(large_expressions, function(call) deparse(call[[1]]), "")
  expect_setequal(called, getNamespaceExports("moranspec"))
})

test_that("under any cap, every export either works or gives a memory error", {
  need_caps()
  outcomes <- in_child("writeLines(under_rising_caps(large_calls(22500), 4))")
  expect_length(outcomes, length(large_expressions))
  expect_identical(grep("^(memory )*done$", outcomes, invert = TRUE, value = TRUE), character())
  expect_gt(mean(startsWith(outcomes, "memory")), 0.8)
})

test_that("under a cap of twice its real peak, every front door runs", {
  need_caps()
  outcomes <- in_child("writeLines(under_twice_the_peak(front_doors, large_calls(62500)$inputs))")
  expect_length(outcomes, length(front_doors))
  expect_identical(grep("^done", outcomes, invert = TRUE, value = TRUE), character())
})

test_that("a result that R cannot allocate leaks nothing", {
  need_caps()
  output <- in_child(
    "invisible(mem.maxVSize(100))",
    "fail <- function() class(tryCatch(weights_grid(3000, 3000), error = identity))[1]",
    "first <- fail(); before <- address_space()",
    "cat(first, replicate(3, fail()), address_space() - before < 2e7)"
  )
  expect_identical(output, paste(strrep("moranspec_error_memory ", 4), TRUE, sep = ""))
})

test_that("a list that R cannot expand gives a memory error", {
  need_caps()
  output <- in_child(
    "invisible(mem.maxVSize(100))",
    "nb <- structure(list(1:1e8, 1L), class = 'nb')",
    "cat(class(tryCatch(weights_prepare(nb), error = identity))[1])"
  )
  expect_identical(output, "moranspec_error_memory")
})

test_that("interrupted decompositions do not pile up", {
  need_caps()
  output <- in_child(
    "w <- weights_grid(60, 60)",
    "threads <- function() length(dir('/proc/self/task'))",
    "stopped <- function() {",
    "  setTimeLimit(elapsed = 0.6, transient = TRUE); on.exit(setTimeLimit())",
    "  tryCatch(geary_fourier(1:3600, w), error = conditionMessage)",
    "}",
    "before <- threads(); said <- replicate(3, stopped())",
    "cat(unique(said), threads() - before <= 1)"
  )
  expect_identical(output, "reached elapsed time limit TRUE")
})

test_that("a failed export leaves no connection open", {
  skip_if_not(dir.exists("/proc/self"))
  before <- nrow(showConnections(all = TRUE))
  write <- function(temporary) writeLines("text", file.path(temporary, "absent"))
  expect_refusal(write_whole(tempfile(), write), "file", "cannot open")
  expect_identical(nrow(showConnections(all = TRUE)), before)
})
