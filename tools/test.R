# Runs testthat on the installed package, and writes "passed failed" to a file.
results <- as.data.frame(testthat::test_dir(
  "tests/testthat",
  package = "moranspec", load_package = "installed", reporter = "check",
  filter = if (nzchar(Sys.getenv("ONLY"))) Sys.getenv("ONLY"),
  stop_on_failure = FALSE
))
failed <- results$failed > 0 | results$error
cat(sum(!failed & !results$skipped), sum(failed), "\n", file = "build/r-counts")
quit(status = as.integer(any(failed)))
