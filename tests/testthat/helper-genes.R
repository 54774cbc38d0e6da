# Simulated spatial transcriptomes, for the tests and for tools/calibration-genes.R.

# Random spots with six neighbours each, whose depth and cell types cluster.
tissue <- function(n) {
  places <- matrix(runif(2 * n), n)
  wave <- function(frequency) {
    phases <- runif(2, 0, 2 * pi)
    sin(frequency * places[, 1] + phases[1]) + sin(frequency * places[, 2] + phases[2])
  }
  shares <- exp(vapply(1:10, function(type) 1.5 * wave(4 + type), numeric(n)))
  list(
    places = places, w = weights_knn(places, 6), size = 2000 * exp(0.5 * wave(7) + 0.4 * rnorm(n)),
    type = cut(wave(11) + 0.3 * rnorm(n), 6), shares = shares / rowSums(shares),
    smooth = scale(cbind(wave(9) + 0.3 * rnorm(n), wave(5) + 0.3 * rnorm(n)))
  )
}

# Genes in columns: Poisson or negative binomial, of mean 0.01 to 20. `rates()` gives one gene's
# rates.
null_genes <- function(size, genes, rates = function() 1) {
  vapply(seq_len(genes), function(gene) {
    means <- size * rates()
    means <- 10^runif(1, -2, 1.3) * means / mean(means)
    as.double(rnbinom(length(size), size = c(1e6, 5, 0.5)[gene %% 3 + 1], mu = means))
  }, size)
}

# How the rates of a `map` follow its covariates, and those covariates.
null_designs <- function(map) {
  by_type <- function() rlnorm(6)[map$type]
  list(
    "size only" = list(rates = function() 1),
    "six clustered cell types" = list(rates = by_type, covariates = map$type),
    "ten proportions that add" = list(
      rates = function() c(map$shares %*% rlnorm(10)), covariates = map$shares
    ),
    "a covariate that multiplies" = list(
      rates = function() exp(rnorm(1) * map$smooth[, 1]), covariates = map$smooth[, 1]
    ),
    "two that multiply, and cell types" = list(
      rates = function() by_type() * exp(c(map$smooth %*% rnorm(2, sd = 0.7))),
      covariates = data.frame(map$type, map$smooth)
    )
  )
}

# The test of docs/genes.md by dense algebra, where `design` has the constant and the covariates.
dense_count_test <- function(y, w, size, design) {
  n <- length(y)
  a <- as.matrix(weights_as_matrix(w))
  a <- (a + t(a)) / 2 * n / sum(a)
  decomposed <- qr(sqrt(size) * design)
  m <- qr.resid(decomposed, diag(n))
  freedom <- n - decomposed$rank
  e <- c(m %*% (y / sqrt(size)))
  rates <- pmax(0, (y / sqrt(size) - e) / sqrt(size))
  v <- rates + max(0, (sum(e^2) - sum(y / size)) / sum(size * rates^2)) * size * rates^2
  b <- m %*% a %*% m
  centred <- b - m * sum(diag(b)) / freedom
  clustering <- max(1, n * (n - 1) * sum(a^2 * outer(v, v)) / (sum(a^2) * (sum(v)^2 - sum(v^2))))
  c(
    statistic = sum(e * a %*% e) / sum(e^2), expectation = sum(diag(b) / diag(m) * e^2) / sum(e^2),
    variance = 2 * sum(centred^2) * (1 - sum(e^4) / sum(e^2)^2) * clustering /
      (freedom * (freedom - 1))
  )
}
