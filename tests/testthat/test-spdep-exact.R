columbus_fit <- function(style = "W") {
  map <- example_map("columbus")
  list(
    model = lm(CRIME ~ INC + HOVAL, map$data), data = map$data, a = as.matrix(map$a),
    w = weights_prepare(map$a, style)
  )
}

# A fit whose residuals have about this `z`.
fit_with_z <- function(w, z) {
  noise <- rnorm(w$n)
  smooth <- weights_lag(weights_lag(noise, w) + noise, w)
  fit <- function(share) lm(y ~ trend, list(y = noise + share * smooth, trend = seq_len(w$n)))
  gap <- function(share) c(lm.morantest(fit(share), w)$statistic) - z
  fit(uniroot(gap, c(-0.9, 30))$root)
}

from_traces <- function(code) with_options(list(moranspec.dense_limit = 0), suppressMessages(code))

test_that("the global tests give the published values", {
  fit <- columbus_fit()
  exact <- lm.morantest.exact(fit$model, fit$w)
  expect_near(exact[c("statistic", "p.value", "estimate")], c(2.447085, 0.007201, 0.212374), 1e-6)
  expect_named(exact, c(
    "statistic", "p.value", "estimate", "method", "alternative", "gamma", "oType", "data.name", "df"
  ))
  close <- lm.morantest.sad(fit$model, fit$w)
  expect_near(close$internal1, c(0.44948216, 2.353886, 2.97214958), 1e-6)
  need("spData")
  model <- lm(log(CMEDV) ~ RM + AGE + log(LSTAT), spdata("boston", "boston.c"))
  neighbours <- spdata("boston", "boston.soi")
  expect_near(1e66 * lm.morantest.exact(model, neighbours)$p.value, 5.57, 0.005)
  expect_near(1e66 * lm.morantest.sad(model, neighbours)$p.value, 5.51, 0.005)
})

test_that("the global tests agree with spdep in every style and tail, and for a weighted fit", {
  fit <- columbus_fit()
  weighted <- lm(CRIME ~ INC, fit$data, weights = Y)
  for (style in c("W", "B", "S")) for (alternative in c("greater", "less", "two.sided")) {
    listw <- spdep_listw(fit$a, style)
    model <- if (style == "S") weighted else fit$model
    theirs <- spdep::lm.morantest.exact(model, listw, alternative = alternative)
    ours <- lm.morantest.exact(model, listw, alternative = alternative)
    expect_equal(unclass(ours), unclass(theirs), tolerance = 1e-5)
    theirs <- spdep::lm.morantest.sad(model, listw, alternative = alternative)
    ours <- lm.morantest.sad(model, listw, alternative = alternative)
    fields <- setdiff(names(theirs), "internal2")
    expect_equal(ours[fields], theirs[fields], tolerance = 1e-5)
  }
})

test_that("the exact p-value is that of simulated errors, with islands and with a covariance", {
  set.seed(1)
  a <- side_by_side(lopsided(9), matrix(0, 1, 1))
  x <- rnorm(10)
  model <- lm(sort(rnorm(10)) ~ x)
  covariance <- 0.6^abs(outer(1:10, 1:10, "-"))
  for (omega in list(NULL, covariance)) {
    test <- lm.morantest.exact(model, a, TRUE, Omega = omega)
    errors <- matrix(rnorm(1e6), 10)
    errors <- qr.resid(model$qr, if (is.null(omega)) errors else t(chol(omega)) %*% errors)
    scores <- 9 / sum(a) * colSums(errors * a %*% errors) / colSums(errors^2)
    expect_near(test$p.value, mean(scores >= test$estimate), 0.005)
  }
  expect_refusal(lm.morantest.sad(model, a, TRUE, Omega = -covariance), "argument", "definite")
  expect_refusal(lm.morantest.sad(model, a, TRUE, Omega = diag(3)), "argument", "10 rows")
})

test_that("the summary has the moments and the range of I, whatever the scale of the weights", {
  need("spdep")
  fit <- columbus_fit("B")
  moments <- summary(lm.morantest.sad(fit$model, fit$w))$xtra
  expect_near(moments[1:2], lm.morantest(fit$model, fit$w)$estimate[2:3])
  constant <- summary(lm.morantest.sad(lm(CRIME ~ 1, fit$data), fit$w))$xtra
  expect_near(constant[c("Minimum", "Maximum")], moran_range(fit$w)[c("min", "max")], 1e-7)
})

test_that("traces stand in for eigenvalues, also with hubs and in the lower tail", {
  set.seed(1)
  with_hub <- as.matrix(irregular(20))
  with_hub[1, 2:150] <- with_hub[2:150, 1] <- 1
  for (links in list(irregular(20), with_hub, weights_knn(matrix(runif(800), 400), 5))) {
    w <- weights_prepare(links, "W")
    for (z in c(-2, 1, 4)) {
      model <- fit_with_z(w, z)
      exact <- lm.morantest.exact(model, w, alternative = "two.sided")
      quick <- from_traces(lm.morantest.exact(model, w, alternative = "two.sided"))
      expect_near(quick$p.value / exact$p.value, 1, 1e-3)
    }
  }
  expect_null(quick$gamma)
  expect_match(quick$method, "from traces")
  quick <- from_traces(summary(lm.morantest.sad(model, w)))
  expect_near(quick$xtra[1:5], summary(lm.morantest.sad(model, w))$xtra[1:5], 1e-9)
  expect_false("tau" %in% names(quick))
  expect_refusal(from_traces(lm.morantest.sad(model, w, save.M = TRUE)), "dense_limit")
})

test_that("traces are exact for a star, and give a finite deviate for any pattern", {
  model <- seeded(lm(rnorm(300) ~ 1))
  exact <- lm.morantest.exact(model, star(300))
  expect_near(from_traces(lm.morantest.exact(model, star(300)))$p.value, exact$p.value, 1e-7)
  model <- lm(c(volcano) ~ 1)
  expect_message(
    far <- lm.morantest.exact(model, weights_grid(87, 61)), class = "moranspec_message_traces"
  )
  expect_true(is.finite(far$statistic) && far$statistic > 100)
})

test_that("rows that the model dropped leave the weights", {
  fit <- columbus_fit()
  fit$data$INC[c(3, 30)] <- NA
  gappy <- lm(CRIME ~ INC, fit$data, na.action = na.exclude)
  whole <- lm(CRIME ~ INC, fit$data[-c(3, 30), ])
  part <- weights_prepare(fit$a[-c(3, 30), -c(3, 30)], "W")
  for (test in list(lm.morantest.exact, lm.morantest.sad)) {
    expect_near(test(gappy, fit$w)$p.value, test(whole, part)$p.value)
  }
  expect_near(lm.RStests(gappy, fit$w)$RSerr$statistic, lm.RStests(whole, part)$RSerr$statistic)
  local <- as.data.frame(localmoran.exact(gappy, nb = fit$w))
  expect_near(local[1:5], as.data.frame(localmoran.exact(whole, nb = part))[1:5])
  expect_identical(rownames(local)[3], "4 4")
  expect_refusal(localmoran.sad(gappy, 2:4, fit$w), "missing", "unit 3")
})

test_that("perfect fits and complete graphs give no p-value", {
  w <- weights_grid(3, 3)
  for (test in list(lm.morantest.exact, lm.morantest.sad, lm.RStests)) {
    expect_refusal(test(lm(rep(2, 9) ~ 1), w), "constant")
  }
  expect_warning(
    test <- lm.morantest.exact(lm(sin(1:9) ~ 1), complete(9)), class = "moranspec_warning_fixed"
  )
  expect_true(is.na(test$p.value))
})

test_that("the local tests agree with spdep, also on nearest neighbours with weights", {
  need("spdep")
  fit <- columbus_fit()
  nearest <- weights_as_listw(weights_knn(fit$data[c("X", "Y")], 4))$neighbours
  general <- seeded(lapply(nearest, function(row) runif(4)))
  cases <- list(
    list(nb = spdata("columbus", "col.gal.nb")), list(nb = nearest, style = "B"),
    list(nb = nearest, glist = general, style = "C", alternative = "less")
  )
  numbers <- function(tests) lapply(tests, Filter, f = is.numeric)
  for (name in c("localmoran.exact", "localmoran.sad")) for (case in cases) {
    arguments <- c(list(fit$model, 1:12), case)
    theirs <- do.call(getExportedValue("spdep", name), arguments)
    ours <- do.call(name, arguments)
    expect_equal(numbers(ours), numbers(theirs), tolerance = 1e-4)
    expect_s3_class(ours, class(theirs))
  }
})

test_that("a local test takes the units asked for, and its table holds probabilities", {
  need("spdep")
  fit <- columbus_fit()
  for (test in list(localmoran.exact, localmoran.sad)) {
    all <- as.data.frame(test(fit$model, nb = fit$w))
    expect_near(as.data.frame(test(fit$model, c(9, 5), fit$w))[1:11], all[c(9, 5), 1:11])
    expect_near(all[[1]], localmoran(residuals(fit$model), fit$w)[, "Ii"])
    expect_near(all[["Pr. (N)"]], 2 * pnorm(-abs(all[["Stand. dev. (N)"]])))
    expect_true(all(all$Minimum < all[[1]] & all[[1]] < all$Maximum))
    expect_refusal(test(fit$model, 50, fit$w), "argument", "select")
  }
  expect_near(localmoran.exact(fit$model, 2, fit$w)[[1]]$p.value, 0.44425074, 1e-7)
  expect_near(localmoran.sad(fit$model, 2, fit$w)[[1]]$p.value, 0.49663774, 1e-7)
})

test_that("a saved star gives its unit's statistic, and a unit covariance changes nothing", {
  fit <- columbus_fit()
  e <- residuals(fit$model)
  test <- localmoran.sad(fit$model, 7, fit$w, save.Vi = TRUE, save.M = TRUE)
  star <- as.matrix(weights_prepare(test[[1]]$Vi))
  expect_near(e %*% star %*% e / sum(e^2), test[[1]]$estimate)
  expect_near(attr(test, "M")$X, model.matrix(fit$model))
  given <- localmoran.sad(fit$model, 7, fit$w, Omega = diag(49))
  expect_near(given[[1]]$p.value, test[[1]]$p.value, 1e-8)
})

test_that("an island has no local p-value, and skewed residuals warn", {
  a <- side_by_side(rook(4, 4), matrix(0, 1, 1))
  tests <- as.data.frame(localmoran.exact(lm(sin(1:17) ~ 1), nb = a, zero.policy = TRUE))
  expect_identical(which(is.na(tests[["Pr. (exact)"]])), 17L)
  expect_refusal(localmoran.sad(lm(sin(1:17) ~ 1), nb = as_nb(a)), "islands", "unit 17")
  expect_warning(
    localmoran.sad(seeded(lm(rlnorm(400) ~ 1)), nb = weights_grid(20, 20)),
    class = "moranspec_warning_skew"
  )
  # A quarter of ones has a skewness of 2 / sqrt(3), and light tails.
  expect_warning(
    localmoran.sad(lm(rep(c(0, 0, 0, 1), 100) ~ 1), nb = weights_grid(20, 20)),
    "skewness 1.2, excess kurtosis -0.67"
  )
})

test_that("the score tests have spdep's values, under either name", {
  fit <- columbus_fit()
  tests <- lm.RStests(fit$model, fit$w, test = "all")
  values <- c(4.6111258, 7.8556754, 0.033514107, 3.2780637, 7.8891895)
  table <- summary(tests)$results
  expect_near(table$statistic, values, 1e-7)
  expect_near(table$p.value, pchisq(values, c(1, 1, 1, 1, 2), lower.tail = FALSE), 1e-7)
  expect_named(lm.RStests(fit$model, fit$w, test = c("RLMlag", "RSerr")), c("adjRSlag", "RSerr"))
  expect_output(print(tests), "adjRSlag = 3.278")
  expect_warning(lm.RStests(fit$model, fit$a), class = "moranspec_warning_style")
  expect_refusal(lm.RStests(fit$model, fit$w, test = "err"), "argument", "test")
  expect_refusal(lm.RStests(glm(CP ~ INC, binomial, fit$data), fit$w), "argument", "linear")
  expect_message(
    tests <- lm.RStests(lm(CRIME ~ 1, fit$data), fit$w, test = "all"),
    class = "moranspec_message_unidentified"
  )
  expect_identical(which(is.na(summary(tests)$results$p.value)), 3:5)
})

test_that("the score tests of a weighted fit follow the dense formula", {
  fit <- columbus_fit()
  model <- lm(CRIME ~ INC, fit$data, weights = AREA)
  roots <- sqrt(fit$data$AREA)
  w <- as.matrix(fit$w) * outer(roots, roots, "/")
  e <- weighted.residuals(model)
  trace <- sum(w * w) + sum(w * t(w))
  unexplained <- sum(qr.resid(model$qr, w %*% (roots * fitted(model)))^2) / mean(e^2)
  scores <- c(e %*% w %*% e, e %*% w %*% (roots * fit$data$CRIME)) / mean(e^2)
  found <- summary(lm.RStests(model, fit$w, test = c("RSerr", "RSlag")))$results$statistic
  expect_near(found, scores^2 / c(trace, trace + unexplained))
})

test_that("shuffled rows with gaps are matched, and foreign rows refused", {
  ids <- paste0("site", 1:36)
  a <- as.matrix(weights_grid(6, 6))
  dimnames(a) <- list(ids, ids)
  w <- weights_prepare(a, "W")
  sites <- seeded(data.frame(x = replace(runif(36), 2, NA), y = runif(36), row.names = ids))
  foreign <- sites
  rownames(foreign)[20] <- "elsewhere"
  for (test in list(lm.morantest, lm.morantest.exact, lm.morantest.sad, lm.RStests)) {
    statistic <- function(sites) unlist(test(lm(y ~ x, sites), w))[[1]]
    expected <- as.double(expect_silent(statistic(sites)))
    expect_near(as.double(statistic(sites[36:1, ])), expected)
    # The rows that are left rise, but each is a place too early.
    expect_near(as.double(statistic(sites[c(1, 3:36, 2), ])), expected)
    expect_refusal(statistic(foreign), "ids", '"elsewhere", and lack .*20 \\("site20"\\)')
  }
  covariance <- diag(1:36)
  saddlepoint <- function(rows) {
    lm.morantest.sad(lm(y ~ x, sites[rows, ]), w, Omega = covariance[rows, rows])$p.value
  }
  expect_near(saddlepoint(36:1), saddlepoint(1:36))
})
