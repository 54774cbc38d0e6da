test_that("styles equal spdep's", {
  need("spdep")
  set.seed(1)
  for (a in list(with_island, lopsided(9))) {
    for (style in c("B", "W", "C", "U", "S", "minmax")) {
      expected <- spdep::listw2mat(spdep_listw(a, style))
      # Before 1.4, spdep left islands out of the total of "S".
      if (style == "S") expected <- expected * nrow(a) / sum(expected)
      expect_near(as.matrix(weights_prepare(a, style)), expected, 1e-14)
    }
  }
})

test_that("the Metropolis and Laplacian styles follow their definitions", {
  for (a in list(with_island, double_star(3), seeded(lopsided(9)))) {
    expect_near(as.matrix(weights_prepare(a, "metropolis")), metropolis(a))
    expect_near(as.matrix(weights_prepare(a, "laplacian")), laplacian(a))
  }
  expect_refusal(weights_prepare(-path(3), "metropolis"), "weights", "negative")
  w <- weights_prepare(path(6), "laplacian")
  expect_near(geary.test(1:6, w)$estimate[1], naive_geary(1:6, path(6)))
})

test_that("every form of weights gives the same matrix", {
  a <- rook(3, 4)
  sparse <- Matrix::Matrix(a, sparse = TRUE)
  links <- as.data.frame(which(a > 0, arr.ind = TRUE))
  forms <- list(a > 0, sparse, sparse > 0, Matrix::Matrix(a), as_nb(a), links)
  for (form in forms) expect_near(as.matrix(weights_prepare(form, "B")), a)
  need("igraph")
  uneven <- seeded(lopsided(7))
  directed <- igraph::graph_from_adjacency_matrix(uneven, weighted = TRUE)
  expect_near(as.matrix(weights_prepare(directed)), uneven)
  expect_near(as.matrix(weights_prepare(igraph::make_ring(5))), cycle(5))
})

test_that("a matrix is used as given, and says so", {
  inverse <- 1 / as.matrix(dist(c(0, 1, 3, 7, 8, 12)))
  diag(inverse) <- 0
  test <- moran.test(fibonacci, inverse)
  expect_near(test$estimate[1], 0.1927619, 1e-7)
  expect_match(test$data.name, "as given")
  rows <- moran.test(fibonacci, weights_prepare(inverse, "W"))
  expect_near(rows$estimate[1], 0.1519468, 1e-7)
  expect_near(as.matrix(weights_prepare(inverse[, 6:1])), inverse)
})

test_that("a listw is restyled from the weights it was made of", {
  a <- seeded(lopsided(8))
  expect_near(as.matrix(weights_prepare(spdep_listw(a), "B")), a)
  expect_near(as.matrix(weights_prepare(spdep_listw(star(5)), "B")), star(5))
})

test_that("weights convert back", {
  for (a in list(with_island, seeded(lopsided(8)))) {
    for (style in c("B", "W", "S", "metropolis", "laplacian")) {
      w <- weights_prepare(a, style)
      expect_near(as.matrix(weights_as_matrix(w)), as.matrix(w))
      listw <- weights_as_listw(w)
      expect_near(as.matrix(weights_prepare(listw)), as.matrix(w))
      expect_near(quietly(moran_range(listw))$max, quietly(moran_range(w))$max, 1e-8)
    }
  }
  need("spdep")
  listw <- weights_as_listw(weights_grid(1, 6))
  expect_near(spdep::moran.test(fibonacci, listw)$estimate[1], 0.5921053, 1e-7)
})

test_that("grids are in the order of a matrix", {
  grid <- function(...) as.matrix(weights_grid(..., style = "B"))
  expect_near(grid(3, 4), rook(3, 4))
  expect_near(grid(3, 4, "queen"), rook(3, 4) + path(4) %x% path(3))
  wrapped <- diag(4) %x% cycle(3) + cycle(4) %x% diag(3)
  expect_near(grid(3, 4, torus = TRUE), wrapped)
  expect_near(grid(2, 2, "queen", torus = TRUE), complete(4))
  down <- c(row(diag(5))) + c(col(diag(5))) %% 2 / 2
  apart <- as.matrix(dist(cbind(down, c(col(diag(5))) * sqrt(3) / 2)))
  expect_near(grid(5, 5, "hex"), abs(apart - 1) < 1e-9)
  expect_equal(unique(rowSums(grid(5, 4, "hex", torus = TRUE))), 6)
  expect_refusal(weights_grid(4, 5, "hex", torus = TRUE), "argument", "even")
  expect_refusal(weights_grid(1e5, 1e5), "too_large")
})

test_that("malformed lists are refused, naming the unit", {
  good <- weights_as_listw(weights_grid(1, 6))
  broken <- function(part, value) {
    good[[part]][[2]] <- value
    good
  }
  indices <- list(c(1L, 7L), c(0L, 3L), c(1L, NA), c(1, 2.5), c(-1L, 3L), "a")
  for (row in indices) {
    listw <- broken("neighbours", row)
    expect_refusal(geary.test(fibonacci, listw), "weights", "unit 2")
  }
  for (row in list(1, c(1, NA), c(1, Inf), list(1, 2))) {
    listw <- broken("weights", row)
    expect_refusal(moran.mc(fibonacci, listw, 9), "weights", "unit 2")
  }
  expected <- moran.test(fibonacci, good)$estimate
  for (row in list(c(3L, 1L), c(1, 3))) {
    listw <- broken("neighbours", row)
    expect_near(moran.test(fibonacci, listw)$estimate, expected)
  }
})

test_that("repeated links are merged, with a warning", {
  nb <- as_nb(path(4))
  nb[[2]] <- c(1L, 3L, 1L)
  expect_warning(w <- weights_prepare(nb), "unit 2 to unit 1")
  expect_near(as.matrix(w)[2, ], c(2, 0, 1, 0) / 3)
})

test_that("ids stay text in messages", {
  nb <- structure(list(2L, 9L), class = "nb", region.id = c("a", "%s%n{}"))
  expect_refusal(weights_prepare(nb), "weights", "\"%s%n\\{\\}\".*include 9")
})

test_that("damaged prepared weights never crash", {
  set.seed(5)
  w <- weights_prepare(lopsided(8), "W")
  for (field in c("offsets", "columns", "values", "factors", "n", "style")) {
    damages <- list(w[[field]][-1], replace(w[[field]], 1, NA), "a", list())
    for (damage in damages[seq_len(3 + (field %in% c("offsets", "columns")))]) {
      damaged <- replace(w, field, list(damage))
      error <- expect_error(moran.test(1:8, damaged), class = "moranspec_error")
      expect_false(inherits(error, "moranspec_error_internal"))
    }
  }
  expect_refusal(moran_range(replace(w, "version", 2L)), "version")
})

test_that("saved weights of format 1 open whole", {
  w <- readRDS(test_path("fixtures", "weights-v1.rds"))
  expected <- by_rows(with_island * outer(1:6, 1:6))
  expect_near(as.matrix(w), expected)
  expect_identical(rownames(as.matrix(w)), letters[1:6])
  expect_near(moran.test(1:6, w)$estimate[1], naive_moran(1:6, expected))
})

test_that("weights print a summary", {
  expect_snapshot(weights_prepare(with_island, "W"))
  expect_output(print(weights_prepare(upper.tri(diag(3)))), "one way")
})

test_that("a table of links takes ids, names and weights", {
  links <- data.frame(
    Weight = c(2, 3), TO = c("b", "a"), note = "", From = c("a", "b")
  )
  w <- weights_prepare(links, ids = c("c", "b", "a"))
  expect_near(as.matrix(w), rbind(0, c(0, 0, 3), c(0, 2, 0)))
  expect_refusal(weights_prepare(links, ids = "a"), "ids", "\"b\" \\(row 1")
  expect_warning(weights_prepare(data.frame(1:2, 2:3)), "way back")
})
