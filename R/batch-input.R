# From what users pass as many variables to blocks that compiled code can read.

# Cells that are converted or sent to a worker at a time. Sizes and scales are prepared afresh for
# each block, so theirs are larger, and those of a sparse matrix on disk take little room.
block_cells <- c(plain = 2^22, prepared = 2^25, sparse_on_disk = 2^28)

# The variables `x` of batch_table(), whether they are `in_rows`, and the `slices` in which they are
# tested.
read_batch <- function(x, job) {
  opened <- open_container(x, job)
  job <- opened$job
  check_gene_options(job)
  parts <- split_off_groups(opened$x, job$by)
  people <- split_off_groups(parts$x, job$population, "population")
  known <- split_off_exposure(people$x, job)
  job$w <- numbered_for(job$w, parts$by)
  table <- batch_table(known$x, parts$by, job)
  slices <- plan_slices(table$rows, parts$by, job)
  if (!is.null(people$by)) {
    table$x <- batch_rates(table, people$by, slices, job, is_vouched = inherits(x, "AsIs"))
  }
  slices <- with_exposure(slices, known, table$rows, job)
  list(x = table$x, slices = slices, in_rows = job$in_rows)
}

# The variables `x` as a numeric matrix, a data frame of numeric columns, a dgCMatrix or a
# DelayedMatrix, and a description of their `rows` for align_rows().
batch_table <- function(x, by, job) {
  if (is_delayed(x)) {
    rows <- matrix_rows(x, job, by)
  } else if (isS4(x) && !is_raster(x)) {
    # Compiled code checks a dgCMatrix as it reads it.
    loadNamespace("Matrix")
    x <- if (inherits(x, "dgCMatrix")) x else as_general_sparse(x, job$name)
    rows <- matrix_rows(x, job, by)
  } else if (is.data.frame(x) && job$in_rows) {
    columns <- plain_columns(x)
    naming <- variable_naming(columns, job$w)
    labels <- if (is.na(naming)) given_row_names(x) else as_ids(x[[names(columns)[naming]]])
    columns <- numeric_columns(columns[setdiff(seq_along(columns), naming)], job$name)
    x <- variable_matrix(list(values = columns, count = nrow(x)))
    rownames(x) <- labels
    rows <- matrix_rows(x, job, by)
  } else if (is.data.frame(x)) {
    rows <- read_rows(x, job$w, job$name)
    check_orientation(dim(x), list(rows$labels, names(x)), job, by)
    columns <- numeric_columns(rows$values, job$name)
    x <- structure(columns, class = "data.frame", row.names = c(NA, -nrow(x)))
  } else if (is_cells(x, job)) {
    rows <- read_rows(x, job$w, job$name)
    x <- if (job$in_rows) t(rows$values) else rows$values
  } else {
    x <- as_variable_matrix(plain_numbers(x), job)
    rows <- matrix_rows(x, job, by)
  }
  rows$values <- NULL
  list(x = x, rows = rows)
}

period_name <- "(?i)^(year|date|day|week|month|time|period)$"

# Which of the `columns` of a table with variables in its rows names those, such as a date; or NA.
variable_naming <- function(columns, w) {
  is_period <- grepl(period_name, names(columns), perl = TRUE) & !names(columns) %in% w$ids
  names_rows <- function(k) {
    column <- columns[[k]]
    (is_period[k] || !is_numbers(column)) && is.atomic(column) && !anyDuplicated(column)
  }
  Position(names_rows, seq_along(columns))
}

# The vectors in which a matrix or a dgCMatrix is stored.
stored_matrix <- function(x) {
  if (isS4(x)) {
    list(values = x@x, starts = x@p, rows = x@i, sizes = dim(x))
  } else {
    list(values = if (is.double(x)) x else as.double(x), sizes = dim(x))
  }
}

# Whether `x` is a raster, matrix or array of cells, and not units by variables either way.
is_cells <- function(x, job) {
  if (is_raster(x) || is.null(job$w$grid)) {
    return(is_raster(x))
  }
  is_picture(plain_numbers(x), job$w) && (length(dim(x)) > 2 || ncol(x) != job$w$n)
}

as_variable_matrix <- function(x, job) {
  if (!is_numbers(x) || length(dim(x)) > 2) {
    refuse(job$name, "a numeric vector, matrix, data frame, Matrix or raster", x)
  }
  if (is.matrix(x)) x else if (job$in_rows) t(x) else as.matrix(x)
}

matrix_rows <- function(x, job, by) {
  check_orientation(dim(x), dimnames(x), job, by)
  axis <- if (job$in_rows) 2 else 1
  list(count = dim(x)[axis], labels = dimnames(x)[[axis]])
}

numeric_columns <- function(columns, name) {
  is_numeric <- vapply(columns, is_numbers, NA)
  if (!any(is_numeric)) {
    abort("argument", "`", name, "` has no numeric columns.")
  }
  if (!all(is_numeric)) {
    skipped <- first_quoted(names(columns)[!is_numeric])
    inform("input", "Skipped the columns that are not numeric: ", skipped, ".")
  }
  columns[is_numeric]
}

# Whether the `labels` of one side of a table are the ids, or most of them.
names_units <- function(labels, w) {
  found <- compare_labels(labels, w)
  !found$kind %in% c("absent", "renumbered") && found$is_mostly_matched
}

# Whether the units lie along the side that is not `axis`. `fits` says which sides have their count.
looks_transposed <- function(fits, labels, axis, w) {
  other <- 3 - axis
  is_named <- names_units(labels[[other]], w) &&
    (fits[other] || compare_labels(labels[[other]], w)$is_real)
  is_named || fits[other] && !fits[axis]
}

# The units lie along the side that is labelled with their ids, or else that has their count.
check_orientation <- function(sizes, labels, job, by) {
  axis <- if (job$in_rows) 2 else 1
  fits <- sizes == job$w$n
  if (identical(which(fits), as.integer(axis)) || names_units(labels[[axis]], job$w)) {
    return(invisible())
  }
  is_transposed <- looks_transposed(fits, labels, axis, job$w)
  kind <- compare_labels(labels[[axis]], job$w)$kind
  has_labels <- kind %in% c("partial", "repeated", "renumbered")
  if (!is_transposed && any(fits[axis], has_labels, length(by) == sizes[axis])) {
    return(invisible())
  }
  sides <- c("rows", "columns")
  abort(
    "length", "`", job$name, "` has ", with_commas(sizes[1]), " rows and ",
    with_commas(sizes[2]), " columns, and the weights have ",
    counted(job$w$n, "unit"), ", which should be its ", sides[axis], ".",
    if (is_transposed) {
      paste0(" It looks transposed: set `variables = \"", sides[axis], "\"`.")
    }
  )
}

# The number of blocks, and a function that takes one out. What needs neither
# converting nor sending stays whole, so that it is never copied.
plan_blocks <- function(x, job, workers) {
  count <- if (job$in_rows) nrow(x) else ncol(x)
  is_readable <- isS4(x) && !is_delayed(x) || is.double(x)
  if (count == 0 || workers == 0 && is_readable) {
    return(list(count = 1, take = function(index) x))
  }
  blocks <- min(count, max(2 * workers, fewest_blocks(x, job)))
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

fewest_blocks <- function(x, job) {
  cells <- if (inherits(x, "dgCMatrix")) length(x@x) else prod(dim(x))
  kind <- if (is_delayed(x) && DelayedArray::is_sparse(x)) {
    "sparse_on_disk"
  } else if (is_delayed(x) || length(job$slices[[1]]$known) > 1) {
    "prepared"
  } else {
    "plain"
  }
  ceiling(cells / block_cells[[kind]])
}
