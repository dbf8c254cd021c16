#' A table that knows its subjects
#'
#' Results from tables that were selected or split from one `as_table()` are related, so
#' [compare_measures()] and [joint_estimates()] use their covariance. Results from separate calls on
#' a data frame are taken as independent.
#'
#' Give such a table to any function as `x`, or as `data` with a formula that selects some of its
#' variables. A selection keeps every subject who has those variables.
#'
#' @inheritParams analyze
#' @param strata,clusters Columns of `data` with a survey's strata and first-stage clusters. For any
#'   other design, give an object of the survey package as `data`.
#' @param covariance For a cross-table `x`, the covariance of its proportions, in the order of
#'   `c(x)`.
#' @param n,df With `covariance`, the number of subjects and the design's degrees of freedom.
#' @param path A text, Excel, Stata, SPSS, SAS or Parquet file.
#' @param f The variable to split by. By default, the groups.
#' @param drop Not used.
#' @param ... For `select_variables`, the variables, with or without quotes. For `read_table`, the
#'   options of Python's `read_table`, such as `variables`, `counts`, `by` and `sheet`. Rows are
#'   selected by their values, as in `subset = list(PARAMCD = "ALT")`.
#' @return An object of class `symmeasure_table`, with `n`, `dropped` and `notes`. `as.table` gives
#'   its cells, and `split` a list of tables.
#' @examples
#' set.seed(1)
#' trial <- data.frame(id = 1:80, week = rep(c(0, 4, 12), each = 80), grade = rbinom(240, 2, 0.4))
#' visits <- as_table(grade ~ week | id, trial)
#' compare_measures(net_shift(select_variables(visits, 0, 4)),
#'                  net_shift(select_variables(visits, 0, 12)), method = "wald")
#' @export
as_table <- function(x, y = NULL, data = NULL, by = NULL, levels = NULL, ordered = NULL,
                     weights = NULL, missing = NULL, subset = NULL, baseline = NULL, strata = NULL,
                     clusters = NULL, covariance = NULL, n = NULL, df = NULL) {
  extra <- list(baseline = substitute(baseline), strata = substitute(strata),
                clusters = substitute(clusters))
  spec <- table_spec(x, y, data, levels, substitute(weights), substitute(by), parent.frame(),
                     argument_names(substitute(x), substitute(y)), missing, extra, TRUE,
                     substitute(subset), ordered)
  if (!is.null(spec$cells) && !is.null(spec$by)) fail("For a cross-table, use split() for groups.")
  if (!is.null(c(covariance, n, df))) {
    if (is.null(spec$cells) || !is.null(spec$token) || is.null(covariance)) {
      fail("`covariance` goes with a plain cross-table, and `n` and `df` with `covariance`.")
    }
    spec$covariance <- list(matrix = unname(as.matrix(covariance)), n = scalar(n), df = scalar(df))
  }
  new_table(spec)
}

#' @rdname as_table
#' @export
read_table <- function(path, ..., subset = NULL) {
  options <- list(...)
  # The columns are in the file, where no expression can be evaluated.
  conditions <- tryCatch(c(as.list(subset), as.list(options$where)), error = function(error) NA)
  if (length(conditions) > 0 && is.null(names(conditions))) {
    fail("For a file, `subset` lists the values to keep: list(PARAMCD = \"ALT\").")
  }
  options$where <- if (length(conditions) > 0) conditions
  options <- lapply(options, function(x) if (is.list(x)) per_variable(x) else scalar(x))
  new_table(list(saved = call_python("read", c(list(path = scalar(path)), options)), asks = TRUE))
}

new_table <- function(spec, warn = TRUE) {
  reply <- call_python("table", list(spec = spec), warn)
  spec$token <- reply$token
  structure(c(reply[names(reply) != "token"], list(spec = spec)), class = "symmeasure_table")
}

with_step <- function(table, step) {
  spec <- table$spec
  spec$steps <- c(spec$steps, list(step))
  spec
}

made_table_spec <- function(x, data, others) {
  if (!all(vapply(others, is.null, NA))) {
    fail("Give `levels`, `missing`, `weights`, `by`, `subset` and `ordered` to as_table(), when ",
         "the table is made.")
  }
  if (is.null(data)) return(x$spec)
  if (length(x) != 2 || !all(setdiff(all.names(x), all.vars(x)) %in% c("~", "+"))) {
    fail("To select from a table, write ~ before + after, with no function or minus.")
  }
  with_step(data, list(select = as.list(all.vars(x))))
}

#' @rdname as_table
#' @export
select_variables <- function(x, ...) {
  if (!inherits(x, "symmeasure_table")) fail("`x` must come from as_table() or read_table().")
  names <- as.list(stats::setNames(nm = names(x$labels)))
  chosen <- lapply(eval(substitute(alist(...))), eval, names, parent.frame())
  new_table(with_step(x, list(select = scalars(unlist(chosen)))), warn = FALSE)
}

#' @rdname as_table
#' @export
split.symmeasure_table <- function(x, f = NULL, drop = FALSE, ...) {
  groups <- call_python("groups", list(spec = x$spec, variable = scalar(f)), warn = FALSE)
  lapply(stats::setNames(nm = unlist(groups)), function(group) {
    new_table(with_step(x, list(split = scalar(f), group = group)), warn = FALSE)
  })
}

#' @export
as.table.symmeasure_table <- function(x, ...) {
  if (is.null(x$cells)) fail("The table has too many cells. Select some of its variables.")
  labelled(x$cells, lapply(x$labels, unlist))
}

#' @export
print.symmeasure_table <- function(x, ...) {
  writeLines(x$text)
  invisible(x)
}
