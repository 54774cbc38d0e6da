# Cluster maps at their default, where tests are exact or stop early.

found_count <- function(clusters) sum(clusters$p.adjusted <= 0.05, na.rm = TRUE)

# The p-value of each unit over every choice of neighbours. `score(own, others)` is larger if alike.
enumerated <- function(x, a, score) {
  vapply(seq_along(x), FUN.VALUE = 0, function(unit) {
    linked <- which(a[unit, ] > 0)
    null <- utils::combn(x[-unit], length(linked), function(others) score(x[unit], others))
    mean(null >= score(x[unit], x[linked]) - 1e-9)
  })
}

test_that("counts get the p-values of enumeration, on any scale", {
  x <- c(0, 0, 1, 3, 0, 1, 2, 19, 1, 0, 7, 3, 0, 2, 2, 1)
  a <- as.matrix(weights_grid(4, 4, style = "B"))
  moran <- enumerated(x, a, function(own, others) (own - mean(x)) * sum(others))
  geary <- enumerated(x, a, function(own, others) -sum((own - others)^2))
  for (values in list(x, 0.1 * x - 7, -x)) {
    found <- moran_clusters(values, weights_prepare(a, "W"), alternative = "greater")
    expect_near(found$p.value, moran, 1e-10)
    expect_near(geary_clusters(values, a, alternative = "greater")$p.value, geary, 1e-10)
  }
  expect_output(print(found), "Exact p-values")
})

test_that("a map of counts is the same for every seed", {
  cell <- expand.grid(1:100, 1:100)
  set.seed(1)
  y <- rpois(1e4, 1 + 3 * (sin(cell[, 1] / 5) * sin(cell[, 2] / 5) > 0.7))
  w <- weights_grid(100, 100)
  for (test in list(moran_clusters, geary_clusters)) {
    expect_identical(test(y, w), test(y, w))
  }
  # By listing every set of neighbours' counts. 31 units share the last p-value to pass.
  expect_identical(found_count(moran_clusters(y, w)), 106L)
})

test_that("0/1 data get hypergeometric tails, however small", {
  x <- seeded(rbinom(4000, 1, 0.1 + 0.3 * (1:4000 <= 300)))
  x[1] <- 1
  a <- Matrix::sparseMatrix(rep(1, 300), 2:301, dims = c(4000, 4000), symmetric = TRUE)
  exact <- phyper(sum(x[2:301]) - 1, sum(x) - 1, 4000 - sum(x), 300, lower.tail = FALSE)
  expect_lt(exact, 1e-25)
  expect_near(quietly(moran_clusters(x, a, alternative = "greater"))$p.value[1] / exact, 1, 1e-8)
})

test_that("stopping early, or rounding, decides as many draws would", {
  skip_on_cran()
  set.seed(2)
  for (side in c(60, 160)) {
    w <- weights_grid(side, side)
    # With a weaker pattern, a few draws decide whether a dozen units pass the correction or none.
    x <- exp(0.15 * (rnorm(side^2) + 4 * sin(seq_len(side^2) %% side / 6)))
    uneven <- weights_as_matrix(w)
    uneven@x <- rexp(length(uneven@x))
    cases <- list(list(moran_clusters, w), list(moran_clusters, uneven), list(geary_clusters, w))
    for (case in cases[if (side < 100) 1:3 else 1]) {
      early <- case[[1]](x, case[[2]])
      many <- case[[1]](x, case[[2]], 2e5)
      expect_near(found_count(early), found_count(many), 10 + 0.1 * found_count(many))
      ratio <- (early$p.value / many$p.value)[many$p.value > 0.01]
      expect_near(c(mean(ratio), sd(ratio)), c(1, 0), c(0.04, if (side < 100) 0.1 else 0.03))
    }
  }
})

test_that("early p-values hold their size in the tail, whatever the threads", {
  skip_on_cran()
  set.seed(3)
  a <- irregular(40)
  a@x <- rexp(length(a@x))
  w <- weights_prepare(a)
  for (test in list(moran_clusters, geary_clusters)) {
    p <- replicate(30, test(rlnorm(1600), w)$p.value)
    expect_near(c(mean(p <= 0.05), mean(p <= 0.005)), c(0.05, 0.005), c(0.007, 0.002))
  }
  x <- rnorm(1600) + (1:1600 > 1400)
  on_threads <- function(threads) {
    old <- options(moranspec.threads = threads)
    on.exit(options(old))
    seeded(geary_clusters(x, w))
  }
  expect_identical(on_threads(1), on_threads(2))
})

test_that("a hub gets a p-value beyond its draws, and no smaller than the truth", {
  x <- seeded(rnorm(5000) + 0.25 * (1:5000 <= 1001))
  x[1] <- 3
  a <- Matrix::sparseMatrix(rep(1, 1000), 2:1001, x = 1, dims = c(5000, 5000))
  found <- quietly(moran_clusters(x, a, alternative = "greater", level = 1e-6))$p.value[1]
  z <- quietly(localmoran(x, a, zero.policy = TRUE))[1, "Z.Ii"]
  expect_lt(found, 1e-6)
  expect_gt(found, pnorm(-z))
})

test_that("too few draws warn only if nothing is found, and the print explains", {
  w <- weights_grid(20, 20)
  expect_silent(moran_clusters(1:400, w, 499))
  noise <- seeded(rnorm(400))
  expect_warning(coarse <- seeded(moran_clusters(noise, w, 499)), "0.004.*15,999")
  expect_output(print(coarse), "no unit could reach the cut-off")
  found <- seeded(moran_clusters(noise, w))
  expect_output(print(found), paste("Without the correction", sum(found$p.value <= 0.05)))
})

test_that("the table ends with each unit's value and lag, and the plot names its level", {
  x <- c(a = 4, b = NA, c = 1, d = 9, e = 2, f = 7)[c(3, 1, 6, 2, 5, 4)]
  w <- weights_knn(cbind(c(a = 1, b = 2, c = 4, d = 8, e = 15, f = 31), 0), 2)
  found <- quietly(geary_clusters(x, w, adjust = "holm", level = 0.1))
  expect_identical(found$value, unname(x))
  expect_near(found$lag[-4], unname(quietly(weights_lag(x, w)))[-4])
  expect_identical(names(cluster_colours("geary")), levels(found$cluster))
  expect_draws(plot(found, cbind(1:6, 0)), "Level 0.1, Holm correction", list())
})

test_that("units with many neighbours get the draws that their decisions need", {
  skip_on_cran()
  places <- seeded(matrix(rnorm(6000), 3000))
  x <- seeded(rnorm(3000), 3) + 0.55 * (sqrt(rowSums(places^2)) < 0.45)
  found <- quietly(getis_clusters(x, weights_band(places, 0.6)))
  expect_near(sum(found$p.adjusted <= 0.05, na.rm = TRUE), 468, 20)
})

test_that("units that share a table with larger ones get the p-values of their own", {
  places <- seeded(matrix(rnorm(300), 150))
  x <- rlnorm(150)
  for (decay in list(NULL, 0.5)) {
    w <- quietly(weights_band(places, 1.2, decay = decay))
    for (map in list(moran_clusters, geary_clusters)) {
      found <- quietly(map(x, w, alternative = "greater"))$p.value
      expected <- quietly(map(x, w, 99999, "greater"))$p.value
      errors <- na.omit((found - expected) / sqrt(expected * (1 - expected) / 999 + 1e-6))
      expect_lt(max(abs(errors)), 4.5)
    }
  }
})

test_that("few values that lie on no steps get the p-values of enumeration", {
  x <- seeded(sqrt(rpois(400, 0.6)))
  w <- weights_grid(20, 20, torus = TRUE)
  found <- with_options(list(moranspec.methods = "Rounded"), getis_clusters(x, w, NULL, "greater"))
  expect_output(print(found), "rounded")
  values <- sort(unique(x))
  picks <- as.matrix(expand.grid(rep(list(0:4), length(values))))
  picks <- picks[rowSums(picks) == 4, ]
  upper <- function(own, lag) {
    others <- tabulate(match(x, values)) - (values == own)
    ways <- apply(picks, 1, function(taken) prod(choose(others, taken)))
    sum(ways[picks %*% values >= 4 * lag - 1e-9]) / choose(399, 4)
  }
  expect_near(found$p.value / mapply(upper, x, found$lag), rep(1, 400), 1e-6)
})

test_that("rounding moves no p-value by more than a tenth", {
  skip_on_cran()
  w <- weights_grid(40, 40, torus = TRUE)
  pattern <- c(outer(sin(1:40 / 3), sin(1:40 / 3)))
  for (x in seeded(list(exp(rnorm(1600, pattern) / 2), pmax(0, rnorm(1600, pattern))))) {
    # These are summed exactly, and once they are off their steps, on coarser ones.
    x <- round(2000 * x)
    exact <- getis_clusters(x, w)
    expect_identical(attr(exact, "methods"), "Exact")
    forced <- list(moranspec.methods = "Rounded")
    runs <- replicate(3, with_options(forced, getis_clusters(x + 1e-6 * sqrt(x), w))$p.value)
    # What was not drawn is the same in every run.
    is_summed <- runs[, 1] == runs[, 2] & runs[, 1] == runs[, 3] & runs[, 1] > 0.01
    expect_gt(sum(is_summed), 500)
    expect_near(runs[is_summed, 1] / exact$p.value[is_summed], rep(1, sum(is_summed)), 0.1)
  }
})

test_that("a hot or cold label is that of the tail", {
  cells <- matrix(40 + (1:225 * 7) %% 23, 15)
  cells[7:9, 7:9] <- 21:29
  cells[8, 8] <- 300
  centre <- getis_clusters(cells, weights_grid(cells, type = "queen"))[113, ]
  expect_true(centre$statistic > 0 && centre$cluster == "Cold")
})
