# The readings that the boards are fed: real ones if MORANSPEC_DATA names their
# folder, and otherwise R's volcano.
library(moranspec)
outside <- Sys.getenv("MORANSPEC_DATA")
set.seed(1)

if (nzchar(outside)) {
  source_of_data <- "a thermal frame and a year of PM10 readings"
  read <- function(folder, pattern, ...) {
    read.csv(dir(file.path(outside, folder), pattern, full.names = TRUE), ...)
  }
  thermal <- as.matrix(read("thermal_mlx90640", "csv", header = FALSE))
  places <- read("sensors_pm10", "station")[c("lon", "lat")]
  days <- read("sensors_pm10", "^pm10")
  days <- as.matrix(days[startsWith(days[[1]], "2005"), -1])
} else {
  source_of_data <- "R's volcano"
  thermal <- volcano[2 * 1:24, 1:32 + 14]
  places <- cbind(runif(70, 1, 87), runif(70, 1, 61))
  days <- t(replicate(365, volcano[round(places)] + rnorm(70, sd = 15)))
  days[runif(length(days)) < 0.4] <- NA
}

distances <- as.matrix(dist(places))
nearest <- t(apply(distances, 1, rank, ties.method = "first")) %in% 2:5
nearest <- matrix(as.double(nearest), 70)
small_frame <- c(volcano[20 + 3 * 1:8, 10 + 3 * 1:8])
