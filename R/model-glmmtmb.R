# The reader of glmmTMB's fits; see model-kinds.R.

glmmtmb_families <- c(
  "gaussian", "Gamma", "poisson", "binomial", "nbinom1", "nbinom2", "beta", "betabinomial",
  "tweedie"
)

read_glmmtmb <- function(model) {
  require_package("glmmTMB", "a fit of glmmTMB")
  family <- stats::family(model)
  if (!family$family %in% glmmtmb_families) {
    abort(
      "argument", "`model` has the family ", quoted(family$family), ", whose variance is not ",
      "known here. Pass DHARMa::simulateResiduals(model) in its place."
    )
  }
  omitted <- attr(model$frame, "na.action")
  predicted <- function(type) {
    values <- stats::predict(model, type = type)
    if (length(values) > nrow(model$frame)) values[-omitted] else values
  }
  rows <- c(glmmtmb_response(model$frame), list(
    mean = predicted("conditional"), slope = family$mu.eta(predicted("link")),
    dispersion = predicted("disp"), zero_chance = predicted("zprob")
  ))
  power <- if (family$family == "tweedie") unname(glmmTMB::family_params(model)) else 0
  c(pearson_rows(rows, family$family, power), list(
    regressors = as.matrix(glmmTMB::getME(model, "X")), random = glmmtmb_random_terms(model),
    omitted = omitted, label = "Pearson residuals"
  ))
}

# The `response` as one number for each row, and its `weight`.
glmmtmb_response <- function(frame) {
  response <- stats::model.response(frame)
  weight <- if (is.null(frame[["(weights)"]])) 1 else frame[["(weights)"]]
  if (NCOL(response) == 2) {
    trials <- rowSums(response)
    return(list(response = response[, 1] / trials, weight = weight * trials))
  }
  list(response = if (is.factor(response)) as.integer(response) > 1 else response, weight = weight)
}

# Z has a column for each coefficient of each group, term after term.
glmmtmb_random_terms <- function(model) {
  factors <- model$modelInfo$reTrms$cond$flist
  if (length(factors) == 0) {
    return(NULL)
  }
  covariances <- glmmTMB::VarCorr(model)$cond
  groups <- factors[attr(factors, "assign")]
  terms <- rep(seq_along(groups), vapply(groups, nlevels, 0L) * vapply(covariances, nrow, 0L))
  design <- glmmTMB::getME(model, "Z")
  lapply(seq_along(groups), function(term) {
    root <- symmetric_power(covariances[[term]], 0.5)
    roots <- Matrix::kronecker(Matrix::Diagonal(nlevels(groups[[term]])), root)
    effects <- Matrix::tcrossprod(roots, design[, terms == term, drop = FALSE])
    list(groups = groups[[term]], effects = as_general_sparse(effects, "model"))
  })
}

symmetric_power <- function(covariance, power) {
  modes <- eigen(covariance[, , drop = FALSE], symmetric = TRUE)
  modes$vectors %*% (pmax(modes$values, 0)^power * t(modes$vectors))
}
