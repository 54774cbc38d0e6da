# The ids of units, and when two are the same.

# Ids as text; 100000 must not become "1e+05".
as_ids <- function(ids) {
  if (inherits(ids, "integer64")) {
    require_package("bit64", "integer64 ids")
    return(as.vector(as.character(ids)))
  }
  ids <- unname(plain_numbers(ids))
  is_whole <- is.double(ids) && !is.object(ids) &&
    all(ids %% 1 == 0 & abs(ids) < 2^53, na.rm = TRUE)
  if (is_whole) replace(sprintf("%.0f", ids), is.na(ids), NA) else as.character(ids)
}

unit_ids <- function(w) {
  as_ids(if (is.null(w$ids)) seq_len(w$n) else w$ids)
}

# Valid UTF-8, which is all that compiled code may be given.
as_utf8 <- function(text) {
  text[is.na(text)] <- "NA"
  is_ready <- Encoding(text) == "unknown" & validUTF8(text)
  text[!is_ready] <- enc2utf8(text[!is_ready])
  iconv(text, "UTF-8", "UTF-8", sub = "?")
}

# The place of each of `labels` among `ids`, both text. A label without an exact
# match may differ in case, in outer spaces, or in how a whole number is
# written, as long as it fits one id only.
match_ids <- function(labels, ids) {
  places <- match(labels, ids, incomparables = NA)
  unmatched <- which(is.na(places) & !is.na(labels))
  if (length(unmatched) > 0) {
    plain <- native_plain_spellings(as_utf8(ids))
    plain[is.na(ids) | plain %in% plain[duplicated(plain) & !duplicated(ids)]] <- NA
    places[unmatched] <- match(native_plain_spellings(as_utf8(labels[unmatched])), plain)
  }
  places
}

# read.csv() puts an "X" before a number in the header.
without_header_x <- function(names) {
  sub("^X([0-9])", "\\1", names)
}

# What each id says as a number; NA where it says none.
id_numbers <- function(ids) {
  suppressWarnings(as.double(ids))
}

# The integers that `text` spells as R writes row numbers, or NULL.
whole_numbers <- function(text) {
  is_plain <- function(text) grepl("^(0|[1-9][0-9]{0,8})$", text, perl = TRUE, useBytes = TRUE)
  if (length(text) > 0 && is_plain(text[1]) && all(is_plain(text))) as.integer(text)
}

# Whether ids only count the units in order, from 0 or 1, and so say nothing
# that their positions do not.
is_counting <- function(ids) {
  first <- id_numbers(ids[1])
  isTRUE(first %in% 0:1) && isTRUE(all(id_numbers(ids) == first + seq_along(ids) - 1))
}

has_real_ids <- function(w) {
  !is.null(w$ids) && !is_counting(if (is.integer(w$ids)) w$ids else unit_ids(w))
}

# What the weights know of their units, for aligning data where the links are not at hand.
unit_map <- function(w) {
  list(n = w$n, ids = w$ids, key = w$key, id_columns = w$id_columns, grid = w$grid)
}

# Ids that count from 1 are mostly mere row numbers. Those that a file or a table
# of links stated are codes, from the column `key` of the user's table; "" if unknown.
with_key <- function(w, key = NULL) {
  w$key <- if (length(key) > 0) key else if (!has_real_ids(w)) ""
  w
}

# The rank of each unit by its id or its place in a grid, which settles choices that are arbitrary.
id_ranks <- function(w) {
  if (!is.null(w$grid)) {
    places <- order(cell_numbers(w$grid))
    return(if (is.null(w$grid$cells)) places else places[w$grid$cells])
  }
  columns <- named_id_columns(w)
  ids <- if (length(columns) > 0) columns[[1]] else w$ids
  if (is.null(ids)) {
    return(seq_len(w$n))
  }
  # Row names may be numbers in one table and text in another.
  numbers <- if (is.character(ids)) whole_numbers(ids)
  order(order(if (is.null(numbers)) ids else numbers, method = "radix"))
}
