# Fails if a folder of the engine imports a later one, the Rust files of a crate import one another
# in a circle, or two R files define one name.
#
# A name that a `mod.rs` or `lib.rs` passes on counts as an import of the file that defines it.

code_of <- function(file) {
  lines <- sub("//.*", "", readLines(file))
  paste(head(lines, match("mod tests {", lines, length(lines))), collapse = " ")
}

matches <- function(pattern, text) {
  regmatches(text, gregexpr(pattern, text, perl = TRUE))[[1]]
}

# "a::{b, c}" as the paths a, b and a, c.
expanded <- function(path) {
  stem <- sub("\\{.*", "", path)
  names <- trimws(strsplit(sub("^[^{]*\\{?", "", sub("\\}$", "", path)), ",")[[1]])
  strsplit(paste0(stem, if (grepl("{", path, fixed = TRUE)) sub(" as .*", "", names)), "::")
}

is_facade <- function(file) basename(file) %in% c("mod.rs", "lib.rs")

# The file that defines what `path` names, starting from the module in `file`.
resolve <- function(path, file, root) {
  if (length(path) == 0 || !path[1] %in% c("crate", "super") && !is_facade(file)) {
    return(file)
  }
  folder <- dirname(file)
  if (path[1] == "super" && is_facade(file)) folder <- dirname(folder)
  inner <- switch(path[1],
    crate = file.path(root, "lib.rs"),
    super = file.path(folder, c("mod.rs", "lib.rs")),
    file.path(folder, paste0(path[1], c(".rs", "/mod.rs")))
  )
  if (any(file.exists(inner))) {
    return(resolve(path[-1], inner[file.exists(inner)], root))
  }
  resolve_export(path[1], file, root)
}

# The same for a `name` that the facade in `file` may pass on.
resolve_export <- function(name, file, root) {
  exports <- matches("pub(\\(\\w+\\))? use \\K[^;]+", code_of(file))
  passed_on <- do.call(c, lapply(exports, expanded))
  source <- Find(function(other) tail(other, 1) == name && length(other) > 1, passed_on)
  if (is.null(source)) {
    return(file)
  }
  # What comes from another crate lies on no circle here.
  is_foreign <- startsWith(source[1], "moranspec_")
  if (is_foreign) file.path(root, "lib.rs") else resolve(source, file, root)
}

imports_of <- function(file, root) {
  written <- matches("\\b(crate|super)(::\\w+)*(::\\{[^}]*\\})?", code_of(file))
  paths <- Filter(function(path) length(path) > 1, do.call(c, lapply(written, expanded)))
  found <- vapply(paths, resolve, "", file, root)
  # A parent also depends on the modules that it declares.
  declared <- if (is_facade(file)) matches("(?<=mod )\\w+(?=;)", code_of(file))
  setdiff(c(found, vapply(declared, resolve, "", file, root)), c(file, file.path(root, "lib.rs")))
}

# What is left after dropping, again and again, the files that cannot lie on a circle.
circular <- function(root) {
  files <- dir(root, "\\.rs$", recursive = TRUE, full.names = TRUE)
  imports <- sapply(files, imports_of, root, simplify = FALSE)
  repeat {
    is_imported <- names(imports) %in% unlist(imports)
    does_import <- vapply(imports, function(files) any(files %in% names(imports)), NA)
    if (all(is_imported & does_import)) {
      return(names(imports))
    }
    imports <- imports[is_imported & does_import]
  }
}

floors <- c("runtime", "data", "weights", "linalg", "inference", "statistics", "analyses")
if (!setequal(dir("engine/src"), c(floors, "lib.rs"))) {
  stop("engine/src must hold lib.rs and these folders alone: ", toString(floors))
}
floor_of <- function(files) match(vapply(strsplit(files, "/"), `[`, "", 3), floors)
files <- dir(file.path("engine/src", floors), "\\.rs$", recursive = TRUE, full.names = TRUE)
for (file in files) {
  imported <- imports_of(file, "engine/src")
  later <- imported[floor_of(imported) > floor_of(file)]
  if (length(later) > 0) stop(file, " imports a later folder: ", toString(later))
}

found <- unlist(lapply(file.path(c("core", "engine", "rpkg", "capi"), "src"), circular))
if (length(found) > 0) {
  stop("These files import one another in a circle:\n", paste(found, collapse = "\n"))
}

# R lets the later definition win in silence.
code <- do.call(c, lapply(dir("R", full.names = TRUE), parse))
defined <- unlist(lapply(code, function(line) if (is.call(line)) deparse(line[[2]])))
if (anyDuplicated(defined)) {
  stop("These are defined twice in R/: ", toString(defined[duplicated(defined)]))
}
