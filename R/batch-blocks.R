# Runs the blocks of a batch one after another, and keeps those that were finished if one fails.

run_here <- function(plan, job) {
  parts <- list()
  while (length(parts) < plan$count) {
    part <- tryCatch(test_block(block_task(plan, length(parts) + 1), job), error = identity)
    if (inherits(part, "error")) {
      stop_with_finished(part, parts, job)
    }
    if (is.null(part)) {
      break
    }
    parts[[length(parts) + 1]] <- part
  }
  parts
}

# The block itself, or its number if it is to be loaded.
block_task <- function(plan, index) {
  if (is.null(plan$take)) index else list(in_memory(plan$take(index)))
}

# A block that is loaded is aligned by itself, and its `notes` are carried home.
test_block <- function(task, job) {
  if (is.list(task)) {
    read <- list(value = list(x = task[[1]], slices = job$slices))
  } else {
    x <- job$load(task)
    if (is.null(x) && job$may_end) {
      return(NULL)
    }
    read <- with_notes(read_batch(x, job))
    job$in_rows <- read$value$in_rows
    check_finite_batch(read$value, job)
  }
  x <- in_memory(read$value$x)
  if (is.data.frame(x)) {
    x <- as.matrix(x)
  }
  list(slices = test_slices(x, read$value$slices, job), notes = read$notes)
}

# Infinite values would otherwise be reported only after all the permutations.
check_finite_batch <- function(batch, job) {
  x <- batch$x
  if (is_delayed(x) || job$nsim == 0 && is.null(job$permutations) && is.null(job$load)) {
    return(invisible())
  }
  columns <- if (isS4(x)) list(x@x) else if (is.data.frame(x)) x else list(x)
  if (any(vapply(columns, has_infinite, NA))) {
    # The test without permutations is quick, and names the variables.
    job[c("nsim", "permutations")] <- list(0, NULL)
    part <- list(slices = test_slices(if (isS4(x)) x else as.matrix(x), batch$slices, job))
    result <- bind_parts(list(part), job)
    report_statuses(result, attr(result, "status"))
  }
}

# The fields that carry the rows of the `parts` that are finished, and a sentence that says so.
keep_finished <- function(parts, is_finished, job) {
  finished <- structure(bind_parts(parts[is_finished], job), status = NULL)
  path <- tempfile("moranspec-finished-", fileext = ".rds")
  saveRDS(finished, path)
  list(
    fields = list(finished = finished, blocks = which(is_finished)),
    note = paste0(
      "The rows of the ", counted(sum(is_finished), "finished block"),
      " are in this error's field `finished`, and in ", quoted(path), "."
    )
  )
}

# The error keeps its own class, so that a caller's handlers still match it.
stop_with_finished <- function(error, parts, job) {
  if (length(parts) > 0) {
    kept <- keep_finished(parts, rep(TRUE, length(parts)), job)
    error$message <- paste0(
      "Block ", length(parts) + 1, " failed: ", sub("\\.$", "", error$message), ". ", kept$note
    )
    error[names(kept$fields)] <- kept$fields
    class(error) <- union(c("moranspec_error_block", "moranspec_error"), class(error))
  }
  stop(error)
}
