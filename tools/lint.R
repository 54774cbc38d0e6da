files <- dir(
  c("R", "tests", "bench", "tools", "firmware/host", "vignettes"),
  "\\.(R|Rmd)$", recursive = TRUE, full.names = TRUE
)
# lintr looks names up in the installed package and on the search path.
library(testthat)
helpers <- attach(NULL, name = "helpers")
for (file in dir("tests/testthat", "^helper", full.names = TRUE)) {
  sys.source(file, helpers)
}
lints <- unlist(lapply(files, lintr::lint), recursive = FALSE)
for (lint in lints) print(lint)
quit(status = as.integer(length(lints) > 0))
