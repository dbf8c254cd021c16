# R's many forms of a table, as plain lists that reticulate carries without loss.

# `weights`, `by` and `subset` come unevaluated, and are looked up in the data first, as in lm().
# `extra` has the other columns that as_table() takes. Only with `may_group` can there be groups.
table_spec <- function(x, y, data, levels, weights = NULL, by = NULL, caller = parent.frame(),
                       names = c("x", "y"), missing = NULL, extra = list(), may_group = FALSE,
                       subset = NULL, ordered = NULL) {
  # The data may stand beside the formula, on either side, as after a pipe.
  is_formula <- c(inherits(x, "formula"), inherits(y, "formula"))
  if (any(is_formula) && is.null(data)) {
    data <- list(x, y)[!is_formula][[1]]
    x <- list(x, y)[is_formula][[1]]
    y <- NULL
  }
  check_arguments(x, y, data, levels)
  if (inherits(x, "symmeasure_table") || inherits(data, "symmeasure_table")) {
    options <- c(list(levels, weights, by, missing, subset, ordered), extra)
    return(made_table_spec(x, data, options))
  }
  if (is.data.frame(x) && "Freq" %in% names(x)) {
    data <- x
    x <- Freq ~ .
  }
  spec <- if (inherits(x, "formula") || !is.null(y) || is.factor(x)) {
    roles <- c(list(weights = weights, by = by), extra)
    listed_spec(x, y, data, roles, caller, names, may_group, subset)
  } else {
    if (!is.null(subset)) fail("`subset` goes with a formula or two factors.")
    crossed_spec(x, weights, by, extra, caller)
  }
  spec$ordered <- scalar(ordered)
  c(spec, list(levels = per_variable(levels), missing = per_variable(missing), asks = TRUE))
}

# The same for a function that takes groups, which may also come as a named list of tables.
tables_input <- function(x, y, data, levels, weights, by, caller, names, missing, extra = list(),
                         subset = NULL, ordered = NULL) {
  if (!is_list_of_tables(x)) {
    spec <- table_spec(x, y, data, levels, weights, by, caller, names, missing, extra,
                       may_group = TRUE, subset = subset, ordered = ordered)
    return(list(tables = spec, grouped = FALSE, by = if (is.null(spec$token)) spec$by))
  }
  if (is.null(names(x)) || !all(nzchar(names(x))) || anyDuplicated(names(x))) {
    fail("Each table in the list `x` must have a name of its own.")
  }
  if (!is.null(c(by, weights, subset, y))) {
    fail("`by`, `weights`, `subset` and `y` cannot be used with a list of tables.")
  }
  tables <- lapply(x, table_spec, NULL, data, levels, missing = missing, ordered = ordered)
  list(tables = tables, grouped = TRUE, by = NULL)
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
  longest_name <- 30
  ifelse(nchar(texts) <= longest_name, texts, c("x", "y"))
}

crossed_spec <- function(x, weights, by, extra, caller) {
  is_given <- function(expression) !is.null(eval(expression, caller))
  given <- Filter(is_given, c(list(weights = weights), extra))
  if (length(given) > 0) fail("`", names(given)[1], "` goes with a formula or two factors.")
  is_name <- is.name(by) && deparse(by) %in% names(dimnames(x))
  c(array_spec(x), list(by = if (is_name) deparse(by) else eval(by, caller)))
}

refuse_svytable <- function(x) {
  if (inherits(x, "svytable")) {
    fail("A svytable holds sums of weights, and not counts. Give the design itself: ",
         "~ before + after, data = design.")
  }
}

array_spec <- function(x) {
  refuse_svytable(x)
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
  labels <- dimnames(x)
  list(
    cells = as.array(as.double(plain_values(x))),
    shape = as.list(unname(dim(x))),
    labels = lapply(sides, function(i) side_labels(labels[[i]])),
    variables = lapply(sides, function(i) if (!is.null(names(labels))) scalar(names(labels)[i]))
  )
}

side_labels <- function(labels) {
  if (!is.null(labels)) scalars(replace(labels, labels == "NaN", NA))
}
