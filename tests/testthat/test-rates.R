naive_rates <- function(cases, people) {
  rates <- cases / people
  overall <- sum(cases) / sum(people)
  between <- max(0, weighted.mean((rates - overall)^2, people) - overall / mean(people))
  (rates - overall) / sqrt(between + overall / people)
}

people <- seeded(round(rlnorm(100, 6)))
cases <- seeded(rpois(100, people * rep(c(0.05, 0.08), each = 50)))
grid <- weights_grid(10, 10)

test_that("reports and cluster maps shuffle the standardised rates", {
  # The second has less variance than Poisson noise.
  for (counts in list(cases, round(people / 20))) {
    rates <- naive_rates(counts, people)
    fields <- c("statistic", "p.value", "geary", "x")
    report <- expect_silent(seeded(moran_report(counts, grid, population = people)))
    expect_equal(report[fields], seeded(moran_report(rates, grid))[fields])
    for (map in list(moran_clusters, geary_clusters)) {
      expect_equal(seeded(map(counts, grid, population = people)), seeded(map(rates, grid)))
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

test_that("rates in place of counts warn, and cases shared among tracts do not", {
  rates <- cases / people
  for (x in list(rates, 1e5 * rates, round(1e5 * rates))) {
    expect_warning(moran_report(x, grid, population = people), class = "moranspec_warning_rates")
  }
  need("spData")
  tracts <- spdata("nydata")
  listw <- spdata("nydata", "listw_NY")
  expect_silent(moran_report(tracts$TRACTCAS, listw, population = tracts$POP8))
})

test_that("cases too rare for a cluster map or the modes test warn", {
  rare <- seeded(rpois(100, people / 2000))
  expect_warning(moran_clusters(rare, grid, population = people), "cases a unit")
  expect_warning(moran_modes_test(rare / people, weights_exchange(grid, people), 99), "population")
  expect_silent(moran_report(rare, grid, population = people))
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
