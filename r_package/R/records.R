# A row per subject, per cell or per visit: from a formula, two factors or a survey design.

listed_spec <- function(x, y, data, roles, caller, names, may_group, subset) {
  refuse_svytable(data)
  design <- if (is_design(data)) data
  if (!is.null(design)) {
    data <- design_frame(design, roles, x)
    # The survey package knows what a subset keeps of each kind of design.
    rows <- chosen_rows(subset, data, caller, nrow(data))
    if (!is.null(rows)) design <- do.call(base::subset, list(design, rows))
    data <- design_frame(design, roles, x)
  }
  if (is.table(data)) {
    data <- as.data.frame(data)
    if (inherits(x, "formula") && length(x) == 2) {
      x <- stats::as.formula(call("~", quote(Freq), x[[2]]), environment(x))
    }
  }
  by_role <- lapply(roles, looked_up, data, caller)
  by <- with_frame_groups(by_role$by, data, may_group)
  by_role$by <- c(by, by_role$within[setdiff(names(by_role$within), names(by))])
  by_role$within <- NULL
  parts <- if (!inherits(x, "formula")) {
    factors <- stats::setNames(list(x, y), make.unique(names))
    list(columns = if (is.null(y)) factors[1] else factors)
  } else if ("|" %in% all.names(x)) {
    long_columns(x, data, by_role$baseline)
  } else {
    formula_columns(x, data)
  }
  if (is.null(parts$long) && length(by_role$baseline) > 0) {
    fail("`baseline` goes with a formula such as grade ~ visit | id.")
  }
  others <- do.call(c, unname(by_role[names(by_role) != "weights"]))
  variables <- setdiff(names(parts$columns), c(names(others), names(by_role$weights)))
  parts$columns <- c(parts$columns[variables], others)
  parts$weights <- if (length(by_role$weights) > 0) by_role$weights[[1]]
  if (is.null(design)) {
    parts$subset <- chosen_rows(subset, data, caller, length(parts$columns[[1]]))
  } else {
    parts <- by_pattern(parts, design, names(by_role$by))
  }
  grouping <- by_role[intersect(c("by", "strata", "clusters"), names(by_role))]
  roles <- lapply(grouping, function(columns) if (length(columns) > 0) scalar(names(columns)))
  c(records_spec(parts, data), utils::modifyList(list(by = NULL), roles, keep.null = TRUE))
}

# For each row, whether `subset` keeps it. As in subset(), NA does not.
chosen_rows <- function(subset, data, caller, n_rows) {
  chosen <- tryCatch(eval(subset, data, caller), error = function(error) {
    fail("`subset` cannot be used: ", conditionMessage(error), ".")
  })
  if (is.null(chosen)) return(NULL)
  if (is.numeric(chosen) && !anyDuplicated(chosen) && all(abs(chosen) %in% seq_len(n_rows))) {
    chosen <- seq_len(n_rows) %in% seq_len(n_rows)[chosen]
  }
  if (!is.logical(chosen) || !length(chosen) %in% c(1, n_rows)) {
    fail("`subset` must be TRUE or FALSE for each row, as in PARAMCD == \"ALT\", or row numbers.")
  }
  if (!any(chosen, na.rm = TRUE)) fail("`subset` leaves no rows.")
  rep_len(chosen %in% TRUE, n_rows)
}

formula_columns <- function(formula, data) {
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
  if (!is.null(counts) && ncol(frame) == 2 && anyDuplicated(frame[[2]]) > 0) {
    fail("The left side of the formula is the counts, and `", names(frame)[1], "` may be a ",
         "variable. If so, put it on the right of the ~. If it holds counts, give xtabs() of it.")
  }
  list(columns = as.list(frame)[rowSums(uses) > 0], counts = counts)
}

long_columns <- function(formula, data, baseline) {
  right <- formula[[length(formula)]]
  if (length(formula) != 3 || !identical(right[[1]], quote(`|`))) {
    fail("With a |, write grade ~ visit | id, for long form. Give groups to analyze(by = ).")
  }
  terms <- list(response = formula[[2]], occasion = right[[2]], id = right[[3]])
  sides <- lapply(terms, function(x) {
    formula_columns(stats::as.formula(call("~", x), environment(formula)), data)$columns
  })
  if (any(lengths(sides[1:2]) != 1)) fail("In grade ~ visit | id, only the id can have a +.")
  named <- c(sides, if (length(baseline) > 0) list(baseline = baseline))
  names_by_role <- lapply(named, function(columns) scalar(names(columns)))
  list(columns = do.call(c, unname(sides)), long = names_by_role)
}

# Columns given by a bare name, as text, as ~ a + b, or as a vector.
looked_up <- function(expression, data, caller) {
  value <- eval(expression, data, caller)
  if (inherits(value, "formula")) return(formula_columns(value, data)$columns)
  are_names <- is.character(value) && length(value) > 0 && all(value %in% names(data))
  if (are_names && (length(value) == 1 || length(value) != NROW(data))) return(as.list(data)[value])
  if (is.null(value)) list() else stats::setNames(list(value), deparse1(expression))
}

with_frame_groups <- function(by, data, may_group) {
  if (!inherits(data, "grouped_df")) return(by)
  names <- setdiff(names(attr(data, "groups")), ".rows")
  if (!may_group) {
    fail("The data are grouped by ", toString(names), ", and this gives one result. Use ",
         "analyze() to compare the groups, or ungroup() to pool them.")
  }
  c(as.list(data)[names], by[setdiff(names(by), names)])
}

records_spec <- function(parts, data) {
  if (!is.null(parts$weights) && !is.numeric(parts$weights)) fail("`weights` must be numbers.")
  sizes <- c(lengths(parts$columns), if (!is.null(parts$weights)) length(parts$weights))
  if (!all(vapply(parts$columns, is_variable, NA)) || length(unique(sizes)) > 1) {
    fail("The variables, `weights` and `by` must be vectors of one length; their lengths are ",
         toString(sizes), ".")
  }
  amounts <- function(values) if (!is.null(values)) as.array(as.double(plain_values(values)))
  are_subjects <- is.null(parts$design) && is.null(parts$counts) && is.null(parts$long)
  unused <- if (are_subjects) setdiff(names(data), names(parts$columns))
  is_column <- function(name) is_variable(data[[name]]) && length(data[[name]]) == sizes[1]
  unused <- Filter(is_column, unused)
  list(
    columns = lapply(parts$columns, column_spec), counts = amounts(parts$counts),
    weights = amounts(parts$weights), others = first_numbers(data, unused),
    id_codes = id_codes(data, unused), long = parts$long, design = parts$design,
    subset = if (!is.null(parts$subset)) as.array(parts$subset)
  )
}
