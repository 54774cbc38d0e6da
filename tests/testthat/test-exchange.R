five_regions <- rbind(
  c(4, 1, 0, 0, 1), c(1, 6, 2, 1, 0), c(0, 2, 3, 1, 0), c(0, 1, 1, 8, 3),
  c(1, 0, 0, 3, 8)
) / 47

test_that("each construction is symmetric, with the sizes as its margins", {
  set.seed(1)
  a <- as.matrix(irregular(4))
  size <- rexp(16)
  f <- size / sum(size)
  for (method in c("diffusion", "perron")) {
    e <- as.matrix(weights_exchange(as_nb(a), size, method))
    expect_near(c(rowSums(e), e), c(f, t(e)), 1e-14)
    expect_gte(min(e), 0)
  }
  generator <- -laplacian(a) / sqrt(outer(f, f)) / sum(a)
  expect_near(
    as.matrix(weights_exchange(a, size, t = 0.7)),
    sqrt(outer(f, f)) * as.matrix(Matrix::expm(0.7 * generator))
  )
  top <- eigen(a, symmetric = TRUE)
  b <- top$vectors[, 1]
  moves <- 0.001 * outer(b, b) * a / top$values[1]
  expect_near(
    as.matrix(weights_exchange(a, size, "perron", eta = 0.999)),
    moves + diag(f - rowSums(moves)), 1e-14
  )
  expect_near(as.matrix(weights_exchange(a, method = "degree")), a / sum(a))
})

test_that("flows get their quasi-symmetric fit", {
  flows <- rbind(c(50, 10, 2, 4), c(5, 80, 12, 1), c(8, 6, 40, 9), c(3, 7, 2, 60))
  fit <- weights_exchange(flows, method = "flows")
  expect_near(as.matrix(fit$fitted)[1, 2], 8.034169, 1e-6)
  expect_near(as.matrix(fit)[1, 2], 0.02632323, 1e-8)
  expect_near(fit$f, c(0.21624303, 0.37033292, 0.15697609, 0.25644796), 1e-8)
  expect_near(fit[c("deviance", "df")], c(16.225733, 3), 1e-6)
  expect_output(print(fit), "deviance 16.23 on 3")
  flows[4, 1:3] <- 0
  expect_refusal(
    weights_exchange(flows, method = "flows"), "disconnected", "4 to unit 1"
  )
})

test_that("powers, modes and coordinates fit together", {
  exchange <- weights_exchange(five_regions)
  f <- rowSums(five_regions)
  expect_near(
    exchange$values, c(0.76739537, 0.67122320, 0.34309534, 0.26700403), 1e-8
  )
  power <- function(r) as.matrix(weights_exchange_power(exchange, r))
  expect_near(power(2), five_regions %*% (five_regions / f))
  expect_near(c(power(0), power(500)), c(diag(f), outer(f, f)))
  x <- c(1, 3, 2, 7, 5)
  modes <- moran_modes(x, exchange)
  expect_near(modes$coordinates %*% modes$modes, x - sum(f * x))
})

test_that("weighted scores are the same with and without the modes", {
  x <- cbind(a = c(1, 3, 2, 7, 5), b = c(2, 2, 9, 1, 4))
  found <- moran_weighted(x, five_regions)
  expect_near(found$statistic[["a"]], 0.65022822, 1e-8)
  expect_near(found$local_inertia, sum(five_regions * as.matrix(dist(x))^2) / 2)
  with_options(list(moranspec.dense_limit = 3), {
    expect_near(moran_weighted(x, five_regions), found)
    expect_refusal(moran_modes_test(x[, 1], five_regions, method = "permutation"), "dense_limit")
    expect_refusal(weights_exchange(path(5), 1:5), "dense_limit", "perron")
  })
})

test_that("a missing value rebuilds the matrix on the rest", {
  expect_message(
    found <- moran_weighted(c(1, 2, 3, 5, 8, NA), weights_exchange(path(6), 1:6))
  )
  expect_near(found, moran_weighted(fibonacci[-6], weights_exchange(path(5), 1:5)))
})

test_that("unfit input is refused", {
  expect_refusal(weights_exchange(path(3), c(1, 0, 2)), "not_positive", "unit 2")
  expect_refusal(weights_exchange(as_nb(path(3))), "argument", "size")
  expect_refusal(weights_exchange(by_rows(path(3))), "asymmetric")
  expect_refusal(weights_exchange(path(3) - diag(3)), "weights", "negative")
  expect_refusal(weights_exchange(with_island, 1:6, "perron"), "disconnected")
  expect_refusal(weights_exchange(with_island, method = "degree"), "not_positive")
  expect_refusal(weights_exchange(path(4), 1:4, "perron", eta = 0), "argument")
})

test_that("a saved exchange matrix of format 1 opens whole", {
  saved <- readRDS(test_path("fixtures", "exchange-v1.rds"))
  fresh <- weights_exchange(path(6), 1:6, t = 2)
  expect_near(as.matrix(saved), as.matrix(fresh))
  gappy <- replace(fibonacci, 1, NA)
  expect_near(
    quietly(moran_weighted(gappy, saved)), quietly(moran_weighted(gappy, fresh))
  )
})
