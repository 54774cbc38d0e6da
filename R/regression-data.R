# From a formula and a table to the rows of a regression, in the order of the units.

# The `table` of some `data`, its `rows` as align_rows() reads them, and each unit's row as
# `places`.
regression_rows <- function(data, w, name = "data") {
  data <- plain_table(data)
  if (isS4(data) && inherits(data, c("Spatial", "SpatVector"))) {
    data <- as.data.frame(data)
  }
  if (is_raster(data)) {
    rows <- read_rows(data, w, name)
    data <- as.data.frame(rows$values)
    rows$values <- NULL
  } else if (is.data.frame(data)) {
    labels <- attr(data, "row.names")
    if (may_have_ids(labels, w)) {
      labels <- column_labels(data, labels, w, name)
    }
    rows <- list(count = nrow(data), labels = labels)
  } else {
    refuse(name, "a data frame, an sf object or a raster", data)
  }
  table <- structure(
    plain_columns(data), class = "data.frame", row.names = .row_names_info(data, 0)
  )
  list(table = table, rows = rows, places = align_rows(rows, w, name))
}

# The case weight of each unit, from the user's `expression` for them, or NULL.
unit_precisions <- function(expression, rows, w, scope) {
  values <- in_formula(eval(expression, rows$table, scope), "`case_weights`")
  if (is.character(values) && length(values) == 1 && values %in% names(rows$table)) {
    values <- rows$table[[values]]
  }
  if (is.null(values)) {
    return(NULL)
  }
  own <- read_rows(values, w, "case_weights")
  places <- align_beside(rows)(own, w, "case_weights")
  values <- in_unit_order(single_variable(own, "case_weights"), places, w, "case_weights")
  units <- which(values <= 0)
  if (length(units) > 0) {
    abort(
      "argument", "`case_weights` must be positive, and is not at ", unit_names(units, w$ids),
      ". To leave a unit out, make its weight NA.", fields = list(units = units)
    )
  }
  values
}

# Runs `code`, which evaluates the user's own expressions, and gives its errors a class.
in_formula <- function(code, what = "The formula") {
  tryCatch(code, error = function(error) {
    abort("argument", what, " cannot be evaluated: ", conditionMessage(error), ".")
  })
}

# The `formulas` of the model's `own` terms and of any that are `lagged`, and whether it
# `allows_row_sums` as a regressor.
regression_terms <- function(formula, lagged, model, table) {
  if (!inherits(formula, "formula") || length(formula) != 3) {
    refuse("formula", "a formula with a response, such as y ~ x", formula)
  }
  own <- in_formula(stats::terms(formula, data = table))
  if (is.null(lagged)) {
    return(list(formulas = list(own = own), allows_row_sums = model != "error"))
  }
  if (!inherits(lagged, "formula") || length(lagged) != 2) {
    refuse("lagged", "NULL or a formula without a response, such as ~ x", lagged)
  }
  regressors <- stats::reformulate(c("1", attr(own, "term.labels")), env = environment(formula))
  lagged <- in_formula(stats::terms(stats::update(regressors, lagged)), "`lagged`")
  if (length(attr(lagged, "term.labels")) > 0 && is.null(regression_models[[model]]$has_lags)) {
    abort(
      "argument", "`lagged` names regressors, and model ", quoted(model),
      " lags none. Use model = ",
      quoted(if (model == "lag") "durbin" else "durbin_error"), "."
    )
  }
  allows_row_sums <- model != "error" && attr(lagged, "intercept") == 1
  # Factors get the same contrasts whether or not the row sums are wanted.
  attr(lagged, "intercept") <- 1L
  list(formulas = list(own = own, lagged = lagged), allows_row_sums = allows_row_sums)
}

# The variables of some `terms` in every row of the `table`, with any `levels` that a fit had.
regression_frame <- function(terms, table, levels = NULL) {
  frame <- in_formula(stats::model.frame(terms, table, na.action = stats::na.pass, xlev = levels))
  if (nrow(frame) != nrow(table)) {
    abort(
      "length", "The variables of the formula have ", counted(nrow(frame), "value"),
      ", and the data have ", counted(nrow(table), "row"), "."
    )
  }
  frame
}

# As tidy_input(), where `x` is the row of each unit that has every variable of the `frames`.
complete_units <- function(frames, rows, precisions, w) {
  is_complete <- rep(TRUE, rows$rows$count)
  for (frame in Filter(length, frames)) {
    is_complete <- is_complete & stats::complete.cases(frame)
  }
  numbers <- in_unit_order(replace(seq_along(is_complete), !is_complete, NA), rows$places, w)
  numbers[is.na(precisions)] <- NA
  if (sum(!is.na(numbers)) < 2) {
    abort("too_few", "Fewer than two units have a value of every variable.")
  }
  present_units(list(x = numbers, places = rows$places), w)
}

# These `rows` of a model frame. Levels that none of them has are dropped, unless they are `fixed`.
frame_rows <- function(frame, rows, fixed = FALSE) {
  columns <- lapply(frame, function(column) {
    column <- if (is.matrix(column)) column[rows, , drop = FALSE] else column[rows]
    has_unused <- !fixed && is.factor(column) && any(tabulate(column, nlevels(column)) == 0)
    if (has_unused) droplevels(column) else column
  })
  structure(
    columns, class = "data.frame", row.names = .set_row_names(length(rows)),
    terms = attr(frame, "terms")
  )
}

# The `regressors`, the variables that are `lagged`, and the `names` of all the columns that they
# give.
regression_design <- function(frames, model, contrasts = NULL) {
  matrices <- lapply(stats::setNames(nm = names(frames)), function(name) {
    in_formula(
      stats::model.matrix(attr(frames[[name]], "terms"), frames[[name]], contrasts[[name]])
    )
  })
  lagged <- matrices[[length(matrices)]]
  has_lags <- !is.null(regression_models[[model]]$has_lags)
  lagged <- lagged[, has_lags & attr(lagged, "assign") > 0, drop = FALSE]
  list(
    regressors = matrices$own, lagged = lagged, contrasts = lapply(matrices, attr, "contrasts"),
    names = c(colnames(matrices$own), paste0("lag.", c("(Intercept)", colnames(lagged))))
  )
}

# Whether the regressors span a constant: as an intercept, or as all the levels of a factor.
has_constant <- function(regressors, frame) {
  terms <- attr(frame, "terms")
  attr(terms, "intercept") == 1 ||
    any(attr(terms, "term.labels") %in% names(attr(regressors, "contrasts")))
}

# What compiled code reads. A `frame` without a response gives NA for it.
regression_sample <- function(frame, design, precisions, input) {
  response <- if (attr(attr(frame, "terms"), "response") == 1) frame[[1]] else rep(NA, nrow(frame))
  if (!is_numbers(response) || NCOL(response) != 1) {
    abort("argument", "The response must be one numeric variable, not ", described(response), ".")
  }
  own <- match(colnames(design$lagged), colnames(design$regressors))
  sample <- list(
    response = as.double(response), regressors = design$regressors, lagged = design$lagged,
    offset = as.double(stats::model.offset(frame)), case_weights = precisions
  )
  lapply(names(sample), function(part) check_finite_part(sample[[part]], part, input))
  c(sample, list(lagged_columns = own - 1L))
}

check_finite_part <- function(values, part, input) {
  if (has_infinite(values)) {
    cells <- which(is.infinite(as.matrix(values)), arr.ind = TRUE)
    units <- sort(unique(input$kept[cells[, 1]]))
    name <- if (is.matrix(values)) quoted(colnames(values)[cells[1, 2]]) else paste("The", part)
    abort(
      "not_finite", name, " is infinite at ", unit_names(units, input$all_units$ids), ".",
      fields = list(units = units)
    )
  }
}

# What turns new data into the columns that a `frame` gave.
frame_recipe <- function(frame, contrasts) {
  terms <- attr(frame, "terms")
  list(terms = terms, levels = stats::.getXlevels(terms, frame), contrasts = contrasts)
}
