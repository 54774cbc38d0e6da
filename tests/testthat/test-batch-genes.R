# The `size`, `covariates` and `scales` of a batch, and the objects that hold counts.

map <- seeded(tissue(500))
genes <- seeded(null_genes(map$size, 60))
genes <- genes[, colSums(genes > 0) > 5]
figures <- c("statistic", "expectation", "variance", "p.value")

test_that("counts with a size have their reference values", {
  set.seed(1)
  cells <- expand.grid(x = 1:20, y = 1:20)
  size <- 100 * exp(sin(cells$x / 3))
  y <- rnbinom(400, 2, mu = size * ifelse(cells$y > 14, 0.02, 0.004))
  w <- weights_grid(20, 20, "queen")
  ratios <- function(expected, ...) {
    unname(unlist(moran_batch(y, w, size = size, ...)[figures])) / expected
  }
  expect_equal(
    ratios(c(0.2732974, -0.003155295, 0.0007604581, 5.267006e-13)), rep(1, 4), tolerance = 1e-6
  )
  typed <- c(-0.004748476, -0.007889516, 0.001564086, 0.4501545)
  expect_equal(ratios(typed, covariates = factor(cells$y > 14)), rep(1, 4), tolerance = 1e-6)
})

test_that("the moments equal dense algebra, where factors are crossed", {
  side <- map$places[, 1] > 0.5
  found <- moran_batch(
    genes[, 1:4], map$w, size = map$size, covariates = data.frame(map$type, side)
  )
  for (gene in 1:4) {
    expected <- dense_count_test(genes[, gene], map$w, map$size, model.matrix(~ map$type * side))
    expect_equal(unlist(found[gene, names(expected)]), expected)
  }
})

test_that("a gene's row does not depend on its storage, its company or the order of the units", {
  ids <- paste0("spot", 1:500)
  w <- weights_knn(map$places, 6, ids = ids)
  covariates <- data.frame(type = map$type, x = map$smooth[, 1], row.names = ids)
  run <- function(x, w, ...) {
    size <- setNames(map$size, ids)
    moran_batch(x, w, size = size, covariates = covariates, scales = TRUE, ...)[-1]
  }
  rownames(genes) <- ids
  whole <- run(genes, w)
  expect_named(whole, c(figures, "p.adjusted", "unsafe", "z", "n", "scale"))
  shuffle <- seeded(sample(500))
  expect_identical(run(as_sparse(t(genes[shuffle, ])), w, variables = "rows"), whole)
  expect_identical(run(genes[, 11], w)[figures], `rownames<-`(whole[11, figures], NULL))
  expect_equal(run(genes, weights_knn(map$places[shuffle, ], 6, ids = ids[shuffle])), whole)
  beside <- moran_batch(
    genes[shuffle, ], w, size = map$size[shuffle], scales = TRUE,
    covariates = `rownames<-`(covariates[shuffle, ], NULL)
  )
  expect_identical(beside[-1], whole)
})

test_that("gaps, sizes of 0 and groups are tested as the units that remain", {
  alone <- function(x, kept, ...) {
    moran_batch(x[kept, ], weights_subset(map$w, kept), scales = TRUE, ...)[-1]
  }
  kept <- seq_len(500) > 30
  expect_message(
    found <- moran_batch(genes, map$w, size = map$size * kept, scales = TRUE), "30 units whose size"
  )
  expect_equal(found[-1], alone(genes, kept, size = map$size[kept]))
  holed <- genes
  holed[!kept, 2] <- NA
  columns <- c(figures, "n", "scale")
  for (size in list(NULL, map$size)) {
    gapped <- moran_batch(holed, map$w, size = size, scales = TRUE)
    expect_equal(gapped[2, columns], alone(genes, kept, size = size[kept])[2, columns])
  }
  left <- map$places[, 1] < 0.5
  grouped <- moran_batch(
    genes[, 1:3], map$w, by = left, size = map$size, covariates = map$type, scales = TRUE
  )
  expected <- alone(genes[, 1:3], left, size = map$size[left], covariates = map$type[left])
  expect_equal(grouped[grouped$group, columns], expected[columns], ignore_attr = TRUE)
})

test_that("null counts are rejected at about the level, whatever their covariates do", {
  map <- seeded(tissue(1200))
  for (design in null_designs(map)) {
    counts <- seeded(null_genes(map$size, 900, design$rates))
    for (scales in c(FALSE, TRUE)) {
      found <- suppressWarnings(
        moran_batch(counts, map$w, size = map$size, covariates = design$covariates, scales = scales)
      )
      expect_lt(mean(found$p.value < 0.05, na.rm = TRUE), 0.075)
      expect_gt(mean(found$p.value < 0.05, na.rm = TRUE), 0.01)
      expect_lt(sum(found$p.value < 1e-3, na.rm = TRUE), 5)
    }
  }
})

test_that("values that are not counts get the variance of their class", {
  values <- seeded(
    matrix(rnorm(500 * 1000, as.integer(map$type), c(1, 1, 4, 1, 1, 1)[map$type]), 500)
  )
  found <- moran_batch(values, map$w, covariates = map$type, scales = TRUE)
  expect_lt(abs(mean(found$p.value < 0.05) - 0.045), 0.025)
})

test_that("many scales find a broad pattern, name its scale, and keep the other columns", {
  map <- seeded(tissue(4000))
  waves <- cbind(map$places[, 1], sin(70 * map$places[, 1]) * sin(70 * map$places[, 2]))
  counts <- seeded(matrix(rpois(8000, 0.3 * exp(waves * rep(c(0.8, 1.5), each = 4000))), 4000), 2)
  plain <- moran_batch(counts, map$w)
  found <- moran_batch(counts, map$w, scales = TRUE)
  same <- setdiff(names(plain), c("p.value", "p.adjusted"))
  expect_identical(found[same], plain[same])
  expect_true(plain$p.value[1] > 1e-3 && all(found$p.value < 1e-6))
  expect_true(found$scale[1] > 300 && found$scale[2] < 30)
})

test_that("raw counts with clustered totals get a message, and a size removes their hits", {
  counts <- seeded(null_genes(map$size, 300))
  run <- function(...) suppressWarnings(moran_batch(w = map$w, ...))
  expect_message(raw <- run(counts), "`size`", class = "moranspec_message_size")
  expect_message(run(as_sparse(t(counts)), variables = "rows"), class = "moranspec_message_size")
  sized <- expect_silent(run(counts, size = rowSums(counts)))
  expect_gt(sum(raw$p.adjusted < 0.05, na.rm = TRUE), 80)
  expect_lt(sum(sized$p.adjusted < 0.05, na.rm = TRUE), 2)
  expect_silent(run(counts / map$size))
  expect_silent(run(seeded(null_genes(rep(1, 500), 300))))
})

test_that("what cannot be tested with a size is named", {
  run <- function(x = genes, ...) moran_batch(x, map$w, ...)
  expect_warning(run(cbind(one = 1:500 == 3, none = 0), size = map$size), "only one unit")
  expect_refusal(run(-genes, size = map$size), "count", "negative")
  expect_refusal(run(size = -map$size), "count", "negative")
  expect_refusal(run(size = map$size, nsim = 99), "argument", "nsim")
  expect_refusal(run(size = map$size, population = map$size), "argument", "population")
  expect_refusal(run(covariates = as.character(1:500)), "argument", "names or ids")
  expect_refusal(run(size = 1:7), "length", "size")
  table <- data.frame(genes, depth = map$size, type = map$type)
  expected <- run(size = map$size, covariates = map$type)
  expect_identical(run(table, size = "depth", covariates = "type")[-1], expected[-1])
})

counts <- as_sparse(t(genes))
dimnames(counts) <- list(paste0("gene", seq_len(nrow(counts))), paste0("spot", 1:500))
cells <- data.frame(type = map$type, half = rep(1:2, 250), row.names = colnames(counts))
reversed <- weights_knn(map$places[500:1, ], 6, ids = rev(colnames(counts)))
run <- function(x, ...) suppressWarnings(moran_batch(x, reversed, scales = TRUE, ...))
totals <- Matrix::colSums(counts)
expected <- run(counts, variables = "rows", size = totals, covariates = cells[1], by = cells$half)

test_that("a Seurat object gives its counts, totals and annotations", {
  skip_if_not_installed("SeuratObject")
  object <- SeuratObject::CreateSeuratObject(counts, meta.data = cells)
  expect_message(found <- run(object, covariates = "type", by = "half"), "column totals")
  expect_identical(found, expected)
  if (packageVersion("SeuratObject") >= "5") {
    object[["RNA"]] <- split(object[["RNA"]], f = cells$half)
    expect_refusal(run(object), "argument", "JoinLayers")
  }
})

test_that("so do Bioconductor's objects, also from disk and in blocks", {
  skip_if_not_installed("SingleCellExperiment")
  skip_if_not_installed("HDF5Array")
  on_disk <- HDF5Array::writeHDF5Array(counts, tempfile(fileext = ".h5"), with.dimnames = TRUE)
  experiment <- function(counts) {
    SingleCellExperiment::SingleCellExperiment(list(counts = counts), colData = cells)
  }
  delayed <- DelayedArray::DelayedArray(as.matrix(counts))
  objects <- lapply(list(counts, on_disk, delayed), experiment)
  for (object in objects) {
    expect_message(found <- run(object, covariates = "type", by = "half"), "column totals")
    expect_identical(found, expected)
  }
  table <- S4Vectors::DataFrame(cells[1])
  expect_identical(
    run(on_disk, variables = "rows", size = totals, covariates = table, by = cells$half), expected
  )
  expect_identical(
    suppressMessages(run(objects[[1]], size = FALSE)), run(counts, variables = "rows")
  )
  expect_refusal(suppressMessages(run(objects[[1]], covariates = "kind")), "argument", "kind")
  halves <- split(seq_len(nrow(counts)), seq_len(nrow(counts)) > 20)
  load <- function(block) objects[[1]][halves[[block]], ]
  expect_refusal(run(load, blocks = 2), "argument", "totals of all")
  loaded <- suppressMessages(run(load, blocks = 2, size = totals, covariates = "type", by = "half"))
  expect_identical(loaded, expected)
})

test_that("counts from the mouse's depth alone give about no hits, and its real genes many", {
  mouse <- get(load(outside_data("transcriptomics_mob", "mOB.rda")))
  w <- weights_knn(mouse$pos, 6)
  depth <- Matrix::colSums(mouse$counts)
  means <- outer(Matrix::rowSums(mouse$counts) / sum(depth), depth)
  simulated <- seeded(array(rpois(length(means), means), dim(means), dimnames(means)))
  hits <- function(x, ...) {
    sum(quietly(moran_batch(x, w, variables = "rows", ...))$p.adjusted < 0.05, na.rm = TRUE)
  }
  expect_gt(hits(simulated), 2000)
  for (scales in c(FALSE, TRUE)) {
    expect_lte(hits(simulated, size = depth, scales = scales), 2)
    expect_gt(hits(mouse$counts, size = depth, scales = scales), 400)
  }
})
