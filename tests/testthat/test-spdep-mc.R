test_that("R's generator replays spdep's draws", {
  listw <- spdep_listw(rook(5, 5))
  x <- seeded(rnorm(25))
  with_options(list(moranspec.rng = "R"), for (name in c("moran", "geary")) {
    name <- paste0(name, ".mc")
    ours <- seeded(getExportedValue("moranspec", name)(x, listw, 99))
    theirs <- seeded(getExportedValue("spdep", name)(x, listw, 99))
    fields <- c("statistic", "parameter", "alternative", "method", "res")
    expect_equal(ours[fields], theirs[fields], tolerance = 1e-10)
    expect_named(ours, names(theirs))
  })
  ours <- seeded(moran.mc(x, listw, 19, return_boot = TRUE))
  theirs <- seeded(spdep::moran.mc(x, listw, 19, return_boot = TRUE))
  fields <- c("t0", "t", "R", "data", "seed", "sim", "stype", "strata")
  expect_equal(unclass(ours)[fields], unclass(theirs)[fields])
  expect_near(ours$statistic(x, 25:1), naive_moran(rev(x), by_rows(rook(5, 5))))
})

test_that("p-values count the observed score, and ties in both tails", {
  w <- by_rows(path(6))
  test <- seeded(moran.mc(c(5, 1, 8, 2, 3, 13), w, 99))
  beyond <- sum(test$res[1:99] >= test$statistic - 1e-12)
  expect_equal(test$p.value, (beyond + 1) / 100)
  expect_near(moran.mc(fibonacci, w, 2e5)$p.value, 8 / 720, 0.001)
  spike <- c(1, 0, 0, 0, 0, 0)
  expect_near(moran.mc(spike, w, 2e4)$p.value, 1 / 3, 0.015)
  expect_equal(moran.mc(spike, w, 999, alternative = "less")$p.value, 1)
  for (test in list(moran.mc, geary.mc)) {
    p <- sapply(c("greater", "less", "two.sided"), function(alternative) {
      test(1:100, rook(10, 10), 99, alternative = alternative)$p.value
    })
    expect_near(p, c(0.01, 1, 0.02))
  }
})

test_that("both ways of drawing hold their size on skewed data", {
  skip_on_cran()
  set.seed(2)
  for (side in c(5, 46)) {
    w <- weights_grid(side, side)
    p <- replicate(1500, moran.mc(rexp(side^2)^2, w, 19)$p.value)
    expect_near(c(mean(p <= 0.05), mean(p <= 0.5)), c(0.05, 0.5), c(0.017, 0.04))
  }
})

test_that("simulations that share a shuffle act as independent ones", {
  skip_on_cran()
  set.seed(3)
  w <- weights_grid(50, 50)
  x <- rexp(2500)
  for (tests in list(c(moran.mc, moran.test), c(geary.mc, geary.test))) {
    scores <- tests[[1]](x, w, 39999)$res[1:39999]
    moments <- tests[[2]](x, w)$estimate
    z <- (scores - moments[2]) / sqrt(moments[3])
    expect_near(mean_and_variance(z), c(0, 1), 0.025)
    expect_lt(max(abs(acf(z, 32, plot = FALSE)$acf[-1])), 0.02)
  }
  p <- replicate(400, moran.mc(x, w, 127)$p.value)
  expect_near(var(p) / (mean(p) * (1 - mean(p)) / 128), 1, 0.25)
})

test_that("huge maps, which take longer turns, have the same null", {
  skip_on_cran()
  w <- weights_grid(450, 450)
  x <- seeded(rexp(450^2))
  moments <- moran.test(x, w)$estimate
  z <- (moran.mc(x, w, 999)$res[1:999] - moments[2]) / sqrt(moments[3])
  expect_near(mean_and_variance(z), c(0, 1), 0.14)
})

test_that("the seed decides the draws, and threads do not", {
  for (side in c(20, 60)) {
    w <- weights_grid(side, side)
    run <- function(threads, seed = 1) {
      with_options(
        list(moranspec.threads = threads),
        seeded(geary.mc(sin(seq_len(side^2)), w, 9999)$res, seed)
      )
    }
    expect_identical(run(1), run(2))
    expect_false(identical(run(1), run(1, seed = 2)))
  }
})

test_that("an island made by omission is counted as in moran.test", {
  x <- replace(seeded(rnorm(25)), c(2, 6), NA)
  given <- list(x, rook(5, 5), zero.policy = TRUE, na.action = na.omit)
  expect_near(
    do.call(moran.mc, c(given, nsim = 9))$statistic,
    do.call(moran.test, given)$estimate[1]
  )
})

test_that("meaningless requests give no number", {
  for (nsim in list(0, 9.5, NA, 1e12, "9")) {
    expect_refusal(moran.mc(fibonacci, path(6), nsim), "argument", "nsim")
  }
  expect_refusal(moran.mc(fibonacci, path(6)), "argument", "nsim")
  expect_refusal(moran.mc(rep(2, 6), path(6), 99), "constant")
  expect_warning(test <- moran.mc(fibonacci, complete(6), 99), "constant")
  expect_identical(test$p.value, NA_real_)
})

test_that("results plot", {
  test <- moran.mc(fibonacci, path(6), 99)
  bars <- hist(test$res[1:99], breaks = 20, plot = FALSE)$counts
  draw_test <- function() getS3method("plot", "moranspec_mc")(test, main = "A title")
  expect_draws(draw_test(), c("A title", "observed"), list(bars, test$statistic))
  expect_failure(expect_draws(draw_test(), "Another title", list(bars)))
  expect_failure(expect_draws(draw_test(), "A title", list(bars + 1)))
})
