# A survey of the stations, each linked with its four nearest, against R.

# The stations in breadth-first order from the most central, so that parents precede children.
survey_links <- local({
  links <- pmax(nearest, t(nearest))
  visited <- which.min(rowSums(distances))
  for (step in 2:70) {
    visited <- union(visited, which(links[visited[step - 1], ] > 0))
  }
  stopifnot(length(visited) == 70)
  links[visited, visited]
})

check_survey <- function(target) {
  tables <- lapply(1:70, function(station) {
    neighbours <- which(survey_links[station, ] > 0) - 1
    c(neighbours[1], length(neighbours), neighbours)
  })
  losses <- c(0, 10)
  input <- as.raw(c(unlist(tables), rbind(utf8ToInt("S"), losses)))
  found <- emulate(target, "survey", input)$survey
  w <- weights_prepare(survey_links, "B")
  laplacian <- diag(rowSums(survey_links)) - survey_links
  expected <- c(
    eigen(survey_links)$values[1], eigen(laplacian)$values[69],
    unlist(moran_range(w)[c("min", "max")])
  )
  for (run in seq_along(losses)) {
    agree("survey", found[run, -(1:2)], expected, 1e-3)
    stopifnot(found[run, "rounds"] <= c(150, 900)[run])
    cat(sprintf(
      "  survey, %d%% lost: %d rounds, %.0f kB sent a node, within %.0e of R\n", losses[run],
      found[run, "rounds"], found[run, "bytes"] / 70e3, max(abs(found[run, -(1:2)] - expected))
    ))
  }
}
