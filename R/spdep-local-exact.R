# spdep fixes the names of these functions and of their arguments.
# nolint start: object_name_linter.

#' Exact and saddlepoint tests of local Moran, with spdep's interface
#'
#' Tests at each unit whether a model's residual is like those of its neighbours.
#'
#' Drop-in replacements; see [spdep_differences]. They test each unit's I of the
#' residuals of a model with normal errors, and warn if the residuals are far from
#' normal. [moran_clusters()] needs no such assumption.
#'
#' The links are made symmetric before they get their `style`, so with nearest
#' neighbours the statistics differ from those of [localmoran()]. Styles `"B"`,
#' `"U"` and `"minmax"` all sum the links both ways and leave out the factor n.
#' No p-value depends on the style.
#'
#' @inheritParams lm.morantest.exact
#' @param select The positions of the units to test, or a logical vector. By
#'   default, all that the model used.
#' @param nb An `nb`, or other weights whose base values are used.
#' @param glist `NULL`, or a list with a weight for each link of `nb`.
#' @param style `"W"`, `"C"`, `"S"`, `"B"`, `"U"` or `"minmax"`.
#' @param alternative `"two.sided"`, `"greater"` or `"less"`.
#' @param save.Vi `TRUE` to keep each unit's star of links, as a `listw`.
#' @param save.M `TRUE` to keep the matrices that make residuals, as attribute `M`.
#' @param useTP,truncErr,zeroTreat,tol,maxiter,tol.bounds Ignored: the integral
#'   and the saddlepoint are found to about ten digits.
#' @return A list with a `moranex` or a `moransad` for each unit; see
#'   [lm.morantest.exact()]. `as.data.frame()` gives a row for each, with the
#'   normal approximation and the moments. An island has no p-value.
#' @inherit lm.morantest.exact references
#' @examples
#' fit <- lm(c(1, 2, 3, 5, 8, 13) ~ 1)
#' localmoran.exact(fit, nb = weights_grid(1, 6))
#' as.data.frame(localmoran.sad(fit, select = 5:6, nb = weights_grid(1, 6)))
#' @export
localmoran.exact <- function(model, select, nb, glist = NULL, style = "W", zero.policy = NULL,
                             alternative = "two.sided", spChk = NULL,
                             resfun = weighted.residuals, save.Vi = FALSE, useTP = FALSE,
                             truncErr = 1e-06, zeroTreat = 0.1) {
  check_given(model, nb)
  fit <- fit_on_weights(model, base_links(nb, glist), zero.policy, spChk, resfun, missing(resfun))
  found <- local_distributions(fit, if (!missing(select)) select, style, alternative, NULL)
  columns <- found$columns
  method <- paste0("Local Moran I statistic with exact p-value", fit$note)
  one_unit <- function(z, p, statistic, min, max, name, label) {
    test <- list(
      statistic = c("Exact standard deviate" = z), p.value = p,
      estimate = c("Observed Moran I" = statistic), method = method,
      alternative = found$alternative, gamma = c(min, max), oType = "E", data.name = name,
      df = fit$df, i = label
    )
    `class<-`(test, c("moranex", "moranspec_exact"))
  }
  deviates <- exact_deviate(columns)
  tests <- .mapply(one_unit, MoreArgs = NULL, list(
    deviates, columns$p_exact, columns$statistic, columns$min, columns$max,
    region_lines(found, model), found$names
  ))
  table <- local_table(
    found, list("Exact SD" = deviates, "Pr. (exact)" = columns$p_exact), list(oT = "E")
  )
  structure(
    with_stars(tests, found, fit, check_switch(save.Vi)),
    quadr = found$quadrants, table = table, class = c("moranspec_local_exact", "localmoranex")
  )
}

#' @rdname localmoran.exact
#' @export
localmoran.sad <- function(model, select, nb, glist = NULL, style = "W", zero.policy = NULL,
                           alternative = "two.sided", spChk = NULL, resfun = weighted.residuals,
                           save.Vi = FALSE, tol = .Machine$double.eps^0.5, maxiter = 1000,
                           tol.bounds = 1e-04, save.M = FALSE, Omega = NULL) {
  check_given(model, nb)
  fit <- fit_on_weights(model, base_links(nb, glist), zero.policy, spChk, resfun, missing(resfun))
  root <- covariance_root(Omega, fit)
  found <- local_distributions(fit, if (!missing(select)) select, style, alternative, root)
  columns <- found$columns
  method <- "Saddlepoint approximation for local Moran I (Barndorff-Nielsen formula)"
  method <- paste0(method, fit$note)
  one_unit <- function(z, p, statistic, omega, r, u, tau, name, label) {
    test <- list(
      statistic = c("Saddlepoint approximation" = z), p.value = p,
      estimate = c("Observed Moran Ii" = statistic), method = method,
      alternative = found$alternative, data.name = name,
      internal1 = c(omega = omega, sad.r = r, sad.u = u), df = fit$df, tau = tau, i = label,
      Vi = NULL
    )
    `class<-`(test, c("moransad", "moranspec_saddlepoint"))
  }
  eigenvalues <- if (is.null(root)) {
    Map(c, columns$max, columns$min)
  } else {
    split(found$eigenvalues, rep(seq_along(found$chosen), each = fit$w$n))
  }
  tests <- .mapply(one_unit, MoreArgs = NULL, list(
    columns$z_saddlepoint, columns$p_saddlepoint, columns$statistic, columns$omega, columns$r,
    columns$u, eigenvalues, region_lines(found, model), found$names
  ))
  table <- local_table(
    found, list(Saddlepoint = columns$z_saddlepoint, "Pr. (Sad)" = columns$p_saddlepoint),
    list(omega = columns$omega, sad.r = columns$r, sad.u = columns$u)
  )
  structure(
    with_stars(tests, found, fit, check_switch(save.Vi)),
    quadr = found$quadrants, table = table,
    M = if (check_switch(save.M)) saved_projection(model, fit, root),
    class = c("moranspec_local_exact", "localmoransad")
  )
}

# Our class comes first in these lists, because spdep's own tables of them have faults.
#' @export
as.data.frame.moranspec_local_exact <- function(x, row.names = NULL, optional = FALSE, ...) {
  table <- attr(x, "table")
  if (!is.null(row.names)) {
    row.names(table) <- row.names
  }
  if (inherits(x, "localmoransad")) {
    return(table)
  }
  structure(table, class = c("data.frame.localmoranex", "data.frame"), quadr = attr(x, "quadr"))
}

# nolint end

#' @export
print.moranspec_local_exact <- function(x, ...) {
  table <- attr(x, "table")[c(1, 4, 5)]
  print(table, ...)
  invisible(table)
}

#' @export
summary.moranspec_local_exact <- function(object, ...) {
  table <- as.data.frame(object)
  if (inherits(object, "localmoransad")) {
    class(table) <- c("summary.localmoransad", "data.frame")
  }
  structure(table, quadr = attr(object, "quadr"))
}

base_links <- function(nb, glist) {
  if (is.null(glist)) {
    return(if (inherits(nb, "listw")) weights_prepare(nb) else as_weights(nb, "nb"))
  }
  if (!inherits(nb, "nb") || inherits(nb, "listw")) {
    refuse("nb", "an nb when there is a `glist`", nb)
  }
  from_lists(nb, glist, "B", attr(nb, "region.id"))
}

# Tests the units in `select`, which are `chosen` among those of the `fit`.
local_distributions <- function(fit, select, style, alternative, root) {
  style <- check_choice(style, c("W", "C", "S", "B", "U", "minmax"))
  alternative <- check_alternative(alternative)
  chosen <- selected_units(select, fit)
  fit$root <- root
  found <- native_local_residual_tests(fit$w, style, fit, chosen - 1L, alternative)
  # Each statistic has its unit's own residual as a factor, which no lag averages out.
  warn_skewed_lags(
    c(found[c("skewness", "excess_kurtosis")], neighbours = 1), fit$w$n,
    "Use moran_clusters() on the residuals.", "The residuals are"
  )
  units <- fit$kept[chosen]
  c(found, list(
    chosen = chosen, style = style, alternative = alternative,
    names = paste(units, unit_ids(fit$all_units)[units]),
    quadrants = list2DF(lapply(found$labels, `[`, chosen))
  ))
}

selected_units <- function(select, fit) {
  if (is.null(select)) {
    return(seq_len(fit$w$n))
  }
  n <- fit$all_units$n
  if (is.logical(select) && length(select) == n) {
    select <- which(select)
  }
  if (!is.numeric(select) || length(select) == 0 || !all(select %in% seq_len(n))) {
    refuse("select", paste("positions from 1 to", with_commas(n)), select)
  }
  dropped <- setdiff(select, fit$kept)
  if (length(dropped) > 0) {
    abort(
      "missing", "The model dropped ", unit_names(dropped, fit$all_units$ids), " of `select`.",
      fields = list(units = dropped)
    )
  }
  match(unique(select), fit$kept)
}

region_lines <- function(found, model) {
  ending <- paste("\nneighbours: nb style:", found$style, "\n")
  paste("region:", found$names, "\n", call_lines(model), ending)
}

# spdep's table, with the columns of one `test` in the middle and its `details` last.
local_table <- function(found, test, details) {
  columns <- found$columns
  normal <- list(
    "Local Morans I" = columns$statistic, "Stand. dev. (N)" = columns$z_normal,
    "Pr. (N)" = columns$p_normal
  )
  shape <- null_shape(columns)
  details <- lapply(details, rep_len, length(found$names))
  table <- list2DF(c(normal, test, shape[names(shape) != "Std. deviate"], details))
  structure(table, row.names = found$names)
}

with_stars <- function(tests, found, fit, saves_stars) {
  if (!saves_stars) {
    return(tests)
  }
  native_require_memory(bytes = 16 * fit$w$n * length(tests))
  rows <- found$rows
  star <- function(test, unit) {
    links <- rows$offsets[unit] + seq_len(rows$offsets[unit + 1] - rows$offsets[unit])
    others <- rows$columns[links] + 1L
    halves <- (if (length(rows$values) > 0) rows$values[links] else rep(1, length(links))) / 2
    neighbours <- replace(rep(list(0L), fit$w$n), others, list(unit))
    weights <- replace(vector("list", fit$w$n), others, as.list(halves))
    if (length(others) > 0) {
      neighbours[[unit]] <- others
      weights[[unit]] <- halves * (1 + (others == unit))
    }
    ids <- unit_ids(fit$w)
    neighbours <- structure(neighbours, class = "nb", region.id = ids)
    test$Vi <- structure(
      list(style = found$style, neighbours = neighbours, weights = weights),
      class = c("listw", "star"), region.id = ids
    )
    test
  }
  Map(star, tests, found$chosen)
}

saved_projection <- function(model, fit, root) {
  if (!is.null(root)) {
    maker <- residual_maker(fit)
    return(list(M1 = crossprod(root, maker), M2 = maker %*% root, type = "cond"))
  }
  used <- seq_len(model$rank)
  triangle <- if (model$rank > 0) qr.R(model$qr)[used, used, drop = FALSE]
  list(
    X = if (model$rank > 0) fit$basis %*% triangle,
    XtXinv = if (model$rank > 0) chol2inv(triangle), type = "null"
  )
}
