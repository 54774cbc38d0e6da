source("bench/common.R")
library(moranspec)
w <- weights_prepare(irregular(100, 100), "W")
weights <- weights_as_matrix(w)

sparse_counts <- function(units, variables, density) {
  each <- units * density
  rows <- c(replicate(variables, sort(sample.int(units, each)))) - 1L
  methods::new(
    "dgCMatrix",
    i = rows, p = as.integer(0:variables * each), x = 1 + rpois(length(rows), 2),
    Dim = as.integer(c(units, variables))
  )
}

with_matrix <- function(x) {
  n <- nrow(x)
  means <- Matrix::colMeans(x)
  margins <- Matrix::rowSums(weights) + Matrix::colSums(weights)
  products <- Matrix::colSums(x * (weights %*% x)) -
    means * as.vector(margins %*% x) + means^2 * sum(weights)
  n / sum(weights) * products / (Matrix::colSums(x^2) - n * means^2)
}

sparse <- sparse_counts(1e4, 2000, 0.05)
stopifnot(all.equal(moran_batch(sparse, w)$statistic, with_matrix(sparse)))
ours <- seconds(moran_batch(sparse, w))
versus("moran_batch, sparse", ours, "Matrix", seconds(with_matrix(sparse)))
versus_python("moran_batch, sparse", ours, "scanpy-sparse", w, as.matrix(sparse))
dense <- matrix(rnorm(2e7), 1e4)
ours <- seconds(moran_batch(dense, w))
versus_python("moran_batch, dense", ours, "scanpy-dense", w, dense)

w <- weights_prepare(irregular(400, 250), "W")
sparse <- sparse_counts(1e5, 2e4, 0.02)
alone("moran_batch, 100,000 x 20,000", moran_batch(sparse, w))
sparse <- Matrix::t(sparse)
alone("the same, variables in rows", moran_batch(sparse, w, variables = "rows"))

outside <- Sys.getenv("MORANSPEC_DATA")
if (nzchar(outside)) {
  mouse <- get(load(file.path(outside, "transcriptomics_mob", "mOB.rda")))
  w <- weights_knn(mouse$pos, 6)
  listw <- weights_as_listw(w)
  genes <- mouse$counts[, w$ids]
  picked <- as.matrix(genes[sample(nrow(genes), 10), ])
  loop <- seconds(apply(picked, 1, spdep::moran.mc, listw, 9999))
  versus(
    "15,928 mouse genes, 9,999 draws",
    seconds(moran_batch(mouse$counts, w, 9999, variables = "rows")),
    "spdep", loop * nrow(genes) / 10
  )
}
