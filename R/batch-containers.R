# The objects in which Bioconductor and Seurat keep counts.

is_delayed <- function(x) {
  isS4(x) && inherits(x, "DelayedArray")
}

# A block of a DelayedMatrix as compiled code reads it. Anything else stays as it is.
in_memory <- function(x) {
  if (!is_delayed(x)) {
    return(x)
  }
  if (DelayedArray::is_sparse(x)) methods::as(x, "dgCMatrix") else as.matrix(x)
}

# Bioconductor's DFrame as a data frame. Anything else stays as it is.
plain_table <- function(x) {
  if (!isS4(x) || !inherits(x, "DataFrame")) {
    return(x)
  }
  require_package("S4Vectors", "a DFrame")
  S4Vectors::as.data.frame(x, optional = TRUE)
}

# The `counts` of an object, and the table of its `cells`; NULL if `x` is no such object.
container_parts <- function(x) {
  if (!isS4(x)) {
    return(NULL)
  }
  if (inherits(x, "Seurat")) {
    require_package("SeuratObject", "a Seurat object")
    # Version 5 renamed the second argument, and refuses counts that are split into layers.
    assay <- x[[SeuratObject::DefaultAssay(x)]]
    counts <- tryCatch(SeuratObject::GetAssayData(assay, "counts"), error = function(error) NULL)
    list(counts = if (identical(ncol(counts), as.integer(ncol(x)))) counts, cells = x[[]])
  } else if (inherits(x, "SummarizedExperiment")) {
    require_package("SummarizedExperiment", "a SingleCellExperiment")
    has_counts <- "counts" %in% SummarizedExperiment::assayNames(x)
    list(
      counts = if (has_counts) SummarizedExperiment::assay(x, "counts"),
      cells = plain_table(SummarizedExperiment::colData(x))
    )
  }
}

# The variables `x` of an object, and the `job` with the cell annotations that it names.
open_container <- function(x, job) {
  parts <- container_parts(x)
  if (is.null(parts)) {
    return(list(x = plain_table(x), job = job))
  }
  if (is.null(parts$counts)) {
    abort(
      "argument",
      "`x` has no assay or layer \"counts\" for all its cells. If it is split into layers, join ",
      "them with Seurat's JoinLayers. Otherwise pass the matrix, with `variables = \"rows\"`."
    )
  }
  job <- with_annotations(job, parts$cells)
  takes_totals <- job$statistic == "moran" && is.null(job$size) && is.null(job$population)
  if (takes_totals && !is.null(job$load)) {
    abort(
      "argument", "The totals of one block of genes are not those of all. Give the totals of all ",
      "as `size`: a vector, or the name of a cell annotation such as \"nCount_RNA\"."
    )
  }
  if (takes_totals) {
    sums <- if (is_delayed(parts$counts)) DelayedArray::colSums else Matrix::colSums
    job$size <- unname(sums(parts$counts, na.rm = TRUE))
  }
  inform(
    "input", "Using the counts of `x`, with ", counted(nrow(parts$counts), "gene"), " in rows",
    if (takes_totals) ", and their column totals as the `size`", "."
  )
  job$in_rows <- TRUE
  list(x = parts$counts, job = job)
}

with_annotations <- function(job, cells) {
  for (argument in c("by", "size", "covariates")) {
    if (is.character(job[[argument]]) && length(job[[argument]]) < nrow(cells)) {
      columns <- annotations(cells, job[[argument]], argument)
      job[[argument]] <- if (argument == "covariates") columns else columns[[1]]
    }
  }
  job
}
