file_extension <- function(path) {
  has_one <- grepl(".", basename(path), fixed = TRUE)
  if (has_one) tolower(sub(".*\\.", "", basename(path))) else ""
}

# Has `write` fill a file beside `path` and renames it when it is complete, so
# that a failure never damages what was there.
write_whole <- function(path, write) {
  target <- normalizePath(path, mustWork = FALSE)
  temporary <- tempfile(".moranspec", dirname(target))
  on.exit(unlink(temporary))
  failed <- function(condition) {
    abort(
      "file", "Could not write ", quoted(path), ": ",
      conditionMessage(condition)
    )
  }
  if (!dir.exists(dirname(target))) {
    failed(simpleCondition("its folder does not exist."))
  }
  if (file.exists(target) && file.access(target, 2) != 0) {
    failed(simpleCondition("it is read-only."))
  }
  tryCatch(
    {
      write(temporary)
      if (file.exists(target) && !dir.exists(target)) {
        Sys.chmod(temporary, file.mode(target), use_umask = FALSE)
      }
      file.rename(temporary, target)
    },
    simpleError = failed, simpleWarning = failed
  )
  invisible(path)
}
