# The `size`, `covariates` and `scales` of a batch.

check_gene_options <- function(job) {
  has_exposure <- !is.null(job$size) && !isFALSE(job$size) || !is.null(job$covariates)
  if (has_exposure && !is.null(job$population)) {
    abort("argument", "`population` cannot go with `size` or `covariates`. Give it as the `size`.")
  }
  if ((has_exposure || isTRUE(job$scales)) && (job$nsim > 0 || !is.null(job$permutations))) {
    abort(
      "argument", "`size`, `covariates` and `scales` need no draws, and shuffled counts would not ",
      "follow their sizes. Leave out `nsim` and `permutations`."
    )
  }
}

# Takes the columns that `size` and `covariates` name out of a table `x`.
split_off_exposure <- function(x, job) {
  parts <- split_off_groups(x, if (!isFALSE(job$size)) job$size, "size")
  x <- parts$x
  covariates <- job$covariates
  if (is.data.frame(x) && is.character(covariates) && length(covariates) < nrow(x)) {
    covariates <- annotations(x, covariates, "covariates")
    x[names(covariates)] <- NULL
  }
  list(x = x, size = parts$by, covariates = covariates)
}

# The columns of a `table` that the `argument` gives the `names` of, with a row for each row and no
# labels.
annotations <- function(table, names, argument) {
  absent <- setdiff(names, names(table))
  if (length(absent) > 0) {
    abort(
      "argument", "`", argument, "` names ", first_quoted(absent), ", and `x` has only ",
      first_quoted(names(table)), "."
    )
  }
  list2DF(plain_columns(table)[names])
}

# Gives each of the `slices` what compiled code reads as `known`, in the order of its units. `rows`
# describes the rows of the batch.
with_exposure <- function(slices, exposure, rows, job) {
  units <- slice_units(slices, rows$count)
  sizes <- if (!is.null(exposure$size)) row_sizes(exposure$size, rows, units, job$w)
  covariates <- if (!is.null(exposure$covariates)) {
    row_covariates(exposure$covariates, rows, units, job$w)
  }
  note_unexposed(sizes, covariates, units, job$w)
  ranks <- if (isTRUE(job$scales)) id_ranks(job$w) - 1L
  lapply(slices, function(slice) {
    own <- if (is.null(slice$rows)) order(units) else slice$rows
    slice$known <- Filter(length, list(
      checks_totals = is.null(sizes) && !isFALSE(job$size) && is.null(job$population),
      sizes = sizes[own], classes = covariates$classes[own], numbers = covariates$numbers[own, ],
      id_ranks = ranks[units[own]]
    ))
    slice
  })
}

row_sizes <- function(size, rows, units, w) {
  sizes <- row_population(size, rows, units, w, "size")
  wrong <- which(sizes < 0 | is.infinite(sizes))
  if (length(wrong) > 0) {
    abort("count", "`size` is negative or infinite at ", unit_names(units[wrong], w$ids), ".")
  }
  sizes
}

# For each of the batch's `rows`, its class by all the factors, from 0, and its `numbers`.
row_covariates <- function(covariates, rows, units, w) {
  own <- covariate_rows(covariates, w)
  places <- seq_len(own$count)
  if (!lies_beside(own, rows)) {
    places <- align_rows(own, w, "covariates")
    places <- if (is.null(places)) units else places[units]
  }
  is_numeric <- vapply(own$values, is_numbers, NA)
  numbers <- do.call(cbind, lapply(own$values[is_numeric], `+`, 0))[places, , drop = FALSE]
  if (has_infinite(numbers)) {
    abort("not_finite", "`covariates` has infinite values.")
  }
  # The codes follow the values and not the order of the rows, which would change the last digits.
  coded <- function(values) match(values, sort(unique(values), method = "radix"))
  codes <- lapply(own$values[!is_numeric], function(values) coded(values[places]))
  classes <- Reduce(function(first, second) coded(first + second * (length(first) + 1)), codes)
  if (max(classes, 0, na.rm = TRUE) > length(places) / 2) {
    abort(
      "argument", "The text and factors of `covariates` put nearly every unit in a class of its ",
      "own. Leave out columns of names or ids."
    )
  }
  list(classes = if (!is.null(classes)) classes - 1L, numbers = numbers)
}

# The covariates as read_rows() describes a table.
covariate_rows <- function(covariates, w) {
  covariates <- plain_table(covariates)
  if (is.atomic(covariates) && length(dim(covariates)) < 2) {
    values <- list(unname(plain_numbers(covariates)))
    return(list(values = values, count = length(covariates), labels = as_codes(names(covariates))))
  }
  if (!is.data.frame(covariates) && !is.matrix(covariates) || NCOL(covariates) == 0) {
    refuse("covariates", "a table, matrix, factor or numeric vector", covariates)
  }
  own <- read_rows(as.data.frame(covariates), w, "covariates")
  own$values <- lapply(
    own$values, function(values) if (is.logical(values)) factor(values) else values
  )
  own
}

note_unexposed <- function(sizes, covariates, units, w) {
  parts <- Filter(length, c(list(replace(sizes, sizes == 0, NA)), covariates))
  dropped <- if (length(parts) > 0) units[!do.call(stats::complete.cases, unname(parts))]
  dropped <- unique(dropped[!is.na(dropped)])
  if (length(dropped) > 0) {
    inform(
      "input", "Dropped ", counted(length(dropped), "unit"), " whose size is 0, or whose size or ",
      "covariates are missing: ", unit_names(dropped, w$ids), "."
    )
  }
}

note_totals <- function(parts) {
  slices <- do.call(c, lapply(parts, `[[`, "slices"))
  if (any(unlist(lapply(slices, `[[`, "follow_totals")))) {
    inform(
      "size", "These look like raw counts whose totals cluster, which alone makes many of them ",
      "cluster. To allow for that, give moran_batch() each unit's total as `size`."
    )
  }
}
