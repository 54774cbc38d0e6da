library(testthat)
library(moranspec)

test_check("moranspec")
