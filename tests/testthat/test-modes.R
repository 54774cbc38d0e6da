bavaud_test <- function(..., method = "permutation") moran_modes_test(..., method = method)

test_that("the Irish figures are reproduced", {
  skip_on_cran()
  map <- example_map("eire")
  expect_near(weights_eigen_range(map$a)$max, 5.1123599, 1e-7)
  build <- function(...) weights_exchange(map$a, map$data$size, ...)
  exchanges <- list(
    build("perron"), build("perron", eta = 0.95), build(t = 0.1), build(t = 1),
    weights_exchange(build(), t = 5)
  )
  expect_near(exchanges[[1]]$eta, 0.9042777, 1e-7)
  expected <- matrix(nrow = 5, byrow = TRUE, c(
    0.9634356, 0.8102939, 0.008098616, 4.105996, 1.701720, 0.0006, 0.002,
    0.9809008, 0.9009081, 0.002209656, 4.105996, 1.701720, 0.0005, 0.002,
    0.9605739, 0.8390975, 0.003749656, 7.679735, 1.983792, 0.002, 0.003,
    0.7444946, 0.3104579, 0.02253593, 7.679735, 2.891271, 0.005, 0.007,
    0.3729770, 0.0765131, 0.008123785, 7.679735, 3.289218, 0.011, 0.028
  ))
  normal <- c(0.004635402, 0.001264740, 0.000997952, 0.005997824, 0.002162104)
  set.seed(1)
  for (k in 1:5) {
    test <- function(...) bavaud_test(map$data$A, ...)
    found <- test(exchanges[[k]], 99999)
    expect_near(
      found[c("estimate", "concentration", "statistic")], expected[k, 1:5], 1e-6
    )
    p <- c(found$p.value, test(exchanges[[k]], 99999, method = "boot")$p.value)
    expect_near(p, expected[k, 6:7], 0.0005 + 0.025 * sqrt(expected[k, 6:7]))
    sparse <- with_options(
      list(moranspec.dense_limit = 0),
      test(as.matrix(exchanges[[k]]), method = "normal")
    )
    expect_near(sparse$estimate, c(found$estimate[1:2], normal[k]), 1e-9)
  }
  expect_near(range(exchanges[[4]]$rates), c(0.0813057, 6.776928), 1e-6)
  weighted <- moran_weighted(map$data[c("A", "OWNCONS")], exchanges[[4]])
  expect_near(
    c(weighted$variance[1], weighted$local_covariance[1, ]),
    c(7.536597, 1.925641, -1.411213), 1e-6
  )
  trace <- moran_modes_trace(map$data$A, exchanges[[4]], c(0.1, 1, 5), method = "permutation")
  expect_near(trace[2:4], expected[3:5, 1:3], 1e-6)
  expect_lt(max(moran_modes_trace(map$data$A, exchanges[[4]], c(0.1, 1, 5))$p.value), 0.003)
  expect_draws(
    plot(found), "Weighted Moran's I of the mode", c(found$spectrum, found$estimate[1])
  )
})

test_that("moments and p-values equal those of full enumeration", {
  e <- weights_exchange(rbind(
    c(4, 1, 0, 0, 1), c(1, 6, 2, 1, 0), c(0, 2, 3, 1, 0), c(0, 1, 1, 8, 3),
    c(1, 0, 0, 3, 8)
  ))
  x <- c(1, 3, 2, 7, 5)
  test <- seeded(bavaud_test(x, e, 1e5, "greater"))
  expect_near(test$estimate, c(0.65022822, 0.51217949, 0.00645914), 1e-8)
  expect_near(test$concentration, 1.43269968, 1e-8)
  expect_near(test$p.value, 1 / 24, 0.003)
  scores <- apply(every_order(5), 1, function(o) moran_weighted(x[o], e)$statistic)
  regional <- moran_modes_test(x, e, 1e5, "greater", "regional_permutation")
  expect_near(regional$p.value, mean(scores >= test$estimate[1] - 1e-12), 0.005)
})

test_that("the table of rejection rates is reproduced", {
  skip_on_cran()
  map <- example_map("eire")
  exchange <- weights_exchange(map$a, map$data$size)
  f <- exchange$f
  nulls <- list(
    function() rnorm(26) / sqrt(f), function() rpois(26, 500 * f) / f,
    function() rt(26, 3) / sqrt(f), function() rnorm(26)
  )
  methods <- paste0(rep(c("", "regional_"), each = 2), c("permutation", "bootstrap"))
  set.seed(2)
  rates <- sapply(nulls, function(null) {
    rowMeans(replicate(1000, {
      x <- null()
      sapply(methods, function(method) {
        quietly(moran_modes_test(x, exchange, 199, method = method))$p.value <= 0.05
      })
    }))
  })
  expected <- c(
    0.054, 0.057, 0.172, 0.168, 0.054, 0.055, 0.169, 0.172, 0.098, 0.103, 0.129,
    0.142, 0.334, 0.360, 0.051, 0.054
  )
  error <- sqrt(expected * (1 - expected) * (1 / 1000 + 1 / 4000))
  expect_near(rates, expected, 3.3 * error)
})

test_that("repeated eigenvalues give the same test under any labels", {
  set.seed(3)
  for (a in list(cycle(6), rook(5, 5))) {
    n <- nrow(a)
    x <- if (n == 6) c(1, 2, 4, 8, 3, 0) else rnorm(n)
    test <- function(order) {
      exchange <- weights_exchange(a[order, order], method = "degree")
      seeded(bavaud_test(x[order], exchange))[c("estimate", "p.value")]
    }
    expected <- test(1:n)
    for (k in 1:3) expect_near(test(seeded(sample(n), k)), expected)
  }
  cyclic <- moran_modes_test(c(1, 2, 4, 8, 3, 0), cycle(6))
  expect_near(cyclic$estimate[1], 0.3)
  expect_near(cyclic$concentration, (1.711 + 3.422) / 2, 1e-3)
  exchange <- weights_exchange(rook(6, 6), rep(1, 36))
  p <- replicate(1500, bavaud_test(rnorm(36), exchange, 99)$p.value)
  expect_near(mean(p <= 0.1), 0.1, 0.025)
})

test_that("untestable cases say why", {
  f <- 1:4 / 10
  for (a in c(0, 0.4, 1)) {
    e <- a * diag(f) + (1 - a) * outer(f, f)
    expect_refusal(moran_modes_test(1:4, e), "untestable", "eigenvalues")
  }
  exchange <- weights_exchange(path(4), f)
  flat <- rowSums(moran_modes(exchange = exchange)$coordinates)
  expect_refusal(bavaud_test(flat, exchange), "untestable", "same share")
  expect_refusal(moran_modes_test(rep(1, 4), exchange), "constant")
  expect_refusal(moran_modes_test(1:2, weights_exchange(path(2), 1:2)), "too_few")
})

test_that("random signs give the p-value of all patterns of signs, with or without the modes", {
  x <- c(1, 3, 2, 7, 5, 4, 9)
  sizes <- c(1, 20, 3, 9, 2, 40, 5)
  signs <- as.matrix(expand.grid(rep(list(c(-1, 1)), 7)))
  for (limit in c(0, 5000)) {
    exchange <- with_options(
      list(moranspec.dense_limit = limit), weights_exchange(path(7), sizes, "perron")
    )
    scores <- moran_weighted(unname(t(signs)) * (x - weighted.mean(x, sizes)), exchange)$statistic
    found <- seeded(moran_modes_test(x, exchange, 1e5, "greater"))
    expect_near(found$p.value, mean(scores >= found$estimate[1] - 1e-12), 0.005)
    expect_near(found$estimate, c(scores[128], mean_and_variance(scores)), 0.001)
  }
})

test_that("skewed rates in regions of very unequal size are not taken for a pattern", {
  set.seed(1)
  people <- skewed_population(30)
  size <- people / mean(people)
  exchange <- weights_exchange(weights_prepare(weights_grid(30, 30), "B"), people, "perron")
  rejected <- function(draw, side = "less") {
    mean(replicate(200, moran_modes_test(draw(), exchange, 39, side)$p.value <= 0.05))
  }
  expect_lt(rejected(function() rpois(900, 0.3 * size) / size), 0.09)
  expect_lt(rejected(function() rgamma(900, 2 * size) / size), 0.09)
  expect_lt(rejected(function() rpois(900, 0.02 * size) / size, "greater"), 0.09)
  board <- c(outer(1:30, 1:30, "+") %% 2)
  expect_gt(rejected(function() rpois(900, 8 * board * size) / size), 0.7)
})

test_that("shuffles of skewed values stay among regions of like size, with or without the modes", {
  x <- c(0, 9, 0, 1, 0, 2)
  sizes <- c(10, 11, 10, 50, 52, 51)
  halves <- Filter(function(order) !anyDuplicated(order), asplit(expand.grid(1:3, 1:3, 1:3), 1))
  pairs <- expand.grid(small = halves, large = halves)
  shuffled <- function(small, large) x[c(small, 3 + large)]
  shuffles <- unname(mapply(shuffled, pairs$small, pairs$large))
  signs <- unname(t(expand.grid(rep(list(c(-1, 1)), 6)))) * (x - weighted.mean(x, sizes))
  for (limit in c(0, 5000)) {
    exchange <- with_options(
      list(moranspec.dense_limit = limit), weights_exchange(path(6), sizes, "perron")
    )
    found <- seeded(moran_modes_test(x, exchange, 1e5, "less"))
    tail <- function(maps) {
      mean(moran_weighted(maps, exchange)$statistic <= found$estimate[1] + 1e-12)
    }
    expect_gt(tail(shuffles), tail(signs) + 0.02)
    expect_near(found$p.value, tail(shuffles), 0.005)
  }
})

test_that("random signs leave a large exchange matrix undecomposed", {
  exchange <- weights_exchange(weights_grid(25, 25), rep(1:5, 125), "perron")
  test <- moran_modes_test(sin(1:625), exchange, 99)
  moran_modes_trace(sin(1:625), exchange, nsim = 9)
  expect_null(attr(exchange, "modes")$modes)
  expect_draws(plot(test), "The score among its replicates", list())
})

test_that("the test says how far the data depart from its assumption", {
  set.seed(1)
  size <- rep(c(1, 16), 200)
  exchange <- weights_exchange(weights_grid(20, 20), size)
  noise <- rnorm(400)
  fitting <- bavaud_test(noise / sqrt(size), exchange, 99)
  even <- bavaud_test(noise, exchange, 99)
  expect_near(c(fitting$variance_ratio, even$variance_ratio / 16), c(1, 1), 0.25)
  f <- exchange$f
  scaled <- f * (noise - sum(f * noise))^2 / (1 - f)
  explained <- sum((fitted(lm(I(scaled / mean(scaled)) ~ log(f))) - 1)^2)
  expect_near(even$variance_z^2, explained / 2)
  expect_output(print(even), "1[0-9] times as large in the larger regions")
})

test_that("a regional test has the moments of its own draws, and prints no z", {
  exchange <- weights_exchange(path(6), c(1, 20, 3, 9, 2, 40))
  scores <- apply(every_order(6), 1, function(order) {
    moran_weighted(fibonacci[order], exchange)$statistic
  })
  found <- seeded(moran_modes_test(fibonacci, exchange, 1e5, method = "regional_permutation"))
  expect_near(found$estimate[2:3], mean_and_variance(scores), 0.002)
  expect_no_match(paste(capture.output(found), collapse = " "), "z =")
})
