# R CMD build takes a file that ends in .swm for an editor's, and drops it.
test_that("every sample opens whole, the files of every format version among them", {
  read <- function(name) as.matrix(weights_read(test_path("fixtures", name)))
  weighted <- c(
    "saved-v1.gwt", "saved-v2.gwt", "saved-v1.mtx", "sample.swm.bin", "sample.csv", "sample.square"
  )
  for (name in weighted) {
    expect_equal(read(name), sample_weights)
  }
  for (name in c("saved-v1.gal", "sample-fixed.swm.bin")) {
    expect_equal(read(name), sign(sample_weights))
  }
})

test_that("text as people save it gives the same weights", {
  samples <- c(
    "saved-v1.gal", "saved-v1.gwt", "saved-v2.gwt", "saved-v1.mtx", "sample.csv", "sample.square",
    "sample.inla"
  )
  for (name in samples) {
    lines <- fixture_lines(name)
    expected <- read_lines(lines)
    expect_equal(read_lines(lines, end = "\r\n"), expected)
    expect_equal(read_lines(lines, end = "\r"), expected)
    expect_equal(read_lines(lines, end = "\n\n"), expected)
    expect_equal(read_lines(lines, start = as.raw(c(239, 187, 191))), expected)
    expect_equal(read_lines(c("Links of 2020, final", "", lines)), expected)
    expect_near(read_lines(toupper(lines), end = "  \n"), expected)
    path <- tempfile()
    connection <- gzfile(path, "w")
    writeLines(lines, connection)
    close(connection)
    expect_equal(as.matrix(weights_read(path)), expected)
    writeBin(head(readBin(path, "raw", 999), -9), path)
    expect_refusal(weights_read(path), "format", "gzip")
  }
})

test_that("tables come in many dialects", {
  lines <- fixture_lines("sample.csv")
  semicolons <- chartr(",.", ";,", lines)
  dialects <- list(
    semicolons, c("sep=;", "Title;;", ";;", semicolons, ";;"), lines[-1],
    chartr(",", "\t", lines), c("A,B,C", lines[-1]), paste0(lines, ",,"),
    paste0(c("", 1:7), ",", lines), c(lines[1:3], lines[-(2:3)]),
    sub("^(.*),(.*),(.*)$", "\"\\3\",\"\\2\",\"\\1\"", lines),
    c("Source_ID, Target_ID, length", gsub("0,", "0.0000, ", lines[-1]))
  )
  for (dialect in dialects) expect_equal(read_lines(dialect), sample_weights)
  expect_near(read_lines(c("0 1", "1 0", "1  2", "2 1")), path(3))
  expect_near(read_lines(c("a,b", "b,a")), path(2))
  misspelt <- c("from,to", "a,b", "b,a", "b,c", "c,B")
  expect_warning(read_lines(misspelt), "around units 3.*4 \\(\"B\"\\)")
})

test_that("units go in the order of their numbers, the file or the user", {
  gal <- function(ids, header = "3") {
    c(header, paste(ids[3], 1), ids[2], paste(ids[1], 1), ids[2],
      paste(ids[2], 2), paste(ids[1], ids[3]))
  }
  for (ids in list(1:3, 0:2, c("001", "002", "003"), paste0(1:3, ".0000"))) {
    expect_near(read_lines(gal(ids, "0 3 a map ID")), path(3))
  }
  codes <- c("05001", "05003", "100000")
  expect_identical(rownames(read_lines(gal(codes))), codes[c(3, 1, 2)])
  for (ids in list(codes, as.double(codes), factor(codes))) {
    expect_near(read_lines(gal(codes), ids, "W"), by_rows(path(3)))
  }
  expect_near(read_lines(gal(as.integer(codes)), codes), path(3))
  links <- c("4", "1 2 1", "2 1 1", "2 4 1", "4 2 1")
  expect_near(read_lines(links), adjacency(4, c(1, 2), c(2, 4)))
  expect_refusal(read_lines(c("3", "7 9 1", "9 7 1")), "ids", "islands")
  expect_near(read_lines(c("3", "7 9 1", "9 7 1"), 9:7), adjacency(3, 1, 3))
})

test_that("faults are named with their line and id", {
  gal <- fixture_lines("saved-v1.gal")
  gwt <- fixture_lines("saved-v1.gwt")
  csv <- fixture_lines("sample.csv")
  faults <- list(
    "Line 4.*truncated.*\"20\"" = gal[1:4],
    "Line 5.*\"20\".*claims 5" = gal[1:5],
    "Line 3.*\"10\" should have 3" = replace(gal, 2, "10 3"),
    "Line 5.*\"%s\" is unknown" = replace(gal, 5, "%s"),
    "Line 4.*\"10\" is repeated" = replace(gal, 4, "10 1"),
    "Line 10.*\"50\" is beyond" = replace(gal, 1, "4"),
    "Line 9.*\"20\" to id \"10\" is repeated" = c(gwt, gwt[4]),
    "Line 6.*truncated" = gwt[1:6],
    "Line 3.*\"10 30\"" = replace(gwt, 3, "10 30"),
    "Line 4.*\"NaN\" of id \"10\"" = c(csv[1:2], "", "10,30,NaN"),
    "Line 2.*4 fields" = replace(csv, 2, "10,20,0,5"),
    "Line 2.*thousands" = c("from\tto\tweight", "1\t2\t1,234", "2\t1\t7"),
    "Line 1.*header or a link" = c("left,right", "a,b", "b,a"),
    "Line 12.*claims 6" = fixture_lines("saved-v1.mtx")[1:12],
    "empty" = ""
  )
  for (message in names(faults)) {
    expect_refusal(read_lines(faults[[message]]), "format", message)
  }
  expect_refusal(read_lines(gal, 1:4 * 10), "ids", "\"50\" \\(line 10\\)")
  expect_refusal(read_lines(gal, 1:6 * 10), "ids", "lacks \"60\"")
  expect_refusal(read_lines(gal, rep(10, 5)), "ids", "repeats")
  expect_refusal(read_lines(replace(gal, 1, "2000000000")), "too_large", "limit")
  expect_refusal(weights_read(tempfile()), "file")
  expect_refusal(weights_read(tempdir()), "file")
})

test_that("written files read back, here and elsewhere", {
  a <- seeded(side_by_side(lopsided(9), 0)) * 10^runif(100, -9, 9)
  for (extension in c(".gwt", ".mtx", ".MTX.gz")) {
    path <- weights_write(a, tempfile(fileext = extension))
    expect_near(as.matrix(weights_read(path)), a, 0)
  }
  expect_near(as.matrix(Matrix::readMM(path)), a, 1e-15 * a)
  need("spdep")
  nb <- quietly(spdep::read.gwt2nb(weights_write(a, tempfile(fileext = ".gwt"))))
  listw <- quietly(spdep::nb2listw(nb, attr(nb, "GeoDa")$dist, "B", TRUE))
  expect_near(spdep::listw2mat(listw), a, 1e-15 * a)
  gal <- weights_write(sign(a), tempfile(fileext = ".gal"))
  expect_near(quietly(spdep::read.gal(gal)), as_nb(a))
})

test_that("a failed write leaves the file whole", {
  path <- weights_write(path(2), tempfile(fileext = ".gal"))
  before <- readLines(path)
  spaced <- matrix(c(0, 1, 1, 0), 2, dimnames = list(c("a", "New York"), NULL))
  expect_refusal(weights_write(spaced, path), "ids", "New York")
  expect_refusal(weights_write(2 * spaced, path), "weights", "general")
  expect_identical(readLines(path), before)
  expect_length(dir(dirname(path), "^\\.moranspec", all.files = TRUE), 0)
  market <- weights_write(spaced, tempfile(fileext = ".mtx"))
  expect_identical(weights_read(market)$ids, c("a", "New York"))
})

test_that("public files give their known values", {
  read <- function(name, ...) quietly(weights_read(outside_data("weights", name), ...))
  links <- function(name) summary(read(name))$links
  virginia <- lapply(paste0("virginia_queen.", c("gal", "mtx", "swm")), read)
  for (w in virginia) expect_near(as.matrix(w), as.matrix(virginia[[1]]))
  expect_equal(c(links("virginia_queen.gal"), links("10740_queen.gal")), c(586, 1212))
  expect_equal(c(links("baltim_k4.gwt"), read("mexico.gal")$n), c(844, 32))
  expect_equal(sum(diag(as.matrix(read("baltim.tri.k12.kwt"))) > 0), 211)
  expect_equal(read("us48_INVERSE_DISTANCE.swm")$n, 48)
  arkansas <- quietly(weights_read(outside_data("census_arkansas", "edges.csv")))
  expect_true(all(startsWith(arkansas$ids, "05")))
  expect_near(summary(arkansas)[1:2], c(2294, 12714))
  need("sf")
  score <- function(name, table, key, variable) {
    table <- sf::st_read(outside_data("weights", table), quiet = TRUE)
    w <- read(name, if (!is.null(key)) table[[key]], "W")
    moran.test(table[[variable]], w)$estimate[1]
  }
  expect_near(score("baltim_q.gal", "baltim.dbf", "STATION", "PRICE"), 0.53984748, 1e-8)
  expect_near(score("sids2.gal", "sids2.dbf", "FIPSNO", "SIDR74"), 0.24772519, 1e-8)
  expect_near(score("sids2.swm", "sids2.dbf", NULL, "SIDR74"), 0.24772519, 1e-8)
})
