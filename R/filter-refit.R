# Fits a model again with further regressors. It works from the model's own frame, since the
# data that it was fitted to may have changed or gone.

check_refittable <- function(model) {
  if (!class(model)[1] %in% c("lm", "aov", "glm", "negbin")) {
    abort(
      "argument", "`model` must be a fit of lm() with one response, of glm() or of ",
      "MASS::glm.nb(), and is of class ", quoted(class(model)[1]), "."
    )
  }
}

refit_with <- function(model, vectors, source) {
  frame <- frame_with(model, vectors, source)
  refitted <- if (is.null(model$call$start)) converged_fit(model, frame)
  # A fit that needed starting values, or whose refit does, starts from its own estimates.
  start <- if (is.null(refitted)) start_with(model, frame)
  if (is.null(refitted)) {
    refitted <- fit_like(model, frame, start)
  }
  refitted$call <- model$call
  refitted$call$start <- start
  formula <- stats::formula(attr(frame, "terms"))
  refitted$call$formula <- formula
  if (inherits(model, "glm")) {
    refitted$formula <- formula
    refitted$data <- model$data
  }
  refitted
}

fit_like <- function(model, frame, start = NULL) {
  contrasts <- model$contrasts
  if (inherits(model, "negbin")) {
    require_package("MASS", "a negative binomial model")
    do.call(MASS::glm.nb, list(
      quote(frame),
      start = start, link = model$family$link, init.theta = model$theta, contrasts = contrasts,
      control = model$control
    ))
  } else if (inherits(model, "glm")) {
    stats::glm(
      frame, model$family,
      start = start, control = model$control, method = model$method, contrasts = contrasts
    )
  } else {
    stats::lm(frame, contrasts = contrasts)
  }
}

# The fit from the default start, or NULL if that fails or warns.
converged_fit <- function(model, frame) {
  if (!inherits(model, "glm")) {
    return(fit_like(model, frame))
  }
  tryCatch(fit_like(model, frame), error = function(error) NULL, warning = function(warning) NULL)
}

# The estimates of `model`, and 0 for each new column of the `frame`.
start_with <- function(model, frame) {
  columns <- colnames(stats::model.matrix(attr(frame, "terms"), frame, model$contrasts))
  start <- unname(stats::coef(model)[columns])
  replace(start, is.na(start), 0)
}

# The `frame` of a model with these `parts`, and the fitted row, or NA, of each row of its data.
refit_source <- function(parts) {
  model <- parts$fit
  frame <- model$model
  if (is.null(frame)) {
    frame <- attempt(stats::model.frame(model))
    check_rebuilt(frame, parts)
  }
  data <- if (!is.null(model$call$subset) || !is.null(model$call$data)) model_data(parts)
  rows <- seq_along(parts$residuals)
  if (!is.null(model$call$subset) && !is.null(data) && !anyNA(data$rows)) {
    rows <- match(seq_len(nrow(data$table)), data$rows)
  } else if (!is.null(model$na.action)) {
    rows <- stats::naresid(structure(unname(model$na.action), class = "exclude"), rows)
  }
  list(frame = frame, rows = rows, taken = c(all.vars(stats::terms(model)), names(data$table)))
}

# A `frame` that was made afresh from the data must give the fit.
check_rebuilt <- function(frame, parts) {
  model <- parts$fit
  predictors <- if (inherits(model, "glm")) model$linear.predictors else model$fitted.values
  is_same <- attempt({
    regressors <- stats::model.matrix(stats::terms(model), frame, model$contrasts)
    response <- stats::model.response(frame)
    spans(cbind(regressors, stats::model.offset(frame)), predictors) &&
      is_same_variable(response, parts$response)
  })
  if (!isTRUE(is_same)) {
    abort_changed("a refit, since it was fitted with `model = FALSE`", is.null(frame))
  }
}

# The frame of `model` with the `vectors` as variables, and with terms that name them.
frame_with <- function(model, vectors, source) {
  frame <- source$frame
  old <- stats::terms(model)
  columns <- as.list(as.data.frame(unname(vectors)))
  names(columns) <- colnames(vectors)
  formula <- stats::formula(old)
  add <- function(sum, name) call("+", sum, as.name(name))
  formula[[3]] <- Reduce(add, names(columns), formula[[3]])
  # update() finds the vectors here, with a row for each row of the data.
  padded <- lapply(columns, `[`, source$rows)
  environment(formula) <- list2env(padded, parent = environment(old))
  terms <- stats::terms(formula)
  variables <- seq_len(length(attr(old, "variables")) - 1)
  attr(terms, "predvars") <- as.call(c(
    as.list(attr(old, "predvars")), lapply(names(columns), as.name)
  ))
  joined <- c(as.list(frame)[variables], columns, as.list(frame)[-variables])
  structure(
    joined,
    class = "data.frame", row.names = attr(frame, "row.names"), na.action = model$na.action,
    terms = structure(terms, dataClasses = vapply(joined, stats::.MFclass, ""))
  )
}
