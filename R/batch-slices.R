# Which rows of a batch are tested together, and on which weights.
#
# A slice has the weights `w` of its units and, with `by`, its `group`. Its `rows`
# are those units' rows in the table, and `row_units` their numbers; a slice that takes all rows
# has `units` instead, so that the table is not copied. with_exposure() adds what is `known` of
# them.

plan_slices <- function(rows, by, job) {
  w <- numbered_for(job$w, by)
  if (is.null(by) && !has_groups(w)) {
    slices <- list(whole_slice(batch_places(rows, w), rows, w))
  } else {
    grouped <- grouped_rows(rows, by, w, batch_places)
    if (!grouped$is_long) {
      note_absent(match(seq_len(w$n), grouped$units), w)
    }
    slices <- lapply(group_slices(grouped, w), function(slice) {
      c(slice, list(row_units = grouped$units[slice$rows]))
    })
  }
  if (!is.null(job$permutations) && (!is.null(slices[[1]]$group) || slices[[1]]$w$n < w$n)) {
    abort("missing", "With `permutations`, `x` must have every unit, and no groups.")
  }
  slices
}

batch_places <- function(rows, w) {
  places <- align_rows(rows, w)
  is_unlabelled <- is.null(rows$layout) && compare_labels(rows$labels, w)$kind == "absent"
  if (is.null(places) && is_unlabelled && has_real_ids(w)) {
    inform(
      "position", "`x` has no labels that are the weights' ids, such as ",
      quoted(as_ids(w$ids[1])), ", so its values are used by position."
    )
  }
  places_on_map(places, w)
}

whole_slice <- function(places, rows, w) {
  if (is.null(places)) {
    return(list(w = w))
  }
  if (rows$count == w$n && !anyNA(places)) {
    return(list(w = w, units = order(places) - 1L))
  }
  note_absent(places, w)
  kept <- which(!is.na(places))
  list(w = remaining_weights(w, kept), rows = places[kept], row_units = kept)
}

note_absent <- function(places, w) {
  if (anyNA(places)) {
    absent <- which(is.na(places))
    inform(
      "input", "Dropped ", counted(length(absent), "unit"), " that `x` has no values for: ",
      unit_names(absent, w$ids), "."
    )
  }
}

# The engine's columns for every variable of the block `x`, slice after slice.
test_slices <- function(x, slices, job) {
  in_rows <- job$in_rows
  labels <- dimnames(x)[[if (in_rows) 1 else 2]]
  variables <- dim(x)[if (in_rows) 1 else 2]
  # Columns are quick to take from a sparse matrix, and rows are not.
  if (isS4(x) && !in_rows && length(slices) > 1) {
    x <- Matrix::t(x)
    in_rows <- TRUE
  }
  lapply(slices, function(slice) {
    own <- if (is.null(slice$rows)) {
      x
    } else if (in_rows) {
      x[, slice$rows, drop = FALSE]
    } else {
      x[slice$rows, , drop = FALSE]
    }
    columns <- if (is.null(slice$group)) {
      test_slice(own, in_rows, slice, job)
    } else {
      test_group(own, variables, in_rows, slice, job)
    }
    c(columns, list(
      variable = if (is.null(labels)) character(variables) else labels,
      group = rep(slice$group, variables), n = c(slice$w$n, 0)[1] - columns$missing
    ))
  })
}

test_slice <- function(x, in_rows, slice, job) {
  table <- c(stored_matrix(x), list(in_rows = in_rows, units = slice$units))
  test <- test_settings(job$alternative, job$nsim, job$seed, permutations = job$permutations)
  native_batch(slice$w, job$statistic, table, slice$known, test)
}

# A group that is too small for any test does not stop the others.
test_group <- function(x, variables, in_rows, slice, job) {
  untested <- function(...) {
    none <- rep(NA_real_, variables)
    list(
      statistic = none, expectation = none, variance = none, z = none, p = none,
      skewness = none, scale = none, leading_values = none,
      draws = integer(variables), missing = integer(variables),
      status = factor(rep("too_few", variables))
    )
  }
  if (is.null(slice$w)) {
    return(untested())
  }
  tryCatch(
    test_slice(x, in_rows, slice, job),
    moranspec_error_no_links = untested, moranspec_error_too_few = untested
  )
}
