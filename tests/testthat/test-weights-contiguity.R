links_of <- function(w) weights_links(w)[c("from", "to")]

# The links of a list with each unit's neighbours.
listed_links <- function(neighbours) {
  to <- unlist(neighbours)
  from <- rep(seq_along(neighbours), lengths(neighbours))
  paste(from, to)[to > 0 & from != to]
}

expect_links <- function(polygons, neighbours, ..., label = NULL) {
  found <- links_of(quietly(weights_contiguity(polygons, ...)))
  expect_identical(paste(found$from, found$to), listed_links(neighbours), label = label)
}

box <- function(left, bottom, right = left + 1, top = bottom + 1) {
  cbind(c(left, right, right, left, left), c(bottom, bottom, top, top, bottom))
}

boxes <- function(..., crs = NA_character_) {
  sf::st_sfc(lapply(list(...), function(ring) sf::st_polygon(list(ring))), crs = crs)
}

# Every polygon map that sf and spData hold, as files or as objects.
packaged_maps <- function() {
  folders <- vapply(c("sf", "spData"), function(package) system.file(package = package), "")
  files <- dir(folders, "\\.(shp|gpkg|geojson)$", full.names = TRUE, recursive = TRUE)
  read <- function(file) tryCatch(sf::st_read(file, quiet = TRUE), error = function(error) NULL)
  objects <- c("world", "nz", "us_states", "alaska", "hawaii", "lnd")
  maps <- quietly(c(Map(read, files), Map(spdata, objects)))
  has_polygons <- function(map) {
    inherits(map, "sf") && inherits(sf::st_geometry(map), c("sfc_POLYGON", "sfc_MULTIPOLYGON"))
  }
  Filter(has_polygons, maps)
}

test_that("every packaged map gets the links of poly2nb()", {
  skip_on_cran()
  need("sf", "spData", "spdep")
  maps <- packaged_maps()
  expect_gt(length(maps), 12)
  for (name in names(maps)) {
    # Without a reference system, every version of spdep takes the same snap.
    map <- sf::st_sfc(lapply(sf::st_geometry(maps[[name]]), identity))
    if (length(map) > 1) {
      for (type in c("queen", "rook")) {
        expected <- quietly(spdep::poly2nb(map, queen = type == "queen"))
        expect_links(map, expected, type, label = paste(basename(name), type))
      }
    }
  }
})

test_that("sp polygons give the links and ids of the same sf ones", {
  need("sf", "sp")
  counties <- sf::st_read(system.file("shape/nc.shp", package = "sf"), quiet = TRUE)
  row.names(counties) <- counties$NAME
  w <- weights_contiguity(counties)
  expect_identical(w$ids, counties$NAME)
  expect_identical(weights_contiguity(quietly(methods::as(counties, "Spatial"))), w)
  shuffled <- counties[seeded(sample(100)), ]
  expect_identical(as.matrix(weights_contiguity(shuffled))[w$ids, w$ids], as.matrix(w))
})

test_that("edges are linked as by st_relate(), and suggested for islands", {
  need("sf")
  set.seed(1)
  courses <- lapply(1:12, function(course) {
    joints <- c(0, sort(sample(29, 5)), 30)
    Map(box, joints[-7], course, joints[-1])
  })
  wall <- do.call(boxes, sample(unlist(courses, recursive = FALSE)))
  expect_links(wall, sf::st_relate(wall, pattern = "F***T****"), edges = TRUE)
  rook <- sf::st_relate(wall, pattern = "F***1****")
  expect_links(wall, rook, "rook", edges = TRUE)
  turned <- wall * matrix(c(0.6, 0.8, -0.8, 0.6), 2) + 1e5
  expect_links(turned, rook, "rook", edges = TRUE)

  shed <- boxes(box(0, 0, 4), box(1, 1), box(4, 0), box(9, 9))
  notes <- capture_messages(weights_contiguity(shed))
  expect_match(notes[1], "2 islands")
  expect_match(notes[2], "vertices: unit 2\\. Set `edges = TRUE`")
  expect_length(capture_messages(weights_contiguity(shed[-2])), 1)
})

test_that("holes, parts, empty and mixed geometries are read", {
  need("sf")
  map <- sf::st_sfc(
    sf::st_polygon(list(box(0, 0, 3, 3), box(1, 1)[5:1, ])), sf::st_polygon(list(box(1, 1))),
    sf::st_multipolygon(list(list(box(9, 9)), list(box(3, 3)))), sf::st_polygon(),
    sf::st_geometrycollection(list(sf::st_point(c(0, 0)), sf::st_polygon(list(box(10, 9))))),
    sf::st_geometrycollection()
  )
  expect_links(map, list(2:3, 1, c(1, 5), 0, 3, 0))
  expect_links(map, list(2, 1, 5, 0, 3, 0), "rook")
  expect_links(sf::st_zm(map[1:3], drop = FALSE, what = "Z"), list(2:3, 1, 1))
  with_point <- c(map, sf::st_sfc(sf::st_point(1:2)))
  expect_refusal(weights_contiguity(with_point), "argument", "7 is a POINT")
  expect_refusal(weights_contiguity(matrix(1:4, 2)), "argument", "polygons")
  expect_refusal(weights_contiguity(map[0]), "too_few", "no units")
  expect_refusal(weights_contiguity(map, snap = -1), "argument", "snap")
  map[[2]][[1]][2, 1] <- Inf
  expect_refusal(weights_contiguity(map), "not_finite", "unit 2")
})

test_that("a corner that both rings repeat is no rook link", {
  need("sf")
  corner <- boxes(box(0, 0)[c(1:3, 3:5), ], box(1, 1)[c(1, 1:5, 5), ])
  expect_links(corner, list(2, 1))
  expect_links(corner, list(0, 0), "rook")
})

test_that("the snap is a centimetre in the map's own unit", {
  need("sf", "units")
  is_linked <- function(gap, crs, ...) {
    map <- boxes(box(0, 0), box(1 + gap, 0), crs = crs)
    length(quietly(weights_contiguity(map, ...))$columns) > 0
  }
  snaps <- Map(list, list(NA_character_, 4326, 3857, 2264), c(1.49e-8, 9e-8, 0.01, 0.0328))
  for (case in snaps) {
    expect_true(is_linked(0.98 * case[[2]], case[[1]]))
    expect_false(is_linked(1.02 * case[[2]], case[[1]]))
  }
  expect_true(is_linked(0, 3857, snap = 0) && !is_linked(1e-9, 3857, snap = 0))
  expect_true(is_linked(0.3, 2264, snap = units::set_units(10, "cm")))
})

test_that("a wide snap links what all pairs of vertices would", {
  need("sf")
  corners <- seeded(matrix(runif(400, 0, 20), 200))
  rings <- lapply(1:200, function(unit) box(corners[unit, 1], corners[unit, 2]))
  is_near <- as.matrix(dist(do.call(rbind, lapply(rings, head, 4)))) <= 0.4
  owners <- rep(1:200, each = 4)
  contacts <- rowsum(t(rowsum(is_near + 0, owners)), owners)
  for (needed in 1:2) {
    expected <- lapply(1:200, function(unit) which(contacts[unit, ] >= needed))
    expect_links(do.call(boxes, rings), expected, c("queen", "rook")[needed], snap = 0.4)
  }
})
