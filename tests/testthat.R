library(testthat)
library(moranspec)

wanted <- Sys.getenv("MORANSPEC_TESTS")
test_check("moranspec", filter = if (nzchar(wanted)) wanted)
