# How a spatial regression is printed and plotted.

#' @export
print.moranspec_regression <- function(x, ...) {
  print_regression(x, {
    parameter <- regression_models[[x$kind]]$parameter
    if (!is.null(parameter)) {
      last <- tidy.moranspec_regression(x, TRUE)[length(x$coefficients), ]
      say(paste0(
        parameter, " = ", shown(last$estimate), ", with a standard error of ",
        shown(last$std.error, 3),
        " and a 95% interval of ", shown(last$conf.low, 3), " to ", shown(last$conf.high, 3), "."
      ))
    }
  })
}

#' @export
print.moranspec_regression_summary <- function(x, ...) {
  fit <- x$fit
  print_regression(fit, {
    say("Coefficients:")
    stats::printCoefmat(x$coefficients, digits = 4, signif.stars = FALSE)
    say("", paste0(
      "Log-likelihood ", format(fit$log_likelihood, nsmall = 2), ", AIC ",
      format(stats::AIC(fit), nsmall = 2), ", residual standard deviation ", shown(fit$sigma), "."
    ))
  })
  invisible(x)
}

# `estimates` is code that prints what stands between the impacts and the estimator.
print_regression <- function(fit, estimates) {
  response <- argument_label(fit$terms[[2]])
  groups <- if (has_groups(fit$w)) {
    paste(", pooled over", counted(length(fit$w$group_values), "group"))
  }
  say(paste0(
    regression_models[[fit$kind]]$title, " of ", response, " on ",
    counted(length(fit$residuals), "unit"), groups, "; weights: ", fit$weights_label
  ), "")
  if (nrow(fit$impacts) > 0) {
    say(paste0("Impacts of a rise of 1 on ", response, ", with standard errors:"))
    cells <- lapply(impact_kinds, function(kind) {
      paste0(shown(fit$impacts[[kind]]), " (", shown(fit$impacts[[paste0(kind, "_se")]], 3), ")")
    })
    print_rows(matrix(unlist(cells), ncol = 3, dimnames = list(fit$impacts$term, impact_kinds)))
    say(if (has_shared_variables(fit$terms)) "Powers and interactions are not combined.", "")
  }
  force(estimates)
  say(
    estimator_sentence(fit),
    if (!fit$is_exact) "Without a sparse factor, the likelihood and AIC are approximate.",
    "", residual_sentence(fit)
  )
  invisible(fit)
}

# Whether any numeric variable gives more than one column.
has_shared_variables <- function(terms) {
  variables <- lapply(attr(terms, "term.labels"), function(label) all.vars(str2lang(label)))
  anyDuplicated(unlist(variables)) > 0 || any(attr(terms, "order") > 1) ||
    any(grepl("^nmatrix\\.([2-9]|1.)", attr(terms, "dataClasses")))
}

estimator_sentence <- function(fit) {
  paste("Estimator:", if (fit$kind == "slx") {
    paste("least squares,", if (fit$robust) "with HC2 errors." else "for equal variances.")
  } else if (!fit$robust) {
    "maximum likelihood, for errors of equal variance."
  } else if (fit$lacks_root) {
    "maximum likelihood with robust errors, as the robust score has no root."
  } else {
    paste(
      "the modified quasi-maximum likelihood of Liu and Yang (2015), for unequal variances. Unlike",
      "theirs, its score uses squared residuals, so the origin of the response does not matter."
    )
  })
}

residual_sentence <- function(fit) {
  z <- fit$residual_z
  if (is.na(z)) {
    return("On these weights the residuals cannot be tested.")
  }
  p <- residual_p(fit)
  figures <- paste0(
    "(z = ", shown(z, 3), ", p ", if (p < 1e-4) "< 0.0001" else paste("=", shown(p, 2)), ")"
  )
  if (p >= 0.05) {
    return(paste0("The residuals show no sign of further spatial autocorrelation ", figures, "."))
  }
  paste0(
    "Neighbours' residuals are still more ", if (z > 0) "alike" else "different",
    " than the model ",
    "allows ", figures, ". Try another model, or other weights."
  )
}

#' @rdname regression_methods
#' @export
plot.moranspec_regression <- function(x, level = 0.95, ...) {
  table <- tidy.moranspec_regression(x, TRUE, level, impacts = TRUE)
  if (nrow(table) == 0) {
    abort("argument", "The model has no regressor, so it has no impacts to plot.")
  }
  terms <- x$impacts$term
  heights <- rep(rev(seq_along(terms)), each = 3) + c(0.2, 0, -0.2)
  shades <- colours[c("blue", "orange", "dark")]
  margins <- graphics::par("mai")
  widest <- max(graphics::strwidth(terms, "inches")) + 0.35
  margins[2] <- min(max(margins[2], widest), graphics::par("fin")[1] / 2)
  old <- graphics::par(mai = margins)
  on.exit(graphics::par(old))
  defaults <- list(
    x = table$estimate, y = heights, xlim = range(0, table$conf.low, table$conf.high),
    ylim = c(0.5, length(terms) + 0.8), yaxt = "n", pch = c(16, 17, 15), col = shades, ylab = "",
    xlab = paste0("Impact on ", argument_label(x$terms[[2]]), ", with ", 100 * level, "% interval")
  )
  draw(plot, defaults, ...)
  graphics::abline(v = 0, col = colours[["grey"]])
  graphics::segments(table$conf.low, heights, table$conf.high, heights, col = shades, lwd = 2)
  graphics::axis(2, rev(seq_along(terms)), terms, las = 1, tick = FALSE)
  graphics::legend(
    "top", legend = impact_kinds, col = shades, pch = c(16, 17, 15), horiz = TRUE, bty = "n"
  )
  invisible(table)
}
