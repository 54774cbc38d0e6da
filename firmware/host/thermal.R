# The thermal example: the frame as a background, with noise, and then with a spot, a stuck pixel
# and something cold that fills a third of the view.

thermal_input <- local({
  set.seed(2)
  scenes <- replicate(160, c(t(thermal + rnorm(24, sd = 0.2))) + rnorm(768, sd = 0.2))
  spot <- 1 + 32 * 10 + 20 + c(outer(-1:1, 32 * -1:1, "+"))
  scenes[spot, 141:160] <- scenes[spot, 141:160] + 1
  scenes[1 + 500, 136:160] <- 85
  left <- (0:767) %% 32 < 11
  scenes[left, 156:160] <- scenes[left, 156:160] - 10
  readings <- writeBin(as.integer(100 * scenes), raw(), size = 2)
  c(
    charToRaw("M"), as.raw(!1:768 %in% c(40, 300, 301, 600)),
    rbind(charToRaw("F"), matrix(readings, ncol = 160))
  )
})

thermal_limits <- c("thumbv7em-none-eabihf" = 3e5, "thumbv6m-none-eabi" = 6e5)

check_thermal <- function(target) {
  run <- emulate(target, "thermal", thermal_input, TRUE)
  found <- as.data.frame(run$frame)
  agree("learning", found$learning, 1:160 <= 128)
  agree("hot spot", found$hot[1:155], ifelse(1:155 >= 142, 32 * 10 + 20, NA))
  agree("cold side", found$cold %% 32 < 11, ifelse(1:160 >= 157, 1, NA))
  agree("stuck pixel", found$stuck[c(1:140, 146:160)], rep(c(NA, 500), c(140, 15)))
  ram <- run$exit[[1]] + image_size(target, "thermal")[["ram"]]
  cat(sprintf(
    "  detector: %.0f instructions a quiet frame, at most %d; %d B of RAM, %d B of flash\n",
    mean(found$instructions[129:135]), max(found$instructions), ram,
    image_size(target, "thermal")[["flash"]]
  ))
  stopifnot(ram < 16 * 1024, !isTRUE(max(found$instructions) > thermal_limits[target]))
}
