# The `population` of a batch, by which counts of cases become standardised rates.

# The variables of a batch_table() as a dense matrix of rates, standardised within each slice.
batch_rates <- function(table, population, slices, job, is_vouched) {
  native_require_memory(bytes = 40 * prod(dim(table$x)))
  by_unit <- function(x) if (job$in_rows) t(as.matrix(x)) else as.matrix(x)
  cases <- by_unit(table$x)
  units <- slice_units(slices, nrow(cases))
  is_table <- is.data.frame(population) || NCOL(population) > 1 && !is_raster(population)
  is_map <- !is.data.frame(population) && is_cells(population, job)
  people <- if (is_table && !is_map) {
    own <- batch_table(population, NULL, replace(job, "name", "population"))
    population_table(by_unit(own$x), own$rows, cases, table$rows, units, job$w)
  } else {
    row_population(population, table$rows, units, job$w)
  }
  people <- matrix(people, nrow(cases), ncol(cases))
  cases <- usable_cases(cases, people, list(ids = table$rows$labels))
  if (!is_vouched) {
    check_counts(cases, people)
  }
  rates <- array(NA_real_, dim(cases), dimnames(cases))
  for (slice in slices) {
    rows <- if (is.null(slice$rows)) seq_len(nrow(cases)) else slice$rows
    for (variable in seq_len(ncol(cases))) {
      rates[rows, variable] <- rates_or_zeros(cases[rows, variable], people[rows, variable])
    }
  }
  by_unit(rates)
}

# The `people`, whose rows are `own`, for the `rows` of the `cases`, which are these `units`. They
# have one column, or one for each variable.
population_table <- function(people, own, cases, rows, units, w) {
  # Names of their own, such as births74 beside deaths74, go by position.
  is_reordered <- any(colnames(people) %in% colnames(cases)) &&
    !identical(colnames(people), colnames(cases))
  if (ncol(people) > 1 && (ncol(people) != ncol(cases) || is_reordered)) {
    abort("ids", "A table of `population` must have the variables of `x`, in their order.")
  }
  if (lies_beside(own, rows)) {
    return(people)
  }
  places <- align_rows(own, w, "population")
  people[if (is.null(places)) units else places[units], , drop = FALSE]
}

# The unit of each of `count` rows of a batch that has these `slices`, or NA.
slice_units <- function(slices, count) {
  if (is.null(slices[[1]]$rows)) {
    return(if (is.null(slices[[1]]$units)) seq_len(count) else slices[[1]]$units + 1L)
  }
  rows <- unlist(lapply(slices, `[[`, "rows"))
  replace(rep(NA_integer_, count), rows, unlist(lapply(slices, `[[`, "row_units")))
}
