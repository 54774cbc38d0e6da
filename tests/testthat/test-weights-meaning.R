# What a file or a container says must be what the weights mean.

saved <- function(write) {
  file <- tempfile(fileext = ".csv")
  write(file)
  file
}

test_that("a written file keeps the order of its units, whatever their ids", {
  ids <- seeded(sample(100))
  a <- `dimnames<-`(rook(10, 10), list(ids, ids))
  lonely <- a
  lonely[c(1, 40, 100), ] <- lonely[, c(1, 40, 100)] <- 0
  for (extension in c(".gal", ".gwt", ".mtx")) {
    again <- function(a) weights_read(quietly(weights_write(a, tempfile(fileext = extension))))
    expect_near(moran.test(rep(1:10, 10), again(a))$estimate[1], 0.8888889, 1e-7)
    expect_equal(as.matrix(quietly(again(lonely))), lonely)
  }
})

test_that("spdep reads our islands as islands", {
  need("spdep")
  a <- side_by_side(0, side_by_side(path(3) * 2, 0))
  expect_message(file <- weights_write(a, tempfile(fileext = ".gwt")), "units 1, 5")
  theirs <- quietly(spdep::read.gwt2nb(file, region.id = 1:5))
  expect_identical(spdep::card(theirs), c(0L, 1L, 2L, 1L, 0L))
  expect_near(attr(theirs, "GeoDa")$dist, rep(2, 4))
})

test_that("distances in a GWT file are ignored, unless they are asked for", {
  at <- c(0, 1, 3, 7, 8, 20)
  from <- c(1:5, 2:6)
  to <- c(2:6, 1:5)
  lines <- c("0 6 towns ID", paste(from, to, abs(at[from] - at[to]))[order(from)])
  file <- saved(function(file) writeLines(lines, file))
  score <- function(...) moran.test(fibonacci, weights_read(file, style = "W", ...))$estimate[1]
  expect_message(unsaid <- score(), "`values`", class = "moranspec_message_distances")
  expect_identical(expect_silent(score(values = "ignore")), unsaid)
  expect_identical(expect_silent(score(format = "kwt")), expect_silent(score(values = "weights")))
  kernel <- c("0 2 towns ID", "1 1 1", "1 2 0.25", "2 1 0.25", "2 2 1")
  expect_near(read_lines(kernel), c(1, 0.25, 0.25, 1))
  expect_near(read_lines(kernel, format = "gwt"), rep(1, 4))
  expect_near(c(score(values = "ignore"), score(values = "inverse")), c(0.5921053, 0.5205803), 1e-7)
  expect_silent(weights_read(test_path("fixtures", "saved-v2.gwt")))
  # Two points in one place are neighbours, though their distance has no inverse.
  touching <- c("0 3 towns ID", "1 2 0", "2 1 0", "2 3 4", "3 2 4")
  expect_near(read_lines(touching, values = "ignore"), path(3))
  expect_refusal(read_lines(touching, values = "inverse"), "weights", "unit 1.*unit 2")
})

test_that("the whole matrix is read however it was saved", {
  a <- seeded(round(lopsided(6), 3))
  for (ids in list(NULL, month.abb[1:6], c(1001, 4013, 2020, 7, 88, 36061), paste("St", 6:1))) {
    dimnames(a) <- list(ids, ids)
    writers <- list(
      function(file) write.csv(a, file), function(file) write.csv2(a, file),
      function(file) write.csv(a, file, row.names = FALSE), function(file) write.table(a, file),
      function(file) write.table(a, file, sep = "\t", col.names = NA, quote = FALSE),
      function(file) write.table(a, file, row.names = FALSE, col.names = FALSE),
      function(file) write.csv(replace(a, a == 0, NA), file, na = "")
    )
    for (write in writers) {
      expect_near(as.matrix(expect_silent(weights_read(saved(write)))), a)
    }
    file <- saved(writers[[1]])
    expect_near(as.matrix(weights_prepare(read.csv(file, row.names = 1))), a)
    expect_near(as.matrix(weights_prepare(read.csv(file))), a)
  }
  turned <- saved(function(file) write.csv(a[, 6:1], file))
  expect_equal(as.matrix(weights_read(turned)), a)
  expect_equal(as.matrix(weights_prepare(read.csv(turned, row.names = 1))), a)
  expect_equal(as.matrix(weights_read(turned, ids = rev(ids))), a[6:1, 6:1])
})

test_that("an empty diagonal is no header, and a header with a gap is no row", {
  near <- round(1 / as.matrix(dist(fibonacci)), 4)
  diag(near) <- NA
  file <- saved(function(file) {
    write.table(near, file, sep = ",", na = "", row.names = FALSE, col.names = FALSE)
  })
  expect_near(as.matrix(weights_read(file)), replace(near, is.na(near), 0))
  lines <- gsub("\"", "", fixture_lines("sample.square"))
  expect_refusal(read_lines(sub("^,10", ",", lines)), "format", "Line 1")
  expect_refusal(read_lines(sub("[0-9]+$", "", lines)), "format", "as many rows as columns")
})

test_that("other programs' files give the links as written", {
  inla <- c("6", "1 1 2", "2 2 1 3", "3 2 2 4", "4 2 3 5", "5 2 4 6", "6 1 5")
  expect_near(read_lines(inla), path(6))
  expect_near(read_lines(c("3", "0 1 1", "1 2 0 2", "2 1 1")), path(3))
  expect_refusal(read_lines(inla[-7]), "format", "truncated")
  links <- c("1 2 1", "2 1 1", "2 3 1", "3 2 1")
  headers <- c(
    "1 3 towns ID", "0 3 2020 17", "3 3 4",
    "%%MatrixMarket matrix coordinate unsigned-integer general\n3 3 4"
  )
  for (header in headers) expect_near(read_lines(c(header, links)), path(3))
})

test_that("spdep's INLA graph of a real map is that map", {
  need("spdep")
  map <- example_map("elect80")
  file <- saved(function(file) spdep::nb2INLA(file, weights_as_listw(map$a)$neighbours))
  expect_identical(max(abs(weights_as_matrix(weights_read(file)) - map$a)), 0)
})

test_that("an SWM file may have ids of eight bytes", {
  long <- function(numbers) writeBin(as.integer(rbind(numbers, 0)), raw(), endian = "little")
  real <- function(numbers) writeBin(as.double(numbers), raw(), endian = "little")
  record <- function(id, neighbours) {
    count <- length(neighbours)
    c(long(c(id, count, neighbours)), real(c(rep(1, count), count)))
  }
  header <- charToRaw("VERSION@10.1;UNIQUEID@ID;SPATIALREFNAME@none;HASID64@True\n")
  bytes <- c(header, long(c(3, 0)), record(1, 2), record(2, c(1, 3)), record(3, 2))
  expect_near(as.matrix(weights_read(saved(function(file) writeBin(bytes, file)))), path(3))
})

test_that("a weight of zero is no link in any container", {
  need("igraph")
  links <- data.frame(from = c(1, 2, 2, 3), to = c(2, 1, 3, 2), weight = c(1, 1, 0, 0))
  listw <- spdep_listw(path(3), "B")
  listw$weights <- list(1, c(1, 0), 0)
  containers <- list(
    side_by_side(path(2), 0), links, igraph::graph_from_data_frame(links), listw,
    Matrix::sparseMatrix(links$from, links$to, x = links$weight),
    weights_read(saved(function(file) write.csv(links, file, row.names = FALSE))),
    weights_knn(cbind(c(0, 1, 5), 0), 1, "B", decay = function(distance) 0 + (distance < 2))
  )
  for (container in containers) {
    w <- quietly(weights_prepare(container))
    expect_identical(w[c("offsets", "columns")], list(offsets = c(0:2, 2L), columns = 1:0))
  }
})

test_that("printed weights mention self-links and uneven values", {
  printed <- function(a) paste(capture.output(weights_prepare(a)), collapse = "\n")
  expect_no_match(printed(path(4)), "self|uneven")
  expect_match(printed(path(4) + diag(c(1, 0, 0, 1))), "2 self-links")
  expect_match(printed(sample_weights), "uneven.*0.5.* to 2")
})

test_that("text is UTF-8 unless its encoding is named or marked", {
  names <- c("C\u00f4te d\u2019Ivoire", "\u0160ibenik")
  text <- paste0("from,to\n", names[1], ",", names[2], "\n", names[2], ",", names[1], "\n")
  in_bytes <- function(encoding, mark = NULL) {
    saved(function(file) writeBin(c(mark, iconv(text, "UTF-8", encoding, toRaw = TRUE)[[1]]), file))
  }
  windows <- in_bytes("CP1252")
  expect_refusal(weights_read(windows), "format", "Line 2.*encoding = \"windows-1252\"")
  expect_identical(weights_read(windows, encoding = "windows-1252")$ids, names)
  expect_identical(weights_read(in_bytes("UTF-8"))$ids, names)
  marked <- in_bytes("UTF-16LE", as.raw(c(0xff, 0xfe)))
  expect_identical(weights_read(marked, encoding = "latin1")$ids, names)
  expect_refusal(weights_read(windows, encoding = "runes"), "argument", "`encoding`")
})

test_that("tables of links are read as R saves them, with their islands", {
  expected <- side_by_side(path(2), 0)
  links <- data.frame(from = 1:3, to = c(2, 1, NA))
  for (table in list(links, cbind(links, weight = c(1, 1, NA)), setNames(links, c("a", "b")))) {
    writers <- list(
      function(file) write.csv(table, file), function(file) write.table(table, file),
      function(file) write.csv(table, file, row.names = FALSE),
      function(file) write.table(table, file, sep = ",")
    )
    for (write in writers) expect_near(as.matrix(weights_read(saved(write))), expected)
    expect_near(as.matrix(weights_prepare(table)), expected)
  }
  expect_identical(rownames(read_lines(c("from,to", "ZA,NA", "NA,ZA"))), c("ZA", "NA"))
  expect_refusal(read_lines(c("from,to,weight", "1,2,1", "2,1,1", "3,NA,1")), "format", "Line 4")
})

test_that("a square table may hold flags, and NA on its diagonal", {
  for (square in list(path(5) > 0, path(5) + diag(NA, 5))) {
    for (write in list(write.csv, write.table)) {
      expect_near(as.matrix(weights_read(saved(function(file) write(square, file)))), path(5))
    }
    expect_near(as.matrix(weights_prepare(as.data.frame(square))), path(5))
  }
  gappy <- saved(function(file) write.csv(replace(path(5), 2, NA), file))
  expect_refusal(weights_read(gappy), "format", "Line 3")
})

test_that("a narrow table is a matrix only if it looks like one, or is said to be", {
  links <- data.frame(site = c(1, 2, 2, 3), other = c(2, 1, 3, 2), km = 1, cost = 1)
  file <- saved(function(file) write.csv(links, file, row.names = FALSE))
  expect_refusal(weights_read(file), "format", "format = \"square\"")
  expect_refusal(weights_prepare(links), "format", "as.matrix")
  expect_near(as.matrix(weights_read(file, format = "square")), links)
  # Bare, these three links would pass for a matrix with a zero diagonal.
  doubtful <- c("0,1,1", "1,0,1", "1,2,0")
  expect_near(quietly(read_lines(doubtful, format = "links")), side_by_side(path(2), 0))
  for (format in c("gal", "gwt", "swm", "mtx", "inla")) {
    expect_refusal(weights_read(file, format = format), "format")
  }
})

test_that("an INLA graph may break its lines anywhere, and have comments", {
  expect_near(read_lines("3 1 1 2 2 2 1 3 3 1 2"), path(3))
  commented <- c("# A path", "3 # units", "1 1 2 # the first", "2 2", "1 3", "3 1 2")
  expect_near(read_lines(commented), path(3))
  expect_near(read_lines("3 3 1 2 1 1 2 2 2 1 3", format = "inla"), path(3))
})

test_that("a written file keeps the key of its ids", {
  header <- function(w) readLines(weights_write(w, tempfile(fileext = ".gal")))[1]
  for (ids in list(1:2, c(37001, 37003))) {
    lines <- c("0 2 towns POLYID", paste(ids[1], 1), ids[2], paste(ids[2], 1), ids[1])
    w <- weights_read(saved(function(file) writeLines(lines, file)))
    expect_identical(header(w), "0 2 moranspec_v1 POLYID")
    for (format in c("gal", "gwt", "mtx")) {
      expect_identical(weights_read(weights_write(w, tempfile(), format)), w)
    }
  }
  places <- data.frame(x = 1:2, y = 0, FIPS = c(9, 4))
  expect_identical(header(weights_knn(places, 1, "B", ids = "FIPS")), "0 2 moranspec_v1 FIPS")
  # GeoDa goes by position for this key alone.
  expect_identical(header(weights_grid(1, 2, style = "B")), "0 2 moranspec_v1 ogc_fid")
})
