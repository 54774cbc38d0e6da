# The masked 24 x 32 frame: results against spdep, and costs against their limits and plain C.

whole_frame <- c(t(thermal))
masked_frame <- replace(whole_frame, c(40, 300, 301, 600), NA)
masked_input <- floats(c(masked_frame, whole_frame))
codings <- expand.grid(style = c("B", "W"), type = c("rook", "queen"), stringsAsFactors = FALSE)
calls <- c("test", "moran", "geary", "local_moran", "local_geary")

# What the programs print for each coding, where `convert` makes their readings.
masked_expected <- function(convert) {
  kept <- !is.na(masked_frame)
  single <- function(x) readBin(floats(x), "double", length(x), size = 4)
  x <- convert(single(masked_frame[kept]), single)
  shown <- sum(kept[1:101])
  t(mapply(function(style, type) {
    links <- as.matrix(weights_grid(32, 24, type, style = "B"))[kept, kept]
    listw <- weights_as_listw(weights_prepare(links, style))
    moran <- spdep::moran.test(x, listw)
    c(
      moran$statistic, moran$estimate[1], spdep::geary.test(x, listw)$estimate[1],
      spdep::localmoran(x, listw)[shown, 1], spdep::localC(x, listw)[shown]
    )
  }, codings$style, codings$type))
}

hundredths_expected <- masked_expected(function(x, single) trunc(single(100 * x)))
expected_by_type <- list(
  f32 = masked_expected(function(x, single) x), i16 = hundredths_expected,
  u16 = hundredths_expected, u8 = masked_expected(function(x, single) trunc(x))
)

# The most instructions for binary rook and queen weights, in the type that suits each board.
masked_limits <- list(
  "thumbv7em-none-eabihf" = rbind(c(80, 15, 15, 60, 60), c(80, 25, 25, 60, 60)) * 1000,
  "thumbv6m-none-eabi" = rbind(c(150, 30, 30, 120, 120), c(150, 40, 40, 120, 120)) * 1000
)

print_costs <- function(label, costs) {
  cat(sprintf("  %-20s", label), sprintf("%12s", costs), "\n", sep = "")
}

check_masked <- function(target) {
  ours <- emulate(target, "masked", masked_input, TRUE)
  for (type in names(expected_by_type)) {
    agree(paste("masked", type), ours[[type]][, calls], expected_by_type[[type]])
  }
  type <- if (endsWith(target, "hf")) "f32" else "i16"
  columns <- paste0(calls, "_cost")
  costs <- ours[[type]][, columns]
  labels <- paste(codings$type, codings$style, type)
  print_costs("masked frame", c(calls, "plain C's I"))
  if (is.null(masked_limits[[target]])) {
    for (row in 1:4) print_costs(labels[row], costs[row, ])
    return(invisible())
  }
  from_c <- emulate(target, "c-masked", masked_input, TRUE)
  agree("masked, from C", from_c$masked[, calls], expected_by_type[[type]])
  agree("plain C", from_c$masked[c(1, 3), "plain"], expected_by_type[[type]][c(1, 3), 2], 1e-3)
  agree("whole frame", from_c$whole[, "test"], ours$whole[, "test"])
  plain <- ifelse(codings$style == "B", from_c$masked[, "plain_cost"], "")
  for (row in 1:4) print_costs(labels[row], c(costs[row, ], plain[row]))
  for (other in c("u16", "u8")) print_costs(paste("queen B", other), ours[[other]][3, columns])
  from_c_ratio <- max(from_c$masked[, columns] / costs)
  cat(sprintf(
    "  through the C library: at most %.2fx; a whole rook frame's test %d, by Stencil %d\n",
    from_c_ratio, from_c$whole[, "test_cost"], ours$whole[, "test_cost"]
  ))
  stopifnot(
    costs[c(1, 3), ] <= masked_limits[[target]], costs[c(2, 4), ] <= 2 * costs[c(1, 3), ],
    from_c_ratio <= 1.2, from_c$whole[, "test_cost"] <= 1.2 * ours$whole[, "test_cost"]
  )
}
