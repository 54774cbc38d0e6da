# Rewrites the fixture of spdep's formals for every drop-in. Run it with that spdep installed.
version <- "1.4-2"
stopifnot(packageVersion("spdep") == version)
exports <- sub("export\\((.*)\\)", "\\1", grep("^export\\(", readLines("NAMESPACE"), value = TRUE))
drop_ins <- sort(intersect(exports, getNamespaceExports("spdep")), method = "radix")
signature <- function(name) {
  lines <- deparse(args(getExportedValue("spdep", name)), width.cutoff = 500)
  paste(name, "<-", paste(trimws(lines), collapse = " "))
}
writeLines(
  c(paste0("# The arguments of spdep ", version, "."), vapply(drop_ins, signature, "")),
  paste0("tests/testthat/fixtures/spdep-", version, ".txt")
)
