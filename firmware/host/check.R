# Compares what each board prints with spdep and the R package, and prints costs.
source("firmware/host/inputs.R")
source("firmware/host/emulator.R")
source("firmware/host/masked.R")
source("firmware/host/thermal.R")
source("firmware/host/survey.R")
cat("Readings:", source_of_data, "\n")

# I, c, z and p from spdep, on the units that reported.
by_spdep <- function(x, links) {
  suppressWarnings({
    listw <- weights_as_listw(weights_prepare(links[!is.na(x), !is.na(x)], "W"))
    moran <- spdep::moran.test(x[!is.na(x)], listw, zero.policy = TRUE)
    geary <- spdep::geary.test(x[!is.na(x)], listw, zero.policy = TRUE)
  })
  c(moran$estimate[1], geary$estimate[1], moran$statistic, moran$p.value)
}

days_expected <- t(apply(days, 1, by_spdep, nearest))

mesh <- pmax(nearest, t(nearest))
joins <- which(mesh > 0 & upper.tri(mesh), arr.ind = TRUE) - 1
leaver <- which.max(colSums(!is.na(days)))
mesh_input <- c(
  rbind(charToRaw("J"), as.raw(joins[, 1]), as.raw(joins[, 2])),
  charToRaw("L"), as.raw(leaver - 1), frames(days, "R")
)
mesh[leaver, ] <- mesh[, leaver] <- 0
mesh_expected <- t(apply(days, 1, by_spdep, mesh))

grid <- weights_grid(8, 8, style = "B")
small <- c(
  moran = moran.test(small_frame, grid)$estimate[[1]],
  geary = geary.test(small_frame, grid)$estimate[[1]],
  smallest = -4 * cos(pi / 9), largest = 4 * cos(pi / 9),
  fiedler = 2 - 2 * cos(pi / 8),
  moran_min = moran_range(grid)$min, moran_max = moran_range(grid)$max
)

check_examples <- function(target) {
  stations <- emulate(target, "stations", frames(days))
  agree("stations", stations$frame, days_expected)
  agree("exported sums", stations$layout[, 1], stations$layout[, 2])
  rounds <- emulate(target, "network", mesh_input)$round
  agree("network", rounds, cbind(1, mesh_expected))
}

check_c <- function(target) {
  found <- emulate(target, "c-stations", frames(days))$frame
  agree("C stations", found, days_expected)
  tour <- emulate(target, "c-tour", floats(small_frame))$tour[1, ]
  saved <- readRDS("tests/testthat/fixtures/weights-v1.rds")
  ring <- weights_grid(1, 8, torus = TRUE)
  local <- spdep::localmoran(small_frame, weights_as_listw(grid))
  expected <- c(
    small, saved = moran.test(small_frame[1:6], saved)$estimate[[1]],
    geary_z = geary.test(small_frame, grid, FALSE)$statistic[[1]],
    local = local[10, "Ii"], local_z = local[10, "Z.Ii"],
    summary = -3 / 28,
    local_geary = spdep::localC(small_frame, weights_as_listw(grid))[10],
    hot = sum(attr(local, "quadr")$pysal == "High-High"),
    cold = 8 * 2 + 5, spots = 1, faulty = 0, learning = 17,
    parts = 2, bad_mask = 14, bad_tolerance = 14, too_many_rows = 1,
    wrong_length = 1, null_pointer = 14, short_message = 13, p = 0.01
  )
  agree("C tour", tour[names(expected)], expected)
  agree("C ring", emulate(target, "c-network", floats(small_frame[1:8]))$ring, c(
    moran.test(small_frame[1:8], ring)$p.value, geary.test(small_frame[1:8], ring)$p.value,
    faults = 0, duplicate = 1, largest = 2, fiedler = 2 - sqrt(2), min = -1, max = sqrt(0.5),
    id = 7
  ))
}

# How many times fewer instructions than C each kernel must take.
targets <- list(
  "thumbv7em-none-eabihf" = c(stencil = 1.3, dense = 2),
  "thumbv6m-none-eabi" = c(integer = 10)
)

check_costs <- function(target) {
  ours <- emulate(target, "measure", floats(small_frame), TRUE)
  for (name in names(small)[-(1:2)]) agree(name, ours[[name]], small[name])
  plain <- if (!is.null(targets[[target]])) {
    emulate(target, "c-baseline", floats(small_frame), TRUE)
  }
  plain$integer <- plain$stencil
  for (kernel in c("stencil", "dense", "integer")) {
    agree(kernel, ours[[kernel]][, "moran"], small["moran"])
    cat(sprintf("  %-8s %8d instructions", kernel, ours[[kernel]][1]))
    if (!is.null(plain[[kernel]])) {
      agree("C baseline", plain[[kernel]][, "moran"], small["moran"])
      ratio <- plain[[kernel]][1] / ours[[kernel]][1]
      cat(sprintf(", C %8d: %.2fx fewer", plain[[kernel]][1], ratio))
      stopifnot(!isTRUE(ratio < targets[[target]][kernel]))
    }
    cat("\n")
  }
}

check_minimal <- function(target) {
  run <- emulate(target, "minimal", floats(small_frame))
  agree("minimal", run$frame, small[1:2])
  flash <- image_size(target, "minimal")[["flash"]]
  cat(sprintf("  minimal image: %d B of flash, %d B of stack\n", flash, run$exit))
  if (target == "thumbv7em-none-eabihf") {
    stopifnot(flash <= 5120, run$exit <= 640)
  }
}

for (target in names(boards)) {
  cat(target, "(emulated)\n")
  check_costs(target)
  check_minimal(target)
  check_examples(target)
  check_masked(target)
  check_thermal(target)
  if (startsWith(target, "thumb")) check_c(target)
  # Seventy nodes do not fit the RAM of the smallest board, and without an FPU they take minutes.
  if (target == "thumbv7em-none-eabihf") {
    check_survey(target)
    check_application(target)
  }
}
cat("Every board agrees with the host.\n")
