hostile <- c("*/ #error x", "\"; fn x() {", "a\nb\\", "??/", "%s\u00e9", "")

hostile_weights <- function(style) {
  a <- with_island * outer(1:6, 1:6)
  dimnames(a) <- list(hostile, hostile)
  weights_prepare(a, style)
}

compile_and_run <- function(compiler, flags, source, lines) {
  skip_if(!nzchar(Sys.which(compiler)), paste(compiler, "is absent"))
  writeLines(lines, source)
  program <- tempfile(fileext = ".exe")
  expect_equal(system2(compiler, c(flags, source, "-o", program)), 0)
  system2(program, stdout = TRUE)
}

expected_output <- function(w) {
  c(
    sum(as.matrix(w)), sum(with_island * outer(1:6, 1:6)),
    quietly(moran_range(w))$max, nchar(hostile, "bytes")
  )
}

test_that("a header compiles, with R's numbers and the ids as text", {
  w <- hostile_weights("W")
  header <- weights_export(w, file.path(tempdir(), "3 odd-name.h"), "t")
  output <- compile_and_run("cc", "-trigraphs", tempfile(fileext = ".c"), c(
    sprintf("#include \"%s\"", header), "#include <stdio.h>",
    "#include <string.h>", "int main(void) { double total = 0;",
    "for (int k = 0; k < T_LINKS; k++) total += T_VALUES[k];",
    "printf(\"%f\\n%f\\n%f\\n\", T_S0, total, T_MORAN_MAX);",
    "for (int k = 0; k < 6; k++) printf(\"%d\\n\", (int)strlen(T_IDS[k])); }"
  ))
  expect_near(output, expected_output(w), 1e-5)
  expect_match(
    readLines(weights_export(w, header)), "LAYOUT_3_ODD_NAME_UNITS 6",
    all = FALSE
  )
})

test_that("a Rust table compiles, with R's numbers and the ids as text", {
  w <- hostile_weights("metropolis")
  table <- weights_export(w, tempfile(fileext = ".rs"))
  output <- compile_and_run("rustc", "-Dwarnings", tempfile(fileext = ".rs"), c(
    readLines(table), "fn main() {",
    "let total: f32 = VALUES.unwrap().iter().sum();",
    "for x in &[S0, total, MORAN_MAX] { println!(\"{}\", x); }",
    "for id in &IDS { println!(\"{}\", id.len()); } }"
  ))
  expect_near(output, expected_output(w), 1e-5)
})

test_that("what cannot be exported is refused", {
  header <- tempfile(fileext = ".h")
  expect_refusal(weights_export(path(3), tempfile()), "argument", "\\.rs")
  expect_refusal(weights_export(path(3), header, "a;b"), "argument", "name")
  expect_refusal(weights_export(path(3) * 1e60, header), "weights", "single")
  expect_refusal(weights_export(hostile_weights("laplacian"), header), "argument")
  expect_refusal(weights_export(path(3), file.path(header, "a.h")), "file")
  expect_false(file.exists(header))
})
