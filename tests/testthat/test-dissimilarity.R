people <- c(100, 80, 120, 200)

test_that("the three forms have their computed values", {
  group <- c(10, 40, 90, 0)
  expect_near(dissimilarity_index(group, people), 0.73412698, 1e-8)
  expect_near(dissimilarity_index(group, people, "population"), c(0.52857143, 0.72), 1e-8)
  expect_near(dissimilarity_index(c(100, 0, 120, 0), people, "pop"), c(0.56, 0.56))
  expect_near(dissimilarity_index(group, other = people - group), 0.73412698, 1e-8)
  expect_near(dissimilarity_index(c(group, 0), c(people, 0)), 0.73412698, 1e-8)
  expect_message(gappy <- dissimilarity_index(c(group, NA), c(people, 5)), "unit 5")
  expect_near(gappy, 0.73412698, 1e-8)
})

test_that("Chicago's indices are the quoted shares of their maxima", {
  for (case in list(c(0.54, 0.322, 0.80), c(0.45, 0.288, 0.63))) {
    # One unit without the group gives an index equal to its share of people.
    total <- c(case[1], 1 - case[1])
    expect_near(dissimilarity_index(c(0, case[2]), total, "population")[1], case[1])
    expect_near(dissimilarity_index(c(0, case[2]), total), case[3], 0.005)
  }
})

test_that("impossible counts name their unit", {
  expect_refusal(dissimilarity_index(c(1, -1, 0, 0), people), "count", "unit 2")
  expect_refusal(dissimilarity_index(c(a = 1, b = 9), c(5, 8)), "count", "\"b\"")
  expect_refusal(dissimilarity_index(people, people), "constant")
  expect_refusal(dissimilarity_index(1:3, people), "length")
})

test_that("Moran's I tells a chessboard from halves, and the index does not", {
  score <- function(pattern) {
    w <- weights_grid(nrow(pattern), ncol(pattern), style = "B")
    dissimilarity_report(c(pattern), rep(1, w$n), w, nsim = 9)[c("index", "statistic")]
  }
  for (shape in list(c(10, 10), c(13, 13), c(45, 30))) {
    expect_near(score(outer(1:shape[1], 1:shape[2], "+") %% 2), c(1, -1))
  }
  expect_near(score(col(diag(10)) > 5), c(1, 0.88888889), 1e-8)
  expect_near(score(col(matrix(0, 45, 30)) > 15), c(1, 0.96571429), 1e-8)
})

test_that("an empty unit gets its share by the stated rule", {
  report <- function(...) {
    total <- c(10, 0, 10, 0, 0, 0, 20)
    expect_message(
      found <- dissimilarity_report(c(2, 0, 4, 0, 0, 0, 16), total, path(7), ...), "no p-value"
    )
    expect_identical(found$p.value, NA_real_)
    found
  }
  expect_near(report()$shares, c(0.2, 0.3, 0.4, 0.4, 0.6, 0.8, 0.8))
  expect_near(report("overall")$shares[2], 22 / 40)
  expect_output(print(report()), "4 empty units.*Moran's I")
})

test_that("shares that are copied into empty units are not taken for a pattern", {
  set.seed(1)
  w <- weights_grid(10, 10)
  p <- replicate(200, {
    total <- replace(rep(50, 100), sample(100, 30), 0)
    suppressMessages(dissimilarity_report(rbinom(100, total, 0.7), total, w, nsim = 99))$p.value
  })
  expect_lt(mean(p <= 0.05), 0.1)
})

test_that("the Arkansas block groups run", {
  read <- function(name, ...) read.csv(outside_data("census_arkansas", name), ...)
  units <- read("nodes.csv", colClasses = c(id = "character"))
  links <- read("edges.csv", colClasses = "character")[1:2]
  w <- weights_prepare(links, "W", ids = units$id)
  report <- dissimilarity_report(units$bpop_20, units$tot_pop_20, w)
  rest <- units$tot_pop_20 - units$bpop_20
  expect_near(
    report$index, sum(abs(proportions(units$bpop_20) - proportions(rest))) / 2
  )
  expect_length(report$empty, 1)
  expect_near(moran_compare(report$shares, w)$statistic[2], report$statistic)
})
