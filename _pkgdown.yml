template:
  bootstrap: 5

reference:
  - title: Start from your question
  - subtitle: "Is it clustered, how surely, and how strongly?"
    contents:
      - moran_report
  - subtitle: "Where are the clusters or hot spots?"
    contents:
      - moran_clusters
      - geary_clusters
      - getis_clusters
      - cluster_colours
      - cluster_raster
  - subtitle: "Which of thousands of variables are clustered?"
    contents:
      - moran_batch
      - geary_batch
  - subtitle: "Are two maps related?"
    contents:
      - moran_association
  - subtitle: "At what distance are values alike?"
    contents:
      - moran_correlogram
  - subtitle: "Is anything left in my model's residuals?"
    contents:
      - moran_residuals
      - moran_filter
  - subtitle: "What are the effects, once neighbours are allowed for?"
    contents:
      - spatial_regression
      - regression_methods
      - predict.moranspec_regression
  - subtitle: "How segregated is a group?"
    contents:
      - dissimilarity_report
      - dissimilarity_index
  - subtitle: "Who neighbours whom?"
    contents:
      - weights_contiguity
      - weights_knn
      - weights_band
      - weights_grid
      - weights_read
  - title: Drop-ins for spdep
  - subtitle: "Global tests"
    contents:
      - moran
      - moran.test
      - moran.mc
      - geary
      - geary.test
      - geary.mc
      - globalG.test
      - EBImoran.mc
  - subtitle: "Plots"
    contents:
      - moran.plot
      - sp.correlogram
  - subtitle: "Local tests"
    contents:
      - localmoran
      - localmoran_perm
      - localC
      - localC_perm
      - localG
      - localG_perm
  - subtitle: "Categories"
    contents:
      - joincount.test
      - joincount.mc
      - joincount.multi
      - local_joincount_uni
      - local_joincount_bv
  - subtitle: "Two variables"
    contents:
      - lee
      - lee.test
      - lee.mc
      - moran_bv
      - localmoran_bv
  - subtitle: "Residuals"
    contents:
      - lm.morantest
      - lm.morantest.exact
      - lm.morantest.sad
      - localmoran.exact
      - localmoran.sad
      - lm.RStests
  - title: The spectral toolkit
  - subtitle: "What a score can reach"
    contents:
      - moran_range
      - geary_range
      - moran_bounds
  - subtitle: "The scales of a pattern"
    contents:
      - moran_spectrum
      - geary_spectrum
      - moran_eigenvectors
  - subtitle: "Weightings and walks"
    contents:
      - moran_compare
      - moran_terms
      - moran_walk
      - weights_metropolis
  - subtitle: "The graph Laplacian"
    contents:
      - geary_fourier
      - geary_fourier_inverse
      - geary_signal
      - geary_energy
      - geary_von_neumann
      - weights_fiedler
  - subtitle: "Regions of unequal size"
    contents:
      - weights_exchange
      - weights_exchange_power
      - moran_weighted
      - moran_modes
      - moran_modes_test
      - moran_modes_trace
  - subtitle: "Spatial regression"
    contents:
      - weights_logdet
      - weights_eigen_range
  - subtitle: "Handling weights"
    contents:
      - weights_prepare
      - weights_subset
      - weights_union
      - plot.moranspec_weights
      - weights_lag
      - weights_as_listw
      - weights_as_matrix
      - weights_write
      - weights_export
  - title: Rules
  - subtitle: "What every function shares"
    contents:
      - spdep_differences
      - moranspec_matching
