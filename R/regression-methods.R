#' Work with a spatial regression
#'
#' A fit of [spatial_regression()] has the usual methods: those below, and [coef()], [fitted()],
#' [residuals()], [AIC()], [update()] and [predict()][predict.moranspec_regression]. `plot()` shows
#' the impacts with their intervals, and [moran_residuals()] tests what is left. With broom's
#' `tidy()` and `glance()`, modelsummary makes a table of several fits.
#'
#' Tests and intervals use the normal distribution, or for `"slx"` Student's t.
#'
#' @param object,x A fit of [spatial_regression()].
#' @param parm The names or numbers of some coefficients. The default is all.
#' @param level,conf.level A number between 0 and 1: the coverage of the intervals.
#' @param conf.int `TRUE` to add intervals.
#' @param impacts `TRUE` for a table of the impacts, and `FALSE` for one of the coefficients.
#' @param ... Arguments for [plot.default()]. The other methods do not use them.
#' @return `summary()` gives the fit with a matrix of `coefficients`, as for [lm()]. `tidy()` gives
#'   a data frame of `term`, `estimate`, `std.error`, `statistic` and `p.value`, which for impacts
#'   has the column `impact` too. `glance()` gives one row.
#' @name regression_methods
#' @examples
#' w <- weights_grid(20, 20)
#' plots <- data.frame(rain = rnorm(400))
#' plots$yield <- as.vector(solve(diag(400) - 0.5 * weights_as_matrix(w), plots$rain + rnorm(400)))
#' fit <- spatial_regression(yield ~ rain, plots, w, "durbin")
#' summary(fit)
#' confint(fit)
#' plot(fit)
NULL

#' @rdname regression_methods
#' @export
summary.moranspec_regression <- function(object, ...) {
  table <- tidy.moranspec_regression(object)
  letter <- if (is.finite(object$df)) "t" else "z"
  labels <- c("Estimate", "Std. Error", paste(letter, "value"), paste0("Pr(>|", letter, "|)"))
  structure(class = "moranspec_regression_summary", list(
    coefficients = matrix(unlist(table[-1]), ncol = 4, dimnames = list(table$term, labels)),
    impacts = object$impacts, fit = object
  ))
}

#' @rdname regression_methods
#' @export
vcov.moranspec_regression <- function(object, ...) {
  object$vcov
}

#' @rdname regression_methods
#' @export
confint.moranspec_regression <- function(object, parm, level = 0.95, ...) {
  table <- tidy.moranspec_regression(object, TRUE, level)
  labels <- paste(format(50 + c(-50, 50) * level, trim = TRUE, digits = 3), "%")
  intervals <- matrix(c(table$conf.low, table$conf.high), ncol = 2)
  dimnames(intervals) <- list(table$term, labels)
  if (missing(parm)) intervals else intervals[parm, , drop = FALSE]
}

#' @rdname regression_methods
#' @export
logLik.moranspec_regression <- function(object, ...) {
  structure(
    object$log_likelihood, df = length(object$coefficients) + 1, nobs = length(object$residuals),
    class = "logLik"
  )
}

# nolint start: object_name_linter.

#' @rdname regression_methods
#' @importFrom stats nobs
#' @export
nobs.moranspec_regression <- function(object, ...) {
  length(object$residuals)
}

#' @importFrom stats sigma
#' @export
sigma.moranspec_regression <- function(object, ...) {
  object$sigma
}

#' @rdname regression_methods
#' @exportS3Method generics::tidy
tidy.moranspec_regression <- function(x, conf.int = FALSE, conf.level = 0.95, impacts = FALSE,
                                      ...) {
  table <- if (check_flag(impacts)) {
    data.frame(
      term = rep(x$impacts$term, each = 3), impact = rep(impact_kinds, nrow(x$impacts)),
      estimate = as.double(t(x$impacts[impact_kinds])),
      std.error = as.double(t(x$impacts[paste0(impact_kinds, "_se")]))
    )
  } else {
    data.frame(
      term = as.character(names(x$coefficients)), estimate = unname(x$coefficients),
      std.error = sqrt(diag(x$vcov, names = FALSE))
    )
  }
  # An error model has no indirect impact to test.
  table$statistic <- ifelse(table$std.error > 0, table$estimate / table$std.error, NA_real_)
  table$p.value <- 2 * stats::pt(-abs(table$statistic), x$df)
  if (check_flag(conf.int)) {
    if (!is_number(conf.level) || conf.level <= 0 || conf.level >= 1) {
      refuse("level", "a number between 0 and 1", conf.level)
    }
    half <- stats::qt((1 + conf.level) / 2, x$df) * table$std.error
    table[c("conf.low", "conf.high")] <- list(table$estimate - half, table$estimate + half)
  }
  table
}

#' @rdname regression_methods
#' @exportS3Method generics::glance
glance.moranspec_regression <- function(x, ...) {
  data.frame(
    sigma = x$sigma, logLik = x$log_likelihood, AIC = stats::AIC(x), BIC = stats::BIC(x),
    nobs = length(x$residuals), residual.p.value = residual_p(x)
  )
}

# nolint end

impact_kinds <- c("direct", "indirect", "total")

residual_p <- function(fit, alternative = "two.sided") {
  z <- fit$residual_z
  tail <- switch(alternative, greater = -z, less = z, two.sided = -abs(z))
  stats::pnorm(tail) * if (alternative == "two.sided") 2 else 1
}

# What moran_residuals() gives for a `fit`, which the user called `label`, with the `given`
# arguments.
regression_residual_test <- function(fit, given, label) {
  if (!is.null(given$unit) || !is.null(given$time)) {
    abort("argument", "A spatial regression has one row for each unit. Drop `unit` and `time`.")
  }
  alternative <- check_alternative(c(given$alternative, "two.sided")[1])
  links <- c("offsets", "columns", "values")
  if (!is.null(given$w) && !identical(as_weights(given$w, "w")[links], fit$w[links])) {
    abort(
      "argument",
      "A spatial regression is tested on the weights that it was fitted with. Leave `w` ",
      "out."
    )
  }
  if (is.na(fit$residual_z)) {
    abort("untestable", "On these weights the fit leaves nothing that could be tested.")
  }
  structure(class = "htest", list(
    statistic = c(z = fit$residual_z), p.value = residual_p(fit, alternative),
    alternative = alternative,
    method = "Test of the autocorrelation that is left in a spatial regression's residuals",
    data.name = data_name(label, paste("weights:", fit$weights_label))
  ))
}
