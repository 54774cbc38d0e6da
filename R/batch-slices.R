# Which rows of a batch are tested together, and on which weights.
#
# A slice has the weights `w` of its units and, with `by`, its `group`. Its `rows`
# are those units' rows in the table; a slice that takes all rows has `units`
# instead, so that the table is not copied.

plan_slices <- function(rows, by, job) {
  w <- job$w
  if (is.null(by)) {
    slices <- list(whole_slice(batch_places(rows, w), rows, w))
  } else {
    slices <- group_slices(rows, row_groups(by, rows), w)
  }
  if (!is.null(job$permutations) && (!is.null(by) || slices[[1]]$w$n < w$n)) {
    abort("missing", "With `permutations`, `x` must have every unit, and no `by`.")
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
  list(w = remaining_weights(w, kept), rows = places[kept])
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

group_slices <- function(rows, groups, w) {
  members <- group_members(groups)
  # A long table repeats the one map's units in each group.
  kind <- compare_labels(rows$labels, w)$kind
  is_long <- kind == "repeated" ||
    rows$count > w$n && is.null(rows$layout) && kind %in% c("absent", "unchecked")
  if (is_long) {
    units <- once_each(lapply(members, function(own) {
      with_context(paste("In group", quoted(groups[own[1]])), {
        own_rows <- list(count = length(own), labels = take_labels(rows$labels, own))
        units_of_rows(batch_places(own_rows, w), length(own))
      })
    }))
  } else {
    places <- batch_places(rows, w)
    note_absent(places, w)
    all_units <- units_of_rows(places, rows$count)
    units <- lapply(members, function(own) all_units[own])
  }
  kept <- lapply(units, sort)
  parts <- native_weights_split(w, lapply(kept, `-`, 1L))
  lapply(seq_along(members), function(k) {
    list(
      group = groups[members[[k]][1]], rows = members[[k]][order(units[[k]], na.last = NA)],
      w = if (length(kept[[k]]) > 0) new_weights(parts[[k]], w$style)
    )
  })
}

# The unit of each of `count` rows, or NA.
units_of_rows <- function(places, count) {
  if (is.null(places)) seq_len(count) else match(seq_len(count), places)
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
      group = rep(slice$group, variables)
    ))
  })
}

test_slice <- function(x, in_rows, slice, job) {
  table <- c(stored_matrix(x), list(in_rows = in_rows, units = slice$units))
  test <- test_settings(job$alternative, job$nsim, job$seed, permutations = job$permutations)
  native_batch(slice$w, job$statistic, table, test)
}

# A group that is too small for any test does not stop the others.
test_group <- function(x, variables, in_rows, slice, job) {
  untested <- function(...) {
    none <- rep(NA_real_, variables)
    list(
      statistic = none, expectation = none, variance = none, z = none, p = none,
      skewness = none, leading_values = none,
      draws = integer(variables), status = factor(rep("too_few", variables))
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
