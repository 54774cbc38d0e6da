# Runs an image under QEMU and reads the lines that it prints.

boards <- list(
  "thumbv7em-none-eabihf" = "qemu-system-arm -M mps2-an386",
  "thumbv6m-none-eabi" = "qemu-system-arm -M microbit",
  "riscv32imac-unknown-none-elf" = "qemu-system-riscv32 -M virt -bios none"
)

# A program that loops is stopped by the processor time that it uses, which a loaded machine does
# not change. The wall time only ends one that waits for ever.
most_seconds <- c(processor = 300, wall = 1500)

image_path <- function(target, program) {
  file.path("build/firmware", target, "release", program)
}

floats <- function(values) {
  writeBin(replace(as.double(values), is.na(values), NaN), raw(), size = 4)
}

frames <- function(rows, tag = "F") {
  c(apply(rows, 1, function(row) c(charToRaw(tag), floats(row))))
}

# The lines of the serial port, and with `stderr` those of semihosting.
qemu_lines <- function(target, program, input, counts_instructions, stderr = FALSE) {
  feed <- tempfile()
  writeBin(input, feed)
  shift <- if (startsWith(target, "riscv")) 0 else 7
  lines <- suppressWarnings(system2("timeout", c(
    most_seconds[["wall"]], "prlimit", paste0("--cpu=", most_seconds[["processor"]]),
    boards[[target]], "-nic none -display none -monitor none",
    "-serial file:/dev/stdout -semihosting-config enable=on,target=native",
    if (counts_instructions) paste0("-icount shift=", shift),
    "-kernel", image_path(target, program)
  ), stdin = feed, stdout = TRUE, stderr = stderr))
  if (!is.null(attr(lines, "status"))) {
    stop(program, " on ", target, " ended with ", attr(lines, "status"))
  }
  lines
}

# A list by tag of matrices, with a row for each line and NA for absent fields.
emulate <- function(target, program, input, counts_instructions = FALSE) {
  words <- strsplit(qemu_lines(target, program, input, counts_instructions), "[ =]")
  lapply(split(words, vapply(words, `[`, "", 1)), function(group) {
    keys <- unique(unlist(lapply(group, function(line) line[c(FALSE, TRUE)])))
    rows <- lapply(group, function(line) line[match(keys, line[-1]) + 2])
    matrix(
      as.double(unlist(rows)), length(group), byrow = TRUE,
      dimnames = list(NULL, keys)
    )
  })
}

# Bytes of flash, and of RAM apart from the stack.
image_size <- function(target, program) {
  sections <- system2(
    "arm-none-eabi-size", c("-A", image_path(target, program)), stdout = TRUE
  )
  sections <- read.table(text = grep("^\\.", sections, value = TRUE))
  total <- function(pattern) sum(sections$V2[grepl(pattern, sections$V1)])
  c(
    flash = total("^\\.(vector_table|text|rodata|data)"),
    ram = total("^\\.(data|bss)")
  )
}

# Stops unless what a board `found` is what was `expected`.
agree <- function(what, found, expected, within = 1e-4) {
  found <- c(found)
  expected <- unname(c(expected))
  error <- abs(found - expected) / pmax(1, abs(expected))
  if (length(found) != length(expected) || length(found) == 0 ||
        any(is.na(found) != is.na(expected)) ||
        any(error > within, na.rm = TRUE)) {
    stop(what, ": ", toString(head(found)), " for ", toString(head(expected)))
  }
}
