# Cases and populations, from which standardised rates are made.

# As tidy_input(), where `x` becomes the standardised rates if there is a `population`.
rates_input <- function(x, w, population) {
  if (is.null(population)) {
    return(tidy_input(x, w))
  }
  w <- as_weights(w, "w")
  cases <- aligned_variable(x, w)
  population <- aligned_variable(population, w, "population", align_beside(cases))$x
  check_not_negative(cases$x, w, "x")
  check_not_negative(population, w, "population")
  cases$x[is.na(population) | population == 0] <- NA
  input <- present_units(cases, w)
  input$cases <- input$x
  input$population <- population[input$kept]
  if (!inherits(x, "AsIs") && look_like_rates(input$cases, input$population)) {
    abort(
      "rates", "`x` looks like rates, but must be the counts of cases: the noise of a rate is ",
      "judged from its count. Multiply by `population`, or write I(x) if they are counts."
    )
  }
  input$x <- standardised_rates(input$cases, input$population, "x")
  input
}

check_not_negative <- function(values, w, name) {
  units <- which(values < 0)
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
