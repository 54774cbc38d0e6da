# What moran_residuals() needs of each kind of model. Every reader gives, for the fitted rows:
#
# - `residuals`: Pearson residuals, given all random effects, named as the rows are;
# - `root_weights`: the root of each row's precision on the scale of the linear predictor;
# - the `regressors`, or a `basis` of them times those roots;
# - for a penalised fit, the `covariance` of their coefficients, with its `dispersion`;
# - `random`: for each random term, its `groups` and the sparse `effects` of its standard normal
#   coefficients, which have a column for each row;
# - the `response`, if the fit keeps no model frame;
# - `omitted`: the rows that the model dropped, and `label`: what the residuals are called.

# A table of residuals may have the ids of the weights `w` in a column.
read_model <- function(model, w = NULL) {
  if (is.data.frame(model) || is.atomic(model) || is_raster(model)) {
    return(read_residuals(model, w))
  }
  if (inherits(model, "DHARMa")) {
    return(read_dharma(model))
  }
  # A subclass may mean something else by its residuals and weights, so only the first class counts.
  reader <- switch(class(model)[1],
    lm = , aov = , glm = , negbin = , SlX = , SLX = read_least_squares,
    gam = , bam = read_gam,
    lmerMod = , lmerModLmerTest = , glmerMod = read_lme4,
    glmmTMB = read_glmmtmb,
    lme = , nlme = , gls = , gnls = read_nlme,
    refuse_model(model)
  )
  with_fit(reader(model), model)
}

# The `parts` with the model that they came from, and the names of its rows.
with_fit <- function(parts, model) {
  parts$fit <- model
  parts$row_names <- fitted_row_names(model, names(parts$residuals))
  parts
}

spatial_models <- c("sarlm", "spautolm", "gmsar", "stsls", "lagmess", "moranspec_regression")

refuse_model <- function(model) {
  kind <- class(model)[1]
  if (tolower(kind) %in% spatial_models) {
    abort(
      "argument", "`model` is a spatial regression of class ", quoted(kind), ". Its fit has ",
      "taken the autocorrelation out of its residuals, so a test of Moran's I would be invalid. ",
      "The print of spatial_regression() ends with a valid one."
    )
  }
  abort(
    "argument", "`model` is of class ", quoted(kind), ", which is not known here. It must be a ",
    "fit of lm(), glm(), glm.nb(), gam(), bam(), lme(), gls(), nlme(), gnls(), lmer(), glmer(), ",
    "glmmTMB() or lmSLX(), DHARMa's residuals, or a vector of residuals with equal variance."
  )
}

# The advice to use moran_residuals(), if that takes the `model`.
residuals_advice <- function(model) {
  if (!is.null(attempt(read_model(model, list(n = NROW(model)))))) " Use moran_residuals()."
}

read_residuals <- function(residuals, w) {
  rows <- read_rows(residuals, w, "model")
  values <- single_variable(rows, "model")
  if (!is.null(w$empty) && rows$count == w$n) {
    places <- suppressMessages(align_rows(rows, w, "model"))
    values[if (is.null(places)) w$empty else places[w$empty]] <- NA
  }
  c(
    given_residuals(values, "the given residuals"),
    list(row_names = rows$labels, layout = rows$layout)
  )
}

# Residuals from elsewhere need not have mean 0, which would make places with many visits stand out.
given_residuals <- function(values, label) {
  list(
    residuals = values - mean(values[is.finite(values)]), root_weights = rep(1, length(values)),
    regressors = matrix(1, length(values)), label = label
  )
}

read_dharma <- function(simulated) {
  parts <- given_residuals(as.double(simulated$scaledResiduals), "DHARMa's scaled residuals")
  if (!is.null(simulated$group)) {
    # recalculateResiduals() gives one for each group, in the order of their levels.
    rows <- if (is.null(simulated$sel)) TRUE else simulated$sel
    groups <- levels(droplevels(as.factor(simulated$group)[rows]))
    return(c(parts, list(row_names = as_codes(groups))))
  }
  frame <- if (!is.null(simulated$fittedModel)) stored_frame(simulated$fittedModel)
  if (NROW(frame) != length(parts$residuals)) {
    return(parts)
  }
  parts$omitted <- attr(frame, "na.action")
  with_fit(parts, simulated$fittedModel)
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
    basis = basis, omitted = omitted, response = plain_response(model),
    label = if (is_plain) "least-squares residuals" else "Pearson residuals"
  )
}

# That of a glm may have been a factor or two columns, which the fit does not keep.
plain_response <- function(model) {
  if (!inherits(model, "glm")) {
    model$fitted.values + model$residuals
  } else if (!grepl("binomial$", model$family$family)) {
    model$y
  }
}

read_gam <- function(model) {
  require_package("mgcv", "a gam")
  family <- model$family
  if (!is.function(family$variance) || is.matrix(model$fitted.values)) {
    abort(
      "argument", "`model` has the family ", quoted(family$family), ", which has no Pearson ",
      "residuals. Pass a vector of residuals that have equal variance."
    )
  }
  omitted <- model$na.action
  model$na.action <- NULL
  means <- model$fitted.values
  check_imperfect(model$y - means, means)
  rows <- list(
    response = model$y, mean = means, slope = family$mu.eta(model$linear.predictors),
    dispersion = family$variance(means), weight = model$prior.weights, zero_chance = 0
  )
  c(pearson_rows(rows, "given"), list(
    regressors = stats::model.matrix(model), covariance = model$Vp, dispersion = model$sig2,
    omitted = omitted, label = "Pearson residuals"
  ))
}

# The `residuals` and `root_weights` of some `rows`, whose fields are recycled.
pearson_rows <- function(rows, family, power = 0) {
  rows <- lapply(rows, function(field) rep_len(as.double(field), length(rows$response)))
  native_pearson_rows(rows, family, power)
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

check_imperfect <- function(residuals, fitted) {
  noise <- 64 * .Machine$double.eps * max(abs(c(min(fitted), max(fitted))))
  if (max(-min(residuals), max(residuals)) <= noise) {
    abort("constant", "The fit is perfect, so its residuals have no variance.")
  }
}
