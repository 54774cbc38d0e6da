# Adjacency matrices of awkward graphs, built without the package.

adjacency <- function(n, from, to) {
  a <- matrix(0, n, n)
  a[cbind(c(from, to), c(to, from))] <- 1
  a
}

path <- function(n) adjacency(n, 1:(n - 1), 2:n)
cycle <- function(n) adjacency(n, 1:n, c(2:n, 1))
star <- function(n) adjacency(n, rep(1, n - 1), 2:n)
complete <- function(n) 1 - diag(n)

rook <- function(rows, columns) {
  diag(columns) %x% path(rows) + path(columns) %x% diag(rows)
}

hexagon <- function(side) {
  cells <- expand.grid(q = -side:side, r = -side:side)
  size <- function(q, r) pmax(abs(q), abs(r), abs(q + r))
  cells <- cells[size(cells$q, cells$r) < side, ]
  steps <- size(outer(cells$q, cells$q, "-"), outer(cells$r, cells$r, "-"))
  matrix(as.double(steps == 1), nrow(cells))
}

double_star <- function(k) {
  adjacency(2 * k + 2, c(1, rep(1:2, each = k)), 2:(2 * k + 2))
}

two_hubs <- function(n) {
  adjacency(n, c(1, rep(1:2, each = n - 2), 3:(n - 1)), c(2, 3:n, 3:n, 4:n))
}

side_by_side <- function(a, b) {
  as.matrix(Matrix::bdiag(a, b))
}

# A rook grid in which 70% of the cells get one random diagonal, as a sparse matrix.
irregular <- function(rows, columns = rows) {
  cell <- matrix(seq_len(rows * columns), rows)
  corner <- c(cell[-rows, -columns])
  corner <- corner[runif(length(corner)) < 0.7]
  falls <- runif(length(corner)) < 0.5
  from <- c(cell[-rows, ], cell[, -columns], corner + !falls)
  to <- c(cell[-1, ], cell[, -1], corner + rows + falls)
  Matrix::sparseMatrix(c(from, to), c(to, from), x = 1)
}

# Uneven weights, some of them one-way.
lopsided <- function(n) {
  links <- path(n) + (matrix(runif(n^2), n) < 3 / n) > 0
  links * runif(n^2, 0.2, 2) * (1 - diag(n))
}

as_nb <- function(a) {
  rows <- lapply(seq_len(nrow(a)), function(i) unname(which(a[i, ] != 0)))
  rows[lengths(rows) == 0] <- list(0L)
  structure(rows, class = "nb", region.id = as.character(seq_along(rows)))
}

fibonacci <- c(1, 2, 3, 5, 8, 13)
with_island <- side_by_side(path(5), 0)
