test_that("each row is the single test, however x is stored", {
  set.seed(1)
  x <- gene_counts(120, 21)
  x[, 2] <- x[, 2] * -1e-120
  x[c(3, 50, 51), c(4, 19)] <- NA
  graphs <- list(
    weights_prepare(lopsided(120) + complete(120) * (runif(120^2) < 0.1), "W"),
    weights_prepare(side_by_side(rook(7, 17), 0), "metropolis")
  )
  for (w in graphs) for (name in c("moran", "geary")) {
    single <- apply(x, 2, function(column) {
      test <- function(...) {
        quietly(get(paste0(name, ".test"))(column, w, zero.policy = TRUE, na.action = na.omit, ...))
      }
      # The moments are exact where n counts the islands, whose share scales the score.
      counted <- test(adjust.n = FALSE)
      share <- test()$estimate[[1]] / counted$estimate[[1]]
      c(counted$estimate * share^c(1, 1, 2), counted$statistic)
    })
    batch <- function(...) quietly(get(paste0(name, "_batch"))(..., w = w))
    results <- list(
      batch(x), batch(as_sparse(x)), batch(as.data.frame(x)),
      batch(t(x), variables = "rows"), batch(as_sparse(t(x)), variables = "rows")
    )
    for (result in results) {
      expect_identical(result$variable, colnames(x))
      expect_near(result[c(2:4, 8)], t(single))
      expect_near(result[5:6], c(results[[1]]$p.value, p.adjust(results[[1]]$p.value, "fdr")))
    }
  }
})

test_that("named units are matched, and draws do not depend on storage", {
  x <- seeded(gene_counts(100, 20))
  rownames(x) <- 1:100
  w <- as_nb(rook(10, 10))
  run <- function(x, ...) seeded(moran_batch(x, w, 499, ...))
  expected <- run(x)
  shuffled <- x[sample(100), ]
  expect_equal(run(shuffled), expected)
  expect_equal(run(as_sparse(t(shuffled)), variables = "rows"), expected)
  expect_equal(run(x[, 17:20])$p.value, expected$p.value[17:20])
  expect_identical(with_options(list(moranspec.threads = 1), run(x)), expected)
})

test_that("permutation p-values equal exact ones, and stop early", {
  x <- cbind(fibonacci, c(1, 0, 0, 0, 0, 0), c(5, 1, 8, 2, 3, 13))
  orders <- t(every_order(6))
  orders <- orders[, colSums(orders == 1:6) < 6]
  all <- moran_batch(x, as_nb(path(6)), permutations = orders)
  expect_near(all$p.value[1:2], c(8 / 720, 1 / 3))
  expect_identical(all$draws, rep(719L, 3))
  # The second of two marked cells touches the first in 4 of 99 placements.
  pair <- as_sparse(cbind(1:100 %in% 45:46) + 0)
  w <- weights_grid(10, 10, style = "B", torus = TRUE)
  runs <- sapply(1:200, function(seed) {
    unlist(seeded(geary_batch(pair, w, 99999), seed)[c("p.value", "draws")])
  })
  expect_near(mean(runs[1, ]), 4 / 99, 0.002)
  expect_near(runs[1, ] * runs[2, ], rep(50, 200))
  expect_identical(moran_batch(1:100, w, 9999)[c(5, 7)], data.frame(p.value = 1e-4, draws = 9999L))
})

test_that("sequential p-values hold their size, where normal ones fail", {
  skip_on_cran()
  set.seed(2)
  w <- weights_prepare(irregular(16), "W")
  rare <- function(count, k) {
    cells <- c(replicate(count, sample(256, k)))
    Matrix::sparseMatrix(
      cells, rep(1:count, each = k),
      x = rexp(count * k), dims = c(256, count)
    )
  }
  by_moments <- moran_batch(rare(20000, 4), w)
  expect_gt(mean(by_moments$z > qnorm(0.999)), 0.01)
  expect_true(all(by_moments$unsafe))
  expect_false(any(moran_batch(matrix(rnorm(25600), 256), w)$unsafe))
  for (k in c(4, 40)) for (alternative in c("greater", "two.sided")) {
    p <- replicate(40, moran_batch(rare(200, k), w, 1999, alternative)$p.value)
    expect_near(c(mean(p <= 0.05), mean(p <= 0.01)), c(0.05, 0.01), c(0.009, 0.004))
  }
})

test_that("what cannot be tested gets NA and one warning", {
  x <- cbind(a = fibonacci, flat = 2, none = 0, few = c(1, 2, NA, NA, NA, NA))
  for (form in list(x, as_sparse(x))) for (nsim in c(0, 99)) {
    said <- capture_warnings(found <- moran_batch(form, as_nb(path(6)), nsim))
    expect_length(said, 1)
    expect_match(said, "constant \\(\"flat\", \"none\"\\); too few.*\"few\"")
    expect_near(found$statistic[1], 0.5921053, 1e-7)
    expect_identical(is.na(found$p.adjusted), c(FALSE, TRUE, TRUE, TRUE))
  }
})

test_that("bad tables are refused", {
  x <- cbind(a = fibonacci, b = c(1:5, Inf))
  expect_refusal(moran_batch(x, path(6)), "not_finite", "\"b\"")
  expect_refusal(moran_batch(t(x), path(6)), "length", "transposed.*\"rows\"")
  expect_refusal(moran_batch(x[-1, ], path(6)), "length", "5 rows")
  expect_refusal(moran_batch(letters, path(6)), "argument")
  broken <- as_sparse(cbind(1:6, 0))
  broken@i[2] <- 99L
  expect_refusal(moran_batch(broken, path(6)), "argument", "valid")
  labelled <- data.frame(name = letters[1:6], count = 1:6)
  expect_message(found <- moran_batch(labelled, path(6)), "\"name\"")
  expect_identical(found$variable, "count")
})

test_that("the mouse genes are aligned by name, and every PM10 day runs", {
  mouse <- new.env()
  load(outside_data("transcriptomics_mob", "mOB.rda"), mouse)
  w <- weights_knn(mouse$mOB$pos, 6)
  counts <- mouse$mOB$counts
  score <- function(x) moran_batch(x, w, variables = "rows")$statistic
  gene <- counts["Sez6", , drop = FALSE]
  expect_gt(score(gene), 0.35)
  expect_lt(abs(score(unname(as.matrix(gene)))), 0.1)
  days <- read.csv(outside_data("sensors_pm10", "pm10_daily.csv"), row.names = 1)
  stations <- read.csv(outside_data("sensors_pm10", "stations.csv"), row.names = 1)
  w <- weights_knn(stations, 4, longlat = TRUE)
  found <- quietly(moran_batch(days, w, variables = "rows"))
  expect_identical(found$variable, rownames(days))
  single <- moran.test(unlist(days[3000, ]), w, TRUE, TRUE, na.action = na.omit)
  expect_near(found$statistic[3000], single$estimate[1])
})

test_that("on a large map, each kernel's p-values agree with moran.mc", {
  set.seed(4)
  w <- weights_knn(matrix(runif(6000), 3000), 5)
  x <- sapply(c(0.005, 0.02, 0.3, 1), function(share) rbinom(3000, 1, share) * rexp(3000))
  x <- cbind(x, replace(x[, 2:3], 1:3, NA))
  for (statistic in list(c(moran_batch, moran.mc), c(geary_batch, geary.mc))) {
    expected <- apply(x, 2, function(values) {
      quietly(statistic[[2]](values, w, 1999, TRUE, na.action = na.omit))$p.value
    })
    found <- replicate(12, quietly(statistic[[1]](x, w, 999))$p.value)
    expect_near(rowMeans(found), expected, 0.02 + 0.15 * expected)
  }
  trend <- weights_lag(rnorm(3000), w)
  found <- moran_batch(trend, w, 100)
  expect_identical(c(found$p.value, found$draws), c(1 / 101, 100))
})

test_that("on a large map, gaps give what the units that remain give", {
  set.seed(5)
  n <- 2600
  points <- matrix(runif(2 * n), n)
  links <- weights_as_matrix(weights_knn(points, 3, style = "B", decay = 0.5))
  links[cbind(1:9, 1:9)] <- 2
  # Unit 10 becomes an island, and the weight of unit 11 dwarfs all others.
  few <- c(1, which(links[10, ] > 0), sample(12:n, 8))
  heavy <- replace(links, cbind(11, 12), 1e9)
  x <- sapply(c(0.004, 0.3, 1), function(share) rbinom(n, 1, share) * rexp(n))
  compare <- function(batch, w, gaps) {
    found <- quietly(seeded(batch(as_sparse(replace(x, row(x) %in% gaps, NA)), w, 199)))
    expected <- quietly(seeded(batch(x[-gaps, ], weights_subset(w, -gaps), 199)))
    expect_equal(found[moments], expected[moments], tolerance = 1e-9)
  }
  moments <- c("statistic", "expectation", "variance", "z")
  for (batch in c(moran_batch, geary_batch)) {
    for (style in c("W", "B", "C", "S", "minmax", "metropolis", "laplacian")) {
      w <- quietly(weights_prepare(links, style))
      compare(batch, w, few)
      compare(batch, w, sample(n, 400))
    }
    compare(batch, quietly(weights_prepare(heavy, "B")), 11)
  }
})

test_that("a variable's result does not depend on the gaps of others", {
  set.seed(6)
  w <- weights_grid(50, 50)
  x <- matrix(rnorm(2500 * 40), 2500)
  x[1:4, 1:36] <- x[5:900, 37:38] <- x[9, 39] <- NA
  for (nsim in c(0, 99)) {
    run <- function(columns) quietly(seeded(moran_batch(x[, columns], w, nsim)))$p.value
    expect_identical(run(1:40), vapply(1:40, run, 0))
  }
})

test_that("bad input is refused before the permutations, and a failed loader loses nothing", {
  w <- weights_grid(100, 100)
  x <- cbind(trend = 1:1e4, bad = c(Inf, 2:1e4))
  expect_refusal(moran_batch(x, w, 2e9), "not_finite", "bad")
  load <- function(block) if (block < 3) x[, 1, drop = FALSE] else stop("disk is gone")
  failure <- expect_error(moran_batch(load, w, 99), "Block 3 failed: disk is gone")
  expect_s3_class(failure, "moranspec_error_block")
  expect_identical(failure$finished$p.value, c(0.01, 0.01))
  spoilt <- expect_error(moran_batch(function(block) x[, block], w, 99, blocks = 2), "infinite")
  expect_identical(spoilt$blocks, 1L)
})
