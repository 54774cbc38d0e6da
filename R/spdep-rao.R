# spdep fixes the name of this function and those of its arguments.
# nolint start: object_name_linter.

#' Rao's score tests for spatial dependence, with spdep's interface
#'
#' Helps to choose between a spatial error model and a spatial lag model.
#'
#' A drop-in replacement; see [spdep_differences]. The tests, also called Lagrange
#' multiplier tests, ask whether a linear model lacks a spatial error or a spatial
#' lag of the response. Each adjusted test allows for the other fault. Where the
#' two cannot be told apart, as with only an intercept, those tests are `NA`.
#'
#' @inheritParams lm.morantest
#' @param model A fit of `lm()` with one response, which may be weighted, or of
#'   `spatialreg::lmSLX()`, whose tests are named with `GNM_`.
#' @param test `"all"`, or any of `"RSerr"`, `"RSlag"`, `"adjRSerr"`, `"adjRSlag"`
#'   and `"SARMA"`. The first four were once `"LMerr"`, `"LMlag"`, `"RLMerr"` and
#'   `"RLMlag"`.
#' @return A list of class `RStestlist` with an `htest` for each test. Its
#'   `summary()` is a table, and takes a `p.adjust.method`.
#' @references Anselin, Bera, Florax and Yoon (1996), Simple diagnostic tests for
#'   spatial dependence, Regional Science and Urban Economics 26, 77-104.
#' @examples
#' fit <- lm(c(volcano) ~ c(row(volcano)) + c(col(volcano)))
#' summary(lm.RStests(fit, weights_grid(87, 61), test = "all"))
#' @export
lm.RStests <- function(model, listw, zero.policy = attr(listw, "zero.policy"), test = "RSerr",
                       spChk = NULL, naSubset = TRUE) {
  check_given(model, listw)
  check_linear(model)
  wanted <- score_test_names(test)
  fit <- fit_on_weights(
    model, listw, zero.policy, spChk, weighted.residuals, FALSE, check_switch(naSubset)
  )
  if (fit$w$style != "W") {
    warn("style", "The weights are not row-standardised, as spatial models usually take them.")
  }
  found <- score_tests(model, fit, wanted)
  label <- paste0("test ", weights_line(substitute(listw), listw, fit$w))
  is_lagged <- inherits(model, c("SlX", "SLX"))
  if (is_lagged && is.character(attr(model, "SLX_call"))) {
    model$call <- attempt(str2lang(paste0("lm(", attr(model, "SLX_call"), ")")))
  }
  data <- model_lines(call_lines(model), label)
  tests <- lapply(wanted, function(name) {
    row <- match(name, score_tests_offered)
    structure(class = "htest", list(
      statistic = stats::setNames(found$statistic[row], name),
      parameter = c(df = found$freedom[row]), p.value = stats::setNames(found$p[row], ""),
      method = "Rao's score (a.k.a Lagrange multiplier) diagnostics for spatial dependence",
      data.name = data
    ))
  })
  # With lagged regressors, each is a test for the general nesting model.
  names(tests) <- paste0(if (is_lagged) "GNM_", wanted)
  structure(tests, class = c("RStestlist", "moranspec_score_tests"))
}

#' @export
summary.moranspec_score_tests <- function(object, p.adjust.method = "none", ...) {
  field <- function(name) vapply(object, function(test) unname(test[[name]]), 0)
  method <- check_choice(p.adjust.method, stats::p.adjust.methods)
  object$results <- data.frame(
    statistic = field("statistic"), parameter = field("parameter"),
    p.value = stats::p.adjust(field("p.value"), method)
  )
  structure(object, class = c("RStestlist.summary", "moranspec_score_summary"))
}

# nolint end

# In the order in which compiled code returns them, and under their former names.
score_tests_offered <- c(
  LMerr = "RSerr", LMlag = "RSlag", RLMerr = "adjRSerr", RLMlag = "adjRSlag", SARMA = "SARMA"
)

score_test_names <- function(test) {
  if (identical(test, "all")) {
    return(unname(score_tests_offered))
  }
  rows <- if (is.character(test)) {
    pmin(match(test, score_tests_offered), match(test, names(score_tests_offered)), na.rm = TRUE)
  }
  if (length(rows) == 0 || anyNA(rows)) {
    refuse("test", paste("\"all\" or some of", toString(quoted(score_tests_offered))), test)
  }
  unname(score_tests_offered[unique(rows)])
}

check_linear <- function(model) {
  is_linear <- !inherits(model, "glm") ||
    identical(c(model$family$family, model$family$link), c("gaussian", "identity"))
  if (!is_linear) {
    advice <- residuals_advice(model)
    abort("argument", "These tests are for linear models, and `model` is a glm.", advice)
  }
}

score_tests <- function(model, fit, wanted) {
  fitted <- as.double(unname(model$fitted.values))
  roots <- NULL
  if (!is.null(model$weights)) {
    roots <- sqrt(as.double(model$weights[model$weights != 0]))
    fitted <- roots * fitted[model$weights != 0]
  }
  fit <- c(fit, list(fitted = fitted[fit$order], root_weights = roots[fit$order]))
  found <- native_score_tests(fit$w, fit)
  unidentified <- intersect(wanted, score_tests_offered[is.na(found$statistic)])
  if (length(unidentified) > 0) {
    inform(
      "unidentified", "The regressors explain the lag of the fitted values, so a spatial lag ",
      "cannot be told from a spatial error. These tests are NA: ", toString(unidentified), "."
    )
  }
  found
}

#' @export
print.moranspec_score_tests <- function(x, ...) {
  print_tests(x, ...)
}

#' @export
print.moranspec_score_summary <- function(x, ...) {
  cat(strwrap(x[[1]]$method, prefix = "\t"), paste("data: ", x[[1]]$data.name), sep = "\n")
  stats::printCoefmat(x$results, has.Pvalue = TRUE, ...)
  invisible(x)
}
