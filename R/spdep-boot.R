# Permutation tests as objects of the boot package's class.

# `kind` picks one of `boot_calls`.
as_boot <- function(input, statistic, nsim, adjust_n, kind, rng = "R", data = NULL) {
  if (is.null(data)) {
    data <- if (is.matrix(input$x)) pair_table(input) else stats::setNames(input$x, input$names)
  }
  seed <- random_state()
  found <- simulate_score(input, statistic, nsim, "greater", adjust_n, rng)
  # Its methods print and plot the result.
  requireNamespace("boot", quietly = TRUE)
  boot <- list(
    t0 = found$statistic, t = matrix(found$replicates), R = as.double(nsim),
    data = data, seed = seed,
    statistic = function(var, i, ...) {
      moved <- list(statistic = statistic, x = as.double(as.matrix(var)[i, ]), adjust_n = adjust_n)
      native_permutation_test(input$w, moved, test_settings("greater"), NULL)$statistic
    },
    sim = "permutation", call = boot_call(boot_calls[[kind]]),
    stype = "i", strata = rep(1, input$w$n)
  )
  structure(boot, class = "boot", boot_type = "boot")
}

pair_table <- function(input, values = input$x) {
  named_table(list(x = values[, 1], y = values[, 2]), input$names)
}

# What spdep's result shows as its call, which boot prints: the names of the data and of the
# statistic, and the arguments that are passed on.
boot_calls <- list(
  moran = c("x", "moran_boot", "n", "S0", "zero.policy"),
  geary = c("x", "geary_boot", "n", n1 = "wc$n1", S0 = "wc$S0", "zero.policy", "scale"),
  rates = c("z", "EBI_boot", nn = "m", "S0", "zero.policy", "subtract_mean_in_numerator"),
  lee = c("xy", "lee_boot", "n", "S2", "zero.policy"),
  bivariate = c("xx", "bvm_boot")
)

boot_call <- function(parts) {
  passed <- c(listw = "listw", parts[-(1:2)], "parallel", "ncpus", "cl")
  names(passed) <- ifelse(nzchar(names(passed)), names(passed), passed)
  first <- c(data = parts[[1]], statistic = parts[[2]], R = "nsim", sim = "'permutation'")
  as.call(c(quote(boot), lapply(c(first, passed), str2lang)))
}
