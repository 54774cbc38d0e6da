site_map <- weights_grid(8, 8)
visits <- seeded({
  d <- data.frame(site = rep(1:64, 3), year = factor(rep(1:3, each = 64)), x = rnorm(192))
  d$y <- d$x + rnorm(64)[d$site] + rnorm(192)
  d$count <- rpois(192, exp(0.3 * d$y))
  d
})
once <- visits[1:64, ]
score_of <- function(...) unname(seeded(moran_residuals(...))$statistic)
dense_score <- function(x) naive_moran(x, as.matrix(site_map))

test_that("a regression gets the statistic and mean of lm.morantest, and about its exact p", {
  map <- example_map("columbus")
  w <- weights_prepare(map$a, "W")
  model <- lm(CRIME ~ INC + HOVAL + X + Y, map$data)
  test <- seeded(moran_residuals(model, w, nsim = 19999))
  expect_s3_class(test, "htest")
  expect_near(c(test$statistic, test$expectation), lm.morantest(model, w)$estimate[1:2])
  expect_near(test$p.value, lm.morantest.exact(model, w)$p.value, 0.005)
})

test_that("a plain vector is shuffled as moran.mc does it", {
  test <- seeded(moran_residuals(once$y, site_map))
  plain <- seeded(moran.mc(once$y, site_map, 999))
  expect_near(test[c("p.value", "res")], plain[c("p.value", "res")])
})

test_that("each kind of model is tested by the residuals that it names", {
  need("MASS", "mgcv", "nlme")
  models <- list(
    glm(count ~ x, poisson, once), quietly(MASS::glm.nb(count ~ x, once)),
    mgcv::gam(count ~ s(x), poisson, once), lm(y ~ x, once, weights = site),
    nlme::gls(y ~ x, once, weights = nlme::varExp(form = ~x))
  )
  for (model in models) {
    expect_near(score_of(model, site_map), dense_score(residuals(model, type = "pearson")), 1e-8)
    expect_match(moran_residuals(model, site_map)$method, "Pearson residuals")
  }
  model <- nlme::gls(y ~ x, once, nlme::corAR1())
  expect_near(score_of(model, site_map), dense_score(residuals(model, type = "normalized")))
})

test_that("a random effect of the place stays in, and others are taken out", {
  need("lme4", "nlme", "mgcv")
  model <- lme4::lmer(y ~ x + (1 | site), visits)
  means <- tapply(visits$y - predict(model, re.form = NA), visits$site, mean)
  test <- moran_residuals(model, site_map, "site")
  expect_near(test$statistic, dense_score(c(means)), 1e-8)
  expect_match(test$method, "place means of marginal")
  same <- moran_residuals(nlme::lme(y ~ x, visits, ~ 1 | site), site_map, "site")
  expect_near(same[c("statistic", "expectation")], test[c("statistic", "expectation")], 1e-5)
  smooth <- mgcv::gam(y ~ x + s(f, bs = "re"), data = cbind(visits, f = factor(visits$site)))
  expect_near(score_of(smooth, site_map, visits$site), test$statistic, 1e-3)
  halves <- transform(visits, half = site > 32, y = y + 9 * (site > 32))
  model <- quietly(lme4::lmer(y ~ x + (1 | site) + (1 | half), halves))
  nested <- nlme::lme(y ~ x, halves, ~ 1 | half / site)
  for (each in list(model, nested)) {
    test <- moran_residuals(each, site_map, "site")
    fixed <- moran_residuals(lm(y ~ x + half, halves), site_map, "site")
    expect_near(test[c("statistic", "expectation")], fixed[c("statistic", "expectation")], 0.01)
  }
})

test_that("dropped rows, unvisited places and any order of the rows are followed", {
  need("lme4", "nlme", "mgcv")
  gappy <- replace(visits, "x", list(replace(visits$x, c(5, 69, 133, 20), NA)))
  whole <- seeded(na.omit(gappy)[sample(188), ])
  fits <- list(
    function(d) lm(y ~ x, d, na.action = na.exclude), function(d) glm(count ~ x, poisson, d),
    function(d) mgcv::gam(y ~ s(x), data = d, na.action = na.exclude),
    function(d) quietly(lme4::glmer(count ~ x + (1 | site), d, poisson, na.action = na.exclude)),
    function(d) nlme::lme(y ~ x, d, ~ 1 | site, na.action = na.exclude)
  )
  for (fit in fits) {
    expect_message(found <- score_of(fit(gappy), site_map, gappy$site), "unit 5")
    expect_near(found, quietly(score_of(fit(whole), site_map, whole$site)), 1e-4)
  }
  part <- weights_subset(site_map, -c(5, 20))
  model <- lm(y ~ x, gappy[1:64, ])
  expect_near(quietly(score_of(model, site_map)), lm.morantest(model, site_map)$estimate[1])
  expect_near(score_of(model, part), lm.morantest(model, site_map)$estimate[1])
})

test_that("what cannot be tested is refused by name", {
  need("MASS")
  expect_refusal(moran_residuals(loess(y ~ x, once), site_map), "argument", "loess")
  expect_refusal(moran_residuals(MASS::rlm(y ~ x, once), site_map), "argument", "rlm")
  model <- lm(y ~ x, visits)
  expect_refusal(moran_residuals(model, site_map), "length", "`unit`")
  expect_refusal(moran_residuals(model, site_map, 1:5), "length", "5 values")
  expect_refusal(moran_residuals(model, site_map, "plot"), "argument", "plot")
  expect_refusal(moran_residuals(model, site_map, visits$site + 1), "ids", "65")
  expect_refusal(moran_residuals(model, site_map, c(NA, visits$site[-1])), "missing", "1 row")
  saturated <- lm(y ~ x + factor(site), visits)
  expect_refusal(moran_residuals(saturated, site_map, "site"), "untestable", "every place")
  expect_refusal(moran_residuals(lm(x ~ I(2 * x), once), site_map), "constant")
})

test_that("true models are rejected at about 5%, and a correlated effect is found", {
  skip_on_cran()
  need("spData", "nlme")
  map <- seeded(model_map())
  quick <- grep("^lm,|^glm,|^lme,", names(model_designs), value = TRUE)
  sizes <- seeded(vapply(model_designs[quick], model_rejections, 0, map, 150))
  expect_lt(max(sizes), 0.12)
  expect_near(mean(sizes), 0.05, 0.02)
  expect_gt(seeded(model_rejections(model_designs[["glm, small counts"]], map, 30, 0.7)), 0.6)
})

test_that("the numbers of a model's rows count even if the weights have no ids", {
  part <- lm(y ~ x, once, subset = x > -1)
  gappy <- lm(y ~ ifelse(x > -1, x, NA), once)
  expect_near(quietly(score_of(part, site_map)), quietly(score_of(gappy, site_map)))
  sorted <- lm(y ~ x, once[order(once$x), ])
  expect_refusal(moran_residuals(sorted, site_map), "ids", "sort them back")
})
