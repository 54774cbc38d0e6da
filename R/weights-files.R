#' Read and write weights files
#'
#' Reads the weights that GeoDa, ArcGIS, PySAL and other programs save, and writes files for them.
#'
#' `weights_read()` tells the format from the content: GAL, GWT, KWT, ArcGIS
#' SWM, Matrix Market, an INLA graph, a square table or a table of links, any of
#' them gzipped. A file may hold up to 50 million units and, unpacked, 2 GB.
#'
#' A square table is the whole matrix, with or without a header and row names.
#' An empty cell, like a weight of 0 in any format, is no link. So are `FALSE`, and `NA` on the
#' diagonal. Up to eight columns could as well list links, and are taken for a matrix only if the
#' diagonal is 0, the table is symmetric, or it has the same names both ways.
#'
#' A table of links has a row for each direction, with columns named like
#' `from`, `to` and `weight`, or else in that order. A single further numeric
#' column after the ends is the weight, whatever its name. A row whose `to` is empty
#' or `NA` names an island, unless `NA` is an id with links of its own.
#' Commas, semicolons, tabs or spaces may part the fields.
#'
#' Ids that are the same whole number, such as `007`, `7` and `7.000`, are the
#' same id. Without `ids`, units numbered 1 to n or 0 to n - 1 go in that order,
#' and others in the file's. Square tables and files that moranspec wrote always
#' keep their own order. **Pass `ids` unless you know that this is the order
#' of your data.**
#'
#' `weights_write()` picks the format from the extension. GAL holds links
#' without weights, so general weights are refused, and a style must be given
#' again on reading. GWT has no line for an island, so the header lists them;
#' libpysal leaves them out. A file names the column that the ids came from, if the weights were
#' read with one or made with `ids`. A failed write leaves an existing file whole.
#'
#' @inheritParams moran_range
#' @param path A string. For writing, it ends in `.gal`, `.gwt` or `.mtx`, with
#'   or without `.gz`.
#' @param ids `NULL`, or a numeric or character vector with the id of each unit,
#'   in the order of your data. A Matrix Market file without ids takes these as
#'   names, unless they reorder the numbers 1 to n.
#' @param style `NULL` to keep the weights as written, or `"W"`, `"B"`, `"C"`, `"U"`, `"S"`,
#'   `"minmax"`, `"metropolis"` or `"laplacian"`; see [weights_prepare()].
#' @param values What the numbers on the links are: `"weights"`; `"ignore"` for
#'   weight 1 on every link; or `"inverse"` for distances, whose inverses become
#'   the weights. `NULL` means `"weights"`, except in another program's GWT file. GeoDa writes
#'   distances there, so they are ignored, as GeoDa and spdep ignore them. A KWT file holds
#'   weights; it is told by its extension, or else by its links from units to themselves.
#' @param format `NULL` to tell it from the content, or `"gal"`, `"gwt"`, `"kwt"`, `"swm"`, `"mtx"`,
#'   `"inla"`, `"square"` or `"links"`. For writing, `NULL` to follow the extension, or `"gal"`,
#'   `"gwt"` or `"mtx"`.
#' @param encoding A string, such as `"windows-1252"`: how the file's text was saved. A
#'   byte-order mark overrides it. Files are written in UTF-8.
#' @return `weights_read()` gives prepared weights, and `weights_write()` gives
#'   `path` invisibly.
#' @examples
#' path <- tempfile(fileext = ".gal")
#' weights_write(weights_grid(2, 2, style = "B"), path)
#' readLines(path)
#' weights_read(path, ids = 4:1, style = "W")
#' @export
weights_read <- function(path, ids = NULL, style = NULL, values = NULL, format = NULL,
                         encoding = "UTF-8") {
  check_given(path)
  path <- check_string(path)
  if (!is.null(values)) {
    values <- check_choice(values, c("weights", "ignore", "inverse"))
  }
  formats <- c("gal", "gwt", "kwt", "swm", "mtx", "inla", "square", "links")
  format <- if (is.null(format)) "any" else check_choice(format, formats)
  encoding <- check_string(encoding)
  w <- with_context(paste("Cannot read", quoted(path)), {
    file <- native_read_file(utf8_path(path), format, encoding)
    w <- arrange_file(file, ids)
    if (is.null(values)) {
      values <- default_values(file, w, if (format == "any") format_of(path) else format)
    }
    new_weights(native_weights_read_as(w, values), "B", w$ids)
  })
  if (length(file$ids) > 0 && !file$is_in_order || length(file$key) > 0) {
    w <- with_key(w, file$key)
  }
  if (file$may_list_pairs_once) {
    warn_one_way(w)
  }
  allow_islands(if (is.null(style)) w else restyle(w, style))
}

format_of <- function(path) {
  file_extension(sub("\\.gz$", "", path, ignore.case = TRUE))
}

default_values <- function(file, w, format) {
  if (!file$is_foreign_gwt || format == "kwt" || all(w$values == 1)) {
    return("weights")
  }
  links <- weights_links(w)
  if (format != "gwt" && any(links$from == links$to)) {
    return("weights")
  }
  inform(
    "distances", "The third column of a GWT file is often a distance, so it is ignored and every ",
    "link has weight 1. To use it, set `values` to \"weights\" or \"inverse\"."
  )
  "ignore"
}

#' @rdname weights_read
#' @export
weights_write <- function(w, path, format = NULL) {
  check_given(w, path)
  w <- as_weights(w, "w")
  is_gzipped <- file_extension(check_string(path)) == "gz"
  formats <- c("gal", "gwt", "mtx")
  format <- if (is.null(format)) format_of(path) else check_choice(format, formats)
  if (!format %in% formats) {
    refuse("path", "a file name that ends in .gal, .gwt or .mtx", path)
  }
  if (format == "gal") {
    w <- links_for_gal(w)
  }
  islands <- if (format == "gwt") island_units(w)
  if (length(islands) > 0 && !style_facts(w$style)$links_islands) {
    inform(
      "input", "GWT has no line for an island (", unit_names(islands, w$ids), "). ",
      "moranspec and spdep keep such units, but libpysal leaves them out; ",
      "Matrix Market keeps them everywhere."
    )
  }
  if (has_groups(w)) {
    inform("groups", "The file holds the links, and not the groups. saveRDS() keeps both.")
  }
  labels <- as_utf8(unit_ids(w))
  write_whole(path, function(temporary) {
    key <- as_utf8(c(w$key, "")[1])
    native_write_file(w, labels, key, utf8_path(temporary), format, gzip = is_gzipped)
  })
}

utf8_path <- function(path) {
  path <- path.expand(path)
  if (Encoding(path) == "unknown" && validUTF8(path)) path else enc2utf8(path)
}

links_for_gal <- function(w) {
  if (any(w$values != 1)) {
    abort(
      "weights", "GAL cannot hold general weights. Write .gwt or .mtx instead."
    )
  }
  if (w$style != "B") {
    inform(
      "input", "GAL holds the links only. Read them with `style = \"", w$style,
      "\"`."
    )
  }
  restyle(w, "B")
}

arrange_file <- function(file, ids) {
  if (length(file$note) > 0) {
    inform("input", file$note)
  }
  where <- function(k) paste(file$place_name, file$places[k])
  labels <- file$ids
  if (length(labels) == 0) {
    labels <- positional_ids(file$claimed, ids)
  } else if (is.null(ids) && isTRUE(file$claimed > length(labels))) {
    ids <- ids_with_islands(labels, file$claimed)
  }
  if (is.null(ids) && file$is_in_order && !anyDuplicated(labels)) {
    ids <- labels
  }
  units <- arrange_units(labels, ids, where)
  n <- length(units$ids)
  if (isTRUE(n != file$claimed)) {
    absent <- first_quoted(units$ids[-units$places])
    abort(
      "ids", "`ids` has ", counted(n, "value"), ", but the file has ",
      counted(file$claimed, "unit"), if (nzchar(absent)) ", and lacks ", absent,
      "."
    )
  }
  absent <- setdiff(seq_len(n), units$places)
  if (length(absent) > 0) {
    inform("input", island_note(absent, units$ids))
  }
  rows <- file$rows
  rows$offsets <- c(rows$offsets, rep(length(rows$columns), length(absent)))
  w <- select_units(new_weights(rows, "B"), order(c(units$places, absent)))
  w$ids <- units$ids
  w
}

# The ids of a file that has none.
positional_ids <- function(n, ids) {
  numbers <- as.character(seq_len(n))
  if (is.null(ids) || setequal(match_ids(as_ids(ids), numbers), seq_len(n))) {
    return(numbers)
  }
  check_length(length(ids), list(n = n), "ids")
  as_ids(ids)
}

# A list of links does not name its islands, unless the ids are a numbering.
ids_with_islands <- function(labels, n) {
  found <- if (n <= 2 * length(labels) + 1000) numbering(labels, n)
  if (is.null(found) || anyNA(found$places)) {
    abort(
      "ids", "The header claims ", counted(n, "unit"), ", but the links name ",
      with_commas(length(labels)), ". Either the file is truncated, or the ",
      "rest are islands, whose place only `ids` can give."
    )
  }
  found$numbers
}
