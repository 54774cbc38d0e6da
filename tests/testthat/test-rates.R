naive_rates <- function(cases, people) {
  rates <- cases / people
  overall <- sum(cases) / sum(people)
  between <- max(0, weighted.mean((rates - overall)^2, people) - overall / mean(people))
  (rates - overall) / sqrt(between + overall / people)
}

people <- seeded(round(rlnorm(100, 6)))
cases <- seeded(rpois(100, people * rep(c(0.05, 0.08), each = 50)))
grid <- weights_grid(10, 10)

test_that("reports and cluster maps score the standardised rates", {
  # The second has less variance than Poisson noise.
  for (counts in list(cases, round(people / 20))) {
    rates <- naive_rates(counts, people)
    fields <- c("statistic", "p.value", "geary", "x")
    report <- expect_silent(seeded(moran_report(counts, grid, population = people)))
    expect_equal(report[fields], seeded(moran_report(rates, grid))[fields])
    for (map in list(moran_clusters, geary_clusters, getis_clusters)) {
      found <- map(counts, grid, population = people)
      columns <- c("statistic", "value", "lag")
      expect_near(found[columns], map(rates, grid)[columns])
      expect_near(found[c("observed", "expected")], c(counts, people * sum(counts) / sum(people)))
    }
  }
  expect_output(print(report), "standardised rate of counts")
})

test_that("a population follows its cases, or its own labels", {
  towns <- paste0("town", 1:100)
  w <- weights_prepare(`dimnames<-`(rook(10, 10), list(towns, towns)), "W")
  score <- function(x, population) moran_report(x, w, 9, population = population)$statistic
  order <- seeded(sample(100))
  named <- setNames(cases, towns)[order]
  expect_near(score(named, people[order]), score(cases, people))
  expect_near(score(named, rev(setNames(people, towns))), score(cases, people))
})

test_that("an empty unit is missing", {
  emptied <- replace(people, c(3, 40), c(0, NA))
  expect_message(found <- moran_clusters(cases, grid, population = emptied), "units 3, 40")
  expect_identical(which(found$cluster == "Missing"), c(3L, 40L))
  rates <- replace(emptied, -c(3, 40), naive_rates(cases[-c(3, 40)], people[-c(3, 40)]))
  expect_equal(found$statistic, quietly(moran_clusters(replace(rates, 3, NA), grid))$statistic)
})

test_that("rates in place of counts are refused, and cases shared among tracts are not", {
  rates <- cases / people
  for (x in list(rates, 1e5 * rates, round(1e5 * rates))) {
    expect_refusal(moran_report(x, grid, population = people), "rates", "I\\(x\\)")
    expect_silent(moran_clusters(I(x), grid, population = people))
    expect_warning(EBImoran.mc(x, people, grid, 9), class = "moranspec_warning_rates")
  }
  need("spData")
  tracts <- spdata("nydata")
  listw <- spdata("nydata", "listw_NY")
  expect_silent(moran_report(tracts$TRACTCAS, listw, population = tracts$POP8))
})

# Maps of standardised rates under the PIT-trap bootstrap, with R's own distributions.
naive_maps <- function(cases, people, draws) {
  overall <- sum(cases) / sum(people)
  between <- max(0, weighted.mean((cases / people - overall)^2, people) - overall / mean(people))
  size <- min(1e9, overall^2 / between)
  below <- function(count) pnbinom(count, size, mu = overall * people)
  picks <- sample(length(cases), length(cases) * draws, TRUE)
  quantiles <- runif(length(picks), below(cases - 1)[picks], below(cases)[picks])
  counts <- matrix(qnbinom(quantiles, size, mu = overall * people), length(cases))
  (counts / people - overall) / sqrt(between + overall / people)
}

test_that("each neighbour draws cases for its own population", {
  links <- as.matrix(grid)
  for (risk in c(5e-4, 0.01, 5)) {
    counts <- seeded(rpois(100, risk * people * rlnorm(100, sdlog = 0.4)))
    rates <- naive_rates(counts, people)
    maps <- naive_maps(counts, people, 4000)
    upper <- rowMeans(links %*% maps >= c(links %*% rates) - 1e-9)
    squares <- function(values) links %*% values^2 - 2 * rates * links %*% values
    nearer <- rowMeans(squares(maps) <= c(squares(rates)) + 1e-9)
    for (nsim in list(9999, NULL)) {
      tested <- function(map) map(counts, grid, nsim, "greater", population = people)$p.value
      within <- if (is.null(nsim)) 0.07 else 0.04
      found <- quietly(c(tested(getis_clusters), tested(geary_clusters)))
      expect_near(found, c(upper, nearer), within)
    }
  }
})

test_that("rare cases in skewed populations show no clusters", {
  skip_on_cran()
  set.seed(1)
  w <- weights_grid(20, 20)
  for (mean_cases in c(0.1, 2)) {
    has_cluster <- replicate(60, {
      people <- skewed_population(20)
      counts <- rpois(400, mean_cases * people / mean(people))
      any(expect_silent(moran_clusters(counts, w, population = people))$p.adjusted <= 0.05)
    })
    expect_lte(mean(has_cluster), 0.1)
  }
})

test_that("events that happen at most once are drawn as such", {
  chances <- rep(c(0.9, 0.1), each = 50)
  events <- seeded(rbinom(100, 1, chances))
  found <- getis_clusters(I(events), grid, 99999, "greater", population = chances)
  # Where all four neighbours had the event, so must they in a draw that is as high.
  is_full <- c(as.matrix(grid) %*% events) == 1 & 1:100 %in% c(12:19, 22:29, 32:39)
  expect_near(found$p.value[is_full], rep(mean(events[1:50])^4, sum(is_full)), 0.1)
})

test_that("the neighbours of one outlier are no cluster", {
  for (outlier in list(c(people = 1, cases = 20), c(people = 1e7, cases = 0))) {
    sizes <- replace(rep(c(1e6, 3e6), 50), 45, outlier[["people"]])
    counts <- replace(seeded(rpois(100, sizes / 1e4)), 45, outlier[["cases"]])
    found <- seeded(getis_clusters(I(counts), grid, population = sizes))
    # One unit in a hundred is such an outlier, so about one draw in a hundred has it.
    expect_near(mean(found$p.value[c(35, 44, 46, 55)]), 0.012, 0.008)
  }
})

test_that("high means above the overall rate, and expected counts serve as the population", {
  set.seed(1)
  # The large units have the high rates, so the mean standardised rate is far below 0.
  is_city <- c(col(matrix(0, 20, 20))) <= 3
  people <- ifelse(is_city, 1e5, 1e3)
  risk <- ifelse(is_city, 0.1, ifelse(c(row(matrix(0, 20, 20))) <= 5, 0.08, 0.01))
  counts <- rpois(400, risk * people)
  w <- weights_grid(20, 20, "queen")
  for (map in list(moran_clusters, geary_clusters)) {
    found <- seeded(map(counts, w, population = people))
    sides <- split(found$observed > found$expected, substr(found$cluster, 1, 3))
    expect_true(length(sides$Hig) > 0 && all(sides$Hig) && !any(sides$Low))
    again <- seeded(map(counts, w, population = found$expected))
    expect_near(again[c("value", "expected")], found[c("value", "expected")], 1e-8)
    expect_gt(mean(again$cluster == found$cluster), 0.95)
  }
})

test_that("what cannot be cases or a population is refused", {
  report <- function(x, population) moran_report(x, grid, population = population)
  expect_refusal(report(replace(cases, 8, -1), people), "count", "`x`.*unit 8")
  expect_refusal(report(cases, replace(people, 9, -1)), "count", "`population`.*unit 9")
  expect_refusal(report(cases, people[-1]), "length", "`population`")
  expect_refusal(report(0 * cases, people), "constant", "no cases")
  expect_refusal(report(3 * people, 10 * people), "constant")
  expect_refusal(EBImoran.mc(cases, replace(people, 2, 0), grid, 9), "not_positive", "unit 2")
  expect_refusal(EBImoran.mc(replace(cases, 2, NA), people, grid, 9), "missing", "`n`.*unit 2")
})

test_that("EBImoran.mc replays spdep's draws, with and without islands", {
  need("spdep", "spData")
  counties <- spdata("nc.sids")
  for (nb in c("ncCR85.nb", "ncCC89.nb")) for (is_centred in c(TRUE, FALSE)) {
    listw <- quietly(spdep::nb2listw(spdata("nc.sids", nb), zero.policy = TRUE))
    run <- function(f, ...) {
      seeded(quietly(f(
        counties$SID74, counties$BIR74, listw, 49, TRUE, ...,
        subtract_mean_in_numerator = is_centred
      )))
    }
    ours <- with_options(list(moranspec.rng = "R"), run(EBImoran.mc))
    expect_equal(unclass(ours), unclass(run(spdep::EBImoran.mc)), tolerance = 1e-10)
    expect_near(run(EBImoran.mc, return_boot = TRUE)$t0, ours$statistic)
  }
})

test_that("overdispersed rates hold their size, and the modes test does not reject in silence", {
  need("spData")
  births <- spdata("nc.sids")$BIR74
  w <- weights_prepare(spdata("nc.sids", "ncCR85.nb"))
  exchange <- weights_exchange(w, births)
  set.seed(1)
  p <- replicate(600, {
    deaths <- rpois(100, births * 0.002 * rgamma(100, 11, 11))
    c(
      moran_report(deaths, w, 99, population = births)$p.value,
      tryCatch(moran_modes_test(deaths / births, exchange, 199)$p.value, warning = function(w) 1)
    )
  })
  expect_near(mean(p[1, ] <= 0.05), 0.05, 0.025)
  expect_lt(mean(p[2, ] <= 0.05), 0.075)
})
