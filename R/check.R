# Checks of single arguments. Each returns the value in the form it is used in.

described <- function(value) {
  if (is.null(value)) {
    "NULL"
  } else if (is.atomic(value) && length(value) == 1 && !is.object(value)) {
    if (is.character(value)) quoted(value) else format(value)
  } else if (length(dim(value)) == 2) {
    paste("a", nrow(value), "by", ncol(value), class(value)[1])
  } else {
    paste0("a ", class(value)[1], " of length ", length(value))
  }
}

refuse <- function(name, wanted, value) {
  abort(
    "argument", "`", name, "` must be ", wanted, ", not ", described(value), "."
  )
}

# Each export passes the arguments that it has no default for, two at a time at most.
check_given <- function(first, second = NULL) {
  if (missing(first)) {
    abort_absent(deparse(substitute(first)))
  }
  if (nargs() > 1 && missing(second)) {
    abort_absent(deparse(substitute(second)))
  }
}

abort_absent <- function(name) {
  abort("argument", "`", name, "` is missing, and has no default.")
}

is_number <- function(value) {
  is.numeric(value) && length(value) == 1 && is.finite(value)
}

check_flag <- function(value, name = deparse(substitute(value))) {
  if (!isTRUE(value) && !isFALSE(value)) {
    refuse(name, "TRUE or FALSE", value)
  }
  isTRUE(value)
}

check_count <- function(value, name = deparse(substitute(value)), min = 1,
                        max = .Machine$integer.max - 1) {
  if (missing(value)) {
    abort_absent(name)
  }
  number <- plain_numbers(value)
  if (!is_number(number) || number %% 1 != 0 || number < min || number > max) {
    wanted <- paste("a whole number from", min, "to", with_commas(max))
    refuse(name, wanted, number)
  }
  as.integer(number)
}

check_number <- function(value, name = deparse(substitute(value)),
                         above = -Inf, below = Inf) {
  number <- plain_numbers(value)
  if (!is_number(number) || number <= above || number >= below) {
    bounds <- c(paste("above", above), paste("below", below))
    bounds <- paste(bounds[is.finite(c(above, below))], collapse = " and ")
    refuse(name, trimws(paste("a finite number", bounds)), number)
  }
  as.double(number)
}

check_numbers <- function(value, name = deparse(substitute(value))) {
  numbers <- plain_numbers(value)
  if (!is.numeric(numbers) || length(numbers) == 0 || !all(is.finite(numbers))) {
    refuse(name, "one or more finite numbers", numbers)
  }
  as.double(numbers)
}

check_string <- function(value, name = deparse(substitute(value))) {
  if (!is.character(value) || length(value) != 1 || is.na(value)) {
    refuse(name, "one string", value)
  }
  value
}

# Like match.arg(), this accepts an unambiguous beginning.
check_choice <- function(value, choices, name = deparse(substitute(value))) {
  is_string <- is.character(value) && length(value) == 1
  found <- if (is_string) pmatch(value, choices) else NA
  if (is.na(found)) {
    refuse(name, paste("one of", toString(quoted(choices))), value)
  }
  choices[found]
}

check_alternative <- function(alternative) {
  check_choice(alternative, c("greater", "less", "two.sided"))
}

check_length <- function(found, w, name = "x", advice = NULL) {
  if (found != w$n) {
    abort(
      "length", "`", name, "` has ", counted(found, "value"),
      ", but the weights have ", counted(w$n, "unit"), ".", if (!is.null(advice)) " ", advice
    )
  }
}

# Returns the columns as 0-based integers; compiled code checks each of them.
check_permutations <- function(permutations, n) {
  permutations <- plain_numbers(permutations)
  if (!is.matrix(permutations) || !is.numeric(permutations) ||
        nrow(permutations) != n || ncol(permutations) == 0) {
    wanted <- paste("a matrix of", n, "rows with one permutation per column")
    refuse("permutations", wanted, permutations)
  }
  permutations[permutations %% 1 != 0 | abs(permutations) > n] <- NA
  as.integer(permutations) - 1L
}

dense_limit <- function() {
  limit <- getOption("moranspec.dense_limit", 5000)
  if (identical(limit, Inf)) {
    return(limit)
  }
  check_count(limit, "options(moranspec.dense_limit)", 0, .Machine$integer.max)
}

# `alternative` is a sentence that names the sparse route.
check_dense <- function(n, what, alternative) {
  if (n > dense_limit()) {
    abort(
      "dense_limit", what, " needs a dense decomposition of ",
      counted(n, "unit"), ", and options(moranspec.dense_limit) is ",
      with_commas(dense_limit()), ". ", alternative
    )
  }
}
