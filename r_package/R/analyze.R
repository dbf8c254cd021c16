#' Fit every model, and compute every measure that applies
#'
#' The measures are computed over a grid of `lambda`, since a ranking can change with it.
#' On an ordered scale, groups are compared by [compare_groups()]. Differences of the measures are
#' given between groups within one pair of variables, and between pairs within one group. An
#' analysis prints as its summary, and `full` gives the rest.
#'
#' @inheritParams measures
#' @param x As in [measures], or a named list of tables, one for each group.
#' @param by The groups: columns of `data`, a vector, or the name of a dimension of `x`. Those of a
#'   grouped data frame are used too.
#' @param measures Names or functions, or `"all"`. By default, the five of the papers. [net_shift()]
#'   is added wherever it applies, and says whether subjects moved along the scale.
#' @param lambda By default -0.4, 0, 0.6, 1 and 1.8.
#' @param direction A pattern, or a list of them. By default, every pattern up to sign.
#' @param d For [diagonals_parameter_symmetry()], whose default is 1.
#' @param intervals Any of `"recommended"`, `"wald"`, `"score"`, `"inversion"` and `"bootstrap"`. Of
#'   several, the summary shows the best.
#' @param distribution Where the p-values of tests and fits come from, as in [symmetry_test()].
#' @param conf.level The level of all intervals.
#' @param n_resamples The number of draws, where a method needs any.
#' @param seed The seed of those draws. By default it is fixed. R's own random numbers are not used.
#' @param inversion_limit An inversion interval that needs draws is left out, with a note, for a
#'   table of more cells than this. That of `symmetry` needs none.
#' @param pairs For three or more visits or raters: `"first"` pairs the first with each other,
#'   `"consecutive"` each with the next, and `"all"` every two. Long form defaults to `"first"`.
#' @param reference The group to compare the others with.
#' @param baseline In long form, a column with the response before the first occasion.
#' @param ordered `FALSE` declares the categories nominal, even if they are numbers or factors, so
#'   that nothing is computed that depends on their order.
#' @param models The models to fit, which the summary then shows: names, [your own][pair_model()],
#'   or `"all"`. By default, the first nine of [fit_model()].
#' @param within A column, or several, whose groups are never compared. Those of `by`
#'   are, inside each of its values, and `reference` then names one of those.
#' @param adjust A column, or several, such as the centre. The groups are then compared among
#'   subjects who are alike in it too.
#' @param parameters,... For a measure of your own, the values of its other parameters, by name. One
#'   that has the name of an argument here goes in the list `parameters`.
#' @param analysis The result of `analyze`.
#' @return A list of class `symmeasure_analysis`. `as.data.frame` gives every number that it or
#'   `full` prints, and `summary` an object with only those that it prints. Its `measures`,
#'   `components`, `differences`, `fits`, `tests`, `equality_tests`, `interaction_tests`,
#'   `effects`, `group_tests` and `shares` are selections of its rows. It also has `left_out`,
#'   `notes` and `seed`.
#'
#'   `full` gives the same analysis, to be printed or [written][to_latex()] whole.
#' @examples
#' arms <- list(active = load_dataset("insomnia_active"),
#'              placebo = load_dataset("insomnia_placebo"))
#' analysis <- analyze(arms, measures = "symmetry", lambda = c(0, 1))
#' analysis
#' analysis$differences[c("measure", "lambda", "estimate", "low", "high", "p_value")]
#' plot(analysis)
#' full(analysis)
#' @export
analyze <- function(x, y = NULL, data = NULL, by = NULL, measures = NULL, ..., lambda = NULL,
                    d = NULL, direction = NULL, parameters = NULL, models = NULL, pairs = NULL,
                    reference = NULL, within = NULL, intervals = "recommended", conf.level = 0.95,
                    n_resamples = 1999, seed = NULL, inversion_limit = 225, levels = NULL,
                    ordered = NULL, weights = NULL, missing = NULL, subset = NULL, baseline = NULL,
                    n = NULL, distribution = "recommended", adjust = NULL) {
  if (is.function(measures)) measures <- list(measures)
  parameters <- passed_on(parameters, list(...), sys.call(), analyze, measures)
  within <- names_in(substitute(within), parent.frame())
  adjust <- names_in(substitute(adjust), parent.frame())
  extra <- list(baseline = substitute(baseline),
                within = if (has_columns(x, y, data)) c(within, adjust))
  tables <- tables_input(x, y, data, levels, substitute(weights), substitute(by), parent.frame(),
                         argument_names(substitute(x), substitute(y)), missing, extra,
                         substitute(subset), ordered)
  if (is.list(direction)) direction <- lapply(direction, scalars)
  input <- c(tables, list(
    measures = measures, lambdas = scalar(lambda), d = scalar(d), parameters = parameters,
    directions = if (is.list(direction)) unname(direction) else scalar(direction),
    pairs = if (is.list(pairs)) lapply(unname(pairs), scalars) else scalar(pairs),
    reference = scalar(reference), within = scalar(within), adjust = scalar(adjust),
    intervals = scalars(intervals), confidence_level = scalar(conf.level), n = scalar(n),
    rng = scalar(seed), n_resamples = scalar(n_resamples), distribution = scalar(distribution),
    inversion_limit = scalar(inversion_limit)
  ))
  if (!is.null(models)) input$models <- unname(model_list(models))
  new_analysis(input)
}

renderings <- c("text", "latex", "markdown")

# Its summary is computed now, and its other rows when they are first needed.
new_analysis <- function(input) {
  reply <- made("analysis", input, warn = TRUE, brief = TRUE)
  level <- list(conf.level = input$confidence_level)
  summary <- with_recipe(c(reply$summary, level), "summary", reply$recipe$input)
  reply$summary <- as_object(summary, classes_of("summary"))
  as_object(c(reply, summary[renderings], level), classes_of("analysis"))
}

#' @rdname analyze
#' @export
full <- function(analysis) {
  if (!inherits(analysis, "symmeasure_analysis")) fail("`analysis` must come from analyze().")
  analysis <- upgraded(analysis)
  analysis[renderings] <- report_of(analysis)[renderings]
  analysis$recipe$kind <- "full"
  analysis
}

is_names <- function(value) is.character(value) && !anyDuplicated(value)

# Columns may be named with quotes or without, or by a variable that holds their names.
names_in <- function(expression, caller) {
  value <- tryCatch(eval(expression, caller), error = identity)
  if (is.null(value) || !is.language(expression) || is_names(value)) value else all.vars(expression)
}
