
test_that("the vignette's error model of Boston is spatialreg's", {
  need("spatialreg", "spData", "knitr")
  vignette <- test_path("..", "..", "vignettes", "model-residuals.Rmd")
  skip_if_not(file.exists(vignette), "the vignettes are not beside the tests")
  script <- knitr::purl(text = sub("eval = has_packages,", "", readLines(vignette)), quiet = TRUE)
  run <- new.env()
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  quietly(eval(parse(text = script), run))
  theirs <- spatialreg::errorsarlm(
    formula(run$ols), spdata("boston", "boston.c"), weights_as_listw(run$w)
  )
  ours <- coef(evalq(update(error, robust = FALSE), run))
  expect_near(ours, coef(theirs)[names(ours)], 1e-6)
})
