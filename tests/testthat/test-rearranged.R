# Whatever is done to a table, every export gives the aligned result or a classed error.
# test-door.R fails for an export that helper-door.R does not list.

towns <- seeded(data.frame(
  x = runif(30), y = runif(30), NAME = paste(sample(state.name, 30), "North-East"),
  FIPS = sample(1000:9999, 30), value = sample(2:400, 30) + 0, slope = rnorm(30)
))
order <- seeded(sample(30), 2)
is_kept <- !seq_len(30) %in% c(4, 17, 22)

# The same links, with each kind of id.
town_maps <- function() {
  points <- sf::st_as_sf(towns[1:4], coords = c("x", "y"))
  links <- unname(as.matrix(weights_knn(points, 6, "B")))
  named <- `dimnames<-`(pmax(links, t(links)), rep(list(towns$NAME), 2))
  list(
    remembered = list(w = weights_band(points, 0.45), points = points),
    chosen = list(w = weights_band(points, 0.45, ids = "NAME"), points = towns[1:3]),
    matrix = list(w = weights_prepare(named, "W"), points = towns[1:3])
  )
}

# Each gives a table, which is `towns` without the rows that are not kept if its name says so.
rearrangements <- list(
  sorted = function() towns[order, ],
  sorted_afresh = function() `rownames<-`(towns[order, ], NULL),
  sorted_tibble = function() tibble::as_tibble(towns)[order, ],
  filtered = function() towns[is_kept, ],
  filtered_tibble = function() tibble::as_tibble(towns)[is_kept, ],
  filtered_and_sorted = function() tibble::as_tibble(towns)[order[is_kept[order]], ],
  mangled = function() transform(towns, NAME = make.names(NAME))[order, ],
  misspelt = function() transform(towns, NAME = replace(NAME, 5, sub("h", "", NAME[5])))[order, ]
)

value_forms <- list(
  names = function(table) setNames(table$value, table$NAME),
  tapply = function(table) tapply(table$value, table$NAME, sum),
  table = function(table) table[c("NAME", "value")],
  # As residuals are named. Numbers that were made afresh cannot be told from those of no change.
  numbers = function(table) {
    if (.row_names_info(table) > 0 || nrow(table) < 30) setNames(table$value, rownames(table))
  }
)

outcome <- function(code) {
  tryCatch(sort(unname(unlist(seeded(quietly(code))))), moranspec_error = function(e) NULL)
}

# Whether it `found` a result, which must then be the `expected` one.
is_aligned <- function(found, expected, label) {
  if (!is.null(found)) {
    expect_equal(found, expected, label = label)
  }
  !is.null(found)
}

value_exports <- c(
  lapply(c(matching_exports, drop_in_exports), function(entry) function(x, w, points) entry(x, w)),
  mapping_exports
)
value_exports[setdiff(names(model_exports), "moran_residuals")] <- NULL

# The rearrangements and forms for which `run` gives a result.
aligned_values <- function(run) {
  whole <- run(towns$value)
  gappy <- run(replace(towns$value, !is_kept, NA))
  cases <- expand.grid(case = names(rearrangements), form = names(value_forms))
  labels <- paste(cases$case, cases$form)
  labels[mapply(as.character(cases$case), cases$form, labels, FUN = function(case, form, label) {
    x <- value_forms[[form]](rearrangements[[case]]())
    !is.null(x) && is_aligned(run(x), if (grepl("filtered", case)) gappy else whole, label)
  })]
}

for (name in names(value_exports)) {
  test_that(paste(name, "aligns rearranged values, or stops"), {
    need("sf", "tibble")
    for (map in town_maps()) {
      aligned <- aligned_values(function(x) outcome(value_exports[[name]](x, map$w, map$points)))
      # Refusing everything is no way to pass.
      expect_identical(setdiff(c("sorted names", "sorted_tibble tapply"), aligned), character())
    }
  })
}

check_rearranged_models <- function(run) {
  whole <- run(lm(value ~ slope, towns))
  gappy <- run(lm(replace(value, !is_kept, NA) ~ slope, towns))
  for (case in names(rearrangements)) {
    table <- rearrangements[[case]]()
    expected <- if (grepl("filtered", case)) gappy else whole
    is_found <- is_aligned(run(lm(value ~ slope, table)), expected, case)
    expect_true(is_found || !startsWith(case, "sorted"), label = case)
  }
  is_aligned(run(lm(value ~ slope, towns, subset = is_kept)), gappy, "subset")
}

later_changes <- list(
  function(d) tibble::as_tibble(d)[order, ], function(d) d[order, ], function(d) d[1:9, ],
  function(d) transform(d, value = rev(value)), function(d) transform(d, slope = slope^2),
  function(d) NULL
)

check_changed_data <- function(run) {
  whole <- run(lm(value ~ slope, towns))
  for (change in later_changes) {
    for (keeps_frame in c(TRUE, FALSE)) {
      table <- towns
      model <- lm(value ~ slope, table, model = keeps_frame)
      table <- change(table)
      is_aligned(run(model), whole, deparse1(body(change)))
    }
  }
}

for (name in names(model_exports)) {
  test_that(paste(name, "aligns a model of rearranged or changed data, or stops"), {
    need("sf", "tibble")
    for (map in town_maps()) {
      run <- function(model) outcome(model_exports[[name]](model, map$w))
      check_rearranged_models(run)
      check_changed_data(run)
    }
  })
}
