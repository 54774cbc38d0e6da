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

test_that("by vertices, every packaged map gets the links of poly2nb()", {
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
        expect_links(map, expected, type, edges = FALSE, label = paste(basename(name), type))
      }
    }
  }
})

expect_as_geos <- function(map, label) {
  # GEOS also finds overlaps that are no larger than rounding.
  is_real <- function(other, unit) {
    corners <- sf::st_bbox(sf::st_intersection(map[[unit]], map[[other]]))
    max(corners[3:4] - corners[1:2]) > 1e-12
  }
  rook <- Map(
    function(unit, along, over) {
      over <- setdiff(over, c(along, unit))
      sort(c(along, over[vapply(over, is_real, NA, unit)]))
    },
    seq_along(map), sf::st_relate(map, pattern = "****1****"),
    sf::st_relate(map, pattern = "2********")
  )
  expect_links(map, sf::st_intersects(map), snap = 0, label = paste(label, "queen"))
  expect_links(map, rook, "rook", snap = 0, label = paste(label, "rook"))
}

test_that("maps that were changed one polygon at a time get the links of GEOS", {
  need("sf")
  for (file in c("nc.shp", "olinda1.shp")) {
    map <- sf::st_geometry(sf::read_sf(system.file("shape", file, package = "sf")))
    map <- sf::st_set_crs(map, NA)
    size <- sqrt(median(sf::st_area(map)))
    changed <- list(
      clean = map, simplified = sf::st_simplify(map, TRUE, size / 7),
      buffered = sf::st_buffer(map, size / 30, 2),
      shifted = seeded(sf::st_sfc(lapply(map, function(shape) shape + rnorm(2, 0, size / 20))))
    )
    for (name in names(changed)) expect_as_geos(sf::st_make_valid(changed[[name]]), name)
  }
})

test_that("triangles on a lattice, which meet in every degenerate way, get the links of GEOS", {
  need("sf")
  triangle <- function(unit) {
    corners <- matrix(sample(0:5, 6, TRUE), 3) + rep(sample(0:20, 2), each = 3)
    sf::st_polygon(list(corners[c(1:3, 1), ]))
  }
  for (seed in 1:3) {
    map <- sf::st_sfc(seeded(lapply(1:150, triangle), seed))
    map <- map[sf::st_area(map) > 0]
    with_holes <- sf::st_difference(sf::st_as_sfc(sf::st_bbox(map)), sf::st_union(map[1:10]))
    expect_as_geos(c(map, with_holes), paste("seed", seed))
  }
})

test_that("a snap reaches to the middle of an edge, and a near corner is no border", {
  need("sf")
  map <- sf::st_set_crs(sf::read_sf(system.file("shape/nc.shp", package = "sf"))$geometry, NA)
  for (snap in c(0.01, 0.1)) {
    expect_links(map, sf::st_is_within_distance(map, dist = snap), snap = snap)
  }
  cells <- sf::st_make_grid(boxes(box(0, 0, 6, 6)), n = 6)
  shaken <- seeded(sf::st_sfc(lapply(cells, function(cell) cell + runif(2, -0.003, 0.003))))
  for (map in list(shaken, sf::st_segmentize(shaken, 0.004))) {
    for (type in c("queen", "rook")) {
      found <- weights_contiguity(map, type, snap = 0.01)
      expect_identical(links_of(found), links_of(weights_grid(6, 6, type)))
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
  need("terra")
  expect_near(as.matrix(weights_contiguity(terra::vect(counties))), as.matrix(w))
  shuffled <- counties[seeded(sample(100)), ]
  expect_identical(as.matrix(weights_contiguity(shuffled))[w$ids, w$ids], as.matrix(w))
})

test_that("bricks are linked as st_relate() has them", {
  need("sf")
  set.seed(1)
  courses <- lapply(1:12, function(course) {
    joints <- c(0, sort(sample(29, 5)), 30)
    Map(box, joints[-7], course, joints[-1])
  })
  wall <- do.call(boxes, sample(unlist(courses, recursive = FALSE)))
  expect_links(wall, sf::st_relate(wall, pattern = "F***T****"))
  rook <- sf::st_relate(wall, pattern = "F***1****")
  expect_links(wall, rook, "rook")
  # Long, slanting bricks are compared along axes that follow them.
  turned <- wall * diag(c(50, 1)) * matrix(c(0.6, 0.8, -0.8, 0.6), 2) + 1e5
  expect_links(turned, sf::st_intersects(wall))
  expect_links(turned, rook, "rook")
})

test_that("a polygon in a lake is an island, and one on the land is not", {
  need("sf", "sp")
  land <- sf::st_polygon(list(box(0, 0, 9, 9), box(1, 1, 5, 5)))
  map <- c(sf::st_sfc(land), boxes(box(2, 2), box(6, 6)))
  for (type in c("queen", "rook")) {
    expect_links(map, list(3, 0, 1), type)
    expect_links(sf::as_Spatial(map), list(3, 0, 1), type)
  }
})

test_that("polygons meet across the date line, however they are written", {
  need("sf")
  map <- boxes(
    box(170, 0, 180, 10), box(-180, 2, -170, 8), box(175, 10, -175, 20), box(0, 12, 10, 18),
    box(-175, 12, -160, 18), box(-180, -20, 180, 0), crs = 4326
  )
  expect_links(map, list(c(2, 3, 6), 1, c(1, 5), 0, 3, 1), "rook")
  expect_links(sf::st_set_crs(map[1:2], NA), list(0, 0))
  cap <- cbind(c(-120, 0, 120, -120), 80)
  expect_links(boxes(cap, box(150, 70, 160, 80), box(-9, 85), crs = 4326), list(2:3, 1, 1))
  # GeoJSON calls any coordinates degrees.
  metres <- quietly(boxes(box(0, 0, 300, 300), box(300, 0, 600, 300), crs = 4326))
  expect_links(metres, list(2, 1))
})

test_that("holes, parts, empty and mixed geometries are read", {
  need("sf")
  map <- sf::st_sfc(
    sf::st_polygon(list(box(0, 0, 3, 3), box(1, 1)[5:1, ])), sf::st_polygon(list(box(1, 1))),
    sf::st_multipolygon(list(list(box(9, 9)), list(box(3, 3)))), sf::st_polygon(),
    sf::st_as_sfc(
      "GEOMETRYCOLLECTION(POINT(0 0), GEOMETRYCOLLECTION(POLYGON((10 9, 11 9, 10 10, 10 9))))"
    )[[1]],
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

test_that("curves get a line that straightens them", {
  need("sf")
  circle <- "CURVEPOLYGON(CIRCULARSTRING(0 0, 1 1, 2 0, 1 -1, 0 0))"
  polygons <- sf::st_as_sfc(c(circle, "POLYGON((1 0, 5 0, 5 5, 1 0))"))
  advice <- tryCatch(weights_contiguity(polygons), moranspec_error_argument = conditionMessage)
  quietly(eval(parse(text = sub(".* run ", "", advice))))
  expect_links(polygons, list(2, 1))
  nested <- sf::st_as_sfc(paste0("GEOMETRYCOLLECTION(", circle, ")"))
  expect_refusal(weights_contiguity(nested), "argument", "CURVEPOLYGON")
})

test_that("a corner that both rings repeat is no rook link", {
  need("sf")
  corner <- boxes(box(0, 0)[c(1:3, 3:5), ], box(1, 1)[c(1, 1:5, 5), ])
  expect_links(corner, list(2, 1))
  expect_links(corner, list(0, 0), "rook")
  expect_links(corner, list(0, 0), "rook", edges = FALSE)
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
    type <- c("queen", "rook")[needed]
    expect_links(do.call(boxes, rings), expected, type, snap = 0.4, edges = FALSE)
  }
})

test_that("a unit that is unknown or wrong gives a tiny snap, and a vast one is refused", {
  need("sf")
  cells <- sf::st_make_grid(boxes(box(0, 0, 0.05, 0.05)), n = 10)
  unknown <- 'ENGCRS["A grid",EDATUM[""],CS[Cartesian,2],AXIS["x",east,LENGTHUNIT["unknown",0]]]'
  for (system in list(unknown, sf::st_crs(3857)$wkt)) {
    attr(cells, "crs") <- structure(list(input = "", wkt = system), class = "crs")
    expect_length(weights_contiguity(cells)$columns, 684)
    expect_length(weights_contiguity(cells, edges = FALSE)$columns, 684)
  }
  expect_refusal(weights_contiguity(cells, snap = 1), "argument", "nearly everything.*0.005 wide")
})

test_that("an order reaches as far as so many steps do", {
  need("sf")
  counties <- sf::read_sf(system.file("shape/nc.shp", package = "sf"))
  step <- as.matrix(weights_contiguity(counties, style = "B")) + diag(100)
  found <- weights_contiguity(counties, style = "B", order = 3)
  expect_near(as.matrix(found), (step %*% step %*% step > 0) - diag(100))
  apart <- as.matrix(dist(expand.grid(1:5, 1:7), "maximum"))
  expect_near(as.matrix(weights_grid(5, 7, "queen", "B", order = 2)), apart > 0 & apart <= 2)
  expect_near(as.matrix(weights_grid(1, 3, style = "B", order = 1e9)), 1 - diag(3))
  expect_refusal(weights_grid(3, 3, order = 0), "argument", "order")
})

test_that("an island is linked with the polygon whose outline is nearest", {
  need("sf")
  # The long polygon has the nearer edge, and the small one the nearer centre and vertices.
  map <- boxes(box(-20, 0, 40, 1), box(3, 1, 4, 3), box(0, 2.5))
  expect_message(weights_contiguity(map, islands = "nearest"), "unit 3 with unit 1")
  expect_links(map, list(2:3, 1, 1), islands = "nearest")
  # At this latitude five degrees to the west, across the date line, are nearer than three south.
  rings <- Map(box, c(-179, 175, -179, -179, 174), c(70, 70, 66, 65, 70))
  north <- do.call(boxes, c(rings, crs = 4326))
  expect_links(north, list(2, c(1, 5), 4, 3, 2), islands = "nearest")
  need("spData")
  world <- sf::st_geometry(spdata("world"))
  islands <- island_units(quietly(weights_contiguity(world)))
  apart <- sf::st_distance(world[islands], world)
  apart[cbind(seq_along(islands), islands)] <- Inf
  linked <- as.matrix(quietly(weights_contiguity(world, islands = "nearest")))
  expect_true(all(linked[cbind(islands, apply(apart, 1, which.min))] > 0))
})
