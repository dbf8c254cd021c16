#' Compare where groups end, among subjects who started alike
#'
#' Take a subject of the group and one of the reference who started in the same category. The
#' effect is the chance that the first ends nearer the last category, less the chance that the
#' second does. For two categories it is a difference of shares. Unlike a difference of net shifts,
#' it allows for where subjects started and how far they moved.
#'
#' The test is van Elteren's, as the package coin computes it, and a permutation test where
#' subjects are few. The interval is this package's own, and excludes 0 just when the test rejects.
#'
#' @inheritParams analyze
#' @param x A named list of tables, one for each group, or anything that [analyze()] takes with
#'   `by`. Each table has the start in its rows. Its columns must be in order, or be two.
#' @param reference The group that the others are compared with. By default, the first.
#' @param n_resamples The number of permutations, where the p-value needs any.
#' @return A list of class `symmeasure_groups`, with `estimate` and `standard_error` for each group
#'   but the reference, and `statistic` and `p_value`. Of three or more groups, those two are of the
#'   test that all end alike. `effects` has a row for each group and each value of `adjust`.
#'   `as.data.frame` also has the test that the effect is the same at each of those. `coef`,
#'   `confint` and `tidy` give the effects.
#' @examples
#' arms <- list(placebo = load_dataset("insomnia_placebo"),
#'              active = load_dataset("insomnia_active"))
#' comparison <- compare_groups(arms)
#' comparison
#' confint(comparison)
#' @export
compare_groups <- function(x, y = NULL, data = NULL, by = NULL, reference = NULL, adjust = NULL,
                           distribution = "recommended", conf.level = 0.95, n_resamples = NULL,
                           seed = NULL, levels = NULL, weights = NULL, missing = NULL,
                           subset = NULL, baseline = NULL) {
  adjust <- names_in(substitute(adjust), parent.frame())
  extra <- list(baseline = substitute(baseline), within = if (has_columns(x, y, data)) adjust)
  tables <- tables_input(x, y, data, levels, substitute(weights), substitute(by), parent.frame(),
                         argument_names(substitute(x), substitute(y)), missing, extra,
                         substitute(subset))
  input <- c(tables, p_value_options(distribution, n_resamples, seed), list(
    reference = scalar(reference), adjust = scalar(adjust), confidence_level = scalar(conf.level)
  ))
  reply <- made("groups", input, warn = TRUE)
  effects <- reply$effects[is.na(reply$effects$stratum), ]
  fields <- lapply(effects[c("estimate", "standard_error")], stats::setNames, effects$first)
  tested <- c("statistic", "p_value", "distribution", "asymptotic_p_value", "reliable")
  as_object(c(fields, with_columns(reply, tested), conf.level = conf.level), classes_of("groups"))
}

# Whether the columns of groups are still to be looked up in the data.
has_columns <- function(x, y, data) {
  is_made <- inherits(data, "symmeasure_table") || inherits(x, "symmeasure_table")
  (inherits(x, "formula") || inherits(y, "formula")) && !is_made
}
