# Every export, by how it takes a value for each unit. test-door.R fails for one that is not here.
#
# An entry is a function of positive whole numbers `x` and the weights `w`. It gives numbers that
# do not depend on the order in which `x` was given.

# The rows of a table with an `id` column, in the order of the ids.
by_id <- function(table) table[order(as.character(table$id)), names(table) != "id"]

# What labels the units of `w`, and other `values` that are labelled so.
door_names <- function(w) if (is.null(w$id_columns)) w$ids else w$id_columns$NAME
companion <- function(w, values = sin(1:w$n)) setNames(values, door_names(w))

door_exchange <- function(w) weights_exchange(w, rep(1:3, length.out = w$n))

matching_exports <- list(
  dissimilarity_index = function(x, w) dissimilarity_index(companion(w, 1:w$n %% 2), x),
  dissimilarity_report = function(x, w) {
    list(
      dissimilarity_report(x, rep(900, w$n), w, nsim = 9)$statistic,
      dissimilarity_report(1:w$n %% 2, x, w, nsim = 9)$statistic
    )
  },
  geary_batch = function(x, w) geary_batch(x, w)$statistic,
  geary_clusters = function(x, w) by_id(geary_clusters(x, w))[1:3],
  geary_energy = function(x, w) geary_energy(x, w),
  geary_fourier = function(x, w) geary_fourier(x, w)$coefficients,
  geary_spectrum = function(x, w) c(geary_spectrum(x, w)),
  getis_clusters = function(x, w) by_id(getis_clusters(x, w))[1:3],
  moran_association = function(x, w) {
    other <- companion(w)
    as.data.frame(rbind(moran_association(x, other, w), moran_association(other, x, w)))[3:6]
  },
  moran_batch = function(x, w) moran_batch(x, w, nsim = 99)[c("statistic", "p.value")],
  moran_clusters = function(x, w) by_id(moran_clusters(x, w))[1:3],
  moran_compare = function(x, w) Filter(is.numeric, moran_compare(x, w)),
  moran_modes = function(x, w) Filter(is.numeric, moran_modes(x, door_exchange(w))),
  moran_modes_test = function(x, w) moran_modes_test(x, door_exchange(w), 99)[1:2],
  moran_modes_trace = function(x, w) c(moran_modes_trace(x, door_exchange(w), 1:2, nsim = 99)),
  moran_report = function(x, w) moran_report(x, w, 99)[c("statistic", "p.value")],
  moran_residuals = function(x, w) moran_residuals(x, w, nsim = 99)[c("statistic", "p.value")],
  moran_spectrum = function(x, w) c(moran_spectrum(x, w)),
  moran_terms = function(x, w) by_id(moran_terms(x, w)),
  moran_walk = function(x, w) moran_walk(x, w, 3),
  moran_weighted = function(x, w) moran_weighted(x, door_exchange(w)),
  weights_exchange = function(x, w) weights_exchange(w, x)$f,
  weights_lag = function(x, w) {
    lags <- weights_lag(x, w)
    sort(unname(lags))
  },
  weights_metropolis = function(x, w) as.matrix(weights_metropolis(w, x))
)

# Those of them for which a unit without a value is an error, since they build weights from it.
sizing_exports <- c("weights_exchange", "weights_metropolis")

# Whether each value is above their mean, as a factor with the same labels.
door_factor <- function(x) {
  values <- as_values(x)
  factor(setNames(values > mean(values), names(values)))
}

drop_in_exports <- list(
  EBImoran.mc = function(x, w) EBImoran.mc(x, companion(w, 500 + 1:w$n %% 2), w, 9)$res,
  geary = function(x, w) geary(x, w, w$n, w$n - 1, w$n),
  geary.mc = function(x, w) geary.mc(x, w, 9)$res,
  geary.test = function(x, w) geary.test(x, w)$estimate,
  globalG.test = function(x, w) globalG.test(x, weights_prepare(w, "B"))$estimate,
  joincount.mc = function(x, w) joincount.mc(door_factor(x), w, 9)[[1]]$res,
  joincount.multi = function(x, w) c(joincount.multi(door_factor(x), w)),
  joincount.test = function(x, w) joincount.test(door_factor(x), w)[[1]]$estimate,
  lee = function(x, w) lee(x, companion(w), w, w$n),
  lee.mc = function(x, w) lee.mc(companion(w), x, w, 9)$res,
  lee.test = function(x, w) lee.test(x, companion(w), w)$estimate,
  local_joincount_bv = function(x, w) {
    marks <- setNames(door_factor(x) == "TRUE", names(door_factor(x)))
    local_joincount_bv(marks, marks, weights_prepare(w, "B"))$join_count
  },
  local_joincount_uni = function(x, w) {
    local_joincount_uni(door_factor(x), "TRUE", weights_prepare(w, "B"))$BB
  },
  localC = function(x, w) localC(x, w),
  localC_perm = function(x, w) attr(localC_perm(x, w, 9), "pseudo-p"),
  localG = function(x, w) c(localG(x, w)),
  localG_perm = function(x, w) attr(localG_perm(x, w, 9), "internals"),
  localmoran = function(x, w) localmoran(x, w)[, 1:5],
  localmoran_bv = function(x, w) localmoran_bv(companion(w), x, w, 9)[, 1:5],
  localmoran_perm = function(x, w) localmoran_perm(x, w, 9)[, 1:5],
  moran = function(x, w) moran(x, w, w$n, w$n),
  moran.mc = function(x, w) moran.mc(x, w, 9)$res,
  moran.plot = function(x, w) moran.plot(x, w, plot = FALSE, quiet = TRUE)[c("x", "wx")],
  moran.test = function(x, w) moran.test(x, w)$estimate,
  moran_bv = function(x, w) moran_bv(x, companion(w), w, 9)[c("t0", "t")],
  sp.correlogram = function(x, w) sp.correlogram(w, x, 2, "I")$res
)

# An entry is a function of a fitted `model` and the weights.
model_exports <- list(
  lm.morantest = function(model, w) lm.morantest(model, w)$estimate,
  lm.morantest.exact = function(model, w) lm.morantest.exact(model, w)$p.value,
  lm.morantest.sad = function(model, w) lm.morantest.sad(model, w)$p.value,
  lm.RStests = function(model, w) lapply(lm.RStests(model, w, test = "all")[1:2], `[[`, "p.value"),
  localmoran.exact = function(model, w) as.data.frame(localmoran.exact(model, nb = w))[[5]],
  localmoran.sad = function(model, w) as.data.frame(localmoran.sad(model, nb = w))[[5]],
  moran_filter = function(model, w) moran_filter(model, w, 0.5)$selection$statistic,
  moran_residuals = function(model, w) moran_residuals(model, w, nsim = 99)[c(1, 3)]
)

# It takes the table that a model is fitted to.
matching_exports$spatial_regression <- function(x, w) {
  table <- if (is.data.frame(x)) x else data.frame(value = c(x), row.names = rownames(as.matrix(x)))
  fit <- function() spatial_regression(value ~ 1, table, w, "error")
  coef(suppressWarnings(fit(), classes = "moranspec_warning_missing"))
}

of_values <- function(entry) {
  function(x, w) {
    table <- if (is.data.frame(x)) x else data.frame(value = c(x), row.names = names(x))
    entry(lm(value ~ 1, table), w)
  }
}

drop_in_exports <- c(
  drop_in_exports, lapply(model_exports[!startsWith(names(model_exports), "moran_")], of_values)
)

# These take their values beside the `points` that the weights were made from, or as flags.
mapping_exports <- list(
  moran_correlogram = function(x, w, points) moran_correlogram(x, points, 2, 19)$statistic,
  weights_band = function(x, w, points) weights_band(points, 0.5, by = door_factor(x))$columns,
  weights_knn = function(x, w, points) weights_knn(points, 2, by = door_factor(x))$columns,
  weights_subset = function(x, w, points) {
    weights_subset(w, setNames(door_factor(x) == "TRUE", names(door_factor(x))))$columns
  }
)

# A series in time has no map to be matched to.
series_exports <- "geary_von_neumann"

dataless_exports <- c(
  "geary_fourier_inverse", "geary_range", "geary_signal", "moran_bounds", "moran_eigenvectors",
  "moran_range", "weights_as_listw", "weights_as_matrix", "weights_eigen_range",
  "weights_exchange_power", "weights_export", "weights_fiedler", "weights_grid", "weights_logdet",
  "weights_prepare", "weights_read", "weights_write", "weights_contiguity", "cluster_colours",
  "cluster_raster", "weights_union"
)
