# R's many forms of a table, as plain lists that reticulate carries without loss.

# `weights` and `by` come unevaluated, and are looked up in the data first, as in lm().
table_spec <- function(x, y, data, levels, weights = NULL, by = NULL, where = parent.frame(),
                       names = c("x", "y"), missing = NULL) {
  # The data may stand beside the formula, on either side, as after a pipe.
  is_formula <- vapply(list(x, y), inherits, NA, "formula")
  if (any(is_formula) && is.null(data)) {
    data <- list(x, y)[!is_formula][[1]]
    x <- list(x, y)[is_formula][[1]]
    y <- NULL
  }
  check_arguments(x, y, data, levels)
  if (is.data.frame(x) && "Freq" %in% names(x)) {
    data <- x
    x <- Freq ~ .
  }
  if (is.table(data)) data <- as.data.frame(data)
  spec <- if (inherits(x, "formula") || !is.null(y) || is.factor(x)) {
    found <- if (inherits(x, "formula")) {
      formula_columns(x, data)
    } else {
      list(columns = stats::setNames(list(x, y), make.unique(names))[seq_len(2 - is.null(y))])
    }
    records_spec(found$columns, found$counts, weights, by, data, where)
  } else {
    if (!is.null(eval(weights, where))) fail("`weights` goes with a formula or two factors.")
    c(array_spec(x), list(by = if (is.name(by) && deparse(by) %in% names(dimnames(x))) {
      deparse(by)
    } else {
      eval(by, where)
    }))
  }
  c(spec, list(levels = per_variable(levels), missing = per_variable(missing)))
}

# A vector for all variables, or a list of them.
per_variable <- function(values) {
  if (is.list(values)) lapply(values, scalars) else if (!is.null(values)) scalars(values)
}

check_arguments <- function(x, y, data, levels) {
  if (!is.null(data) && !inherits(x, "formula")) fail("`data` goes with a formula in `x`.")
  if (!is.null(y) && !(is_variable(x) && is_variable(y))) {
    fail("`y` is the second of two factors or vectors. Give other arguments by name.")
  }
  if (is.numeric(levels) && length(levels) == 1) {
    fail("`levels` lists the categories. The confidence level is `conf.level`.")
  }
}

is_variable <- function(x) is.atomic(x) && !is.null(x) && is.null(dim(x))

# Short names for two factors, from the expressions that the user wrote.
argument_names <- function(x, y) {
  texts <- c(deparse1(x), deparse1(y))
  ifelse(nchar(texts) <= 30, texts, c("x", "y"))
}

formula_columns <- function(formula, data) {
  if ("|" %in% all.names(formula)) fail("A | cannot be used. Give groups to analyze(by = ).")
  frame <- tryCatch(
    stats::model.frame(formula, data, na.action = stats::na.pass),
    error = function(error) fail("The formula cannot be used: ", conditionMessage(error), ".")
  )
  terms <- attr(frame, "terms")
  # A model frame also holds the variables that the formula takes out with a minus.
  uses <- attr(terms, "factors")
  if (length(uses) == 0) fail("The formula must name the variables, as in ~ before + after.")
  counts <- stats::model.response(frame)
  if (!is.null(counts) && !(is.numeric(counts) && is.null(dim(counts)))) {
    fail("The left side of the formula must be counts. For subjects, write ~ before + after.")
  }
  if (!is.null(counts) && ncol(frame) == 2) {
    warning(warningCondition(
      paste0("`", names(frame)[1], "` was taken as counts. If it is a variable, put it on the ",
             "right of the ~."),
      class = "symmeasure_data_warning"
    ))
  }
  list(columns = as.list(frame)[rowSums(uses) > 0], counts = counts)
}

# A column given as a bare name, as text, as ~ name, or as a vector.
looked_up <- function(expression, data, where) {
  value <- eval(expression, data, where)
  name <- deparse1(expression)
  if (inherits(value, "formula")) {
    return(looked_up(value[[length(value)]], data, environment(value)))
  }
  if (is.character(value) && length(value) == 1 && value %in% names(data)) {
    return(list(name = value, values = data[[value]]))
  }
  list(name = name, values = value)
}

records_spec <- function(columns, counts, weights, by, data, where) {
  weights <- looked_up(weights, data, where)$values
  by <- looked_up(by, data, where)
  if (!is.null(by$values)) columns[[by$name]] <- by$values
  if (!is.null(weights) && !is.numeric(weights)) fail("`weights` must be numbers.")
  sizes <- c(lengths(columns), if (!is.null(weights)) length(weights))
  if (!all(vapply(columns, is_variable, NA)) || length(unique(sizes)) > 1) {
    fail("The variables, `weights` and `by` must be vectors of one length; their lengths are ",
         toString(sizes), ".")
  }
  unused <- setdiff(names(data), names(columns))
  list(
    columns = lapply(columns, column_spec),
    counts = if (!is.null(counts)) as.array(as.double(plain_values(counts))),
    weights = if (!is.null(weights)) as.array(as.double(plain_values(weights))),
    by = if (!is.null(by$values)) by$name,
    unused = as.list(unused),
    ids = id_samples(data, unused)
  )
}

array_spec <- function(x) {
  if (inherits(x, "svytable")) {
    fail("A svytable holds sums of weights, and not counts. Give the design itself: ",
         "~ before + after, data = design.")
  }
  if (inherits(x, "ftable")) x <- as.table(x)
  if (is.data.frame(x)) {
    if (!is.character(attr(x, "row.names")) || !all(vapply(x, is.numeric, NA))) {
      fail("For a data frame of subjects, give a formula: ~ before + after, data = frame. For one ",
           "that holds a cross-table, give as.matrix(frame), with the labels as its dimnames.")
    }
    x <- as.matrix(x)
  }
  if (!is.numeric(x)) {
    fail("`x` must be a table, a numeric matrix or array, a factor, or a formula; got ",
         if (is.array(x)) paste("an array of type", typeof(x)) else class(x)[1], ".")
  }
  if (is.null(dim(x))) fail("`x` is a plain vector. Give `y` too, or give as.table(x) for counts.")
  sides <- seq_along(dim(x))
  names <- names(dimnames(x))
  list(
    cells = as.array(as.double(plain_values(x))),
    shape = as.list(unname(dim(x))),
    labels = lapply(sides, function(i) side_labels(dimnames(x)[[i]])),
    variables = lapply(sides, function(i) if (!is.null(names)) scalar(names[i]))
  )
}

side_labels <- function(labels) if (!is.null(labels)) scalars(replace(labels, labels == "NaN", NA))

as_r_table <- function(cells, labels) as.table(array(cells, dim(cells), lapply(labels, unlist)))
