# Every vector that `code` hands to R's drawing primitives.
drawn_vectors <- function(code) {
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  grDevices::dev.control("enable")
  force(code)
  leaves <- function(x) {
    if (is.list(x)) do.call(c, lapply(unname(as.list(x)), leaves)) else if (is.atomic(x)) list(x)
  }
  leaves(lapply(grDevices::recordPlot()[[1]], function(step) as.list(step[[2]])[-1]))
}

# The picture must show each of `text`, and each vector in `data` must be drawn
# whole: as the coordinates or the colours of points, lines, bars or cells.
expect_draws <- function(code, text, data) {
  vectors <- drawn_vectors(code)
  is_drawn <- function(wanted) {
    is_same <- function(found) isTRUE(all.equal(c(found), c(wanted), check.attributes = FALSE))
    any(vapply(vectors, is_same, NA))
  }
  absent <- c(
    setdiff(text, unlist(Filter(is.character, vectors))),
    sprintf("data[[%d]]", which(!vapply(data, is_drawn, NA)))
  )
  testthat::expect(length(absent) == 0, paste("The picture lacks", toString(absent)))
}
