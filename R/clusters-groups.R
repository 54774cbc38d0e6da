# Cluster maps of several groups, each of which is tested alone.

clusters_of_groups <- function(x, w, population, by, job) {
  parts <- split_off_groups(x, by)
  people <- split_off_groups(parts$x, population, "population")
  numbered <- numbered_for(w, by)
  rows <- read_rows(people$x, numbered)
  grouped <- grouped_rows(rows, parts$by, numbered, align_rows)
  data <- row_data(rows, grouped$units, people$by, w, is_vouched = inherits(x, "AsIs"))
  is_present <- !is.na(data$x + grouped$units) & !grouped$units %in% w$empty
  if (!all(is_present)) {
    inform("input", "Dropped ", counted(sum(!is_present), "missing value"), ".")
  }
  slices <- group_slices(replace(grouped, "units", list(ifelse(is_present, grouped$units, NA))), w)
  tested <- once_each(lapply(slices, test_group_units, data, job))
  is_tested <- !vapply(tested, function(group) is.null(group$plan), NA)
  note_untested_groups(slices, is_tested)
  listed <- which(!is.na(grouped$units))
  at <- match(listed, unlist(lapply(slices, `[[`, "rows")))
  columns <- do.call(Map, c(list(f = c), lapply(tested, `[[`, "columns")))
  units <- grouped$units[listed]
  table <- list2DF(c(
    list(group = grouped$groups[listed], id = if (is.null(w$ids)) units else w$ids[units]),
    lapply(columns, `[`, at)
  ))
  places <- if (!grouped$is_long) match(seq_len(w$n), grouped$units)
  count <- if (grouped$is_long) w$n else rows$count
  map <- map_record(list(all_units = w, places = places, rows = list(count = count)))
  tested <- tested[is_tested]
  list(
    table = table, map = c(map, is_long = grouped$is_long), plan = tested[[1]]$plan,
    draws = max(vapply(tested, `[[`, 0, "draws")),
    methods = unique(unlist(lapply(tested, `[[`, "methods")))
  )
}

# The value `x` of each of the `rows`, which are these `units`, and any `population`.
row_data <- function(rows, units, population, w, is_vouched) {
  named <- list(n = rows$count, ids = rows$labels)
  x <- in_unit_order(single_variable(rows), NULL, named)
  if (is.null(population)) {
    return(list(x = x))
  }
  population <- row_population(population, rows, units, w)
  x <- usable_cases(x, population, named)
  if (!is_vouched) {
    check_counts(x, population)
  }
  list(x = x, population = population)
}

# As test_units(). A group that cannot be tested does not stop the others, and has no `plan`.
test_group_units <- function(slice, data, job) {
  input <- c(lapply(data, `[`, slice$rows), list(w = slice$w))
  if (!is.null(input$population)) {
    input$cases <- input$x
    input$x <- rates_or_zeros(input$cases, input$population)
  }
  if (length(slice$w$columns) > 0 && any(input$x != input$x[1])) {
    return(test_units(input, job))
  }
  none <- rep(NA_real_, length(slice$rows))
  classes <- factor(rep("Not significant", length(none)), names(cluster_colours(job$statistic)))
  classes[if (length(none) > 0) island_units(slice$w)] <- "Island"
  columns <- list(
    statistic = none, p.value = none, p.adjusted = none, cluster = classes, value = input$x,
    lag = none, observed = input$cases, expected = if (!is.null(input$cases)) none
  )
  list(columns = Filter(Negate(is.null), columns))
}

note_untested_groups <- function(slices, is_tested) {
  if (!any(is_tested)) {
    abort("constant", "No group can be tested: each is constant, or has no linked values.")
  }
  if (!all(is_tested)) {
    groups <- do.call(c, lapply(slices[!is_tested], `[[`, "group"))
    inform(
      "input", "No p-values where a group is constant or has no linked values: ",
      first_quoted(groups), "."
    )
  }
}
