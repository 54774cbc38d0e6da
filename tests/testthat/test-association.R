cor_p_values <- function(values) {
  r <- as.dist(cor(values))
  2 * pt(-abs(r) * sqrt((nrow(values) - 2) / (1 - r^2)), nrow(values) - 2)
}

smooth_fields <- function(w, rho, count) {
  spread <- Matrix::Diagonal(w$n) - rho * weights_as_matrix(w)
  as.matrix(Matrix::solve(spread, matrix(rnorm(w$n * count), w$n)))
}

tracts <- weights_prepare(seeded(irregular(12)), "W")
fields <- `colnames<-`(seeded(smooth_fields(tracts, 0.8, 4)), letters[1:4])

test_that("the columns are those of cor(), lee() and the test of Student", {
  for (side in c(12, 20)) {
    w <- weights_prepare(seeded(irregular(side)), "W")
    maps <- seeded(smooth_fields(w, 0.9, 2))
    height <- maps[, 1]
    found <- expect_silent(moran_association(height, maps[, 2], w))
    expect_named(found, c("x", "y", "correlation", "lee", "n.effective", "p.value", "p.adjusted"))
    expect_identical(found$x, "height")
    expect_near(found[3:4], c(cor(maps)[2], lee(height, maps[, 2], w, w$n)$L))
    freedom <- found$n.effective - 2
    t <- found$correlation * sqrt(freedom / (1 - found$correlation^2))
    expect_near(found$p.value, 2 * pt(-abs(t), freedom))
  }
})

test_that("the effective size gives about the true variance of the correlation", {
  w <- weights_grid(20, 20)
  for (rho in c(0, 0.6, 0.9)) {
    found <- moran_association(seeded(smooth_fields(w, rho, 100)), w = w)
    expect_near(mean(1 / (found$n.effective - 1)) / mean(found$correlation^2), 1.05, 0.15)
  }
})

test_that("on a grid, ids settle which groups merge", {
  links <- `dimnames<-`(rook(12, 12), rep(list(paste0("cell", 1:144)), 2))
  named <- `rownames<-`(fields, rownames(links))
  order <- seeded(sample(144))
  expected <- moran_association(named, w = links)
  expect_equal(moran_association(named, w = links[order, order]), expected)
  need("terra")
  pictures <- array(fields, c(9, 16, 4))
  layers <- terra::rast(pictures)
  expect_near(
    moran_association(layers, w = weights_grid(layers))[3:7],
    moran_association(pictures, w = weights_grid(9, 16))[3:7]
  )
})

test_that("a pair's row does not depend on its company, storage, scale or order", {
  all <- moran_association(fields, w = tracts)
  expect_identical(paste0(all$x, all$y), c("ab", "ac", "ad", "bc", "bd", "cd"))
  expect_identical(moran_association(fields, tracts), all)
  expect_near(moran_association(fields[, 1:2], fields[, 3:4], tracts)[3:6], all[2:5, 3:6])
  expect_near(moran_association(1e-90 * (fields[, 3] - 40), fields[, 1], tracts)[3:6], all[2, 3:6])
  sparse <- Matrix::Matrix(t(fields), sparse = TRUE)
  expect_equal(moran_association(sparse, w = tracts, variables = "rows"), all)
  expect_equal(moran_association(as.data.frame(fields), w = tracts), all)
  order <- seeded(sample(144))
  expect_equal(moran_association(fields[order, ], w = as.matrix(tracts)[order, order]), all)
})

test_that("many variables are split into blocks, on any number of threads", {
  w <- weights_grid(5, 5)
  many <- seeded(matrix(rnorm(25 * 520), 25))
  runs <- lapply(1:2, function(threads) {
    with_options(list(moranspec.threads = threads), quietly(moran_association(many, w = w)))
  })
  expect_identical(runs[[1]], runs[[2]])
  expect_near(as.dist(runs[[1]]), as.dist(1 - cor(many)))
  expect_refusal(as.dist(runs[[1]][-5, ]), "argument", "every pair")
})

test_that("each pair is tested on the units that have both values", {
  gappy <- replace(fields, cbind(c(3, 50, 50, 90), c(1, 1, 3, 3)), NA)
  expect_message(moran_association(gappy, w = tracts), "up to 3 units")
  uneven <- as.matrix(tracts) * seeded(runif(144^2))
  for (style in c("W", "B", "C", "S", "metropolis", "laplacian")) {
    w <- weights_prepare(uneven + t(uneven), style)
    found <- quietly(moran_association(gappy, w = w))
    for (row in seq_len(nrow(found))) {
      pair <- gappy[, c(found$x[row], found$y[row])]
      kept <- complete.cases(pair)
      alone <- quietly(moran_association(pair[kept, ], w = weights_subset(w, kept)))
      expect_near(found[row, 3:4], alone[3:4], 1e-8)
      expect_near(log(found$n.effective[row] / alone$n.effective), 0, 0.5)
      expect_near(quietly(moran_association(pair, w = w))[3:6], alone[3:6], 1e-8)
    }
  }
})

test_that("a side without labels lies beside the one that has them", {
  w <- weights_prepare(`dimnames<-`(as.matrix(tracts), rep(list(paste0("t", 1:144)), 2)))
  order <- seeded(sample(144))
  named <- setNames(fields[, 1], w$ids)[order]
  expected <- moran_association(fields[, 1], fields[, 2], w)[3:6]
  expect_near(moran_association(named, fields[order, 2], w)[3:6], expected)
  expect_near(moran_association(fields[order, 2], named, w)[3:6], expected)
  expect_near(moran_association(named, setNames(fields[, 2], w$ids), w)[3:6], expected)
})

test_that("unrelated smooth maps pass at most 7.5% of the time, and related ones are found", {
  skip_on_cran()
  set.seed(1)
  size <- function(maps, w) {
    mean(quietly(moran_association(maps[, 1:100], maps[, 101:200], w))$p.value <= 0.05)
  }
  grid <- weights_grid(30, 30)
  for (rho in c(0, 0.9, 0.99)) {
    maps <- smooth_fields(grid, rho, 200)
    expect_near(size(maps, grid), 0.04, 0.035)
    expect_lt(size(replace(maps, runif(length(maps)) < 0.2, NA), grid), 0.075)
    holes <- outer(1:900, runif(200, 0, 720), function(unit, start) (unit - start) %/% 180 == 0)
    expect_lt(size(replace(maps, holes, NA), grid), 0.075)
  }
  places <- matrix(runif(1200), 600)
  maps <- crossprod(chol(exp(-as.matrix(dist(places)) / 0.2)), matrix(rnorm(600 * 200), 600))
  links <- as.matrix(weights_knn(places, 6, "B"))
  expect_near(size(maps, weights_prepare(links, "W")), 0.04, 0.035)
  links[1:30, ] <- links[, 1:30] <- 0
  expect_near(size(maps, weights_prepare(links, "W")), 0.04, 0.035)
  expect_near(size(apply(matrix(rnorm(400 * 200), 400), 2, cumsum), path(400)), 0.04, 0.04)
  maps <- smooth_fields(grid, 0.9, 60)
  found <- moran_association(maps[, 1:30], 0.4 * maps[, 1:30] + maps[, 31:60], grid)
  expect_gte(mean(diag(matrix(found$p.value, 30)) <= 0.05), 0.9)
})

test_that("what cannot be tested is named", {
  flat <- cbind(fields[, 1:2], level = 1)
  expect_warning(found <- moran_association(flat, w = tracts), "2 pairs.*\"a\" with \"level\"")
  expect_identical(is.na(found$p.value), c(FALSE, TRUE, TRUE))
  expect_refusal(moran_association(fields[, 1], rep(2, 144), tracts), "constant")
  expect_refusal(moran_association(fields[, 1], w = tracts), "argument", "no pair")
  infinite <- replace(fields, 150, Inf)
  expect_refusal(moran_association(fields, infinite, tracts), "not_finite", "\"b\"")
  expect_refusal(moran_association(fields, fields[-1, ], tracts), "length", "`y`")
  expect_refusal(moran_association(fields, w = -as.matrix(tracts)), "weights", "0 or more")
  wide <- Matrix::sparseMatrix(1, 1, x = 1, dims = c(144, 1e6))
  expect_refusal(moran_association(wide, w = tracts), "memory")
})

test_that("a few values that coincide are no discovery", {
  rare <- seeded(matrix(rpois(144 * 60, 0.03), 144))
  rare <- rare[, colSums(rare) > 0]
  expect_lt(min(p.adjust(cor_p_values(rare), "fdr")), 1e-6)
  expect_gt(min(expect_silent(moran_association(rare, w = tracts))$p.adjusted), 0.05)
})

test_that("the mouse genes go from counts to modules that follow the bulb's layers", {
  mouse <- get(load(outside_data("transcriptomics_mob", "mOB.rda")))
  w <- weights_knn(mouse$pos, 6, ties = "first")
  depth <- Matrix::colSums(mouse$counts)
  genes <- log1p(mouse$counts %*% Matrix::Diagonal(x = 1e4 / depth))
  colnames(genes) <- colnames(mouse$counts)
  scores <- quietly(moran_batch(genes, w, variables = "rows"))
  pairs <- moran_association(genes[order(-scores$z)[1:200], ], w = w, variables = "rows")
  modules <- cutree(hclust(as.dist(pairs), "average"), 4)
  is_within <- modules[pairs$x] == modules[pairs$y]
  expect_gt(mean(pairs$p.adjusted[is_within] <= 0.05 & pairs$correlation[is_within] > 0), 0.6)
  # Penk marks the granule cells at the centre, and Apod and Ptgds the nerve layer outside.
  expect_identical(modules[["Apod"]], modules[["Ptgds"]])
  expect_false(modules[["Penk"]] == modules[["Apod"]])
})
