# Fails on any finding of R CMD check that the package could have avoided.
log <- commandArgs(TRUE)
found <- tools::check_packages_in_dir_details(logs = log)
unavoidable <- c(
  # Every first submission names its maintainer; a vendored tarball also its size.
  "CRAN incoming feasibility" = "^(Maintainer:|New submission|Size of tarball:|$)",
  # Flags that the R installation itself was built with.
  "compilation flags used" = "^(Compilation used|\\s+.-m)"
)
is_ours <- vapply(seq_len(nrow(found)), FUN.VALUE = NA, function(row) {
  pattern <- unavoidable[found$Check[row]]
  lines <- strsplit(found$Output[row], "\n")[[1]]
  is_finding <- !found$Status[row] %in% c("OK", "INFO", "Note_to_CRAN_maintainers")
  is_finding && (is.na(pattern) || !all(grepl(pattern, lines)))
})
print(found[is_ours, ])
quit(status = as.integer(any(is_ours) || !any(startsWith(readLines(log), "Status:"))))
