exchange_version <- 1L
exchange_methods <- c("diffusion", "perron", "degree", "flows", "matrix")
# The methods that are given the sizes; the others find them.
sized_methods <- c("diffusion", "perron")

#' Exchange matrices, for regions of unequal size
#'
#' Makes the weights that [moran_weighted()] and [moran_modes_test()] need, which allow for the
#' size of each region. Think of people who move between regions: entry (i, j) of the exchange
#' matrix E is the share of all people who go from i to j. E is symmetric, and its row sums `f` are
#' the regions' shares of the total size.
#'
#' * `"diffusion"` (Bavaud's proposal B) lets people diffuse along the links for
#'   a time `t`.
#' * `"perron"` (proposal A) moves them by the principal eigenvector of a
#'   connected map, and keeps the share `eta` at home.
#' * `"degree"` scales the links to sum to 1, so that size follows degree.
#' * `"flows"` fits the quasi-symmetric model to a table of moves, from rows to
#'   columns. `f` is then the stationary distribution of the fitted chain.
#' * `"matrix"` checks a ready matrix and scales it to sum to 1.
#'
#' Bavaud's test needs the eigenvectors of E. They are computed once and kept in the result, so
#' further variables, times and powers cost little. That is possible up to
#' `options(moranspec.dense_limit)` units. On larger maps `"diffusion"` is refused, and the other
#' methods serve [moran_weighted()] and the default [moran_modes_test()].
#'
#' @param w Symmetric weights in any form, taken before any style, so that an
#'   `nb` stands for its binary adjacency. For `"flows"`, any square table. A
#'   diffusion can be passed back in with a new `t`.
#' @param size A numeric vector with a positive value for each unit, such as its
#'   population. Only the first two methods use it.
#' @param method `"diffusion"`, the default with a `size`; `"perron"`, `"degree"` or
#'   `"flows"`; or `"matrix"`, the default without.
#' @param t A positive number.
#' @param eta A number up to 1, or `NULL` for the smallest that is valid.
#' @param exchange,x A result of `weights_exchange()`.
#' @param power A whole number r of 0 or more. The result has the same modes,
#'   and their eigenvalues to the power r.
#' @param ... Ignored.
#' @return A `moranspec_exchange`: a plain list with a format `version`, `f`,
#'   `t` or `eta`, and the falling eigenvalues `values`. Flows add `fitted`,
#'   `deviance` and `df`. `as.matrix()` gives E, and [moran_modes()] its modes.
#' @references Bavaud (2013), Testing spatial autocorrelation in weighted networks: the
#'   modes permutation test, Journal of Geographical Systems 15, 233-247.
#' @examples
#' exchange <- weights_exchange(weights_grid(1, 4), size = c(1, 9, 4, 2))
#' exchange
#' round(as.matrix(exchange), 3)
#' weights_exchange(exchange, t = 2)$values
#' weights_exchange_power(exchange, 2)$values
#' @export
weights_exchange <- function(w, size = NULL, method = NULL, t = 1, eta = NULL) {
  check_given(w)
  t <- check_number(t, above = 0)
  if (inherits(w, "moranspec_exchange")) {
    if (!is.null(c(size, method, eta))) {
      abort("argument", "Only `t` can be changed in an exchange matrix.")
    }
    return(at_time(as_exchange(w), t))
  }
  if (is.null(method)) {
    method <- if (is.null(size) && !is.list(w)) "matrix" else "diffusion"
  }
  method <- check_choice(method, exchange_methods)
  w <- restyle(weights_prepare(w), "B")
  check_no_empty_units(w)
  if (method %in% sized_methods) {
    if (is.null(size)) {
      abort("argument", "`size` is missing, and method \"", method, "\" needs it.")
    }
    size <- positive_values(size, w, "size")
  } else if (!is.null(size)) {
    inform("input", "Method \"", method, "\" sets the sizes; `size` is unused.")
  }
  recipe <- list(w = w, size = size, eta = if (!is.null(eta)) check_number(eta))
  build_exchange(recipe, method, if (method == "diffusion") t, 1L)
}

#' @rdname weights_exchange
#' @export
weights_exchange_power <- function(exchange, power) {
  check_given(exchange, power)
  exchange <- require_modes(as_exchange(exchange), "A power")
  exchange$power <- exchange$power * as.double(check_count(power, min = 0))
  with_eigenvalues(exchange)
}

build_exchange <- function(recipe, method, t, power) {
  w <- recipe$w
  if (w$n < 2) {
    abort("too_few", "An exchange matrix needs at least two units.")
  }
  check_links(w)
  if (method == "diffusion") {
    check_dense(w$n, "Method \"diffusion\"", "Method \"perron\" is sparse.")
  }
  uses_size <- method %in% sized_methods
  f <- if (uses_size) proportions(recipe$size / max(recipe$size))
  built <- switch(method,
    perron = native_exchange_by_perron(w, f, recipe$eta),
    flows = native_exchange_of_flows(w),
    native_exchange_of_links(w)
  )
  exchange <- list(
    version = exchange_version, n = w$n, ids = w$ids, method = method,
    f = if (uses_size) f else positive_values(built$margins, w, "rowSums(w)"),
    t = t, eta = built$eta, power = power, recipe = recipe,
    links = new_weights(built$rows, "B", w$ids)
  )
  if (method == "flows") {
    exchange$fitted <- new_weights(built$fitted, "B", w$ids)
    exchange[c("deviance", "df")] <- built[c("deviance", "df")]
  }
  structure(planned_modes(exchange), class = "moranspec_exchange")
}

as_exchange <- function(exchange) {
  if (is.matrix(exchange) || isS4(exchange)) {
    return(weights_exchange(exchange))
  }
  if (!inherits(exchange, "moranspec_exchange")) {
    refuse("exchange", "a result of weights_exchange(), or a matrix", exchange)
  }
  check_version(exchange, exchange_version, "exchange")
  if (!is.list(exchange) || !is_whole_exchange(exchange)) {
    abort("weights", "`exchange` is damaged: its fields do not agree.")
  }
  exchange
}

is_whole_exchange <- function(exchange) {
  n <- check_prepared(exchange$links, "exchange")$n
  has_numbers <- function(field, count) {
    values <- exchange[[field]]
    is.double(values) && length(values) == count && is.finite(sum(values))
  }
  has_modes <- is.null(.subset2(exchange, "vectors")) ||
    all(mapply(has_numbers, c("rates", "values", "vectors"), (n - 1) * c(1, 1, n)))
  all(
    identical(exchange[["n"]], n), identical(exchange$ids, exchange$links$ids), has_modes,
    isTRUE(exchange$method %in% exchange_methods), is_number(exchange$power),
    identical(check_prepared(exchange$recipe$w, "exchange")$n, n),
    has_numbers("f", n) && all(exchange$f > 0) && abs(sum(exchange$f) - 1) < 1e-9
  )
}

# As tidy_input(). `x` becomes a matrix, and the exchange matrix is built again
# if units drop out.
exchange_input <- function(x, exchange, is_single = TRUE) {
  exchange <- as_exchange(exchange)
  check_no_groups(exchange$recipe$w, "Use moran_report() with `population`.")
  map <- unit_map(exchange$recipe$w)
  x <- if (is_single) cbind(aligned_variable(x, map)$x) else aligned_variables(x, map)$x
  is_complete <- stats::complete.cases(x)
  if (!all(is_complete)) {
    recipe <- exchange$recipe
    input <- tidy_input(ifelse(is_complete, 0, NA), recipe$w)
    recipe$w <- input$w
    recipe$size <- recipe$size[is_complete]
    exchange <- build_exchange(
      recipe, exchange$method, exchange$t, exchange$power
    )
  }
  list(x = x[is_complete, , drop = FALSE], exchange = exchange)
}

#' @rdname weights_exchange
#' @export
as.matrix.moranspec_exchange <- function(x, ...) {
  x <- as_exchange(x)
  if (x$method != "diffusion" && x$power == 1) {
    return(as.matrix(x$links))
  }
  entries <- native_exchange_entries(x)
  matrix(entries, x$n, dimnames = id_dimnames(x$links))
}

#' @export
print.moranspec_exchange <- function(x, ...) {
  as_exchange(x)
  settings <- c(t = x$t, eta = x$eta, power = if (x$power != 1) x$power)
  say(
    paste0(
      "Exchange matrix of ", counted(x$n, "unit"), " (",
      toString(c(x$method, sprintf("%s = %s", names(settings), shown(settings)))),
      ")"
    ),
    paste("  sizes from", shown(min(x$f)), "to", shown(max(x$f)), "of the total"),
    if (!is.null(attr(x, "modes"))) {
      "  decomposed when its modes are first needed"
    } else if (is.null(x$values)) {
      "  not decomposed: beyond options(moranspec.dense_limit)"
    } else {
      paste("  I can range from", shown(min(x$values)), "to", shown(max(x$values)))
    },
    if (x$method == "flows") {
      paste("  deviance", shown(x$deviance), "on", x$df, "degrees of freedom")
    }
  )
  invisible(x)
}
