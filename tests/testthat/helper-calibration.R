# Every test of the package under its null. `make calibration` runs all of it, and
# test-calibration.R a part. docs/validity.md describes the design.

null_kinds <- c("normal", "lognormal", "rare counts", "0/1")
null_states <- c("complete", "gaps", "islands")
null_maps <- c("grid", "irregular", "nearest", "band")

spdata <- function(name, object = name) {
  found <- new.env()
  utils::data(list = name, package = "spData", envir = found)
  found[[object]]
}

null_links <- function(map) {
  switch(map,
    grid = rook(15, 15),
    irregular = as.matrix(nb_matrix(spdata("nydata", "listw_NY")$neighbours)),
    nearest = as.matrix(weights_knn(spdata("baltimore")[c("X", "Y")], 5, "B", ties = "first")),
    band = as.matrix(suppressMessages(weights_band(null_places("band"), 10, "B")))
  )
}

null_places <- function(map) {
  unname(as.matrix(switch(map,
    grid = expand.grid(1:15, 1:15),
    irregular = , band = spdata("nydata")[c("X", "Y")],
    nearest = spdata("baltimore")[c("X", "Y")]
  )))
}

# Populations on a square grid that differ a thousandfold, with the large ones together.
skewed_population <- function(side) {
  waves <- outer(1.5 * sin(1:side / 4), 1.5 * cos(1:side / 5), "+")
  round(100 * exp(c(waves) + rnorm(side^2, 0, 0.5))) + 1
}

# `w` covers all units, and `part` those that are `kept` because they have values.
null_design <- function(map, state) {
  links <- unname(null_links(map))
  n <- nrow(links)
  if (state == "islands") {
    cut <- sample(n, n %/% 20)
    links[cut, ] <- links[, cut] <- 0
  }
  kept <- if (state == "gaps") sort(sample(n, 0.8 * n)) else seq_len(n)
  # Large populations lie together, as they do on real maps.
  smooth <- c((links + diag(n)) %*% (links + diag(n)) %*% rnorm(n))
  population <- sort(sample(spdata("nc.sids")$BIR74, n, replace = TRUE))[order(order(smooth))]
  if (map == "grid") {
    population <- 100 * skewed_population(15)
  }
  mutual <- pmax(links, t(links))[kept, kept]
  list(
    n = n, kept = kept, population = population, trend = c(scale(seq_len(n))),
    w = weights_prepare(links, "W"), part = weights_prepare(links[kept, kept], "W"),
    exchange = weights_exchange(mutual, population[kept]), places = null_places(map)
  )
}

# Independent values `x`, and an unrelated `y` of their kind; `cases` in the design's
# populations; and a true model's `response`.
null_data <- function(kind, design) {
  n <- design$n
  size <- design$population / mean(design$population)
  level <- exp(0.5 * design$trend)
  data <- switch(kind,
    normal = list(
      x = rnorm(n, 10), cases = rpois(n, 30 * size), response = rnorm(n, design$trend),
      family = gaussian()
    ),
    lognormal = list(
      x = rlnorm(n), cases = rpois(n, 7 * size * rlnorm(n, sdlog = 0.3)),
      response = level * rlnorm(n), family = Gamma("log")
    ),
    `rare counts` = list(
      x = rpois(n, 0.1), cases = rpois(n, 0.1 * size), response = rpois(n, 0.2 * level),
      family = poisson()
    ),
    `0/1` = list(
      x = rbinom(n, 1, 0.3), cases = rbinom(n, 1, size / max(size)),
      response = rbinom(n, 1, plogis(log(level) - 1)), family = binomial()
    )
  )
  data$y <- sample(data$x)
  for (field in c("x", "y", "cases", "response")) {
    data[[field]][-design$kept] <- NA
  }
  c(data, design)
}

# A test gives its p-values for data `d`. A drop-in is passed the function `f` and the weights, so
# that spdep can take its place. `runs` and `spdep_runs` are shares of the full number of runs.
drop_in <- function(name, p, runs = 1, spdep_runs = 0.25, style = "W") {
  list(export = name, p = p, runs = runs, spdep_runs = spdep_runs, style = style)
}

own_test <- function(name, p, runs = 1) list(export = name, p = p, runs = runs)

present <- function(d, field = "x") d[[field]][d$kept]
least_adjusted <- function(p) min(p.adjust(p, "fdr"), na.rm = TRUE)

analytic_p <- function(f, d, w) f(present(d), w, zero.policy = TRUE)$p.value
simulated_p <- function(f, d, w) f(present(d), w, 99, zero.policy = TRUE)$p.value
report_p <- function(f, d) f(d$x, d$w, 99)$p.value
map_p <- function(f, d) min(f(d$x, d$w)$p.adjusted, na.rm = TRUE)
rate_map_p <- function(f, d) {
  min(f(I(d$cases), d$w, population = d$population)$p.adjusted, na.rm = TRUE)
}

# The values above their mean, which are rare among rare counts.
marks <- function(d, field = "x") present(d, field) > mean(present(d, field))

# The pairs lie at random, which is the null of the bivariate drop-ins, and are correlated.
paired <- function(d) present(d) + present(d, "y")

# Each value is mixed with its neighbours', so that the map is clustered.
smoothed <- function(values, d) {
  values <- values - mean(values)
  for (step in 1:4) values <- values + 3 * weights_lag(values, d$part)
  values
}

true_lm <- function(d) lm(I(present(d) + present(d, "trend")) ~ present(d, "trend"))
true_glm <- function(d) {
  suppressWarnings(glm(present(d, "response") ~ present(d, "trend"), d$family))
}

# Three years of the same kind of data, each with a level and a spread of its own, as a long table
# in which a tenth of the rows are missing.
in_years <- function(d, years = 3) {
  long <- data.frame(id = seq_along(d$kept), year = rep(seq_len(years), each = length(d$kept)))
  long$x <- long$year * (1 + c(replicate(years, sample(present(d)))))
  long[runif(nrow(long)) > 0.1, ]
}

# The weights of such a table, which keep its years apart.
year_weights <- function(long, d) {
  rows <- moranspec:::native_weights_stacked(d$part, unname(split(long$id - 1L, long$year)))
  moranspec:::with_groups(moranspec:::new_weights(rows, "W"), long$year)
}

# A panel whose errors persist in time, and whose places have clustered effects of their own.
with_persistence <- function(d) {
  long <- in_years(d, 4)
  errors <- matrix(replicate(4, sample(scale(present(d)))), ncol = 4)
  for (year in 2:4) errors[, year] <- 0.8 * errors[, year - 1] + 0.6 * errors[, year]
  long$x <- errors[cbind(long$id, long$year)] + long$year + 2 * present(d, "trend")[long$id]
  long
}

two_way_residuals <- function(long) {
  for (sweep in 1:10) {
    for (codes in lapply(long[c("year", "id")], function(key) match(key, sort(unique(key))))) {
      long$x <- long$x - (rowsum(long$x, codes) / tabulate(codes))[codes]
    }
  }
  long$x
}

null_tests <- list(
  moran.test = drop_in("moran.test", analytic_p),
  geary.test = drop_in("geary.test", analytic_p),
  globalG.test = drop_in("globalG.test", analytic_p, style = "B"),
  moran.mc = drop_in("moran.mc", simulated_p, spdep_runs = 0.1),
  geary.mc = drop_in("geary.mc", simulated_p, spdep_runs = 0.1),
  `sp.correlogram, lag 2` = drop_in("sp.correlogram", spdep_runs = 0.05, function(f, d, w) {
    neighbours <- if (inherits(w, "listw")) w$neighbours else w
    lag <- f(neighbours, present(d), 2, "I", zero.policy = TRUE)$res[2, ]
    2 * pnorm(-abs(lag[1] - lag[2]) / sqrt(lag[3]))
  }),
  `lm.morantest, lm` = drop_in("lm.morantest", function(f, d, w) f(true_lm(d), w, TRUE)$p.value),
  `lm.morantest, glm` = drop_in("lm.morantest", function(f, d, w) f(true_glm(d), w, TRUE)$p.value),
  lm.morantest.exact = drop_in("lm.morantest.exact", runs = 0.4, spdep_runs = 0, function(f, d, w) {
    f(true_lm(d), w, TRUE)$p.value
  }),
  lm.morantest.sad = drop_in("lm.morantest.sad", runs = 0.4, spdep_runs = 0, function(f, d, w) {
    f(true_lm(d), w, TRUE)$p.value
  }),
  `lm.RStests, each test` = drop_in("lm.RStests", spdep_runs = 0, function(f, d, w) {
    vapply(f(true_lm(d), w, TRUE, "all"), `[[`, 0, "p.value")
  }),
  `localmoran.exact, each unit` = drop_in("localmoran.exact", function(f, d, w) {
    as.data.frame(f(true_lm(d), nb = w, zero.policy = TRUE))[[5]]
  }, 0.1, 0),
  `localmoran.sad, any unit` = drop_in("localmoran.sad", function(f, d, w) {
    least_adjusted(as.data.frame(f(true_lm(d), nb = w, zero.policy = TRUE))[[5]])
  }, 0.4, 0),
  EBImoran.mc = drop_in("EBImoran.mc", spdep_runs = 0.1, function(f, d, w) {
    f(present(d, "cases"), present(d, "population"), w, 99, TRUE)$p.value
  }),
  `localmoran, each unit` = drop_in("localmoran", runs = 0.2, spdep_runs = 0.02, function(f, d, w) {
    f(present(d), w, TRUE)[, 5]
  }),
  `localmoran, any unit` = drop_in("localmoran", spdep_runs = 0.1, function(f, d, w) {
    least_adjusted(f(present(d), w, TRUE)[, 5])
  }),
  `localmoran_perm, each unit` = drop_in(
    "localmoran_perm", function(f, d, w) f(present(d), w, 199, TRUE)[, 6], 0.1, 0.005
  ),
  `localC_perm, each unit` = drop_in("localC_perm", function(f, d, w) {
    attr(f(present(d), w, 199, zero.policy = TRUE), "pseudo-p")[, 5]
  }, 0.1, 0.005),
  `localG, each unit` = drop_in("localG", runs = 0.2, spdep_runs = 0.02, function(f, d, w) {
    2 * pnorm(-abs(c(f(present(d), w, TRUE))))
  }),
  `localG, any unit` = drop_in("localG", spdep_runs = 0.1, function(f, d, w) {
    least_adjusted(2 * pnorm(-abs(c(f(present(d), w, TRUE)))))
  }),
  `localG_perm, each unit` = drop_in("localG_perm", function(f, d, w) {
    attr(f(present(d), w, 199, TRUE), "internals")[, 6]
  }, 0.1, 0.005),
  joincount.test = drop_in("joincount.test", style = "B", function(f, d, w) {
    f(factor(marks(d)), w, TRUE)[[2]]$p.value
  }),
  joincount.mc = drop_in("joincount.mc", style = "B", spdep_runs = 0.05, function(f, d, w) {
    f(factor(marks(d)), w, 99, TRUE)[[2]]$p.value
  }),
  `joincount.multi, unlike joins` = drop_in("joincount.multi", style = "B", function(f, d, w) {
    2 * pnorm(-abs(f(factor(marks(d) + 2 * marks(d, "y")), w, TRUE)["Jtot", 4]))
  }),
  `local_joincount_uni, each unit` = drop_in("local_joincount_uni", function(f, d, w) {
    f(factor(marks(d)), "TRUE", w, "greater")[[2]]
  }, 0.1, 0, "B"),
  `local_joincount_bv, each unit` = drop_in("local_joincount_bv", function(f, d, w) {
    p <- f(marks(d), marks(d, "y") & !marks(d), w, 199, "greater")$p_sim[marks(d)]
    replace(p, is.na(p), 1)
  }, 0.1, 0, "B"),
  moran_bv = drop_in("moran_bv", spdep_runs = 0.05, function(f, d, w) {
    found <- f(present(d), paired(d), w, 99)
    (1 + sum(found$t >= found$t0 - 1e-12)) / 100
  }),
  `localmoran_bv, each unit` = drop_in("localmoran_bv", function(f, d, w) {
    f(present(d), paired(d), w, 199, iseed = NULL)[, 6]
  }, 0.1, 0),
  lee.test = drop_in("lee.test", spdep_runs = 0.05, function(f, d, w) {
    f(present(d), paired(d), w, TRUE)$p.value
  }),
  lee.mc = drop_in("lee.mc", spdep_runs = 0.05, function(f, d, w) {
    f(present(d), paired(d), w, 99, TRUE)$p.value
  }),
  `moran_association, noise` = own_test("moran_association", runs = 0.4, function(f, d) {
    f(d$x, d$y, d$w)$p.value
  }),
  `moran_association, smooth` = own_test("moran_association", runs = 0.4, function(f, d) {
    f(smoothed(present(d), d), smoothed(present(d, "y"), d), d$part)$p.value
  }),
  `moran_residuals, lm` = own_test("moran_residuals", function(f, d) {
    f(true_lm(d), d$part, nsim = 99)$p.value
  }),
  `moran_residuals, glm` = own_test("moran_residuals", function(f, d) {
    f(true_glm(d), d$part, nsim = 99)$p.value
  }),
  `moran_correlogram, any class` = own_test("moran_correlogram", runs = 0.4, function(f, d) {
    min(f(d$x, d$places, 4, nsim = 159)$p.adjusted)
  }),
  moran_report = own_test("moran_report", report_p),
  `moran_report, rates` = own_test("moran_report", function(f, d) {
    f(I(d$cases), d$w, 99, population = d$population)$p.value
  }),
  dissimilarity_report = own_test("dissimilarity_report", function(f, d) {
    f(d$cases, d$population, d$w, nsim = 99)$p.value
  }),
  moran_batch = own_test("moran_batch", function(f, d) f(d$x, d$w)$p.value),
  geary_batch = own_test("geary_batch", function(f, d) f(d$x, d$w)$p.value),
  `moran_batch, nsim` = own_test("moran_batch", function(f, d) f(d$x, d$w, 999)$p.value),
  `geary_batch, nsim` = own_test("geary_batch", function(f, d) f(d$x, d$w, 999)$p.value),
  `moran_clusters, any unit` = own_test("moran_clusters", map_p, 0.4),
  `geary_clusters, any unit` = own_test("geary_clusters", map_p, 0.4),
  `getis_clusters, any unit` = own_test("getis_clusters", map_p, 0.4),
  `moran_clusters, rates, any unit` = own_test("moran_clusters", rate_map_p, 0.2),
  `geary_clusters, rates, any unit` = own_test("geary_clusters", rate_map_p, 0.2),
  `getis_clusters, rates, any unit` = own_test("getis_clusters", rate_map_p, 0.2),
  `moran_report, years` = own_test("moran_report", runs = 0.4, function(f, d) {
    long <- in_years(d)
    f(long$x, year_weights(long, d), 99)$p.value
  }),
  `moran_residuals, years` = own_test("moran_residuals", runs = 0.4, function(f, d) {
    long <- in_years(d)
    f(lm(long$x ~ d$trend[long$id]), year_weights(long, d), nsim = 99)$p.value
  }),
  `moran_residuals, panel` = own_test("moran_residuals", runs = 0.4, function(f, d) {
    long <- with_persistence(d)
    f(two_way_residuals(long), d$part, long$id, 99, time = long$year)$p.value
  }),
  `moran_clusters, each year` = own_test("moran_clusters", runs = 0.1, function(f, d) {
    found <- f(in_years(d), d$part, by = "year")
    tapply(found$p.adjusted, found$group, min, na.rm = TRUE)
  }),
  `moran_batch, any year` = own_test("moran_batch", runs = 0.4, function(f, d) {
    min(f(in_years(d), d$part, by = "year")$p.adjusted)
  }),
  `moran_batch, rates` = own_test("moran_batch", function(f, d) {
    f(I(d$cases), d$w, population = d$population)$p.value
  }),
  moran_modes_test = own_test("moran_modes_test", function(f, d) {
    f(present(d, "cases") / present(d, "population"), d$exchange, 199)$p.value
  }),
  `moran_modes_test, equal variances` = own_test("moran_modes_test", function(f, d) {
    f(present(d), d$exchange, 199)$p.value
  }),
  `moran_modes_test, regional` = own_test("moran_modes_test", function(f, d) {
    f(present(d), d$exchange, 99, "greater", "regional_permutation")$p.value
  })
)

# The function of `d` that runs `test` with the functions of `package`.
null_runner <- function(test, design, package = "moranspec") {
  f <- getExportedValue(package, test$export)
  if (is.null(test$style)) {
    return(function(d) test$p(f, d))
  }
  w <- weights_prepare(design$part, test$style)
  if (package == "spdep") {
    w <- weights_as_listw(w)
  }
  function(d) test$p(f, d, w)
}

# The share of p-values at or below 0.05, its standard `error`, and the share of runs that `warned`.
null_rejections <- function(run, kind, design, runs) {
  outcomes <- vapply(seq_len(runs), FUN.VALUE = c(rate = 0, warned = 0), function(each) {
    has_warned <- FALSE
    note <- function(warning) {
      has_warned <<- TRUE
      invokeRestart("muffleWarning")
    }
    p <- withCallingHandlers(suppressMessages(run(null_data(kind, design))), warning = note)
    c(sum(p <= 0.05, na.rm = TRUE) / max(1, sum(!is.na(p))), has_warned)
  })
  rates <- outcomes["rate", ]
  c(rate = mean(rates), error = sd(rates) / sqrt(runs), warned = mean(outcomes["warned", ]))
}

# spdep defines these by an approximation whose far tail fails on skewed data, so they must warn.
approximate_tests <- paste0(c("localmoran", "localG", "localmoran.sad"), ", any unit")
