# The decomposition of an exchange matrix: when it is made, and how it follows `t` and `eta`.

# Up to so many units, a decomposition takes no time worth saving.
eager_units <- 500
mode_fields <- c("rates", "vectors", "values")

# The `exchange` with its modes, with an environment `modes` to keep them in later, or with neither.
planned_modes <- function(exchange) {
  if (exchange$n > dense_limit()) {
    exchange
  } else if (exchange$n > eager_units && exchange$method != "diffusion") {
    structure(exchange, modes = new.env(parent = emptyenv()))
  } else {
    with_eigenvalues(c(exchange, native_exchange_modes(exchange$links, exchange$f)))
  }
}

# The `exchange` with the modes that were put off, if any were.
with_modes <- function(exchange) {
  store <- attr(exchange, "modes")
  if (!is.environment(store)) {
    return(exchange)
  }
  attr(exchange, "modes") <- NULL
  # Copies share the store, and one of them may have been edited.
  source <- list(exchange$links, exchange$f)
  if (!identical(store$source, source)) {
    store$modes <- native_exchange_modes(exchange$links, exchange$f)
    store$source <- source
  }
  exchange[names(store$modes)] <- store$modes
  with_eigenvalues(exchange)
}

#' @export
`[[.moranspec_exchange` <- function(x, i, ...) {
  if (is.character(i) && i[1] %in% mode_fields) {
    x <- with_modes(x)
  }
  .subset2(x, i, ...)
}

#' @export
`$.moranspec_exchange` <- function(x, name) {
  x[[name, exact = FALSE]]
}

require_modes <- function(exchange, what) {
  exchange <- with_modes(exchange)
  if (is.null(exchange$vectors)) {
    abort(
      "dense_limit", what, " needs the modes, but the exchange matrix of ",
      counted(exchange$n, "unit"), " was built beyond ",
      "options(moranspec.dense_limit). moran_weighted() and ",
      "`method = \"signs\"` need none."
    )
  }
  exchange
}

with_eigenvalues <- function(exchange) {
  exchange$values <- native_exchange_values(exchange)
  exchange
}

at_time <- function(exchange, t) {
  if (exchange$method != "diffusion") {
    abort("argument", "Only method \"diffusion\" has a time `t`.")
  }
  exchange$t <- check_number(t, above = 0)
  with_eigenvalues(exchange)
}

# The modes stay, and their rates are in proportion to the share that moves.
at_eta <- function(exchange, eta) {
  if (exchange$method != "perron" || exchange$eta == 1) {
    abort("argument", "Only method \"perron\" has an `eta`, and it must be below 1 to be changed.")
  }
  built <- native_exchange_by_perron(exchange$recipe$w, exchange$f, check_number(eta, below = 1))
  exchange$links <- new_weights(built$rows, "B", exchange$ids)
  if (!is.null(.subset2(exchange, "rates"))) {
    exchange$rates <- exchange$rates * (1 - built$eta) / (1 - exchange$eta)
    exchange <- with_eigenvalues(exchange)
  }
  exchange$eta <- built$eta
  exchange
}
