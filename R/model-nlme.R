# The reader of nlme's fits; see model-kinds.R.

read_nlme <- function(model) {
  require_package("nlme", "a mixed model")
  # A mixed model has a column for each level of grouping, from the population inwards.
  residuals <- as.matrix(model$residuals)
  fitted <- as.matrix(model$fitted)
  deviations <- rep_len(attr(model$residuals, "std"), nrow(residuals))
  parts <- with_fit(model = model, list(
    residuals = residuals[, ncol(residuals)] / deviations, root_weights = model$sigma / deviations,
    response = fitted[, 1] + residuals[, 1], omitted = model$na.action, label = "Pearson residuals"
  ))
  if (!is.null(model$modelStruct$corStruct)) {
    parts$residuals[] <- normalised_residuals(parts)
    parts$label <- "normalised residuals"
  }
  # The other models' regressors do not act on their residuals as these columns would.
  if (!is.null(model$modelStruct$corStruct) || inherits(model, c("nlme", "gnls"))) {
    return(parts)
  }
  data <- fitted_table(parts, "its regressors")
  parts$regressors <- attempt(stats::model.matrix(stats::formula(model), data))
  if (!spans(parts$regressors, fitted[, 1])) {
    abort_changed("its regressors")
  }
  parts$random <- if (inherits(model, "lme")) nlme_random_terms(model, data)
  parts
}

fitted_table <- function(parts, purpose) {
  data <- unchanged_data(parts, purpose)
  if (ncol(data$table) == 0) {
    abort_changed(purpose, is_gone = TRUE)
  }
  droplevels(as.data.frame(data$table)[data$rows, , drop = FALSE])
}

# Whether the `fitted` values are a sum of the `regressors`, as they were in the fit.
spans <- function(regressors, fitted) {
  NROW(regressors) == length(fitted) &&
    is_same_variable(qr.fitted(qr(regressors, tol = 1e-12), fitted), fitted)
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

# nlme's own are right only for rows that are sorted by group, and depend on their order within it.
# Here a series in time gives its innovations, and any other correlation is taken out symmetrically.
normalised_residuals <- function(parts) {
  structure <- parts$fit$modelStruct$corStruct
  members <- correlated_rows(parts)
  times <- if (inherits(structure, c("corAR1", "corARMA", "corCAR1", "corSymm"))) {
    by_group(attr(structure, "covariate"), members)
  }
  residuals <- unname(parts$residuals)
  rows <- unlist(members)
  if (!is.null(times) && !any(vapply(times, is.unsorted, NA))) {
    whitened <- nlme::recalc(structure, list(Xy = cbind(residuals[rows]), logLik = 0))$Xy
    return(replace(residuals, rows, whitened))
  }
  correlations <- by_group(nlme::corMatrix(structure), members)
  for (group in which(lengths(members) > 1)) {
    order <- if (is.null(times)) seq_along(members[[group]]) else order(times[[group]])
    rows <- members[[group]][order]
    correlation <- correlations[[group]][order, order]
    residuals[rows] <- if (is.null(times)) {
      symmetric_power(correlation, -0.5) %*% residuals[rows]
    } else {
      backsolve(chol(correlation), residuals[rows], transpose = TRUE)
    }
  }
  residuals
}

# What nlme keeps for each group, in the order of the `members`.
by_group <- function(values, members) {
  if (!is.list(values)) {
    return(list(values))
  }
  if (is.null(names(values))) values else values[names(members)]
}

# The fitted rows of each group of the correlation structure, in the order in which nlme takes them.
correlated_rows <- function(parts) {
  structure <- parts$fit$modelStruct$corStruct
  sorted <- unique(as.character(attr(structure, "groups")))
  if (length(sorted) <= 1) {
    return(stats::setNames(list(seq_along(parts$residuals)), c(sorted, "1")[1]))
  }
  groups <- parts$fit$groups
  if (is.data.frame(groups)) {
    groups <- groups[[ncol(groups)]]
  }
  if (!setequal(groups, sorted)) {
    data <- fitted_table(parts, "the groups of its correlation")
    nested <- nlme::getGroups(data, nlme::getGroupsFormula(structure))
    groups <- if (is.data.frame(nested)) do.call(paste, c(nested, sep = "/")) else nested
  }
  split(seq_along(groups), factor(as.character(groups), sorted))
}
