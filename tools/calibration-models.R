# The size and the power of moran_residuals() for each kind of model, as in docs/validity.md.
# RUNS sets the runs under the null, and power gets a fifth of them. MODELS picks some by name.
library(moranspec)
for (name in c("graphs", "setup", "calibration", "models")) {
  source(paste0("tests/testthat/helper-", name, ".R"))
}
options(moranspec.threads = 1)
runs <- as.integer(Sys.getenv("RUNS", "1000"))
map <- seeded(model_map())
cores <- if (.Platform$OS.type == "unix") parallel::detectCores() else 1
designs <- model_designs[grepl(Sys.getenv("MODELS"), names(model_designs))]
rates <- parallel::mclapply(designs, mc.cores = cores, mc.preschedule = FALSE, \(design) {
  seeded(c(model_rejections(design, map, runs), model_rejections(design, map, runs / 5, 0.7)))
})
for (failure in Filter(Negate(is.numeric), rates)) stop(failure)
size <- vapply(rates, `[`, 0, 1)
error <- sqrt(size * (1 - size) / runs)
cat("\n| model | size | power |\n|---|---|---|\n")
power <- vapply(rates, `[`, 0, 2)
rows <- sprintf("| %s | %.1f +/- %.1f | %.0f |", names(rates), 100 * size, 100 * error, 100 * power)
writeLines(rows)
quit(status = as.integer(any(size - 2 * error > 0.08 | size + 2 * error < 0.02)))
