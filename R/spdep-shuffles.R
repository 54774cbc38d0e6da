# Where the shuffles of a drop-in come from.

# The observed score among its `replicates`, by the generator that the user chose.
simulate_score <- function(input, statistic, nsim, alternative, adjust_n) {
  rng <- getOption("moranspec.rng", "pcg")
  if (check_choice(rng, c("pcg", "R"), "options(moranspec.rng)") == "R") {
    return(replay(input, statistic, nsim, alternative, adjust_n))
  }
  score <- list(statistic = statistic, x = input$x, adjust_n = adjust_n)
  found <- native_permutation_test(input$w, score, test_settings(alternative, nsim), NULL)
  warn_degenerate(found, found$statistic)
  found
}

# One sample() per simulation, as in spdep, passed down in blocks of bounded size.
replay <- function(input, statistic, nsim, alternative, adjust_n) {
  native_require_memory(bytes = 32 * nsim)
  n <- input$w$n
  per_block <- max(8, 2^21 %/% n)
  score <- list(statistic = statistic, x = input$x, adjust_n = adjust_n)
  replicates <- numeric(nsim)
  for (first in seq(1, nsim, by = per_block)) {
    block <- first:min(nsim, first + per_block - 1)
    orders <- vapply(block, function(draw) sample.int(n) - 1L, integer(n))
    replicates[block] <- native_replicates(input$w, score, list(permutations = orders))
  }
  found <- native_permutation_test(input$w, score, test_settings(alternative), replicates)
  warn_degenerate(found, found$statistic)
  found
}

random_state <- function() {
  if (is.null(globalenv()$.Random.seed)) {
    stats::runif(1)
  }
  globalenv()$.Random.seed
}

# `f` of each of the `items`, each starting from the same state of R's generator.
with_same_draws <- function(items, f) {
  state <- random_state()
  lapply(items, function(item) {
    list2env(list(.Random.seed = state), globalenv())
    f(item)
  })
}
