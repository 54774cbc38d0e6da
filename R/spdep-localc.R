# spdep fixes the names of these functions and of their arguments.
# nolint start: object_name_linter.

#' Local Geary, with spdep's interface
#'
#' Gives each unit's local Geary statistic, which is small where it is like its neighbours.
#'
#' Drop-in replacements that take every form of spdep's methods; see
#' [spdep_differences]. Several variables make one multivariate statistic, the
#' mean of their own. A term of a formula that has several columns, such as
#' `poly(x, 2)`, counts as one variable, with their sum.
#'
#' @inheritParams localmoran
#' @param x A numeric vector; a matrix, data frame or list of several; or a
#'   one-sided formula.
#' @param ... In this order or by name: `data`, a data frame, for a formula
#'   only; `listw`, weights in any form; and for `localC_perm()`, `nsim = 499`
#'   and `alternative = "two.sided"`, where `"greater"` means a large statistic.
#'   By name only: `na.action = na.fail`.
#' @return `localC()` gives a numeric vector. `localC_perm()` adds the class
#'   `localC` and the attributes `pseudo-p`, with columns like those of
#'   [localmoran_perm()], and `cluster`.
#' @references Anselin (2019), A local indicator of multivariate spatial association:
#'   extending Geary's c, Geographical Analysis 51, 133-150.
#' @examples
#' path <- weights_grid(1, 6)
#' table <- data.frame(a = c(1, 2, 3, 5, 8, 13), b = c(2, 1, 4, 3, 6, 5))
#' localC(table$a, path)
#' attr(localC_perm(~ a + b, table, path, nsim = 99), "pseudo-p")
#' @export
localC <- function(x, ..., zero.policy = NULL) {
  input <- local_geary_input(x, ..., zero_policy = zero.policy)
  local_result(native_local_geary(input$w, input$x, input$terms, NULL), input)$columns$statistic
}

#' @rdname localC
#' @export
localC_perm <- function(x, ..., zero.policy = NULL, iseed = NULL,
                        no_repeat_in_row = FALSE) {
  input <- local_geary_input(x, ..., zero_policy = zero.policy)
  test <- local_draws(input$alternative, input$nsim, iseed, no_repeat_in_row)
  result <- local_result(native_local_geary(input$w, input$x, input$terms, test), input)
  tests <- result$columns[names(result$columns) != "statistic"]
  structure(
    result$columns$statistic,
    call = method_call(sys.call(), input$is_formula, parent.frame()),
    `pseudo-p` = structure(local_matrix(tests, "Ci", input$alternative), ncpus = 1L),
    cluster = result$labels$cluster, na.action = input$omitted,
    class = c("localC", "numeric")
  )
}

local_geary_input <- function(x, ..., formula, zero_policy) {
  from_values <- function(values, listw, nsim = 499,
                          alternative = "two.sided", ..., na.action = na.fail, table = NULL) {
    check_given(listw)
    c(
      several_inputs(values, listw, zero_policy, na.action, table),
      nsim = check_count(nsim), alternative = check_alternative(alternative)
    )
  }
  from_formula <- function(terms, data = NULL, ...) {
    if (!is.list(data) || inherits(data, c("nb", "moranspec_weights"))) {
      refuse("data", "a data frame", data)
    }
    frame <- stats::model.frame(terms, plain_columns(data), na.action = stats::na.pass)
    if (length(terms) == 3) {
      warn("formula", "The response of the formula is taken as one more variable, not explained.")
    }
    input <- from_values(frame, ..., table = if (is.data.frame(data)) data)
    input[c("terms", "is_formula")] <- list(length(frame), TRUE)
    input
  }
  if (!missing(formula)) {
    if (missing(x)) from_formula(formula, ...) else from_formula(formula, x, ...)
  } else if (missing(x)) {
    abort_absent("x")
  } else if (inherits(x, "formula")) {
    from_formula(x, ...)
  } else {
    from_values(x, ...)
  }
}

# The call as spdep records it: that of the method, with its arguments named.
method_call <- function(call, is_formula, frame) {
  method <- if (is_formula) {
    function(formula, data, listw, nsim, alternative, ..., zero.policy, iseed, no_repeat_in_row) {
      NULL
    }
  } else {
    function(x, listw, nsim, alternative, ..., zero.policy, iseed, no_repeat_in_row) NULL
  }
  call[[1]] <- if (is_formula) quote(localC_perm.formula) else quote(localC_perm.default)
  match.call(method, call, envir = frame)
}

# nolint end

# The variables of a formula have the labels of the `table` that they came from.
several_inputs <- function(x, listw, zero_policy, na_action, table) {
  w <- as_weights(listw, "listw")
  align <- function(rows, w, name) {
    if (!is.null(table)) {
      rows$labels <- table_labels(table, plain_columns(table), w, "data")$labels
    }
    align_as_spdep(rows, w, if (is.null(table)) name else "data")
  }
  aligned <- aligned_variables(x, w, align, takes_codes = FALSE)
  c(joint_input(aligned, w, zero_policy, na_action), terms = ncol(aligned$x), is_formula = FALSE)
}
