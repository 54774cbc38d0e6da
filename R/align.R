# The one routine that aligns anything with a row for each unit to the weights.
#
# `rows` describes the input: its `count` of rows, their `labels` if it has any,
# and the `layout` of its cells if it is a matrix or raster. read_rows() makes it.
# Of the weights, only the fields of unit_map() are read.

#' How data are matched to the weights
#'
#' Every function that takes a value for each unit finds the unit by the rules
#' on this page, whether the values come as a vector, a matrix, a table, a sparse
#' matrix, a raster, sizes or the geometry of a plot.
#'
#' @section Labels:
#' Labels are names, row names, or a table's column that holds the weights' ids.
#' Weights made from a table or an sf object remember its columns that name each
#' row once, such as `NAME` and `FIPS`, and any of them will do as ids. A model has
#' the labels of the data that it was fitted to.
#'
#' | Labels | Result |
#' | --- | --- |
#' | the ids, in any order | matched |
#' | some of the ids | the other units are missing |
#' | the ids and more | the rest are dropped, with a message |
#' | most of the ids, and others unlike them | both of the above, with a warning |
#' | repeated, misspelt, or few or none are ids | an error |
#' | text, and the weights have no ids | a message, and position is used |
#' | none | position is used |
#'
#' To go by position, remove the labels, with [unname()] for example.
#'
#' Two ids are the same if they are equal, or else if they differ only in
#' case, in outer spaces, or in how a whole number is written: `7`, `007`, `7.0`.
#' A numeric column holds ids if its name says so, as `id` and `FIPS` do, or if it
#' holds codes that no variable would.
#'
#' @section Row numbers:
#' R numbers the rows of any table, and a tibble numbers them afresh whenever it is
#' filtered or sorted. So numbers prove little.
#'
#' | Numbers | Result |
#' | --- | --- |
#' | rising, one for each unit | position is used |
#' | 1 to k, fewer than the units | an error; see [weights_subset()] |
#' | those that a filtered data frame or `subset =` kept | the other units are missing |
#' | in another order | matched if the weights have them as ids, and otherwise an error |
#'
#' Ids that only count from 1, as those of `poly2nb()` do, are row numbers. A numeric
#' column holds them only if it is called `id`, or if they came from a file or a table
#' of links.
#'
#' @section Drop-ins:
#' The drop-ins for spdep need a value for every unit. They match labels that are the
#' weights' ids in another order, and local results then follow the order of `x`. Where
#' the ids only count rows they go by position, as spdep does. Of two variables, label
#' both or neither.
#'
#' @section Matrices and rasters:
#' With the weights of [weights_grid()], a matrix, a terra `SpatRaster` or a
#' stars object must have the grid's shape, and is matched cell by cell in
#' whichever order it is stored. A plain vector has no shape, so it must be in
#' the weights' order: make them from the raster that it came from.
#'
#' @section Kinds of number:
#' Logical, `integer64`, `units` and labelled values count as the same doubles.
#' Codes that a labelled vector declares missing are missing.
#'
#' @name moranspec_matching
#' @examples
#' places <- cbind(c(a = 0, b = 1, c = 3, d = 7, e = 8), 0)
#' towns <- data.frame(town = c("e", "a", "d", "b", "c"), rate = c(9, 1, 8, 2, 4))
#' weights_lag(towns, weights_knn(places, 1))
NULL

# For each unit, its row in the input or NA; or NULL if they are in order.
align_rows <- function(rows, w, name = "x") {
  if (!is.null(rows$layout)) {
    return(align_cells(rows, w, name))
  }
  found <- compare_labels(rows$labels, w)
  if (found$kind == "matched" || found$kind == "partial" && is_overlap(found)) {
    explain_matching(found, w, name)
    return(places_of(found$units, w$n))
  }
  if (!found$kind %in% c("absent", "identical", "unchecked")) {
    abort_labels(found, w, name)
  }
  check_length(rows$count, w, name)
  if (found$kind == "unchecked") {
    note_position(found, name)
  }
  NULL
}

# As align_rows(), for a drop-in. It needs every unit, and matches only real ids.
align_as_spdep <- function(rows, w, name = "x") {
  if (!is.null(rows$layout)) {
    return(align_cells(rows, w, name))
  }
  check_length(rows$count, w, name)
  found <- compare_labels(rows$labels, w)
  is_in_order <- found$kind %in% c("absent", "identical") ||
    found$kind == "matched" && !is.unsorted(found$units)
  if (is_in_order) {
    return(NULL)
  }
  # A table that was sorted before its neighbours were found is right as it stands.
  keeps_positions <- if (found$kind == "shuffled") {
    is_counting(found$labels) || !has_real_ids(w) && is.null(w$id_columns)
  } else {
    !found$is_real
  }
  if (keeps_positions) {
    note_position(found, name)
    return(NULL)
  }
  if (found$kind != "matched") {
    abort_labels(found, w, name)
  }
  places_of(found$units, w$n)
}

# The `align` of an input that comes with an earlier one, the `leader`, which has its `rows` and
# `places`. Without labels it lies beside the leader if it `may_follow`; else its order is unknown.
align_beside <- function(leader, align = align_rows, may_follow = TRUE) {
  function(rows, w, name) {
    labels <- leader$rows$labels
    if (!is.null(labels) && identical(rows$labels, labels)) {
      return(leader$places)
    }
    if (is_unlabelled(rows) && rows$count == leader$rows$count) {
      # What tapply() gives is the column of no table.
      if (!may_follow || identical(attr(labels, "column"), "")) {
        check_same_order(rows, leader, name)
      }
      return(leader$places)
    }
    if (compare_labels(labels, w)$kind == "unchecked") {
      w[c("ids", "id_columns")] <- list(labels, NULL)
    }
    align(rows, w, name)
  }
}

is_unlabelled <- function(rows) {
  is.null(rows$labels) && is.null(rows$layout)
}

# `rows` without labels may be in the order of the weights, or in that of the `other` input.
check_same_order <- function(rows, other, name) {
  is_moved <- !is.null(other$places) && !is.null(other$rows$labels)
  if (is_moved && is_unlabelled(rows) && NROW(unique(unlist(rows$values))) != 1) {
    abort(
      "ids", "`", name, "` has no labels, but comes with values that their labels put in another ",
      "order, so its own order is unknown. Label both or neither."
    )
  }
}

places_of <- function(units, n) {
  places <- match(seq_len(n), units)
  if (length(units) != n || anyNA(places) || is.unsorted(places)) places
}

note_position <- function(found, name) {
  inform(
    "position", "The weights have no ids to check the labels of `", name, "` against, such as ",
    quoted(found$labels[1]), ", so its values are used by position."
  )
}

# Says what matching by label did beyond putting rows in order.
explain_matching <- function(found, w, name) {
  extra <- found$labels[is.na(found$units)]
  if (found$kind == "partial") {
    warn(
      "order", label_fault(found, w, name),
      " Those values are dropped, and those units are missing."
    )
  } else if (length(extra) > 0) {
    inform(
      "input", "Dropped ", counted(length(extra), "value"), " of `", name,
      "` that the weights have no unit for: ", first_quoted(extra), "."
    )
  }
  # Such ids are often the default of a function that never saw the data's own numbers.
  if (is.unsorted(found$units, na.rm = TRUE) && !found$is_real && is.null(w$key)) {
    inform(
      "order", "The rows of `", name, "` were put in the order of their numbers, which the ",
      "weights have as ids. If the weights were made from the rows as they stand, remove the ",
      "numbers."
    )
  }
}

abort_labels <- function(found, w, name) {
  if (found$kind == "renumbered") {
    abort(
      c("ids", "length"), "`", name, "` has ", counted(length(found$labels), "row"),
      " for the weights' ", counted(w$n, "unit"), ", and their numbers, which only count them, do ",
      "not say which units they are. Keep the same units of the weights, with weights_subset()."
    )
  }
  abort(
    c("ids", if (length(found$labels) != w$n) "length"), label_fault(found, w, name),
    " To go by position, remove the labels: use unname(), or drop a table's row names and ids."
  )
}

label_fault <- function(found, w, name) {
  opening <- paste0("The labels of `", name, "`, such as ", quoted(found$labels[1]), ",")
  example <- quoted(found$ids[1])
  switch(found$kind,
    repeated = paste0(
      "The id ", quoted(found$repeated), " is repeated in `", name, "` or in the weights, whose ",
      "ids are such as ", example, ", so they cannot be matched."
    ),
    partial = paste0(
      "The labels of `", name, "` match the weights' ids only in part: they have ",
      first_quoted(found$labels[is.na(found$units)]), ", and lack ",
      unit_names(setdiff(seq_len(w$n), found$units), found$ids), "."
    ),
    shuffled = paste0(
      opening, " are row numbers in another order than the weights' units, such as ", example,
      ". If the rows were sorted after the weights were made, sort them back."
    ),
    ambiguous = paste0(
      opening, " fit the weights' units in more than one order: as ids such as ", example,
      ", and as other codes or row numbers. Give a table with its column of ids."
    ),
    paste0(opening, " are not the weights' ids, such as ", example, ".")
  )
}
