# Lints the R files named, or all of them.
files <- dir(
  c("R", "tests", "bench", "tools", "firmware/host", "vignettes"),
  "\\.(R|Rmd)$", recursive = TRUE, full.names = TRUE
)
if (length(commandArgs(TRUE)) > 0) {
  files <- commandArgs(TRUE)
}
# lintr looks names up in the installed package and on the search path.
library(testthat)
helpers <- attach(NULL, name = "helpers")
for (file in dir("tests/testthat", "^helper", full.names = TRUE)) {
  sys.source(file, helpers)
}
# Scripts see what they source(), and the parts of the firmware check see one another.
lint_file <- function(file) {
  sourced <- attach(NULL, name = "sourced")
  on.exit(detach("sourced"))
  calls <- grep("^source\\(", readLines(file), value = TRUE)
  siblings <- if (startsWith(file, "firmware/")) dir(dirname(file), full.names = TRUE)
  for (path in c(gsub("^source\\(\"|\"\\)$", "", calls), siblings)) {
    for (name in assigned_names(path)) assign(name, function(...) NULL, sourced)
  }
  lintr::lint(file)
}

assigned_names <- function(path) {
  assignments <- grep("^ *\\w+ <- ", readLines(path), value = TRUE)
  sub("^ *(\\w+) <- .*", "\\1", assignments)
}

lints <- unlist(lapply(files, lint_file), recursive = FALSE)
for (lint in lints) print(lint)
quit(status = as.integer(length(lints) > 0))
