# What the generated wrappers of compiled code need.

# Compiled code returns its errors as values, with a `{}` for each unit at fault.
unless_failure <- function(ids, result) {
  if (inherits(result, "moranspec_failure")) raise_failure(result, ids) else result
}

raise_failure <- function(failure, ids) {
  if (failure$kind == "interrupt") {
    resume_interrupt()
  }
  text <- failure$message
  if (length(failure$units) > 0) {
    pieces <- strsplit(text, "{}", fixed = TRUE)[[1]]
    labels <- vapply(failure$units, unit_names, "", ids = ids)
    text <- paste0(pieces, c(labels, ""))
  }
  abort(failure$kind, text, fields = list(units = failure$units))
}

# How to test, as rpkg/src/settings.rs reads it. Without `nsim` there are no draws.
test_settings <- function(alternative, nsim = NULL, seed = if (!is.null(nsim)) draw_seed(), ...) {
  list(alternative = alternative, nsim = nsim, seed = seed, ...)
}

run_settings <- function() {
  # Tests and benchmarks force methods by name; see docs/architecture.md.
  methods <- as.character(getOption("moranspec.methods"))
  list(threads = thread_option(), progress = progress_option(), methods = methods)
}

# 0 asks for the default.
thread_option <- function() {
  threads <- getOption("moranspec.threads")
  if (!is.null(threads)) {
    return(check_count(threads, "options(moranspec.threads)", max = 1024))
  }
  if (is_worker()) 1L else 0L
}

# The process that loaded this package.
loaded_in <- new.env()

.onLoad <- function(libname, pkgname) {
  loaded_in$process <- Sys.getpid()
  starters <- c("parallel:::.workRSOCK", "parallel:::.slaveRSOCK", "mirai::daemon")
  loaded_in$worker <- any(vapply(starters, grepl, NA, toString(commandArgs()), fixed = TRUE)) ||
    isNamespaceLoaded("parallel") && requireNamespace("parallelly", quietly = TRUE) &&
      parallelly::isForkedChild()
}

# Whether this is a fork or a worker of a cluster, whose siblings have the other cores.
is_worker <- function() {
  loaded_in$worker || Sys.getpid() != loaded_in$process
}

progress_option <- function() {
  progress <- getOption("moranspec.progress", interactive())
  check_flag(progress, "options(moranspec.progress)")
}

# 52 bits from R's generator, so that set.seed() governs every stream.
draw_seed <- function() {
  sum(floor(stats::runif(2) * 2^26) * c(2^26, 1))
}
