lonely <- weights_prepare(side_by_side(path(6), matrix(0, 2, 2)), "W")
eight <- c(fibonacci, 4, 9)

test_that("with islands, Geary's test has the moments of all 40,320 orders", {
  expect_near(geary.test(eight, lonely)$estimate, c(0.1905789, 0.7142857, 0.1054876), 1e-7)
  expect_near(quietly(geary_batch(eight, lonely))[2:4], geary.test(eight, lonely)$estimate)
  expect_near(quietly(moran_batch(eight, lonely))[2:4], c(0.5272384, -0.1071429, 0.0859168), 1e-7)
})

test_that("its variance under normality is that of normal data", {
  noise <- seeded(matrix(rnorm(8e5), 8))
  scores <- quietly(geary_batch(noise, lonely))$statistic
  found <- geary.test(eight, lonely, randomisation = FALSE)$estimate
  expect_near(found[2:3], mean_and_variance(scores), 0.003)
})

test_that("ranges and reports print the exact means", {
  expect_output(print(quietly(geary_range(lonely))), "from 0 to .*null is 0.714")
  report <- quietly(moran_report(eight, lonely))
  expect_near(report[c("expectation", "geary_expectation")], c(-0.1071429, 0.7142857), 1e-7)
  expect_output(print(report), "below 0.714[0-9]* means clustered")
})

test_that("gaps that make islands bring no false discoveries", {
  set.seed(1)
  x <- replace(matrix(rnorm(2500 * 200), 2500), runif(5e5) < 0.5, NA)
  found <- geary_batch(x, weights_grid(50, 50))
  expect_identical(sum(found$p.adjusted <= 0.05), 0L)
  expect_near(mean_and_variance(found$z), c(0, 1), 0.25)
})

test_that("no variance is negative, however many islands and whatever the data", {
  set.seed(2)
  variances <- replicate(150, {
    linked <- sample(4:8, 1)
    n <- linked + sample(6, 1)
    w <- weights_prepare(side_by_side(lopsided(linked), diag(0, n - linked)), "W")
    x <- rexp(n)^sample(4, 1)
    quietly(min(
      moran.test(x, w)$estimate[3], moran.test(x, w, FALSE)$estimate[3],
      geary.test(x, w)$estimate[3], geary.test(x, w, FALSE)$estimate[3],
      globalG.test(x, w)$estimate[3], lm.morantest(lm(x ~ 1), w)$estimate[3],
      localmoran(x, w, conditional = FALSE, adjust.x = TRUE)[, 3]
    ))
  })
  expect_gte(min(variances), 0)
  # spdep's variance of I is negative here.
  x <- c(0, 0, 0, 0, 0, 1, 0, 0)
  exact <- quietly(moran_batch(x, lonely))[2:4]
  expect_near(quietly(moran.test(x, lonely))$estimate, exact)
})
