library(moranspec)
counties <- sf::st_read(system.file("shape/nc.shp", package = "sf"), quiet = TRUE)
share <- counties$NWBIR74 / counties$BIR74
w <- weights_contiguity(counties)

set.seed(1)
report <- moran_report(share, w)
print(report)
png("build/births-report.png", width = 1400, height = 650, res = 140)
plot(report)
invisible(dev.off())
cat("Wrote build/births-report.png\n")

clusters <- moran_clusters(share, w)
print(clusters, rows = 5)
png("build/births-clusters.png", width = 1200, height = 620, res = 140)
plot(clusters, counties)
invisible(dev.off())
cat("Wrote build/births-clusters.png\n")
