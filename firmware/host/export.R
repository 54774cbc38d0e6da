source("firmware/host/inputs.R")
hostile <- c("*/ #error", "\"; fn x() {", "line\nbreak \\", "??/", "%s\u00e9")
dimnames(nearest) <- rep(list(c(hostile, 6:70)), 2)
for (path in c("build/firmware/layout.rs", "build/firmware/layout.h")) {
  weights_export(weights_prepare(nearest, "W"), path)
}

summary <- readBin("core/tests/fixtures/summary-v1.bin", "raw", 60)
writeLines(toString(as.integer(summary)), "build/firmware/summary_v1.inc")
