test_that("the reference case has its published values", {
  test <- moran.test(fibonacci, as_nb(path(6)))
  expect_near(test$estimate, c(0.5921053, -0.2, 0.1278385), 1e-7)
  expect_near(test$p.value, 0.01336634, 1e-8)
  expect_match(test$data.name, "row-standardised")
  normal <- geary.test(fibonacci, as_nb(path(6)), randomisation = FALSE)
  expect_near(normal$estimate[3], 1 / 9)
})

test_that("tests agree with spdep for every style, option and kind of graph", {
  set.seed(1)
  graphs <- list(rook(5, 6), lopsided(30), side_by_side(rook(4, 7), diag(0, 2)))
  choices <- list(
    list(), list(randomisation = FALSE, alternative = "less"),
    list(adjust.n = FALSE, alternative = "two.sided")
  )
  fields <- c("statistic", "p.value", "estimate", "alternative", "method")
  x <- rnorm(30) + 1:30 / 10
  for (a in graphs) for (style in c("B", "W", "C", "U", "S", "minmax")) {
    listw <- spdep_listw(a, style)
    for (choice in choices) {
      given <- c(list(x, listw, zero.policy = TRUE), choice)
      ours <- do.call(geary.test, given)
      theirs <- do.call(spdep::geary.test, given)
      expect_near(ours$estimate[1], theirs$estimate[1])
      # When n leaves out islands, spdep's moments are wrong; test-islands.R checks ours.
      if (!grepl("n reduced", ours$data.name)) {
        expect_equal(ours[fields], theirs[fields], tolerance = 1e-10)
      }
      given <- c(given, rank = length(choice) == 0, drop.EI2 = style == "B")
      expect_equal(
        do.call(moran.test, given)[fields],
        do.call(spdep::moran.test, given)[fields], tolerance = 1e-10
      )
    }
  }
})

test_that("moran() and geary() agree with spdep", {
  listw <- spdep_listw(with_island)
  gappy <- replace(fibonacci, 1, NA)
  expect_equal(
    moran(fibonacci, listw, 5, 7), spdep::moran(fibonacci, listw, 5, 7, TRUE)
  )
  expect_equal(
    moran(gappy, listw, 6, 5, NAOK = TRUE),
    quietly(spdep::moran(gappy, listw, 6, 5, TRUE, NAOK = TRUE))
  )
  expect_equal(
    geary(fibonacci, listw, 5, 4, 5),
    spdep::geary(fibonacci, listw, 5, 4, 5, TRUE)
  )
})

test_that("moran() gives the same by its short way and its long one", {
  listw <- weights_as_listw(weights_prepare(with_island, "W"))
  expect_identical(moran(fibonacci, listw, 5, 5), moran(as.integer(fibonacci), listw, 5, 5))
  expect_refusal(moran(fibonacci, listw, 5, 5, zero.policy = FALSE), "islands")
  expect_refusal(moran(fibonacci, listw, 5.5, 5), "argument", "`n`")
  expect_refusal(geary(replace(fibonacci, 2, NA), listw, 5, 4, 5), "missing")
  expect_refusal(moran(fibonacci[-1], listw, 5, 5), "length")
})

test_that("omission agrees with spdep, islands and all", {
  x <- replace(seeded(rnorm(30)), c(2, 6, 17), NA)
  for (style in c("B", "W", "C", "U", "S")) {
    listw <- spdep_listw(rook(5, 6), style)
    ours <- moran.test(x, listw, zero.policy = TRUE, na.action = na.omit)
    theirs <- quietly(
      spdep::moran.test(x, listw, zero.policy = TRUE, na.action = na.omit)
    )
    expect_equal(ours[1:5], theirs[1:5], tolerance = 1e-10)
    expect_equal(attributes(ours), attributes(theirs))
  }
})

test_that("the moments are those of all permutations, diagonal or not", {
  set.seed(2)
  orders <- every_order(6)
  uneven <- lopsided(6)
  for (w in list(uneven, uneven + diag(runif(6)), metropolis(star(6)))) {
    scores <- apply(orders, 1, function(o) naive_moran(fibonacci[o], w))
    expected <- c(naive_moran(fibonacci, w), mean_and_variance(scores))
    expect_near(moran.test(fibonacci, w)$estimate, expected)
    scores <- apply(orders, 1, function(o) naive_geary(fibonacci[o], w))
    expected <- c(naive_geary(fibonacci, w), mean_and_variance(scores))
    expect_near(geary.test(fibonacci, w)$estimate, expected)
  }
  a <- laplacian(path(6))
  scores <- apply(orders, 1, function(o) naive_moran(fibonacci[o], a))
  test <- moran.test(fibonacci, weights_prepare(path(6), "laplacian"))
  expect_near(test$estimate[-1], mean_and_variance(scores))
})

test_that("the normal tests hold their size, with links to oneself too", {
  skip_on_cran()
  set.seed(3)
  w <- weights_prepare(rook(10, 10) + diag(100), "W")
  p <- replicate(1000, {
    x <- rnorm(100)
    c(moran.test(x, w)$p.value, geary.test(x, w, FALSE)$p.value)
  })
  expect_near(rowMeans(p < 0.05), c(0.05, 0.05), 0.022)
})

test_that("scale, shift and relabelling change nothing", {
  set.seed(4)
  w <- lopsided(40)
  x <- round(100 * rnorm(40))
  order <- sample(40)
  for (test in list(moran.test, geary.test)) {
    expected <- test(x, w)$estimate
    for (y in list(x * 1e-200, x * -1e200, x * 1e-90, x + 1e12, x * 1e305)) {
      expect_near(test(y, w)$estimate, expected)
    }
    expect_near(test(x[order], w[order, order])$estimate, expected)
    expect_near(test(x, -3 * w)$estimate, expected)
  }
})

test_that("islands are remembered, or named", {
  remembered <- moran.test(fibonacci, spdep_listw(with_island))
  expect_near(remembered$estimate, c(0.2850877, -0.25, 0.1182292), 1e-7)
  expect_match(remembered$data.name, "n reduced")
  expect_refusal(moran.test(fibonacci, with_island), "islands", "unit 6.*zero")
  expect_refusal(
    moran.test(replace(fibonacci, 5, NA), path(6), na.action = na.omit),
    "islands", "dropped, for unit 6"
  )
})

test_that("the NA action is known by what it does", {
  x <- replace(fibonacci, 6, NA)
  w <- as_nb(path(6))
  alias <- stats::na.exclude
  for (action in list(na.omit, "na.omit", alias)) {
    test <- do.call(geary.test, list(x, w, na.action = action))
    expect_near(test$estimate, c(0.2597403, 1, 0.1181818), 1e-7)
  }
  expect_warning(
    passed <- moran.test(x, w, na.action = stats::na.pass),
    class = "moranspec_warning_missing"
  )
  expect_near(passed$estimate, c(0.3428571, -0.2, 0.1216234), 1e-7)
  expect_refusal(geary.test(x, w, na.action = na.pass), "missing")
  expect_refusal(moran.test(x, w), "missing", "1 missing value, at unit 6")
})

test_that("omission restyles general weights", {
  a <- seeded(lopsided(12))
  x <- replace(rnorm(12), 12, NA)
  test <- moran.test(x, spdep_listw(a), na.action = na.omit)
  expect_near(test$estimate[1], naive_moran(x[-12], by_rows(a[-12, -12])))
})

test_that("x may come in many shapes", {
  expected <- moran.test(fibonacci, path(6))$estimate
  shapes <- list(
    as.integer(fibonacci), scale(fibonacci), tapply(fibonacci, 1:6, sum),
    structure(fibonacci, class = "units"), data.frame(fibonacci)
  )
  for (x in shapes) expect_near(moran.test(x, path(6))$estimate, expected)
  expect_near(
    moran.test(fibonacci > 4, path(6))$estimate[1],
    naive_moran(fibonacci > 4, path(6))
  )
})

test_that("bad values are refused with their cause", {
  w <- path(6)
  expect_refusal(moran.test(rep(2, 6), w), "constant", "no variance")
  expect_refusal(moran.test(c(1:5, Inf), w), "not_finite", "unit 6")
  expect_refusal(moran.test(1:5, w), "length", "5 values.*6 units")
  expect_refusal(moran.test(cbind(1:6, 6:1), w), "length", "moran_batch")
  expect_refusal(moran.test(factor(1:6), w), "argument", "factor")
  expect_refusal(moran.test(1:3, path(3)), "too_few", "n >= 4")
  expect_refusal(moran.test(1:6, w, alternative = "up"), "argument", "less")
  expect_refusal(moran.test(1:6, w * 0, zero.policy = TRUE), "no_links")
  error <- tryCatch(geary.test(1:5, w), error = identity)
  expect_identical(conditionCall(error), quote(geary.test(1:5, w)))
})

test_that("doubtful results come with a warning", {
  expect_warning(fixed <- moran.test(fibonacci, complete(6)), "fix it at -0.2")
  expect_near(fixed$estimate, c(-0.2, -0.2, 0))
  expect_identical(fixed$p.value, NA_real_)
  expect_warning(geary.test(fibonacci, complete(6)), "constant")
  expect_warning(moran.test(rep(c(0.3, 0.1 + 0.2), 3), path(6)), "rounding")
  expect_warning(moran.test(c(1, 0, 0, 0, 0, 0), path(6)), "dominate")
  named <- setNames(fibonacci, 6:1)
  expect_message(moran.test(named, as_nb(path(6))), "by position")
  expect_refusal(moran.test(named, as_nb(path(6)), spChk = TRUE), "ids")
})
