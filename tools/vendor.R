# Trims vendored crates to what a build needs, and lists their authors.
# Arguments: the vendor folder, a file of the crates in use, and the list to write.
arguments <- commandArgs(TRUE)
used <- readLines(arguments[2])

manifest_field <- function(crate, field) {
  manifest <- paste(readLines(file.path(crate, "Cargo.toml")), collapse = "\n")
  pattern <- sprintf("(?s)\n%s = (\\[.*?\\]\n|\".*?\")", field)
  value <- regmatches(manifest, regexec(pattern, manifest, perl = TRUE))[[1]][2]
  gsub("\"", "", regmatches(value, gregexpr("\"[^\"]*\"", value))[[1]])
}

entries <- character()
for (crate in dir(arguments[1], full.names = TRUE)) {
  if (basename(crate) %in% used) {
    unlink(file.path(crate, c("tests", "benches", "Cargo.lock")), recursive = TRUE)
    authors <- manifest_field(crate, "authors")
    entries <- c(
      entries, "", basename(crate),
      paste("  Licence:", manifest_field(crate, "license")),
      paste("  Authors:", if (length(authors) > 0) toString(authors) else "its contributors"),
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
  "moranspec is by the moranspec authors. It includes the Rust crates below.",
  "Their licence texts are in src/rust/vendor.tar.xz.", entries
))
