# The rules by which the drop-ins read their arguments, which are spdep's.

# One line, however large a value do.call() put in the call.
argument_label <- function(expression) {
  lines <- deparse(expression, width.cutoff = 200, nlines = 2)
  if (length(lines) > 1) paste(strtrim(lines[1], 60), "...") else lines
}

# Names the style wherever the user did not choose it by making a listw.
weights_label <- function(expression, listw, w) {
  label <- argument_label(expression)
  if (inherits(listw, "listw")) {
    return(label)
  }
  paste0(label, " (", style_label(w$style), ")")
}

spdep_option <- function(getter) {
  isNamespaceLoaded("spdep") && isTRUE(getExportedValue("spdep", getter)())
}

check_zero_policy <- function(zero_policy, w) {
  if (is.null(zero_policy)) {
    zero_policy <- attr(w, "zero.policy")
  }
  if (is.null(zero_policy)) {
    return(spdep_option("get.ZeroPolicyOption"))
  }
  check_flag(zero_policy, "zero.policy")
}

# spdep needs no `zero.policy` for a unit whose neighbours all have weight 0.
refusable <- function(islands, w) {
  islands[!islands %in% attr(w, "emptied")]
}

# `islands` are those that have no weight, numbered as `ids` are.
check_islands <- function(islands, zero_policy, ids, context = "") {
  if (!zero_policy && length(islands) > 0) {
    abort(
      "islands", "There are no neighbours", context, " for ",
      unit_names(islands, ids),
      ". Set `zero.policy = TRUE` to allow such regions.",
      fields = list(units = islands)
    )
  }
}

check_unit_names <- function(labels, w, sp_check) {
  if (is.null(sp_check)) {
    sp_check <- spdep_option("get.spChkOption")
  }
  if (check_flag(sp_check, "spChk") && !identical(as_ids(labels), unit_ids(w))) {
    abort("ids", "With `spChk`, the names of `x` must be the weights' ids.")
  }
}

# As aligned_variable(), by position. `x` keeps its names, which an NA action records.
spdep_variable <- function(x, w, sp_check, name = "x") {
  if (is.double(x) && is.null(attributes(x))) {
    check_length(length(x), w, name)
    check_unit_names(NULL, w, sp_check)
    return(list(x = in_unit_order(x, NULL, w, name)))
  }
  by_position <- function(rows, w, name) {
    check_unit_names(rows$labels, w, sp_check)
    keep_positions(rows, w, name)
  }
  aligned <- aligned_variable(x, w, name, by_position, takes_codes = FALSE)
  names(aligned$x) <- aligned$rows$labels
  aligned
}

# Applies `na_action` and tells what it did from its result, not from its name.
apply_na_action <- function(x, w, na_action) {
  is_name <- is.character(na_action) && length(na_action) == 1 && nzchar(na_action)
  action <- if (is_name) get0(na_action, asNamespace("stats"), "function") else na_action
  if (!is.function(action)) {
    refuse("na.action", "a function or its name", na_action)
  }
  if (!anyNA(x)) {
    return(x)
  }
  refuse_missing <- function(...) {
    abort_missing(x, w, "Set `na.action = na.omit` to drop them.")
  }
  handled <- tryCatch(action(x), error = refuse_missing)
  if (length(handled) + length(attr(handled, "na.action")) != length(x)) {
    refuse_missing()
  }
  handled
}

# Values and weights after the NA action, with islands checked on what is left.
spdep_input <- function(x, listw, zero_policy, na_action = stats::na.fail,
                        sp_check = FALSE, can_pass = FALSE) {
  all_units <- as_weights(listw, "listw")
  zero_policy <- check_zero_policy(zero_policy, all_units)
  aligned <- spdep_variable(x, all_units, sp_check)
  x <- apply_na_action(aligned$x, all_units, na_action)
  omitted <- attr(x, "na.action")
  passes_missing <- anyNA(x)
  if (passes_missing && !can_pass) {
    advice <- "`na.pass` cannot be used here; use `na.omit`."
    abort_missing(x, all_units, advice)
  }
  kept <- seq_len(all_units$n)
  if (!is.null(omitted)) {
    kept <- kept[-omitted]
  }
  w <- remaining_weights(all_units, kept)
  context <- if (is.null(omitted)) "" else ", once missing values are dropped,"
  islands <- kept[unlinked_units(w)]
  check_islands(refusable(islands, all_units), zero_policy, all_units$ids, context)
  list(
    x = as.double(x), w = w, all_units = all_units, kept = kept,
    islands = islands, omitted = omitted, passes_missing = passes_missing,
    places = aligned$places
  )
}
