# Runs the call that alone() saved, and saves its value in the same file.
library(moranspec)
invisible(loadNamespace("Matrix"))
options(moranspec.threads = 1)
file <- commandArgs(TRUE)
job <- readRDS(file)

# Linux only.
megabytes <- function(field) {
  if (!file.exists("/proc/self/status")) {
    return(NA)
  }
  line <- grep(field, readLines("/proc/self/status"), value = TRUE)
  as.double(gsub("\\D", "", line)) / 1024
}

invisible(gc())
before <- megabytes("VmRSS")
if (!is.na(before)) cat("5", file = "/proc/self/clear_refs")
time <- system.time(
  value <- suppressMessages(suppressWarnings(eval(job$call, job$inputs)))
)
cat(sprintf(
  "%-38s %9.2f s   %.0f MB beyond the input\n",
  job$case, time[["elapsed"]], megabytes("VmHWM") - before
))
saveRDS(value, file, compress = FALSE)
