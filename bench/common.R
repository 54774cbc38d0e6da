# Shared by the benchmarks. Every timing is a whole R call on one thread.
options(moranspec.threads = 1, moranspec.progress = FALSE)
for (package in c("moranspec", "Matrix", "spdep")) {
  suppressMessages(loadNamespace(package))
}
set.seed(1)

source("tests/testthat/helper-graphs.R")

# The listw is made by spdep, as a user's would be.
as_spdep_listw <- function(adjacency) {
  spdep::nb2listw(moranspec::weights_as_listw(adjacency)$neighbours)
}

smooth_values <- function(adjacency) {
  noise <- rnorm(nrow(adjacency))
  noise + 0.3 * as.vector(adjacency %*% noise)
}

# RSpectra on the operator whose eigenvalues are Moran's I.
centred_eigenvalues <- function(symmetric, k, which) {
  centred <- function(v, ...) {
    image <- as.vector(symmetric %*% (v - mean(v)))
    image - mean(image)
  }
  options <- list(tol = 1e-8)
  RSpectra::eigs_sym(centred, k, which, n = nrow(symmetric), opts = options)
}

symmetric_part <- function(w) {
  weights <- moranspec::weights_as_matrix(w)
  (weights + Matrix::t(weights)) / 2
}

# The median of three runs, or of up to 15 that start within three seconds. A call of over 15
# seconds is run once.
seconds <- function(call) {
  call <- substitute(call)
  frame <- parent.frame()
  times <- numeric()
  invisible(gc())
  while (length(times) < 15 && sum(times) < 3 || length(times) < 3 && times[1] < 15) {
    start <- Sys.time()
    suppressMessages(suppressWarnings(eval(call, frame)))
    times <- c(times, as.double(Sys.time() - start, units = "secs"))
  }
  median(times)
}

versus <- function(case, ours, peer_name, peer) {
  cat(sprintf(
    "%-38s %9.2f ms  %-9s %10.1f ms %8.2fx\n",
    case, 1000 * ours, peer_name, 1000 * peer, peer / ours
  ))
}

# The time of one run and the peak memory beyond its input, in a fresh R whose
# heap has nothing to reuse. Returns the call's value.
alone <- function(case, call) {
  call <- substitute(call)
  file <- tempfile()
  inputs <- mget(intersect(all.vars(call), ls(parent.frame())), parent.frame())
  saveRDS(list(case = case, call = call, inputs = inputs), file, compress = FALSE)
  system2(file.path(R.home("bin"), "Rscript"), c("bench/alone.R", file))
  on.exit(unlink(file))
  invisible(readRDS(file))
}

# Compares with a peer in Python that reads the `files`, if PYTHON names one that has it.
versus_script <- function(case, ours, peer, files) {
  if (!nzchar(Sys.getenv("PYTHON"))) {
    return(cat(sprintf("%-38s %9.2f ms  no %s without PYTHON\n", case, 1000 * ours, peer)))
  }
  output <- system2(Sys.getenv("PYTHON"), c("bench/peers.py", peer, files), TRUE)
  versus(case, ours, sub("-.*", "", peer), as.double(tail(output, 1)))
}

versus_python <- function(case, ours, peer, w, values) {
  files <- tempfile(fileext = c(".mtx", ".bin"))
  Matrix::writeMM(moranspec::weights_as_matrix(w), files[1])
  writeBin(as.vector(values), files[2])
  versus_script(case, ours, peer, files)
}

# Times one drop-in beside spdep's function of the same name.
versus_spdep <- function(name, arguments, case = name) {
  ours <- getExportedValue("moranspec", name)
  peer <- getExportedValue("spdep", name)
  arguments <- as.list(substitute(arguments))[-1]
  frame <- parent.frame()
  time <- seconds(do.call(ours, arguments, envir = frame))
  peer_time <- seconds(do.call(peer, arguments, envir = frame))
  versus(case, time, "spdep", peer_time)
  invisible(time)
}

scattered <- function(n) matrix(runif(2 * n, 0, 1000 * sqrt(n)), n)

# The cells come in an order of their own, and are shuffled.
voronoi_cells <- function(points) {
  frame <- sf::st_as_sfc(sf::st_bbox(sf::st_multipoint(points)))
  cells <- sf::st_voronoi(sf::st_multipoint(points), frame[[1]])
  sf::st_sfc(unclass(cells)[sample(nrow(points))], crs = 3857)
}
