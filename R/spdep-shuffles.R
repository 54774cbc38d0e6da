# Where the shuffles of a drop-in come from.

# The observed score among its `replicates`, by the generator that the user chose.
simulate_score <- function(input, statistic, nsim, alternative, adjust_n, rng = chosen_rng()) {
  score <- list(statistic = statistic, x = input$x, adjust_n = adjust_n)
  found <- if (rng == "R") {
    replicates <- replay(input$w, score, nsim)
    native_permutation_test(input$w, score, test_settings(alternative), replicates)
  } else {
    native_permutation_test(input$w, score, test_settings(alternative, nsim), NULL)
  }
  warn_degenerate(found, found$statistic)
  found
}

chosen_rng <- function() {
  check_choice(getOption("moranspec.rng", "pcg"), c("pcg", "R"), "options(moranspec.rng)")
}

# One sample() per simulation, as in spdep, passed down in blocks of bounded size.
replay <- function(w, score, nsim) {
  native_require_memory(bytes = 32 * nsim)
  per_block <- max(8, 2^21 %/% w$n)
  unlist(lapply(seq(0, nsim - 1, by = per_block), function(done) {
    orders <- replicate(min(per_block, nsim - done), sample.int(w$n) - 1L)
    native_replicates(w, score, list(permutations = orders))
  }))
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
