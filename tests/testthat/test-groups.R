# Three slides that share coordinates, in one shuffled table. Only the slides differ in level.
slides <- seeded({
  table <- data.frame(x = runif(180), y = runif(180), slide = rep(c("b", "a", "c"), 60))
  table$level <- rnorm(180) + 5 * (table$slide == "a")
  table$ramp <- replace(table$x + rnorm(180, sd = 0.1), 5, NA)
  table
})
places <- slides[c("x", "y")]
genes <- as.matrix(slides[c("level", "ramp")], rownames.force = FALSE)

test_that("points are linked within their groups only", {
  builders <- list(
    function(...) weights_knn(..., k = 4), function(...) quietly(weights_band(..., distance = 0.2))
  )
  for (build in builders) {
    expected <- matrix(0, 180, 180)
    for (rows in split(1:180, slides$slide)) {
      expected[rows, rows] <- as.matrix(build(places[rows, ]))
    }
    expect_near(as.matrix(build(places, by = slides$slide)), expected)
    expect_near(as.matrix(build(slides[1:3], by = "slide")), expected)
  }
})

test_that("each group of a batch is judged alone", {
  w <- weights_knn(places, 4, by = slides$slide)
  expect_lt(moran_batch(genes, with_groups(w, NULL))$p.value[1], 1e-10)
  for (batch in list(moran_batch, geary_batch)) {
    expected <- do.call(rbind, lapply(split(1:180, slides$slide), function(rows) {
      batch(genes[rows, ], weights_knn(as.matrix(places, rownames.force = FALSE)[rows, ], 4))
    }))
    found <- batch(genes, w, by = slides$slide)
    expect_identical(found$group, rep(c("a", "b", "c"), each = 2))
    expect_equal(found[-1], expected, ignore_attr = TRUE)
    expect_identical(found$p.value < 0.01, rep(c(FALSE, TRUE), 3))
    expect_identical(batch(slides[3:5], w, by = "slide"), found)
    sparse <- Matrix::Matrix(t(genes), sparse = TRUE)
    expect_equal(batch(sparse, w, variables = "rows", by = slides$slide), found)
  }
})

test_that("groups follow their rows when the table is shuffled", {
  rownames(slides) <- paste0("spot", 1:180)
  w <- weights_knn(slides[1:3], 4, by = "slide")
  expected <- seeded(moran_batch(slides[3:5], w, 99, by = "slide"))
  shuffled <- slides[order(slides$y), ]
  expect_equal(seeded(moran_batch(shuffled[4:5], w, 99, by = shuffled$slide)), expected)
  named <- setNames(slides$slide, rownames(slides))
  expect_equal(seeded(moran_batch(shuffled[4:5], w, 99, by = named)), expected)
})

test_that("a long table repeats one map in each year", {
  w <- weights_prepare(`dimnames<-`(rook(3, 4), rep(list(month.abb), 2)), "W")
  long <- data.frame(town = month.abb, year = rep(2021:2023, each = 12), rate = seeded(rexp(36)))
  long <- long[seeded(sample(36))[-1], ]
  expected <- vapply(split(long[-2], long$year), function(x) quietly(moran_batch(x, w))$p.value, 0)
  found <- suppressMessages(moran_batch(long, w, by = "year"))
  expect_identical(found$group, 2021:2023)
  expect_near(found$p.value, expected)
  expect_refusal(moran_batch(long, w), "ids", "repeated")
})

test_that("groups that are too small give NA and one warning", {
  groups <- replace(slides$slide, 1:3, c("lone", "pair", "pair"))
  expect_message(w <- weights_knn(places, 4, by = groups), "no more than `k`.*units 1, 2, 3")
  said <- capture_warnings(found <- suppressMessages(moran_batch(genes, w, by = groups)))
  expect_length(said, 1)
  expect_match(said, "\"level\" in group \"lone\"")
  expect_identical(is.na(found$p.value), found$group %in% c("lone", "pair"))
})

test_that("groups that do not fit are refused", {
  w <- weights_knn(places, 4)
  expect_refusal(weights_knn(places, 4, by = 1:3), "length", "3 values, for 180 rows")
  expect_refusal(weights_knn(places, 4, by = "slide"), "argument", "name of a column")
  expect_refusal(moran_batch(genes, w, by = replace(slides$slide, 9, NA)), "missing", "unit 9")
  expect_refusal(moran_batch(genes, w, by = as.list(slides$slide)), "argument")
})

year <- rep(2001:2005, each = 50)
stations <- seeded(matrix(runif(100), 50))[rep(1:50, 5), ]
yearly <- weights_knn(stations, 4, by = year)
with_year_means <- seeded(rnorm(250) * (1 + year %% 2) + year)

test_that("weights remember their groups", {
  file <- tempfile()
  saveRDS(weights_prepare(weights_subset(yearly, 250:51), "B"), file)
  expect_identical(unit_groups(readRDS(file)), year[250:51])
  expect_identical(unit_groups(weights_prepare(weights_as_listw(yearly))), year)
  expect_identical(unit_groups(weights_union(yearly, yearly)), year)
  expect_message(joined <- weights_union(yearly, path(250)), "links the groups")
  expect_false(has_groups(joined) || has_groups(weights_subset(yearly, year == 2003)))
  expect_output(print(yearly), "5 groups")
})

test_that("a report centres and shuffles within groups", {
  centred <- with_year_means - ave(with_year_means, year)
  links <- as.matrix(yearly)
  report <- seeded(moran_report(with_year_means, yearly, 19999))
  expect_near(report$statistic, sum(centred * links %*% centred) / sum(centred^2))
  expect_output(print(report), "within 5 groups")
  shuffled <- replicate(4000, ave(centred, year, FUN = sample))
  scores <- colSums(shuffled * links %*% shuffled) / sum(centred^2)
  expect_near(c(report$expectation, mean(report$replicates)), rep(mean(scores), 2), 0.003)
  expect_near(sd(report$replicates) / sd(scores), 1, 0.05)
  within <- diag(250) - outer(year, year, "==") / 50
  values <- eigen(within %*% (links + t(links)) %*% within / 2, TRUE, TRUE)$values
  expect_near(report$range, range(values), 1e-6)
  ends <- moran_range(yearly, patterns = TRUE)$patterns
  expect_near(apply(ends, 2, function(x) moran_report(x, yearly, 9)$statistic), range(values), 1e-6)
  expect_near(c(report$geary_expectation, geary_range(yearly)$expectation), rep(249 / 245, 2))
  expect_near(moran_compare(with_year_means, yearly)$statistic[2], report$statistic)
})

test_that("cluster maps and batches judge each group of the weights alone", {
  counts <- round(with_year_means)
  found <- moran_clusters(counts, yearly)
  batch <- moran_batch(cbind(counts, rev(counts)), yearly)
  expect_identical(found$group, year)
  for (each in 2001:2005) {
    part <- weights_subset(yearly, year == each)
    alone <- moran_clusters(counts[year == each], part)
    expect_equal(found[year == each, -1], alone, ignore_attr = TRUE)
    alone <- quietly(moran_batch(cbind(counts, rev(counts))[year == each, ], part))
    expect_equal(batch[batch$group == each, -1], alone, ignore_attr = TRUE)
  }
  expect_draws(plot(found, stations), c("2001", "2005", "Not significant (250)"), list())
})

test_that("a test that cannot honour the groups names one that can", {
  for (name in names(drop_in_exports)[!names(drop_in_exports) %in% names(model_exports)]) {
    x <- seeded(sample(250))
    expect_refusal(quietly(drop_in_exports[[name]](x, yearly)), "groups", "moran_report")
  }
  expect_refusal(moran_association(with_year_means, sin(1:250), yearly), "groups")
  mutual <- weights_knn(stations, 4, by = year, symmetric = TRUE)
  expect_refusal(moran_modes_test(with_year_means, weights_exchange(mutual, 1:250)), "groups")
  fit <- lm(with_year_means ~ factor(year))
  expected <- lm.morantest(fit, yearly)$estimate[1:2]
  for (model in list(fit, lm(with_year_means ~ 1), with_year_means)) {
    expect_near(moran_residuals(model, yearly, nsim = 9)[c("statistic", "expectation")], expected)
  }
})

panel <- data.frame(id = 1:100, t = rep(1:10, each = 100))
square <- weights_grid(10, 10)

test_that("a long table gives a map for each period, with any stations missing", {
  long <- seeded(cbind(panel, cases = rpois(1000, 3 * panel$t))[sample(1000, 800), ])
  long$cases[long$t == 4] <- 2
  long$cases[long$t == 5 | long$id == 7] <- NA
  notes <- capture_messages(found <- getis_clusters(long, square, by = "t"))
  expect_match(notes, "constant.*\"4\", \"5\"", all = FALSE)
  expect_identical(list(found$group, found$id), list(long$t, long$id))
  expect_identical(found$cluster == "Missing", is.na(long$cases))
  own <- long$t == 8
  alone <- quietly(getis_clusters(replace(rep(NA, 100), long$id[own], long$cases[own]), square))
  expect_equal(found[own, -1], alone[long$id[own], ], ignore_attr = TRUE)
  missing <- paste0("Missing (", 1000 - sum(!is.na(long$cases)), ")")
  expect_draws(plot(found), c("1", "10", missing), list())
})

test_that("populations go with their rows or their units", {
  people <- seeded(round(rlnorm(100, 7)))
  cases <- matrix(rpois(1000, outer(people, 1:10 / 1000)), 100)
  rates <- apply(cases, 2, function(counts) {
    moran_clusters(counts, square, population = people)$value
  })
  long <- cbind(panel, cases = c(cases), people = people)
  expected <- moran_batch(rates, square)[c("statistic", "p.value", "p.adjusted")]
  batches <- quietly(list(
    moran_batch(cases, square, population = people),
    moran_batch(t(cases), square, variables = "rows", population = t(cases * 0 + people)),
    moran_batch(long[1000:1, ], square, by = "t", population = "people"),
    moran_batch(long[1:3], square, by = "t", population = people)
  ))
  for (batch in batches) expect_near(batch[names(expected)], expected)
  expect_near(quietly(moran_clusters(long, square, by = "t", population = "people"))$value, rates)
  expect_refusal(moran_batch(cases / people, square, population = people), "rates")
})

test_that("a wide table keeps its dates, and each test says how many units it used", {
  wide <- data.frame(date = as.Date("2020-01-01") + 0:2, seeded(matrix(rnorm(300), 3)))
  wide[2, 5:8] <- NA
  found <- quietly(moran_batch(wide, square, variables = "rows"))
  expect_identical(found$variable, c("2020-01-01", "2020-01-02", "2020-01-03"))
  expect_identical(found$n, c(100L, 96L, 100L))
})

test_that("a panel's errors are tested within periods", {
  need("lme4")
  set.seed(1)
  panel$y <- c(solve(diag(100) - 0.8 * as.matrix(square), matrix(rnorm(1000), 100))) +
    2 * rnorm(100)[panel$id]
  some <- panel[sample(1000, 700), ]
  fit <- lm(y ~ factor(t) + factor(id), some)
  expect_refusal(moran_residuals(fit, square, "id"), "untestable", "`time`")
  found <- moran_residuals(fit, square, "id", time = "t")
  terms <- sapply(split(cbind(some, e = residuals(fit)), some$t), function(period) {
    links <- as.matrix(weights_subset(square, period$id))
    sum(period$e * links %*% period$e)
  })
  expect_near(found$statistic, sum(terms) / sum(residuals(fit)^2))
  expect_identical(found$parameter, c(places = 100L, periods = 10L))
  others <- list(
    moran_residuals(lme4::lmer(y ~ factor(t) + (1 | id), panel), square, "id", time = "t"),
    moran_residuals(unname(residuals(fit)), square, some$id, time = some$t)
  )
  for (test in c(list(found), others)) expect_equal(test$p.value, 0.001)
  expect_refusal(moran_residuals(fit, square, time = "t"), "argument", "`unit`")
})

test_that("a report of two groups has their index", {
  need("generics")
  counts <- seeded(matrix(rpois(200, 20), 100))
  report <- dissimilarity_report(counts[, 1], w = square, other = counts[, 2])
  expect_near(generics::tidy(report)$index, sum(abs(proportions(counts, 2) %*% c(1, -1))) / 2)
  expect_near(report$shares, counts[, 1] / rowSums(counts))
})

test_that("a table of populations is matched by its labels", {
  towns <- paste0("town", 1:100)
  w <- weights_prepare(`dimnames<-`(rook(10, 10), list(towns, towns)), "W")
  people <- seeded(matrix(round(rlnorm(200, 7)), 100, dimnames = list(towns, c("a", "b"))))
  cases <- replace(people, TRUE, rpois(200, people / 50))
  scores <- function(x, population) quietly(moran_batch(x, w, population = population))$statistic
  alone <- function(k) moran_report(cases[, k], w, 9, population = people[, k])$statistic
  as_table <- function(values) data.frame(town = rownames(values), values, row.names = NULL)
  for (x in list(cases, as_table(cases), as_table(cases[c(51:100, 1:50), ]))) {
    for (population in list(people[100:1, ], as_table(people[100:1, ]))) {
      expect_near(scores(x, population), c(alone(1), alone(2)))
    }
  }
  expect_near(scores(cases[, 1], as_table(people[100:1, 1, drop = FALSE])), alone(1))
  expect_refusal(scores(cases, people[, 2:1]), "ids", "in their order")
})
