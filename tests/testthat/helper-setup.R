quietly <- function(code) suppressMessages(suppressWarnings(code))

with_options <- function(values, code) {
  old <- options(values)
  on.exit(options(old))
  code
}

seeded <- function(code, seed = 1) {
  set.seed(seed)
  code
}

expect_near <- function(found, expected, within = 1e-10) {
  found <- as.double(unlist(found))
  expected <- as.double(unlist(expected))
  testthat::expect(
    length(found) == length(expected) && length(found) > 0 &&
      isTRUE(all(abs(found - expected) <= within)),
    paste(
      "Found", toString(signif(head(found), 10)), "for",
      toString(signif(head(expected), 10)), "- lengths", length(found),
      length(expected), "- off by", quietly(max(abs(found - expected)))
    )
  )
}

expect_refusal <- function(code, kind, message = NULL) {
  testthat::expect_error(
    code, message,
    class = paste0("moranspec_error_", kind)
  )
}

need <- function(...) {
  for (package in c(...)) quietly(testthat::skip_if_not_installed(package))
}

spdep_listw <- function(a, style = "W") {
  need("spdep")
  nb <- as_nb(a)
  general <- if (any(a != 0 & a != 1)) {
    lapply(seq_along(nb), function(i) a[i, nb[[i]]])
  }
  quietly(spdep::nb2listw(nb, general, style, zero.policy = TRUE))
}

nb_matrix <- function(nb) {
  to <- unlist(nb)
  from <- rep(seq_along(nb), lengths(unclass(nb)))
  Matrix::sparseMatrix(
    from[to > 0], to[to > 0],
    x = 1, dims = rep(length(nb), 2)
  )
}

# The table and the adjacency of a data set in spData.
example_map <- function(name) {
  need("spData")
  found <- new.env()
  utils::data(list = name, package = "spData", envir = found)
  parts <- switch(name,
    columbus = list(found$columbus, found$col.gal.nb),
    eire = list(found$eire.df, found$eire.nb),
    elect80 = list(attr(found$elect80, "data"), found$e80_queen),
    house = list(attr(found$house, "data"), found$LO_nb)
  )
  list(data = parts[[1]], a = nb_matrix(parts[[2]]))
}

# The 3,099 counties that are connected to the first.
mainland <- function() {
  map <- example_map("elect80")
  reached <- seq_len(nrow(map$a)) == 1
  for (step in 1:100) reached <- reached | as.vector(map$a %*% reached) > 0
  list(data = map$data[reached, ], a = map$a[reached, reached])
}

# Real data under other licences; docs/architecture.md lists them. Once the folder is named, a
# file that it lacks is a failure, so that these tests cannot stop running unnoticed.
outside_data <- function(...) {
  folder <- Sys.getenv("MORANSPEC_DATA")
  testthat::skip_if(folder == "", "MORANSPEC_DATA is not set")
  normalizePath(file.path(folder, ...), mustWork = TRUE)
}

# Runs R code in a fresh process that finds the same packages.
rscript <- function(code, ...) {
  script <- tempfile(fileext = ".R")
  libraries <- paste(deparse(.libPaths()), collapse = "")
  writeLines(c(paste0(".libPaths(", libraries, ")"), code), script)
  system2(file.path(R.home("bin"), "Rscript"), script, ...)
}
