# Cases and populations, from which standardised rates are made.

# As tidy_input(), where `x` becomes the standardised rates if there is a `population`.
rates_input <- function(x, w, population) {
  if (is.null(population)) {
    return(tidy_input(x, w))
  }
  w <- as_weights(w, "w")
  cases <- aligned_variable(x, w)
  population <- aligned_variable(population, w, "population", align_beside(cases))$x
  cases$x <- usable_cases(cases$x, population, w)
  input <- present_units(cases, w)
  input$cases <- input$x
  input$population <- population[input$kept]
  if (!inherits(x, "AsIs")) {
    check_counts(input$cases, input$population)
  }
  if (has_groups(input$w)) {
    for (units in group_members(input$w$groups)) {
      input$x[units] <- rates_or_zeros(input$cases[units], input$population[units])
    }
    input <- within_groups(input)
  } else {
    input$x <- standardised_rates(input$cases, input$population, "x")
  }
  input
}

# The `cases`, which are missing where there is no `population`.
usable_cases <- function(cases, population, w) {
  check_not_negative(cases, w, "x")
  check_not_negative(population, w, "population")
  replace(cases, is.na(population) | population == 0, NA)
}

# The population of each of some `rows`, which are these `units` of the weights. It lies beside
# them, or else has a value for each unit.
row_population <- function(population, rows, units, w, name = "population") {
  own <- read_rows(population, w, name)
  if (lies_beside(own, rows)) {
    return(single_variable(own, name))
  }
  aligned_variable(population, w, name)$x[units]
}

lies_beside <- function(own, rows) {
  own$count == rows$count && (is_unlabelled(own) || identical(own$labels, rows$labels))
}

check_counts <- function(cases, population) {
  is_known <- !is.na(cases)
  if (look_like_rates(cases[is_known], population[is_known])) {
    abort(
      "rates", "`x` looks like rates, but must be the counts of cases: the noise of a rate is ",
      "judged from its count. Multiply by `population`, or write I(x) if they are counts."
    )
  }
}

# For one of many groups or variables, which must not stop the others if its rates are all equal.
rates_or_zeros <- function(cases, population) {
  is_known <- !is.na(cases)
  cases[is_known] <- tryCatch(
    native_standardised_rates(as.double(cases[is_known]), as.double(population[is_known])),
    moranspec_error_constant = function(error) 0, moranspec_error_too_few = function(error) 0
  )
  cases
}

check_not_negative <- function(values, w, name) {
  units <- unique((which(values < 0) - 1L) %% NROW(values) + 1L)
  if (length(units) > 0) {
    abort(
      "count", "`", name, "` must be a count, and is negative at ", unit_names(units, w$ids), ".",
      fields = list(units = units)
    )
  }
}

# `name` is the argument that holds the `cases`.
standardised_rates <- function(cases, population, name) {
  if (all(cases == 0)) {
    abort("constant", "`", name, "` has no cases, so every rate is 0.")
  }
  native_standardised_rates(cases, population)
}

# Counts grow about in proportion to their populations, and rates do not. Fractions that do so are
# cases shared out among units; whole numbers that clearly do not are rounded rates.
look_like_rates <- function(cases, population) {
  if (all(cases == 0)) {
    return(FALSE)
  }
  is_large <- population > stats::median(population)
  log_ratio <- function(values) log(mean(values[is_large]) / mean(values[!is_large]))
  contrast <- log_ratio(population)
  growth <- log_ratio(cases) / contrast
  if (all(abs(cases - round(cases)) < 1e-6) && max(cases) >= 1) {
    isTRUE(contrast > log(3) && growth < 0.25 && stats::median(cases) >= 10)
  } else {
    !isTRUE(contrast > log(1.5) && growth > 0.5 && max(cases) > 1)
  }
}
