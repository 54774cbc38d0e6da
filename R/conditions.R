# The one place that raises conditions.

new_condition <- function(type, kind, parts, ...) {
  family <- paste0("moranspec_", type)
  structure(
    list(message = paste(unlist(parts), collapse = ""), ...),
    class = c(paste0(family, "_", kind), family, type, "condition")
  )
}

abort <- function(kind, ..., fields = list()) {
  error <- new_condition("error", kind, list(...), call = user_call())
  error[names(fields)] <- fields
  stop(error)
}

warn <- function(kind, ...) {
  warning(new_condition("warning", kind, list(...), call = user_call()))
}

inform <- function(kind, ...) {
  message(new_condition("message", kind, list(..., "\n"), call = NULL))
}

# Starts the message of any error in `code` with `context`.
with_context <- function(context, code) {
  tryCatch(code, moranspec_error = function(error) {
    error$message <- paste0(context, ": ", error$message)
    stop(error)
  })
}

# Runs `code`, and returns its `value` with the messages and warnings that it held back as `notes`.
with_notes <- function(code) {
  notes <- list()
  hold <- function(restart) {
    function(condition) {
      notes[[length(notes) + 1]] <<- condition
      invokeRestart(restart)
    }
  }
  value <- withCallingHandlers(
    code,
    moranspec_message = hold("muffleMessage"), moranspec_warning = hold("muffleWarning")
  )
  list(value = value, notes = notes)
}

# Signals the first of the `notes` of each class, so that a thousand blocks make one.
signal_notes <- function(notes) {
  for (note in notes[!duplicated(lapply(notes, class))]) {
    if (inherits(note, "warning")) warning(note) else message(note)
  }
}

once_each <- function(code) {
  result <- with_notes(code)
  signal_notes(result$notes)
  result$value
}

# The outermost call into this package on the way to the current frame.
user_call <- function() {
  parents <- sys.parents()
  package <- topenv(environment())
  frame <- sys.nframe()
  call <- NULL
  while (frame > 0) {
    if (identical(environment(sys.function(frame)), package)) {
      call <- sys.call(frame)
    }
    frame <- if (parents[frame] < frame) parents[frame] else 0
  }
  call
}

# Compiled code swallows Ctrl-C while it polls, so it is signalled afresh.
resume_interrupt <- function() {
  signalCondition(structure(list(), class = c("interrupt", "condition")))
  invokeRestart("abort")
}

quoted <- function(text) {
  encodeString(as.character(text), quote = "\"")
}

counted <- function(count, noun) {
  paste0(with_commas(count), " ", noun, if (count != 1) "s")
}

with_commas <- function(number) {
  format(number, big.mark = ",", scientific = FALSE, trim = TRUE)
}

first_few <- function(labels, total = length(labels)) {
  shown <- paste(utils::head(labels, 5), collapse = ", ")
  if (total > 5) paste(shown, "and", with_commas(total - 5), "more") else shown
}

first_quoted <- function(text) {
  first_few(quoted(utils::head(text)), length(text))
}

# Names units by position, and by id where that says something else.
unit_names <- function(units, ids = NULL) {
  shown <- utils::head(units, 5)
  labels <- as.character(shown)
  id <- as_ids(ids[shown])
  differs <- which(id != labels)
  labels[differs] <- paste0(labels[differs], " (", quoted(id[differs]), ")")
  noun <- if (length(units) > 1) "units" else "unit"
  paste(noun, first_few(labels, length(units)))
}
