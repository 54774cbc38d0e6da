# Tests all pairs of unrelated smooth fields, and prints that table of docs/validity.md.
library(moranspec)
options(moranspec.threads = 1)
fields <- 400
maps <- new.env()
data("columbus", "boston", package = "spData", envir = maps)
set.seed(1)
points <- matrix(runif(1800), 900)
designs <- list(
  "30 x 30 rook grid" = list(w = weights_grid(30, 30), places = expand.grid(1:30, 1:30)),
  "six nearest of 900 points" = list(w = weights_knn(points, 6), places = points),
  Columbus = list(w = weights_prepare(maps$col.gal.nb), places = maps$columbus[c("X", "Y")]),
  "Boston's sphere of influence" = list(
    w = weights_prepare(maps$boston.soi), places = maps$boston.utm
  )
)

rejections <- function(design) {
  n <- design$w$n
  noise <- function() matrix(rnorm(n * fields), n)
  autoregressive <- function(rho) solve(diag(n) - rho * as.matrix(design$w), noise())
  distances <- as.matrix(dist(design$places))
  distances <- distances / (0.1 * max(distances))
  # The ridge lets a Gaussian covariance be factorised.
  with_covariance <- function(covariance) crossprod(chol(covariance + diag(1e-6, n)), noise())
  kinds <- list(
    noise(), autoregressive(0.9), autoregressive(0.99),
    with_covariance(exp(-distances)), with_covariance(exp(-distances^2))
  )
  p_values <- lapply(kinds, function(maps) moran_association(unname(maps), w = design$w)$p.value)
  smooth <- unname(kinds[[2]])
  half <- seq_len(fields / 2)
  related <- moran_association(smooth[, half], 0.4 * smooth[, half] + smooth[, -half], design$w)
  p_values <- c(p_values, list(diag(matrix(related$p.value, fields / 2))))
  vapply(p_values, FUN.VALUE = "", function(p) {
    sprintf("%.1f, %.2f", 100 * mean(p <= 0.05), 100 * mean(p <= 0.001))
  })
}

cat("\n| weights | noise | rho 0.9 | rho 0.99 | exponential | Gaussian | power |\n")
cat(strrep("|---", 7), "|\n", sep = "")
for (name in names(designs)) {
  cat("|", paste(c(name, rejections(designs[[name]])), "|"), fill = 200)
}
