# Trims vendored crates to what a build needs, and lists their authors and licences.
# Arguments: the vendor folder, a file of the crates in use, and the list to write.
arguments <- commandArgs(TRUE)
used <- readLines(arguments[2])

manifest_field <- function(crate, field) {
  manifest <- paste(readLines(file.path(crate, "Cargo.toml")), collapse = "\n")
  pattern <- sprintf("(?s)\n%s = (\\[.*?\\]\n|\".*?\")", field)
  value <- regmatches(manifest, regexec(pattern, manifest, perl = TRUE))[[1]][2]
  gsub("\"", "", regmatches(value, gregexpr("\"[^\"]*\"", value))[[1]])
}

notice_files <- function(crate) {
  files <- dir(crate, "^(licen[cs]e|copying|copyright|notice|unlicense)", ignore.case = TRUE)
  sort(files, method = "radix")
}

# The lines that name a holder. The templates of licences have some that name none.
copyright_lines <- function(crate) {
  lines <- trimws(unlist(lapply(file.path(crate, notice_files(crate)), readLines, warn = FALSE)))
  named <- grep("^Copyright (\\([cC]\\) ?|\u00a9 )?([0-9]{4}|[A-Z])", lines, value = TRUE)
  unique(grep("Free Software Foundation", named, value = TRUE, invert = TRUE))
}

entries <- character()
for (crate in sort(dir(arguments[1], full.names = TRUE), method = "radix")) {
  if (basename(crate) %in% used) {
    unlink(file.path(crate, c("tests", "benches", "Cargo.lock")), recursive = TRUE)
    authors <- manifest_field(crate, "authors")
    entries <- c(
      entries, "", basename(crate),
      paste("  Licence:", manifest_field(crate, "license")),
      paste("  Authors:", if (length(authors) > 0) toString(authors) else "its contributors"),
      sprintf("  %s", copyright_lines(crate)),
      if (length(notice_files(crate)) > 0) paste("  Notices:", toString(notice_files(crate))),
      sprintf("  Source: %s", manifest_field(crate, "repository"))
    )
  } else {
    # Cargo reads the manifest of a crate that it never builds, and wants a source file.
    files <- dir(crate, full.names = TRUE)
    unlink(files[basename(files) != "Cargo.toml"], recursive = TRUE)
    dir.create(file.path(crate, "src"))
    file.create(file.path(crate, "src", "lib.rs"))
  }
  sums <- file.path(crate, ".cargo-checksum.json")
  text <- readLines(sums, warn = FALSE)
  writeLines(sub("\"files\":\\{.*\\},", "\"files\":{},", text), sums)
}
writeLines(useBytes = TRUE, con = arguments[3], c(
  "moranspec is by the moranspec authors. It is compiled with the Rust crates below, whose",
  "authors hold their copyright. The files named under Notices are in each crate's folder in",
  "src/rust/vendor.tar.xz of the source package. A crate without any ships no licence text, and",
  "the standard one of its licence applies. Parts of faer derive from Eigen (MPL-2.0), LAPACK and",
  "SuiteSparse (BSD), as its notices say.", entries
))
