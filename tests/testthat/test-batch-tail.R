# The Pearson III tail beyond the deviate `z`, by R's gamma distribution.
gamma_tail <- function(z, skewness) {
  shape <- 4 / skewness^2
  pgamma(shape + 2 * z / skewness, shape, lower.tail = skewness < 0)
}

# What a batch should give, from the scores of every order. Clustering is the side of `sign`.
enumerated_row <- function(score, scores, sign) {
  moments <- mean_and_variance(scores)
  deviates <- sign * (c(score, scores) - moments[1]) / sqrt(moments[2])
  skewness <- mean(deviates[-1]^3)
  c(score, moments, gamma_tail(deviates[1], skewness), z = deviates[1], skewness = skewness)
}

test_that("the tail has the three moments of enumeration, with gaps, islands and self-links", {
  set.seed(1)
  x <- c(0.3, 0.1, 2, NA, 7, 19, 4.5)
  links <- lopsided(7)
  graphs <- list(links, links + diag(c(0, 2, 0, 0, 0.5, 0, 0)), side_by_side(lopsided(6), 0))
  for (statistic in global_statistics[c("moran", "geary")]) {
    for (a in graphs) for (style in setdiff(names(naive_styles), "S")) {
      w <- summed_matrix(statistic, a[-4, -4], style)
      scores <- apply(every_order(6), 1, function(order) statistic$naive(x[-4][order], w))
      is_upper <- statistic$greater_is_upper && style != "laplacian"
      expected <- enumerated_row(statistic$naive(x[-4], w), scores, if (is_upper) 1 else -1)
      found <- quietly(statistic$batch(x, weights_prepare(a, style)))
      expect_near(found[c(2:5, 8)], expected[1:5], 1e-8)
    }
  }
})

test_that("the tail of four or five units leaves out the shapes that they cannot make", {
  for (n in 4:5) {
    a <- seeded(lopsided(n))
    scores <- apply(every_order(n), 1, function(order) naive_moran(fibonacci[order], a))
    expected <- enumerated_row(naive_moran(fibonacci[1:n], a), scores, 1)
    expect_near(moran_batch(fibonacci[1:n], a)$p.value, expected[4], 1e-8)
  }
})

test_that("the tail does not depend on storage, the order of units or any scale", {
  set.seed(2)
  x <- gene_counts(144, 12)
  a <- as.matrix(irregular(12))
  a[70, -70] <- 0.1
  order <- sample(144)
  for (batch in list(moran_batch, geary_batch)) {
    expected <- log(batch(x, a)$p.value)
    expect_near(log(batch(as_sparse(x), a)$p.value), expected, 1e-7)
    expect_near(log(batch(5 - 1e80 * x[order, ], 1e-130 * a[order, order])$p.value), expected, 1e-7)
    tails <- cbind(exp(expected), batch(x, a, alternative = "less")$p.value)
    expect_near(rowSums(tails), rep(1, 12))
    expect_near(batch(x, a, alternative = "two.sided")$p.value, 2 * apply(tails, 1, min))
  }
})

test_that("z comes last, and ranks variables whose p-values are equal", {
  x <- c(volcano) + seeded(outer(rnorm(5307), c(1, 5, 9)))
  for (batch in list(moran_batch, geary_batch)) for (nsim in c(0, 99)) {
    found <- batch(x, weights_grid(87, 61), nsim)
    expect_identical(names(found)[7:8], c(if (nsim == 0) "unsafe" else "draws", "z"))
    expect_near(found$z, abs(found$statistic - found$expectation) / sqrt(found$variance))
    expect_identical(order(found$z), 3:1)
  }
})

test_that("shuffled mouse genes that are not flagged reach small p-values at the nominal rate", {
  mouse <- get(load(outside_data("transcriptomics_mob", "mOB.rda")))
  w <- weights_knn(unname(as.matrix(mouse$pos)), 6)
  genes <- Matrix::t(mouse$counts)
  set.seed(3)
  for (batch in list(moran_batch, geary_batch)) {
    shuffled <- function() batch(genes[sample(262), ], w)
    found <- do.call(rbind, replicate(40, shuffled(), simplify = FALSE))
    expect_lt(mean(found$unsafe), 0.25)
    expect_near(mean(found$p.value[!found$unsafe] <= 1e-3) / 1e-3, 1, 0.3)
  }
})

test_that("the far tail is widened where few values carry the variance", {
  set.seed(1)
  widening <- function(side, slope) {
    w <- weights_grid(side, side, "queen")
    x <- rnorm(side^2) + slope * c(row(diag(side))) / side
    table <- c(stored_matrix(cbind(x)), list(in_rows = FALSE))
    found <- native_batch(w, "moran", table, list(), test_settings("greater", 0L, 0))
    shape <- 4 / found$skewness^2
    found$p / pgamma(shape + found$z * sqrt(shape), shape, lower.tail = FALSE)
  }
  expect_near(c(widening(12, 0), widening(12, 6)), c(1, 4), 1e-6)
  expect_near(widening(60, 1), 1.1, 0.05)
})
