# From what users pass as many variables to blocks that compiled code can read.

# Cells that are converted or sent to a worker at a time.
block_cells <- 2^22

# A numeric matrix, a data frame of numeric columns or a dgCMatrix, checked
# against the weights.
as_batch_table <- function(x, job) {
  if (is.data.frame(x)) {
    x <- numeric_columns(without_geometry(x))
    if (job$in_rows) {
      x <- as.matrix(x)
    }
  } else if (isS4(x)) {
    # Compiled code checks a dgCMatrix as it reads it.
    loadNamespace("Matrix")
    x <- if (inherits(x, "dgCMatrix")) x else as_general_sparse(x, "x")
  } else if (!is.numeric(x) && !is.logical(x) || length(dim(x)) > 2) {
    refuse("x", "a numeric matrix, data frame, Matrix or function", x)
  } else if (!is.matrix(x)) {
    x <- if (job$in_rows) t(x) else as.matrix(x)
  }
  check_orientation(x, job)
  x
}

numeric_columns <- function(table) {
  is_numeric <- vapply(table, FUN.VALUE = NA, function(column) {
    is.numeric(column) || is.logical(column)
  })
  if (!any(is_numeric)) {
    abort("argument", "`x` has no numeric columns.")
  }
  if (all(is_numeric)) {
    return(as.data.frame(table))
  }
  skipped <- first_few(quoted(names(table)[!is_numeric]))
  inform("input", "Skipped the columns that are not numeric: ", skipped, ".")
  as.data.frame(table)[is_numeric]
}

check_orientation <- function(x, job) {
  axis <- if (job$in_rows) 2 else 1
  sides <- c("rows", "columns")
  fits <- dim(x) == job$w$n
  if (all(fits) && !is.null(job$w$ids) && !is.data.frame(x)) {
    has_ids <- vapply(1:2, FUN.VALUE = NA, function(side) {
      setequal(dimnames(x)[[side]], unit_ids(job$w))
    })
    fits <- has_ids | !any(has_ids)
  }
  if (fits[axis]) {
    return(invisible())
  }
  abort(
    "length", "`x` has ", with_commas(nrow(x)), " rows and ",
    with_commas(ncol(x)), " columns, and the weights have ",
    counted(job$w$n, "unit"), ", which should be its ", sides[axis], ".",
    if (fits[3 - axis]) {
      paste0(" It looks transposed: set `variables = \"", sides[axis], "\"`.")
    }
  )
}

# The number of blocks, and a function that takes one out. What needs neither
# converting nor sending stays whole, so that it is never copied.
plan_blocks <- function(x, job, workers) {
  count <- if (job$in_rows) nrow(x) else ncol(x)
  if (count == 0 || workers == 0 && (isS4(x) || is.double(x))) {
    return(list(count = 1, take = function(index) x))
  }
  cells <- if (isS4(x)) length(x@x) else prod(dim(x))
  blocks <- min(count, max(4 * workers, ceiling(cells / block_cells)))
  members <- split(seq_len(count), ceiling(seq_len(count) * blocks / count))
  take <- function(index) {
    picked <- members[[index]]
    if (job$in_rows) {
      return(x[picked, , drop = FALSE])
    }
    block <- x[, picked, drop = FALSE]
    # A data frame would make repeated names unique.
    colnames(block) <- colnames(x)[picked]
    block
  }
  list(count = length(members), take = take)
}
