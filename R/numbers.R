# Numbers that other packages have wrapped in a class.

# The plain numbers of an integer64, units or labelled vector, with its names
# and dimensions. Anything else is returned as it is.
plain_numbers <- function(x) {
  if (!is.object(x) || !inherits(x, c("integer64", "units", "haven_labelled", "labelled"))) {
    return(x)
  }
  if (inherits(x, "integer64")) {
    # Its bits are stored in doubles, and mean nothing as such.
    require_package("bit64", "integer64 values")
    numbers <- suppressWarnings(as.double(x))
  } else if (is.factor(x)) {
    return(x)
  } else {
    numbers <- as.vector(unclass(x))
    numbers[is_declared_missing(numbers, x)] <- NA
  }
  kept <- intersect(c("names", "dim", "dimnames"), names(attributes(x)))
  attributes(numbers) <- attributes(x)[kept]
  numbers
}

# SPSS files declare codes such as -99 to be missing.
is_declared_missing <- function(numbers, x) {
  range <- attr(x, "na_range")
  is_in_range <- if (is.null(range)) FALSE else numbers >= range[1] & numbers <= range[2]
  which(numbers %in% attr(x, "na_values") | is_in_range)
}

is_numbers <- function(x) {
  is.numeric(x) || is.logical(x)
}

# A data frame's columns without any geometry, each as plain numbers if it holds numbers.
plain_columns <- function(table) {
  columns <- unclass(table)
  attributes(columns) <- list(names = names(table))
  lapply(columns[!vapply(columns, inherits, NA, "sfc")], plain_numbers)
}

require_package <- function(package, purpose) {
  if (!requireNamespace(package, quietly = TRUE)) {
    abort("package", "Reading ", purpose, " needs the package ", package, ". Install it.")
  }
}
