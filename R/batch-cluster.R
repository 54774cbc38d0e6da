# Runs the blocks of a batch on the workers of the future package.

# A queue may have no limit, and each block in flight is held in memory.
most_workers <- 100

# Calls `use` with the number of workers that `cl` stands for, which is 0 for this session.
with_workers <- function(cl, use) {
  if (is.null(cl)) {
    return(use(0))
  }
  if (!requireNamespace("future", quietly = TRUE)) {
    abort("package", "`cl` needs the package future. Install it.")
  }
  if (!identical(cl, "future")) {
    strategy <- strategy_of(cl)
    old_plan <- future::plan(strategy)
    on.exit(future::plan(old_plan))
  }
  # The weights of a large map pass future's guard against sending data by mistake.
  old_options <- options(future.globals.maxSize = Inf)
  on.exit(options(old_options), add = TRUE)
  use(min(future::nbrOfWorkers(), most_workers))
}

strategy_of <- function(cl) {
  if (is.numeric(cl)) {
    return(future::tweak(future::multisession, workers = check_count(cl, max = most_workers)))
  }
  if (!inherits(cl, "cluster") || inherits(cl, "miraiCluster") || length(cl) == 0) {
    refuse("cl", "\"future\", a number of workers or a cluster of the parallel package", cl)
  }
  future::tweak(future::cluster, workers = cl)
}

# Runs on a worker, which may not have loaded this package yet.
remote_block <- quote({
  moranspec_job$load <- moranspec_load
  package <- loadNamespace("moranspec", lib.loc = c(.libPaths(), moranspec_library))
  package$worker_test(moranspec_task, moranspec_job)
})

# A plan of one worker runs in this very session, which keeps its threads.
worker_test <- function(task, job) {
  threads <- getOption("moranspec.threads", if (!identical(job$session, session_key())) 1)
  old <- options(moranspec.threads = threads)
  on.exit(options(old))
  list(part = test_block(task, job))
}

session_key <- function() {
  paste(tempdir(), Sys.getpid())
}

# A function that starts a block and gives its future.
block_starter <- function(plan, job) {
  scope <- list2env(list(moranspec_load = job$load), parent = baseenv())
  needed <- future::getGlobalsAndPackages(quote(moranspec_load), envir = scope)
  job$load <- NULL
  job$session <- session_key()
  globals <- needed$globals
  globals[c("moranspec_job", "moranspec_library")] <-
    list(job, dirname(system.file(package = "moranspec")))
  function(index) {
    globals["moranspec_task"] <- list(block_task(plan, index))
    # The seed of the draws is in the job, so future need not look after any.
    future::future(
      remote_block, envir = scope, substitute = FALSE, globals = globals,
      packages = needed$packages, seed = NULL
    )
  }
}

# Keeps each of the `workers` busy with a block. After a failure, those that are running may finish.
run_on <- function(workers, plan, job) {
  start <- block_starter(plan, job)
  running <- list()
  outcomes <- list()
  started <- 0
  is_over <- FALSE
  repeat {
    if (!is_over && started < plan$count && length(running) < workers) {
      started <- started + 1
      running[[as.character(started)]] <- tryCatch(start(started), error = identity)
    } else if (length(running) == 0) {
      return(finished_parts(outcomes, job))
    } else {
      Sys.sleep(0.01)
    }
    found <- Filter(Negate(is.null), lapply(running, outcome_of))
    outcomes[as.integer(names(found))] <- found
    running[names(found)] <- NULL
    is_over <- is_over || any(vapply(found, function(outcome) is.null(outcome[["part"]]), NA))
    show_blocks_done(started - length(running), is_over || started == plan$count)
  }
}

# NULL while a `future` runs, and then an error or a list of its `part`, which is NULL past the last
# block.
outcome_of <- function(future) {
  if (inherits(future, "error")) {
    return(future)
  }
  tryCatch(if (future::resolved(future, timeout = 0.01)) future::value(future), error = identity)
}

finished_parts <- function(outcomes, job) {
  is_error <- vapply(outcomes, inherits, NA, "error")
  parts <- lapply(outcomes, `[[`, "part")
  is_finished <- !vapply(parts, is.null, NA)
  # A loader has nothing to give past its end, and may well fail there.
  before_end <- seq_len(match(TRUE, c(!is_error & !is_finished, TRUE)) - 1)
  failed <- which(is_error[before_end])
  if (length(failed) > 0) {
    kept <- keep_finished(parts[before_end], is_finished[before_end], job)
    abort(
      "worker", "The workers failed on block ", failed[1], ": ",
      sub("\\.$", "", conditionMessage(outcomes[[failed[1]]])), ". ", kept$note,
      fields = kept$fields
    )
  }
  parts[before_end]
}

show_blocks_done <- function(done, is_ending) {
  if (progress_option()) {
    line <- if (is_ending) "" else paste("moranspec:", counted(done, "block"), "done")
    cat("\r", format(line, width = 40), "\r", sep = "", file = stderr())
  }
}
