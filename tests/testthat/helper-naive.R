# Dense textbook formulas, against which the package is checked.

by_rows <- function(a) a / pmax(rowSums(a), 1e-300)
laplacian <- function(a) diag(rowSums(a)) - a

metropolis <- function(a) {
  m <- pmin(by_rows(a), t(by_rows(a)))
  m + diag(1 - rowSums(m))
}

linked <- function(w) sum(rowSums(w != 0) > 0)

naive_moran <- function(x, w) {
  z <- x - mean(x)
  linked(w) / sum(abs(w)) * sum(z * w %*% z) / sum(z^2)
}

naive_geary <- function(x, w) {
  differences <- sum(w * outer(x, x, "-")^2)
  (linked(w) - 1) * differences / (2 * sum(w) * sum((x - mean(x))^2))
}

centred_spectrum <- function(w) {
  basis <- qr.Q(qr(cbind(1, diag(nrow(w)))))[, -1]
  found <- eigen(t(basis) %*% (w + t(w)) %*% basis / 2, symmetric = TRUE)
  list(
    values = found$values * linked(w) / sum(abs(w)),
    vectors = basis %*% found$vectors
  )
}

# One permutation in each row.
every_order <- function(n) {
  orders <- as.matrix(expand.grid(rep(list(seq_len(n)), n)))
  unname(orders[apply(orders, 1, anyDuplicated) == 0, ])
}

mean_and_variance <- function(x) c(mean(x), mean((x - mean(x))^2))
