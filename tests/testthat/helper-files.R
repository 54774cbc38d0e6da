# The weights of the files in fixtures/: a weighted path and an island.
sample_weights <- matrix(0, 5, 5, dimnames = rep(list(1:5 * 10), 2))
sample_weights[cbind(c(1, 1, 3), 2:4)] <- c(0.5, 2, 1.25)
sample_weights <- sample_weights + t(sample_weights)

read_lines <- function(lines, ..., end = "\n", start = raw()) {
  path <- tempfile()
  writeBin(c(start, charToRaw(paste0(lines, end, collapse = ""))), path)
  as.matrix(suppressMessages(weights_read(path, ...)))
}

fixture_lines <- function(name) readLines(testthat::test_path("fixtures", name))
