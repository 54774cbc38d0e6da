# The `population` of a batch, by which counts of cases become standardised rates.

# The variables of a batch_table() as a dense matrix of rates, standardised within each slice.
batch_rates <- function(table, population, slices, job, is_vouched) {
  native_require_memory(bytes = 40 * prod(dim(table$x)))
  by_unit <- function(x) if (job$in_rows) t(as.matrix(x)) else as.matrix(x)
  cases <- by_unit(table$x)
  people <- if (is.data.frame(population) || NCOL(population) > 1 && !is_raster(population)) {
    population_table(population, by_unit, cases)
  }
  if (is.null(people)) {
    people <- row_population(population, table$rows, slice_units(slices, nrow(cases)), job$w)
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

# A population for each cell of the `cases`, or NULL if it has one for each unit.
population_table <- function(population, by_unit, cases) {
  numbers <- population
  if (is.data.frame(population)) {
    columns <- plain_columns(population)
    is_named <- names(columns) %in% unlist(dimnames(cases))
    is_used <- if (any(is_named)) is_named else vapply(columns, is_numbers, NA)
    numbers <- as.data.frame(population)[names(columns)[is_used]]
  }
  people <- by_unit(numbers)
  if (!identical(dim(people), dim(cases))) {
    return(NULL)
  }
  # Names of their own, such as births74 beside deaths74, go by position.
  differs <- function(own, other) any(own %in% other) && !identical(own, other)
  if (differs(rownames(people), rownames(cases)) || differs(colnames(people), colnames(cases))) {
    abort("ids", "A table of `population` must have the rows and columns of `x`, in their order.")
  }
  plain_numbers(people)
}

# The unit of each of `count` rows of a batch that has these `slices`, or NA.
slice_units <- function(slices, count) {
  if (is.null(slices[[1]]$rows)) {
    return(if (is.null(slices[[1]]$units)) seq_len(count) else slices[[1]]$units + 1L)
  }
  rows <- unlist(lapply(slices, `[[`, "rows"))
  replace(rep(NA_integer_, count), rows, unlist(lapply(slices, `[[`, "row_units")))
}
