# Every export that takes data reads it by the same rules. helper-door.R lists the exports.

codes <- seeded(sample(1000:60000, 30))
door_links <- `dimnames<-`(as.matrix(seeded(irregular(5, 6))), list(codes, codes))
door_map <- weights_prepare(door_links, "W")
counts <- seeded(sample(2:400, 30) + 0)
shuffle <- seeded(sample(30), 2)

run <- function(entry, x, w = door_map) unlist(seeded(suppressMessages(entry(x, w))))

# The rows `rows` of `counts`, in each form that carries labels.
labelled_forms <- function(rows) {
  padded <- sprintf("%05d", codes)[rows]
  list(
    names = setNames(counts[rows], codes[rows]),
    padded_names = setNames(counts[rows], padded),
    matrix = matrix(counts[rows], dimnames = list(codes[rows], "value")),
    row_names = data.frame(value = counts[rows], row.names = padded),
    text_column = data.frame(tract = padded, value = counts[rows]),
    factor_column = data.frame(value = counts[rows], tract = factor(padded))
  )
}

test_each_export <- function(exports, rule, check) {
  for (name in names(exports)) {
    testthat::test_that(paste(name, rule), {
      check(exports[[name]])
    })
  }
}

test_that("every export is listed, and none that takes data is listed as taking none", {
  listed <- c(
    names(c(matching_exports, drop_in_exports, model_exports, mapping_exports)), series_exports,
    dataless_exports
  )
  takes_model <- Filter(function(name) "model" %in% names(formals(name)), listed)
  expect_setequal(takes_model, c(names(model_exports), "spatial_regression"))
  expect_identical(sort(unique(listed)), sort(getNamespaceExports("moranspec")))
  not_data <- c(
    "polygons", "edges", "snap", "statistic",
    "w", "exchange", "transform", "coefficients", "patterns", "smoothness", "k", "which", "method",
    "lattice", "shape", "power", "path", "name", "nrow", "ncol", "type", "style", "torus", "rho",
    "ids", "values", "order", "islands", "format", "encoding", "a", "b"
  )
  for (name in setdiff(dataless_exports, c("weights_prepare", "cluster_raster"))) {
    expect_identical(setdiff(names(formals(name)), not_data), character(), label = name)
  }
})

test_each_export(matching_exports, "matches shuffled values by their labels", function(entry) {
  expected <- run(entry, counts)
  expect_false(isTRUE(all.equal(run(entry, counts[shuffle]), expected)))
  for (x in labelled_forms(shuffle)) {
    expect_near(expect_silent(run(entry, x)), expected)
  }
})

test_each_export(matching_exports, "drops extra labels with a message", function(entry) {
  x <- c(elsewhere = 7, labelled_forms(shuffle)$names)
  said <- capture_messages(seeded(entry(x, door_map)))
  expect_match(said, "Dropped 1 value.*elsewhere", all = FALSE)
  expect_near(run(entry, x), run(entry, counts))
})

test_each_export(
  matching_exports[setdiff(names(matching_exports), c(sizing_exports, "weights_lag"))],
  "takes the units that are not named as missing",
  function(entry) {
    expected <- run(entry, replace(counts, shuffle[1:2], NA))
    for (x in labelled_forms(shuffle[-(1:2)])) {
      expect_equal(run(entry, x), expected, ignore_attr = TRUE)
    }
  }
)

test_each_export(matching_exports[sizing_exports], "needs every unit", function(entry) {
  expect_refusal(run(entry, setNames(counts, codes)[-4]), "not_positive", "unit 4")
})

test_each_export(c(matching_exports, drop_in_exports), "matches or stops", function(entry) {
  refuses <- function(labels, w = door_map) {
    expect_refusal(run(entry, setNames(counts, labels), w), "ids", "To go by position")
  }
  refuses(replace(codes, 1:20, letters[1:20]))
  refuses(paste0("s", codes))
  refuses(replace(codes, 3, paste0("X", codes[3])))
  repeating <- door_map
  repeating$ids[2] <- repeating$ids[1]
  refuses(codes[shuffle], repeating)
})

test_each_export(drop_in_exports, "matches its weights' own ids", function(entry) {
  expected <- sort(run(entry, counts))
  for (x in labelled_forms(shuffle)[c("names", "padded_names", "row_names")]) {
    expect_near(sort(expect_silent(run(entry, x))), expected)
  }
})

test_each_export(drop_in_exports, "keeps positions where the ids count rows", function(entry) {
  counting <- weights_prepare(`dimnames<-`(door_links, list(1:30, 1:30)), "W")
  found <- expect_silent(run(entry, setNames(counts, shuffle), counting))
  expect_near(found, run(entry, counts, counting))
})

takes_wrapped <- c(matching_exports, drop_in_exports)
takes_wrapped[grepl("^lm[.]|^localmoran[.]", names(takes_wrapped))] <- NULL

test_each_export(takes_wrapped, "reads wrapped numbers as the same doubles", function(entry) {
  need("bit64", "units")
  wrapped <- list(
    as.integer(counts), bit64::as.integer64(counts), units::as_units(counts, "m"),
    structure(counts, labels = c(none = 0), class = c("haven_labelled", "vctrs_vctr", "double"))
  )
  expected <- run(entry, counts)
  for (x in wrapped) {
    expect_identical(run(entry, x), expected)
    expect_near(run(entry, list2DF(list(value = x))), expected)
  }
})

test_each_export(
  takes_wrapped[!grepl("^dissimilarity|^weights_(exchange|metropolis)", names(takes_wrapped))],
  "reads flags as 0 and 1, and refuses a single value or a map of islands",
  function(entry) {
    expect_identical(quietly(run(entry, counts > 200)), quietly(run(entry, 0 + (counts > 200))))
    if (!identical(entry, matching_exports$weights_lag)) {
      islands <- weights_prepare(0 * as.matrix(door_map))
      expect_refusal(run(entry, counts, islands), "no_links", "Every unit is an island")
    }
  }
)

weighted_exports <- c(matching_exports, drop_in_exports)
weighted_exports$dissimilarity_index <- NULL

test_each_export(weighted_exports, "checks its map", function(entry) {
  tampered <- list(
    ids = 1:3, offsets = door_map$offsets[-2], columns = door_map$columns + 30L, style = "Z",
    factors = 1
  )
  for (field in names(tampered)) {
    w <- door_map
    w[[field]] <- tampered[[field]]
    expect_refusal(run(entry, counts, w), "weights")
  }
})

test_that("a single remaining value is named as the cause", {
  lone <- replace(counts, -7, NA)
  exports <- c("moran_report", "geary_clusters", "moran_spectrum", "moran_weighted", "moran_walk")
  for (entry in matching_exports[exports]) {
    expect_refusal(run(entry, lone), "too_few", "Only one value.*unit 7")
  }
  expect_refusal(moran.test(lone, door_map, na.action = na.omit), "too_few", "Only one value")
  expect_refusal(localC(lone, door_map, na.action = na.omit), "too_few", "Only one value")
})

test_that("every argument without a default is asked for by name", {
  given <- list(
    x = counts, var = counts, group = counts, total = counts, w = door_map, listw = door_map,
    neighbours = door_map, exchange = door_exchange(door_map), model = lm(counts ~ 1), n = 30,
    n1 = 29, S0 = 30, nsim = 9, k = 2, power = 2, rho = 0.5, smoothness = 1, distance = 1, nrow = 2,
    ncol = 2, units = 1:5, coords = cbind(counts, codes), path = tempfile(fileext = ".gal"),
    transform = geary_fourier(counts, door_map), y = counts, z = counts > 200,
    fx = factor(counts > 200), chosen = "TRUE", nb = door_map, a = door_map, b = door_map,
    formula = counts ~ 1, data = data.frame(counts), raster = volcano
  )
  for (name in getNamespaceExports("moranspec")) {
    defaults <- vapply(formals(name), deparse1, "")
    # spdep gives `select` no default, though it may be left out.
    required <- setdiff(names(defaults)[defaults == ""], c("...", "select"))
    for (absent in required) {
      call <- as.call(c(as.name(name), given[setdiff(required, absent)]))
      expect_refusal(eval(call), "argument", paste0("`", absent, "` is missing"))
    }
  }
  expect_refusal(localC(counts), "argument", "`listw` is missing")
})

# Thirty bricks, and a row without a shape in the middle.
bricks <- function() {
  need("sf")
  wall <- Map(box, rep(0:5, 5) + rep(0:4 %% 2 / 2, each = 6), rep(0:4, each = 6))
  c(do.call(boxes, wall), sf::st_sfc(sf::st_polygon()))[c(1:9, 31, 10:30)]
}

test_that("a value at an empty shape counts as missing", {
  w <- quietly(weights_contiguity(bricks()))
  x <- append(counts, 899, 9)
  unmatched <- c(sizing_exports, "dissimilarity_index", "moran_residuals")
  by_exchange <- c("moran_modes", "moran_modes_test", "moran_modes_trace", "moran_weighted")
  for (name in setdiff(names(matching_exports), c(unmatched, by_exchange))) {
    entry <- matching_exports[[name]]
    expect_equal(run(entry, x, w), run(entry, replace(x, 10, NA), w), label = name)
  }
  for (name in setdiff(names(drop_in_exports), "moran_residuals")) {
    expect_refusal(run(drop_in_exports[[name]], x, w), "missing", "empty")
  }
  expect_refusal(door_exchange(w), "missing", "empty")
  whole <- weights_contiguity(bricks()[-10])
  expect_equal(quietly(moran_report(x, w))$statistic, moran_report(counts, whole)$statistic)
  expect_equal(quietly(moran_range(w)), moran_range(whole))
  expect_identical(summary(w)[c("islands", "components")], list(islands = 0L, components = 1L))
  expect_refusal(moran_residuals(lm(x ~ 1), w), "missing", "subset = ")
  on_map <- quietly(moran_residuals(lm(x ~ 1, subset = !sf::st_is_empty(bricks())), w))
  expect_equal(on_map$statistic, moran_residuals(lm(counts ~ 1), whole)$statistic)
  expect_equal(quietly(moran_residuals(x, w))$statistic, on_map$statistic)
})
