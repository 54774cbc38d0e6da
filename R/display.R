# What the print and plot methods share.

# Okabe and Ito's colours, which stay apart for colour-blind readers.
colours <- c(
  blue = "#0072B2", sky = "#56B4E9", red = "#D55E00", orange = "#E69F00",
  grey = "#BBBBBB", dark = "#444444"
)
blank <- "#FFFFFF"

say <- function(...) {
  for (line in c(...)) {
    indent <- if (startsWith(line, "  ")) 2 else 0
    writeLines(strwrap(line, 80, indent = indent, exdent = 2))
  }
}

shown <- function(number, digits = 4) {
  trimws(formatC(number, digits = digits, format = "g"))
}

fixed <- function(number) {
  sprintf("%.4f", number)
}

# Calls a plotting function with `defaults`, which the user's `...` override.
draw <- function(plotter, defaults, ...) {
  arguments <- utils::modifyList(defaults, list(...))
  # plot() deparses its data for a label, which is slow unless they have names.
  data <- arguments[names(arguments) %in% c("x", "y")]
  arguments[names(data)] <- lapply(names(data), as.name)
  is_label <- vapply(arguments, is.language, NA) & !names(arguments) %in% names(data)
  arguments[is_label] <- lapply(arguments[is_label], enquote)
  do.call(plotter, arguments, envir = list2env(data))
}

# Unlike other text, that of mtext() does not shrink by itself on a page of several plots.
draw_subtitle <- function(text) {
  graphics::mtext(text, line = 0.3, cex = 0.85 * graphics::par("cex"))
}

# The histogram of simulated scores, with the observed one marked.
draw_null <- function(replicates, observed, limits, ...) {
  bars <- graphics::hist(replicates, breaks = 20, plot = FALSE)
  defaults <- list(
    x = bars, xlim = range(limits, bars$breaks, observed),
    ylim = c(0, 1.15 * max(bars$counts)), col = colours[["grey"]],
    border = colours[["grey"]], main = "", xlab = "Statistic", ylab = "Shuffles"
  )
  draw(plot, defaults, ...)
  mark(observed, max(bars$counts), "observed", colours[["red"]])
  invisible(max(bars$counts))
}

mark <- function(at, height, label, colour, lty = 1) {
  graphics::segments(at, 0, at, height, col = colour, lwd = 2, lty = lty)
  graphics::text(at, height, label, pos = 3, col = colour, cex = 0.8, xpd = NA)
}

# The first rows of a table that may have a million.
print_rows <- function(x, rows = 20, digits = 4, ...) {
  print(utils::head(as.data.frame(x), rows), digits = digits, ...)
  if (nrow(x) > rows) {
    say(paste("... and", counted(nrow(x) - rows, "more row")))
  }
  invisible(x)
}
