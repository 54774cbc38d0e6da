# The ids of units, as text.

# Ids as text; 100000 must not become "1e+05".
as_ids <- function(ids) {
  is_whole <- is.double(ids) && !is.object(ids) &&
    isTRUE(all(ids %% 1 == 0 & abs(ids) < 2^53))
  if (is_whole) sprintf("%.0f", ids) else as.character(ids)
}

unit_ids <- function(w) {
  as_ids(if (is.null(w$ids)) seq_len(w$n) else w$ids)
}

# Valid UTF-8, which is all that compiled code may be given.
utf8_ids <- function(w) {
  ids <- unit_ids(w)
  ids[is.na(ids)] <- "NA"
  is_ready <- Encoding(ids) == "unknown" & validUTF8(ids)
  ids[!is_ready] <- enc2utf8(ids[!is_ready])
  iconv(ids, "UTF-8", "UTF-8", sub = "?")
}
