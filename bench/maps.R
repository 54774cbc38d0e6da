# Cluster maps of rates and of many neighbours, and associations with gaps.
source("bench/common.R")
quietly <- function(code) suppressWarnings(suppressMessages(code))

grid <- moranspec::weights_grid(55, 55)
people <- round(rlnorm(3025, 8, 1.3)) + 1
wave <- c(outer(sin(1:55 / 4), cos(1:55 / 5)))
for (strength in c(0, 1)) {
  cases <- rpois(3025, 5 * people / mean(people) * exp(strength * wave))
  rates <- moranspec::moran_clusters(cases, grid, population = people)$value
  versus(
    paste("3,025 rates, pattern", strength),
    seconds(moranspec::moran_clusters(cases, grid, population = people)),
    "shuffling them", seconds(moranspec::moran_clusters(rates, grid))
  )
}

points <- matrix(runif(40000), 20000)
band <- moranspec::weights_band(points, sqrt(100 / 20000 / pi))
for (strength in c(0, 0.4)) {
  x <- rnorm(20000) + strength * (sqrt(rowSums((points - 0.5)^2)) < 0.08)
  versus(
    paste("100 neighbours, spot", strength), seconds(moranspec::getis_clusters(x, band)),
    "nsim = 9999", seconds(quietly(moranspec::getis_clusters(x, band, 9999)))
  )
}

cells <- moranspec::weights_grid(100, 100)
for (count in c(30, 200)) {
  maps <- matrix(rnorm(1e4 * count), 1e4)
  gappy <- replace(maps, runif(length(maps)) < 0.05, NA)
  versus(
    paste("pairs of", count, "with gaps"),
    seconds(quietly(moranspec::moran_association(gappy, w = cells))),
    "without", seconds(moranspec::moran_association(maps, w = cells))
  )
}
