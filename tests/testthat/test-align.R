# Moran's I of `fibonacci` on the row-standardised path of six.
path_score <- naive_moran(fibonacci, by_rows(path(6)))
stations <- weights_prepare(`dimnames<-`(path(6), list(letters[1:6], letters[1:6])), "W")
mixed <- c(3, 6, 1, 5, 2, 4)

with_ids <- function(ids) weights_prepare(`dimnames<-`(path(6), list(ids, ids)), "W")
batch_score <- function(x, w, ...) quietly(moran_batch(x, w, ...))$statistic

test_that("a code is the same with or without its leading zero", {
  id <- c(4013, 1001, 12086, 2020, 36061, 6037)
  file <- tempfile()
  writeLines(c("from,to", paste(id[c(1:5, 2:6)], id[c(2:6, 1:5)], sep = ",")), file)
  x <- setNames(fibonacci, sprintf("%05d", id))[order(id)]
  expect_near(moran_report(x, weights_read(file, style = "W"))$statistic, 0.5921053, 1e-7)
  expect_near(path_score, 0.5921053, 1e-7)
})

test_that("case and outer spaces do not part ids, unless two ids differ in nothing else", {
  x <- setNames(fibonacci, paste0(" ", LETTERS[1:6]))[mixed]
  expect_near(expect_silent(moran_report(x, stations))$statistic, path_score)
  ids <- c("a", "A", "7", "07", "b", "c")
  expect_near(moran_report(setNames(fibonacci, ids)[mixed], with_ids(ids))$statistic, path_score)
})

test_that("a column of ids labels a table, as text or as codes", {
  need("bit64")
  table <- data.frame(station = letters[1:6], v = fibonacci)[mixed, ]
  expect_near(expect_silent(moran_batch(table, stations))$statistic, path_score)
  codes <- c(4013, 1001, 12086, 2020, 36061, 6037)
  table <- data.frame(county = codes, v = fibonacci)[mixed, ]
  expect_message(found <- moran_batch(table, with_ids(codes)), "\"county\".*no variable")
  expect_near(found$statistic, path_score)
  # Doubles cannot tell these apart.
  long <- paste0("90071992547409930", 1:6)
  table <- data.frame(cell = bit64::as.integer64(long), v = fibonacci)[mixed, ]
  expect_near(batch_score(table, with_ids(long)), path_score)
})

test_that("one row of a wide table is a named vector", {
  day <- as.data.frame(as.list(setNames(fibonacci, letters[1:6])[mixed]))
  expect_near(moran_report(day, stations)$statistic, path_score)
})

test_that("a rank is not mistaken for the ids 1 to n, and a column named as ids is taken", {
  w <- with_ids(1:6)
  expect_near(batch_score(data.frame(v = fibonacci, rank = mixed), w)[1], path_score)
  expect_near(batch_score(data.frame(v = fibonacci[mixed], ID = mixed), w), path_score)
  links <- weights_prepare(data.frame(from = c(1:5, 2:6), to = c(2:6, 1:5)), "W")
  expect_near(batch_score(data.frame(v = fibonacci[mixed], POLYID = mixed), links), path_score)
})

test_that("a file's header says which column holds its ids", {
  file <- tempfile()
  writeLines(c("0 6 towns.shp STATION", paste(c(1:5, 2:6), c(2:6, 1:5), 1)), file)
  table <- data.frame(v = fibonacci[mixed], other_id = 1:6, station = mixed)
  expect_near(batch_score(table, weights_read(file, style = "W"))[1], path_score)
})

test_that("a code that happens to number the counties is not taken for poly2nb's row numbers", {
  need("sf", "spdep")
  counties <- sf::st_read(system.file("shape/nc.shp", package = "sf"), quiet = TRUE)
  nb <- spdep::poly2nb(counties)
  expected <- moran.test(counties$SID74, nb)$estimate[[1]]
  table <- counties[c("SID74", "CRESS_ID")]
  expect_message(found <- moran_batch(table, nb), "by position.*CRESS_ID")
  expect_near(found$statistic[1], expected)
  expect_near(batch_score(table[order(counties$NAME), ], nb)[1], expected)
})

test_that("two columns that order the ids differently are refused", {
  table <- data.frame(home = letters[1:6], work = letters[mixed], v = fibonacci)
  expect_refusal(moran_batch(table, stations), "ids", "\"home\", \"work\"")
})

test_that("the numbers that filtering leaves on rows are no labels", {
  table <- data.frame(v = c(0, fibonacci[1:3], 0, fibonacci[4:6]))[-c(1, 5), , drop = FALSE]
  expect_near(expect_silent(moran_batch(table, with_ids(1:6)))$statistic, path_score)
  fit <- lm(v ~ 1, table)
  expect_silent(moran.test(residuals(fit), with_ids(1:6)))
})

test_that("a batch says when it goes by position on weights with real ids", {
  position <- "moranspec_message_position"
  expect_message(moran_batch(cbind(fibonacci), stations), "by position", class = position)
  expect_silent(moran_batch(cbind(fibonacci), with_ids(1:6)))
  expect_silent(moran_report(fibonacci, stations))
})

test_that("a sparse or transposed batch is matched like a vector", {
  x <- cbind(v = fibonacci, u = c(0, 4, 0, 1, 0, 9))
  rownames(x) <- letters[1:6]
  forms <- list(x, Matrix::Matrix(x, sparse = TRUE))
  gappy <- batch_score(replace(x, c(3, 9), NA), stations)
  for (form in forms) {
    expect_near(batch_score(form[mixed, ], stations), batch_score(x, stations))
    expect_near(batch_score(form[mixed[-1], ], stations), gappy)
    expect_near(batch_score(Matrix::t(form[mixed[-1], ]), stations, variables = "rows"), gappy)
  }
  expect_refusal(moran_batch(t(x[mixed[-1], ]), stations), "length", "transposed")
})

test_that("integer64 and declared missing codes give the score of the same doubles", {
  need("bit64")
  u <- replace(rep(1:10, 10) + 995, 3, NA)
  coded <- structure(
    replace(u, 3, -99),
    na_values = -99, class = c("haven_labelled_spss", "haven_labelled", "vctrs_vctr", "double")
  )
  table <- list2DF(list(a = u, b = bit64::as.integer64(u), c = coded))
  scores <- batch_score(table, weights_grid(10, 10))
  expect_identical(scores[2:3], scores[c(1, 1)])
  expect_identical(geary_von_neumann(bit64::as.integer64(fibonacci)), geary_von_neumann(fibonacci))
})

test_that("the counties of a real map give one score however the table is sorted", {
  map <- example_map("elect80")
  fips <- as.character(map$data$FIPS)
  w <- weights_prepare(`dimnames<-`(map$a, list(fips, fips)), "W")
  table <- data.frame(county = as.integer(fips), map$data[c("pc_turnout", "pc_college")])
  expect_near(batch_score(table[order(table$pc_turnout), ], w), batch_score(table[-1], w))
})
