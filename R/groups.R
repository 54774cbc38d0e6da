# Groups, such as years or slides: those of the argument `by`, and those that weights remember.
#
# Weights hold a code from 1 for each unit as `groups`, and what those stand for as `group_values`.

# `w` with these `groups` of its units, if there are several.
with_groups <- function(w, groups) {
  values <- sort(unique(groups))
  has_several <- length(values) > 1
  w$groups <- if (has_several) match(groups, values)
  w$group_values <- if (has_several) values
  w
}

has_groups <- function(w) {
  !is.null(w[["groups"]])
}

unit_groups <- function(w) {
  if (has_groups(w)) w$group_values[w$groups]
}

# For a test that compares every unit with every other. `advice` names one that does not.
check_no_groups <- function(w, advice) {
  if (has_groups(w)) {
    abort(
      "groups", "The weights keep ", counted(length(w$group_values), "group"), " apart, and this ",
      "would take differences between them for a pattern. ", advice,
      " Or keep one group, with weights_subset()."
    )
  }
}

# The groups that are the same in both `first` and `second`, either of which may be NULL.
crossed_groups <- function(first, second) {
  if (is.null(first) || is.null(second)) {
    return(if (is.null(first)) second else first)
  }
  pairs <- paste(first, second, sep = ", ")
  is_known <- !is.na(second)
  is_nested <- length(unique(pairs[is_known])) == length(unique(first[is_known]))
  if (is_nested) first else factor(pairs, unique(pairs[order(first, second)]))
}

# Takes the column that `by` names out of a table. Gives what is left as `x`, and `by` as a vector.
split_off_groups <- function(x, by, name = "by") {
  if (!is.data.frame(x) || !is.character(by) || length(by) != 1 || nrow(x) == 1) {
    return(list(x = x, by = by))
  }
  if (!by %in% names(x)) {
    refuse(name, "the name of a column, or a value for each row", by)
  }
  groups <- x[[by]]
  x[[by]] <- NULL
  list(x = x, by = groups)
}

# The group of each of the `rows` of an input. `by` lies beside them, unless its
# names say otherwise.
row_groups <- function(by, rows) {
  if (is_raster(by)) {
    by <- layer_matrix(by, "by")[, 1]
  }
  if (!is.atomic(by)) {
    refuse("by", "a vector with a group for each row", by)
  }
  if (inherits(by, "integer64")) {
    by <- stats::setNames(as_ids(by), names(by))
  }
  by <- plain_numbers(by)
  inputs <- list(n = rows$count, ids = rows$labels, id_columns = rows$id_columns)
  if (length(by) != rows$count && is.null(names(by))) {
    abort(
      "length", "`by` has ", counted(length(by), "value"), ", for ", counted(rows$count, "row"), "."
    )
  }
  places <- align_rows(list(count = length(by), labels = names(by)), inputs, "by")
  by <- unname(by[if (is.null(places)) seq_along(by) else places])
  if (anyNA(by)) {
    abort_missing(by, inputs, "Give every row a group.", "by")
  }
  by
}

# The rows of each group, in the order of the groups' values.
group_members <- function(groups) {
  unname(split(seq_along(groups), match(groups, sort(unique(groups)))))
}

# The weights as a table with `by` is read against them. Its column `id` may count their units.
numbered_for <- function(w, by) {
  if (!is.null(by) && is.null(w$ids)) {
    w$ids <- seq_len(w$n)
  }
  w
}

# The `units` of some `rows`, or NA, and their `groups`, by the argument `by` and by the weights.
# `align(rows, w)` does as align_rows(). It `is_long` if each group has the one map's units anew.
grouped_rows <- function(rows, by, w, align) {
  groups <- if (!is.null(by)) row_groups(by, rows)
  kind <- compare_labels(rows$labels, w)$kind
  is_unnamed <- is.null(rows$layout) && kind %in% c("absent", "unchecked")
  is_long <- !is.null(by) && (kind == "repeated" || rows$count > w$n && is_unnamed)
  if (is_long) {
    units <- integer(rows$count)
    members <- group_members(groups)
    units[unlist(members)] <- unlist(once_each(lapply(members, function(own) {
      with_context(paste("In group", quoted(groups[own[1]])), {
        own_rows <- list(count = length(own), labels = take_labels(rows$labels, own))
        units_of_rows(align(own_rows, w), length(own))
      })
    })))
  } else {
    units <- units_of_rows(align(rows, w), rows$count)
  }
  list(units = units, groups = crossed_groups(groups, unit_groups(w)[units]), is_long = is_long)
}

# The unit of each of `count` rows, or NA.
units_of_rows <- function(places, count) {
  if (is.null(places)) seq_len(count) else match(seq_len(count), places)
}

# For each group of some grouped_rows(), its value as `group`, its `rows` in the order of their
# units, and the weights `w` among those.
group_slices <- function(grouped, w) {
  members <- group_members(grouped$groups)
  rows <- lapply(members, function(own) own[order(grouped$units[own], na.last = NA)])
  parts <- native_weights_split(w, lapply(rows, function(own) grouped$units[own] - 1L))
  lapply(seq_along(members), function(k) {
    list(
      group = grouped$groups[members[[k]][1]], rows = rows[[k]],
      w = if (length(rows[[k]]) > 0) new_weights(parts[[k]], w$style)
    )
  })
}
