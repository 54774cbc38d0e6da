# What moran_residuals() needs of each kind of model. Every reader gives, for the fitted rows:
#
# - `residuals`: Pearson residuals, given all random effects, named as the rows are;
# - `root_weights`: the root of each row's precision on the scale of the linear predictor;
# - the `regressors`, or a `basis` of them times those roots;
# - for a penalised fit, the `covariance` of their coefficients, with its `dispersion`;
# - `random`: for each random term, its `groups` and the sparse `effects` of its standard normal
#   coefficients, which have a column for each row;
# - `omitted`: the rows that the model dropped, and `label`: what the residuals are called.

# A table of residuals may have the ids of the weights `w` in a column.
read_model <- function(model, w = NULL) {
  if (is.data.frame(model) || is.atomic(model) || is_raster(model)) {
    return(read_residuals(model, w))
  }
  # A subclass may mean something else by its residuals and weights, so only the first class counts.
  reader <- switch(class(model)[1],
    lm = , aov = , glm = , negbin = read_least_squares,
    gam = , bam = read_gam,
    lmerMod = , lmerModLmerTest = , glmerMod = read_lme4,
    lme = , nlme = , gls = , gnls = read_nlme,
    abort(
      "argument", "`model` is of class ", quoted(class(model)[1]), ", which is not known here. ",
      "It must be a fit of lm(), glm(), glm.nb(), gam(), bam(), lme(), gls(), nlme(), gnls(), ",
      "lmer() or glmer(), or a vector of residuals that have mean 0 and equal variance."
    )
  )
  reader(model)
}

read_residuals <- function(residuals, w) {
  rows <- read_rows(residuals, w, "model")
  values <- stats::setNames(single_variable(rows, "model"), rows$labels)
  list(
    residuals = values, root_weights = rep(1, length(values)), layout = rows$layout,
    label = "the given residuals"
  )
}

read_least_squares <- function(model) {
  omitted <- model$na.action
  model$na.action <- NULL
  check_imperfect(model$residuals, model$fitted.values)
  weights <- if (is.null(model$weights)) rep(1, length(model$residuals)) else model$weights
  basis <- matrix(0, length(weights), model$rank)
  if (model$rank > 0) {
    basis[weights != 0, ] <- regressor_basis(model, sum(weights != 0))
  }
  is_plain <- is.null(model$weights)
  list(
    residuals = stats::residuals(model, type = "pearson"), root_weights = sqrt(weights),
    basis = basis, omitted = omitted,
    label = if (is_plain) "least-squares residuals" else "Pearson residuals"
  )
}

read_gam <- function(model) {
  require_package("mgcv", "a gam")
  family <- model$family
  if (!is.function(family$variance) || is.matrix(model$fitted.values)) {
    abort(
      "argument", "`model` has the family ", quoted(family$family), ", which has no Pearson ",
      "residuals. Pass a vector of residuals that have mean 0 and equal variance."
    )
  }
  omitted <- model$na.action
  model$na.action <- NULL
  means <- model$fitted.values
  check_imperfect(model$y - means, means)
  rows <- native_pearson_rows(
    as.double(model$y), as.double(means), as.double(model$prior.weights),
    rep_len(as.double(family$variance(means)), length(means)),
    rep_len(as.double(family$mu.eta(model$linear.predictors)), length(means))
  )
  list(
    residuals = stats::setNames(rows$residuals, rownames(model$model)),
    root_weights = rows$root_weights, regressors = stats::model.matrix(model),
    covariance = model$Vp, dispersion = model$sig2, omitted = omitted, label = "Pearson residuals"
  )
}

read_lme4 <- function(model) {
  require_package("lme4", "a mixed model")
  omitted <- attr(stats::model.frame(model), "na.action")
  regressors <- lme4::getME(model, "X")
  unpadded <- function(values) if (length(values) > nrow(regressors)) values[-omitted] else values
  type <- if (lme4::isGLMM(model)) "working" else "prior"
  roots <- sqrt(unpadded(stats::weights(model, type = type)))
  effects <- lme4::getME(model, "A")
  factors <- lme4::getME(model, "flist")
  starts <- lme4::getME(model, "Gp")
  random <- lapply(seq_len(length(starts) - 1), function(term) {
    list(
      groups = factors[[attr(factors, "assign")[term]]],
      effects = effects[(starts[term] + 1):starts[term + 1], , drop = FALSE]
    )
  })
  list(
    residuals = unpadded(stats::residuals(model, type = "pearson")), root_weights = roots,
    regressors = regressors, random = random, omitted = omitted, label = "Pearson residuals"
  )
}

read_nlme <- function(model) {
  require_package("nlme", "a mixed model")
  omitted <- model$na.action
  model$na.action <- NULL
  is_correlated <- !is.null(model$modelStruct$corStruct)
  labels <- if (is.matrix(model$residuals)) rownames(model$residuals) else names(model$residuals)
  residuals <- stats::setNames(as.double(stats::residuals(model, type = "normalized")), labels)
  parts <- list(
    residuals = residuals, omitted = omitted,
    root_weights = rep_len(model$sigma / attr(model$residuals, "std"), length(residuals)),
    label = if (is_correlated) "normalised residuals" else "Pearson residuals"
  )
  # The other models' regressors do not act on their residuals as these columns would.
  if (is_correlated || inherits(model, c("nlme", "gnls"))) {
    return(parts)
  }
  data <- model_data(model)
  if (!is.data.frame(data) || !all(labels %in% rownames(data))) {
    abort("argument", "`model` must be fitted with a data frame as `data`, which is still there.")
  }
  data <- droplevels(as.data.frame(data)[labels, , drop = FALSE])
  parts$regressors <- stats::model.matrix(stats::formula(model), data)
  parts$random <- if (inherits(model, "lme")) nlme_random_terms(model, data)
  parts
}

nlme_random_terms <- function(model, data) {
  covariances <- model$modelStruct$reStruct
  regressors <- stats::model.matrix(covariances, data)
  levels <- rep(names(covariances), attr(regressors, "ncols"))
  lapply(names(covariances), function(level) {
    groups <- factor(model$groups[[level]])
    root <- nlme::pdMatrix(covariances[[level]], factor = TRUE)
    loadings <- tcrossprod(root, regressors[, levels == level, drop = FALSE])
    list(groups = groups, effects = Matrix::KhatriRao(Matrix::fac2sparse(groups), loadings))
  })
}

# The data frame that a model was fitted to, or NULL if it cannot be found.
model_data <- function(model) {
  if (is.list(model) && is.data.frame(model[["data"]])) {
    return(model[["data"]])
  }
  find <- function() eval(stats::getCall(model)$data, environment(stats::formula(model)))
  data <- tryCatch(find(), error = function(error) NULL)
  if (is.data.frame(data)) data
}

check_imperfect <- function(residuals, fitted) {
  noise <- 64 * .Machine$double.eps * max(abs(c(min(fitted), max(fitted))))
  if (max(-min(residuals), max(residuals)) <= noise) {
    abort("constant", "The fit is perfect, so its residuals have no variance.")
  }
}
