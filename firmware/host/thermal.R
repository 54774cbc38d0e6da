# The thermal example: the frame as a background, with noise, and then with a spot, a stuck pixel
# and something cold that fills a third of the view. At last something warm fills most of it.

thermal_input <- local({
  set.seed(2)
  scenes <- replicate(175, c(t(thermal + rnorm(24, sd = 0.2))) + rnorm(768, sd = 0.2))
  spot <- 1 + 32 * 10 + 20 + c(outer(-1:1, 32 * -1:1, "+"))
  scenes[spot, 141:160] <- scenes[spot, 141:160] + 1
  scenes[1 + 500, 136:160] <- 85
  left <- (0:767) %% 32 < 11
  scenes[left, 156:160] <- scenes[left, 156:160] - 10
  scenes[!left, 164:175] <- scenes[!left, 164:175] + 8
  readings <- writeBin(as.integer(100 * scenes), raw(), size = 2)
  c(
    charToRaw("M"), as.raw(!1:768 %in% c(40, 300, 301, 600)),
    rbind(charToRaw("F"), matrix(readings, ncol = 175))
  )
})

thermal_limits <- c("thumbv7em-none-eabihf" = 3.5e5, "thumbv6m-none-eabi" = 7e5)

check_thermal <- function(target) {
  run <- emulate(target, "thermal", thermal_input, TRUE)
  found <- as.data.frame(run$frame)
  agree("learning", found$learning, 1:175 <= 128)
  agree("health", found$health, 1:175 > 128)
  agree("hot spot", found$hot[1:155], ifelse(1:155 >= 142, 32 * 10 + 20, NA))
  agree("cold side", found$cold[1:160] %% 32 < 11, ifelse(1:160 >= 157, 1, NA))
  agree("stuck pixel", found$stuck[c(1:140, 146:160)], rep(c(NA, 500), c(140, 15)))
  agree("warm side", found$hot[165:175] %% 32, rep(21, 11))
  ram <- run$exit[[1]] + image_size(target, "thermal")[["ram"]]
  cat(sprintf(
    "  detector: %.0f instructions a quiet frame, at most %d; %d B of RAM, %d B of flash\n",
    mean(found$instructions[129:135]), max(found$instructions), ram,
    image_size(target, "thermal")[["flash"]]
  ))
  stopifnot(ram < 20 * 1000, !isTRUE(max(found$instructions) > thermal_limits[target]))
}

# The whole application: it learns with the installer in view, saves, is reset, and sees at once.
check_application <- function(target) {
  found <- qemu_lines(target, "application", raw(), TRUE, stderr = TRUE)
  found <- found[!startsWith(found, "qemu-system")]
  expected <- c(
    "Nothing is saved, so learning begins.", "NoData", "Learning", "The bus failed.", "Fine",
    "Saved 6192 bytes.", "Restored.", "NoData", "Fine", "Someone is at row 12, column 8.",
    "The room is empty.", "The bus failed."
  )
  if (!identical(rle(found)$values, expected)) stop("the application printed: ", toString(found))
}
