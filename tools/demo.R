library(moranspec)
counties <- new.env()
data("elect80", package = "spData", envir = counties)
turnout <- counties$elect80@data$pc_turnout

set.seed(1)
report <- moran_report(turnout, counties$e80_queen)
print(report)
png("build/turnout-report.png", width = 1400, height = 650, res = 140)
plot(report)
invisible(dev.off())
cat("Wrote build/turnout-report.png\n")

clusters <- suppressMessages(moran_clusters(turnout, counties$e80_queen))
print(clusters, rows = 5)
png("build/turnout-clusters.png", width = 1400, height = 900, res = 140)
plot(clusters, counties$elect80@coords, asp = 1.25)
invisible(dev.off())
cat("Wrote build/turnout-clusters.png\n")
