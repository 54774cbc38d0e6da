colours_of <- function(n, levels = 3) factor(seeded(sample(letters[1:levels], n, replace = TRUE)))

naive_joins <- function(fx, w) {
  marks <- outer(fx, levels(fx), "==")
  counts <- t(marks) %*% (w + t(w)) %*% marks / 2
  between <- counts[upper.tri(counts)]
  c(diag(counts) / 2, between, sum(between))
}

test_that("join counts give spdep's results", {
  fx <- colours_of(60, 4)
  for (style in c("B", "W")) {
    listw <- spdep_listw(seeded(lopsided(60)), style)
    for (sampling in c("nonfree", "free")) {
      ours <- quietly(joincount.test(fx, listw, alternative = "less", sampling = sampling))
      theirs <- spdep::joincount.test(fx, listw, alternative = "less", sampling = sampling)
      expect_equal(unclass(ours), unclass(theirs), tolerance = 1e-10)
    }
    theirs <- spdep::joincount.multi(fx, listw)
    expect_equal(unclass(quietly(joincount.multi(fx, listw))), unclass(theirs), tolerance = 1e-10)
  }
})

test_that("all counts have the moments of enumeration, with self-links and islands", {
  fx <- factor(c("a", "b", "a", "c", "b", "a"))
  a <- seeded(lopsided(6))
  for (w in list(a, a + diag(c(1, 0, 2, 0, 0, 0.5)), side_by_side(a[1:5, 1:5], 0))) {
    null <- apply(every_order(6), 1, function(order) naive_joins(fx[order], w))
    found <- quietly(joincount.multi(fx, w, zero.policy = TRUE, adjust.n = FALSE))
    expect_near(found[, 1:3], cbind(naive_joins(fx, w), t(apply(null, 1, mean_and_variance))))
  }
  expect_equal(quietly(joincount.multi(fx, w, TRUE)), quietly(joincount.multi(fx[-6], w[-6, -6])))
})

test_that("free sampling has the moments of enumeration", {
  w <- seeded(lopsided(6)) + diag(c(1, 0, 2, 0, 0, 0.5))
  marks <- as.matrix(expand.grid(rep(list(0:1), 6)))
  chances <- (1 / 3)^rowSums(marks) * (2 / 3)^rowSums(1 - marks)
  counts <- rowSums(marks %*% w * marks) / 2
  mean <- sum(chances * counts)
  found <- quietly(joincount.test(factor(c(1, 2, 2, 1, 2, 2)), w, sampling = "free"))[[1]]
  expect_near(found$estimate[2:3], c(mean, sum(chances * (counts - mean)^2)))
})

test_that("joincount.mc replays spdep's draws, and never gives a p-value of 0", {
  fx <- colours_of(30)
  listw <- spdep_listw(seeded(lopsided(30)), "W")
  ours <- with_options(list(moranspec.rng = "R"), seeded(joincount.mc(fx, listw, 19)))
  theirs <- seeded(spdep::joincount.mc(fx, listw, 19))
  for (level in 1:3) {
    expect_named(ours[[level]], names(theirs[[level]]))
    fields <- c("statistic", "method", "data.name", "estimate", "res")
    expect_equal(ours[[level]][fields], theirs[[level]][fields], tolerance = 1e-10)
  }
  halves <- factor(rep(1:2, each = 50), 1:3)
  p <- function(...) sapply(joincount.mc(halves, weights_grid(10, 10), 99, ...), `[[`, "p.value")
  expect_identical(p(alternative = "two.sided"), c(0.02, 0.02, NA))
  expect_identical(p(alternative = "less"), c(1, 1, NA))
})

test_that("join counts print, refuse what is no factor, and warn of rare levels", {
  w <- weights_grid(15, 15, style = "B")
  fx <- colours_of(225)
  expect_output(print(expect_silent(joincount.test(fx, w))), "Std. deviate for c")
  expect_output(print(expect_silent(joincount.multi(fx, w))), "Jtot +[0-9]")
  expect_output(print(joincount.mc(fx, w, 9)), "Join-count statistic for b")
  expect_refusal(joincount.test(as.character(fx), w), "argument", "a factor")
  expect_refusal(joincount.multi(replace(fx, 7, NA), w), "missing", "`fx`.*unit 7")
  expect_refusal(joincount.mc(fx[rep(1, 225)], w, 9), "constant")
  expect_warning(joincount.test(as.ordered(fx), w), class = "moranspec_warning_ordered")
  expect_warning(joincount.test(factor(1:225 %% 45 == 0), w), "TRUE.*joincount.mc")
})

test_that("local join counts have spdep's counts and columns", {
  listw <- spdep_listw(as.matrix(seeded(irregular(6))), "B")
  x <- seeded(rbinom(36, 1, 0.5))
  for (z in list(1 - x, seeded(rbinom(36, 1, 0.7), 2))) {
    ours <- quietly(local_joincount_bv(x, z, listw))
    theirs <- quietly(spdep::local_joincount_bv(x, z, listw, 9))
    expect_near(ours$join_count, theirs$join_count)
    expect_identical(is.na(ours$p_sim), ours$join_count == 0)
  }
  found <- local_joincount_uni(factor(x), "1", listw, iseed = 1, ties.method = "min")
  expect_near(found$BB, x * spdep::lag.listw(listw, x))
  expect_named(found, c(
    "BB", "Pr(z != E(BBi))", "sim_rank", "p_sim_pysal_ge", "p_sim_pysal_gt", "largereq", "larger",
    "olargereq", "olarger"
  ))
  expect_identical(found$sim_rank, 200L - found$olargereq)
  expect_near(attr(found, "probs")[c(1, 100, 200)], c(0.01, 1, 0.01))
})

test_that("a chosen unit without joins is tested, so hotspot() cannot mistake its level", {
  # A draw has no join 56% of the time or more, so with enough draws the doubled tail is 1.
  w <- weights_grid(10, 10, style = "B")
  found <- seeded(local_joincount_uni(factor(1:100 %% 7 == 0), "TRUE", w, nsim = 9999))
  expect_identical(found[[2]], ifelse(1:100 %% 7 == 0, 1, NA))
})

test_that("the bivariate count says which question it asks", {
  w <- weights_grid(10, 10, style = "B")
  x <- 1:100 <= 50
  expect_identical(attr(expect_silent(local_joincount_bv(x, !x, w)), "case"), "BJC")
  expect_identical(attr(expect_silent(local_joincount_bv(x, x, w)), "case"), "CLC")
  expect_message(local_joincount_bv(x, 1:100 > 30, w), class = "moranspec_message_colocation")
  expect_warning(local_joincount_bv(x, 1:100 >= 50, w), "meet at unit 50.*z & !x")
  expect_near(sum(local_joincount_bv(x, 1:100 > 55, w)$join_count), 5)
  expect_refusal(local_joincount_bv(x, 1:100, w), "argument", "`z` must be 0 or 1")
  expect_refusal(local_joincount_bv(x, !x, weights_grid(10, 10)), "weights", "binary")
  expect_refusal(local_joincount_uni(factor(x), "yes", w), "argument", "chosen")
  expect_refusal(local_joincount_uni(factor(1:100 %% 3), "1", w), "argument", "two levels")
})
