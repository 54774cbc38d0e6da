# Counts from very rare to dense, the first few of them with a pattern.
gene_counts <- function(units, genes) {
  rates <- outer(rep(1, units), 10^seq(-1.7, 0.7, length.out = genes))
  rates[1:(units / 4), c(1, genes)] <- 6 * rates[1:(units / 4), c(1, genes)]
  counts <- matrix(as.double(rpois(length(rates), rates)), units)
  counts[1, ] <- counts[1, ] + 1
  colnames(counts) <- paste0("gene", seq_len(genes))
  counts
}

as_sparse <- function(x) Matrix::Matrix(x, sparse = TRUE)
