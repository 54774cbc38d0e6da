# Simulates every test under its null, beside spdep, and prints the table of docs/validity.md.
# RUNS sets the runs in a cell, ONLY picks tests by a pattern, and SPDEP=no leaves spdep out.
library(moranspec)
source("tests/testthat/helper-graphs.R")
source("tests/testthat/helper-setup.R")
source("tests/testthat/helper-calibration.R")
options(moranspec.threads = 1, width = 120)
runs <- as.integer(Sys.getenv("RUNS", "1000"))
tests <- null_tests[grep(Sys.getenv("ONLY"), names(null_tests))]
has_peer <- Sys.getenv("SPDEP") != "no" && requireNamespace("spdep", quietly = TRUE)
highest_rate <- 0.08

simulate_cell <- function(name, kind, design) {
  test <- tests[[name]]
  ours <- null_rejections(null_runner(test, design), kind, design, ceiling(runs * test$runs))
  peer <- c(rate = NA, error = NA)
  if (has_peer && isTRUE(test$spdep_runs > 0)) {
    run <- null_runner(test, design, "spdep")
    count <- max(2, ceiling(runs * test$spdep_runs))
    peer <- tryCatch(null_rejections(run, kind, design, count), error = function(error) peer)
  }
  data.frame(test = name, kind, t(ours), spdep = peer[["rate"]], spdep_error = peer[["error"]])
}

settings <- expand.grid(
  kind = null_kinds, state = null_states, map = null_maps, stringsAsFactors = FALSE
)
simulate_setting <- function(row) {
  setting <- settings[row, ]
  message(toString(setting))
  cells <- lapply(names(tests), function(name) {
    set.seed(row)
    simulate_cell(name, setting$kind, null_design(setting$map, setting$state))
  })
  cbind(map = setting$map, state = setting$state, do.call(rbind, cells))
}
cores <- if (.Platform$OS.type == "unix") parallel::detectCores() else 1
cells <- parallel::mclapply(
  seq_len(nrow(settings)), simulate_setting, mc.cores = cores, mc.preschedule = FALSE
)
for (failure in Filter(Negate(is.data.frame), cells)) stop(failure)
cells <- do.call(rbind, cells)
cells <- cells[order(match(cells$test, names(tests))), ]

percent <- function(rate, error = NULL) {
  spread <- if (!is.null(error)) sprintf(" +/- %.1f", 100 * error)
  ifelse(is.na(rate), "", paste0(sprintf("%.1f", 100 * rate), spread))
}

cat("Percent rejected at a nominal 5%, with its standard error\n")
print(row.names = FALSE, with(cells, data.frame(
  test, map, state, kind, rejects = percent(rate, error), warns = percent(warned),
  spdep = percent(spdep, spdep_error)
)))

summary_row <- function(own) {
  worst <- which.max(own$rate)
  peer <- c(which.max(own$spdep), 1)[1]
  paste("|", paste(collapse = " | ", c(
    paste0("`", sub("(,|$)", "`\\1", own$test[1])),
    percent(tapply(own$rate, factor(own$kind, null_kinds), mean)),
    percent(tapply(own$rate, factor(own$state, null_states), mean)[-1]),
    percent(own$rate[worst], own$error[worst]),
    percent(own$spdep[peer], own$spdep_error[peer])
  )), "|")
}

kinds <- c("ordinary", "skewed", "rare counts", "0/1")
headings <- c("test", kinds, null_states[-1], "worst", "spdep's worst")
writeLines(c(
  "", paste("|", paste(headings, collapse = " | "), "|"),
  paste0(strrep("|---", length(headings)), "|"),
  vapply(split(cells, factor(cells$test, names(tests))), summary_row, "")
))

# The far tail, on real genes whose spots are shuffled.
print_gene_tails <- function(mouse, shuffles = 1000) {
  w <- weights_knn(unname(as.matrix(mouse$pos)), 6)
  genes <- Matrix::t(mouse$counts)
  cat("\n| test | flagged | at 1e-3 | at 1e-5 | any discovery |\n")
  cat(strrep("|---", 5), "|\n", sep = "")
  for (name in c("moran_batch", "geary_batch")) {
    set.seed(1)
    rates <- rowMeans(replicate(shuffles, {
      found <- suppressMessages(get(name)(genes[sample(nrow(genes)), ], w))
      p <- found$p.value
      c(mean(found$unsafe), mean(p <= 1e-3), mean(p <= 1e-5), any(found$p.adjusted <= 0.05))
    }))
    cat(sprintf(
      "| `%s` | %.0f%% | %.2f | %.1f | %.1f%% |\n", name,
      100 * rates[1], rates[2] / 1e-3, rates[3] / 1e-5, 100 * rates[4]
    ))
  }
}

outside <- Sys.getenv("MORANSPEC_DATA")
if (nzchar(outside) && any(grepl("batch", names(tests)))) {
  print_gene_tails(get(load(file.path(outside, "transcriptomics_mob", "mOB.rda"))))
}

# Among so many cells, some exceed any limit by a standard error or two.
is_held <- !cells$test %in% approximate_tests
failed <- cells[is_held & cells$rate - 2 * cells$error > highest_rate, ]
cat("\n", nrow(failed), " of ", sum(is_held), " cells reject too often\n", sep = "")
quit(status = as.integer(nrow(failed) > 0))
