# Three slides that share coordinates, in one shuffled table. Only the slides differ in level.
slides <- seeded({
  table <- data.frame(x = runif(180), y = runif(180), slide = rep(c("b", "a", "c"), 60))
  table$level <- rnorm(180) + 5 * (table$slide == "a")
  table$ramp <- replace(table$x + rnorm(180, sd = 0.1), 5, NA)
  table
})
places <- slides[c("x", "y")]
genes <- as.matrix(slides[c("level", "ramp")], rownames.force = FALSE)

test_that("points are linked within their groups only", {
  builders <- list(
    function(...) weights_knn(..., k = 4), function(...) quietly(weights_band(..., distance = 0.2))
  )
  for (build in builders) {
    expected <- matrix(0, 180, 180)
    for (rows in split(1:180, slides$slide)) {
      expected[rows, rows] <- as.matrix(build(places[rows, ]))
    }
    expect_near(as.matrix(build(places, by = slides$slide)), expected)
    expect_near(as.matrix(build(slides[1:3], by = "slide")), expected)
  }
})

test_that("each group of a batch is judged alone", {
  w <- weights_knn(places, 4, by = slides$slide)
  expect_lt(moran_batch(genes, w)$p.value[1], 1e-10)
  for (batch in list(moran_batch, geary_batch)) {
    expected <- do.call(rbind, lapply(split(1:180, slides$slide), function(rows) {
      batch(genes[rows, ], weights_knn(as.matrix(places, rownames.force = FALSE)[rows, ], 4))
    }))
    found <- batch(genes, w, by = slides$slide)
    expect_identical(found$group, rep(c("a", "b", "c"), each = 2))
    expect_equal(found[-1], expected, ignore_attr = TRUE)
    expect_identical(found$p.value < 0.01, rep(c(FALSE, TRUE), 3))
    expect_identical(batch(slides[3:5], w, by = "slide"), found)
    sparse <- Matrix::Matrix(t(genes), sparse = TRUE)
    expect_equal(batch(sparse, w, variables = "rows", by = slides$slide), found)
  }
})

test_that("groups follow their rows when the table is shuffled", {
  rownames(slides) <- paste0("spot", 1:180)
  w <- weights_knn(slides[1:3], 4, by = "slide")
  expected <- seeded(moran_batch(slides[3:5], w, 99, by = "slide"))
  shuffled <- slides[order(slides$y), ]
  expect_equal(seeded(moran_batch(shuffled[4:5], w, 99, by = shuffled$slide)), expected)
  named <- setNames(slides$slide, rownames(slides))
  expect_equal(seeded(moran_batch(shuffled[4:5], w, 99, by = named)), expected)
})

test_that("a long table repeats one map in each year", {
  w <- weights_prepare(`dimnames<-`(rook(3, 4), rep(list(month.abb), 2)), "W")
  long <- data.frame(town = month.abb, year = rep(2021:2023, each = 12), rate = seeded(rexp(36)))
  long <- long[seeded(sample(36))[-1], ]
  expected <- vapply(split(long[-2], long$year), function(x) quietly(moran_batch(x, w))$p.value, 0)
  found <- suppressMessages(moran_batch(long, w, by = "year"))
  expect_identical(found$group, 2021:2023)
  expect_near(found$p.value, expected)
  expect_refusal(moran_batch(long, w), "ids", "repeated")
})

test_that("groups that are too small give NA and one warning", {
  groups <- replace(slides$slide, 1:3, c("lone", "pair", "pair"))
  expect_message(w <- weights_knn(places, 4, by = groups), "no more than `k`.*units 1, 2, 3")
  said <- capture_warnings(found <- suppressMessages(moran_batch(genes, w, by = groups)))
  expect_length(said, 1)
  expect_match(said, "\"level\" in group \"lone\"")
  expect_identical(is.na(found$p.value), found$group %in% c("lone", "pair"))
})

test_that("groups that do not fit are refused", {
  w <- weights_knn(places, 4)
  expect_refusal(weights_knn(places, 4, by = 1:3), "length", "3 values, for 180 rows")
  expect_refusal(weights_knn(places, 4, by = "slide"), "argument", "name of a column")
  expect_refusal(moran_batch(genes, w, by = replace(slides$slide, 9, NA)), "missing", "unit 9")
  expect_refusal(moran_batch(genes, w, by = as.list(slides$slide)), "argument")
})
