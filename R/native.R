# The call into compiled code. The fields of prepared weights `w` are
# passed beside the other arguments, and its ids name the units in errors.
native <- function(operation, ..., w = NULL, ids = w[["ids"]]) {
  arguments <- c(
    list(..., threads = thread_option(), progress = progress_option()),
    unclass(w)
  )
  result <- .Call(wrap__dispatch, operation, arguments)
  if (is.null(result$kind)) {
    return(result$value)
  }
  if (result$kind == "interrupt") {
    resume_interrupt()
  }
  text <- result$message
  if (length(result$units) > 0) {
    pieces <- strsplit(text, "{}", fixed = TRUE)[[1]]
    labels <- vapply(result$units, unit_names, "", ids = ids)
    text <- paste0(pieces, c(labels, ""))
  }
  abort(result$kind, text, fields = list(units = result$units))
}

# 0 asks for the default.
thread_option <- function() {
  threads <- getOption("moranspec.threads")
  if (!is.null(threads)) {
    return(check_count(threads, "options(moranspec.threads)", max = 1024))
  }
  0L
}

progress_option <- function() {
  progress <- getOption("moranspec.progress", interactive())
  check_flag(progress, "options(moranspec.progress)")
}

# 52 bits from R's generator, so that set.seed() governs every stream.
draw_seed <- function() {
  sum(floor(stats::runif(2) * 2^26) * c(2^26, 1))
}
