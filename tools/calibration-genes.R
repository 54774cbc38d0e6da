# The size and the power of moran_batch() with `size` and `scales`, as in docs/validity.md.
# GENES sets the null genes of each cell. PYTHON may name an interpreter that has flashs.
library(moranspec)
for (name in c("setup", "genes")) {
  source(paste0("tests/testthat/helper-", name, ".R"))
}
options(moranspec.threads = 1)
genes <- as.integer(Sys.getenv("GENES", "30000"))
cores <- if (.Platform$OS.type == "unix") parallel::detectCores() else 1
quietly <- function(code) suppressMessages(suppressWarnings(code))
table_row <- function(...) cat("|", paste(c(...), collapse = " | "), "|\n")

# Real over nominal at 5% and 0.1%, on the given weights and then on many scales.
size_of <- function(case) {
  set.seed(1)
  map <- tissue(case$spots)
  design <- null_designs(map)[[case$design]]
  p <- do.call(rbind, lapply(seq_len(ceiling(genes / 3000)), function(block) {
    counts <- null_genes(map$size, 3000, design$rates)
    vapply(c(FALSE, TRUE), function(scales) {
      quietly(moran_batch(
        counts, map$w, size = map$size, covariates = design$covariates, scales = scales
      ))$p.value
    }, numeric(3000))
  }))
  ratios <- function(level) colMeans(p <= level, na.rm = TRUE) / level
  c(rbind(ratios(0.05), ratios(1e-3)))
}

cases <- expand.grid(
  design = names(seeded(null_designs(tissue(50)))), spots = c(300, 3000), stringsAsFactors = FALSE
)
sizes <- parallel::mclapply(
  split(cases, seq_len(nrow(cases))), size_of, mc.cores = cores, mc.preschedule = FALSE
)
for (failure in Filter(Negate(is.numeric), sizes)) stop(failure)
cat("\n")
table_row("spots", "covariates", "`size`: 5%", "0.1%", "with `scales`: 5%", "0.1%")
table_row(rep("---", 6))
for (k in seq_along(sizes)) table_row(cases$spots[k], cases$design[k], sprintf("%.2f", sizes[[k]]))

set.seed(2)
places <- matrix(runif(2e4), 1e4)
waves <- function(periods) {
  along <- function(axis) sin(2 * pi * (periods * places[, axis] + runif(1)))
  along(1) * along(2)
}
patterns <- list(
  gradient = function() {
    angle <- runif(1, 0, 2 * pi)
    0.34 * (places - 0.5) %*% c(cos(angle), sin(angle))
  },
  broad = function() 0.3 * waves(1.5),
  middling = function() 0.51 * waves(6),
  fine = function() 0.8 * waves(20),
  "hot spot" = function() 1.05 * (rowSums(sweep(places, 2, runif(2, 0.1, 0.9))^2) < 0.06^2)
)
counts <- do.call(cbind, lapply(patterns, function(pattern) {
  replicate(200, as.double(rpois(1e4, 0.3 * exp(pattern()))))
}))

by_flashs <- function() {
  files <- tempfile(fileext = c(".bin", ".mtx", ".bin"))
  writeBin(c(places), files[1])
  Matrix::writeMM(Matrix::Matrix(counts, sparse = TRUE), files[2])
  system2(Sys.getenv("PYTHON"), c("bench/peers.py", "flashs", files))
  readBin(files[3], 0, ncol(counts))
}
with_neighbours <- function(k, ...) {
  quietly(moran_batch(counts, weights_knn(places, k), ...))$p.value
}
p_values <- Filter(length, list(
  "6 neighbours" = with_neighbours(6), "50 neighbours" = with_neighbours(50),
  "300 neighbours" = with_neighbours(300), FlashS = if (nzchar(Sys.getenv("PYTHON"))) by_flashs(),
  "6 neighbours, `scales`" = with_neighbours(6, scales = TRUE),
  "6 neighbours, `scales` and `size`" = with_neighbours(6, scales = TRUE, size = rep(1, 1e4))
))
cat("\n")
table_row("method", names(patterns), "mean")
table_row(rep("---", 7))
for (method in names(p_values)) {
  power <- 100 * colMeans(matrix(p_values[[method]] <= 1e-3, 200))
  table_row(method, sprintf("%.0f", c(power, mean(power))))
}
# A cell fails if it is more than two standard errors above 1.3 times the level.
limits <- 1.3 + 2 / sqrt(genes * c(0.05, 1e-3))
quit(status = as.integer(any(vapply(sizes, function(size) any(size > limits), NA))))
