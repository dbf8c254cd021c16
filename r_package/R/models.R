#' Fit models by maximum likelihood
#'
#' `fit_model` fits one model, and `fit_models` gives the table of several fits that a paper prints.
#'
#' The built-in models are `"symmetry"`, `"quasi_symmetry"`, `"marginal_homogeneity"`,
#' `"conditional_symmetry"`, `"diagonals_parameter_symmetry"`,
#' `"linear_diagonals_parameter_symmetry"`, `"cumulative_diagonals_parameter_symmetry"`,
#' `"point_symmetry"`, `"marginal_point_symmetry"`, `"ordinal_quasi_symmetry"`,
#' `"two_ratios_parameter_symmetry"`, `"extended_quasi_symmetry"`, `"palindromic_symmetry"`,
#' `"generalized_palindromic_symmetry"`, `"extended_marginal_homogeneity"`,
#' `"generalized_marginal_homogeneity"`, `"marginal_cumulative_logit"`, `"mean_equality"`,
#' `"global_symmetry"`, `"double_symmetry"`, `"quasi_independence"`, `"gaussian_symmetry"`,
#' `"moment_equality"`, `"independence"`, `"uniform_association"`, `"rc_association"`,
#' `"homogeneous_rc_association"` and, for groups, `"unidiff"`. The manual defines them.
#'
#' @inheritParams analyze
#' @inheritParams symmetry_test
#' @param model The name of a built-in model, or [your own][pair_model()].
#' @param models A vector of names, or a list of models. Its names, if it has them, name the rows.
#' @param order Of quasi-symmetry, marginal homogeneity, marginal point-symmetry or moment equality.
#'   By default 1.
#' @param lambda For an orbit model, such as the two quasi-symmetries and Gaussian symmetry. It is
#'   from -2 to 3, by default 0. `fit_models` takes several, and gives a row for each.
#' @param scores A number for each category, for a model that has scores. By default 1, 2, ...
#'   `"estimated"` makes them free parameters, and `"ridit"` takes the ridits of the mean margin.
#' @param common For independent groups: `TRUE`, or the names of the terms that they share.
#'   For `fit_models`, a named list gives that for some of its rows.
#' @param proportional As `common`, but each group has a multiplier for those terms, the first
#'   being 1.
#' @param exclude The cells that cannot occur or were not observed, and take no part: `"diagonal"`,
#'   `"lower"`, `"upper"`, `"missing"` for all that are `NA`, or a logical array in the table's
#'   shape. A diagonal of `NA` is left out in any case. `FALSE` says that empty cells are zeros.
#' @param n The sample size of each table, for cells that are not counts. Without it they are fitted
#'   as they are, with no p-value and no standard errors.
#' @return `fit_model` gives a list of class `symmeasure_fit`, with `g_squared`, `x_squared`, `df`,
#'   `nominal_df`, `p_value`, its `distribution`, `asymptotic_p_value`, `wald_statistic`, `aic` (as
#'   [glm()] has it for Poisson counts), `relative_aic` (to rank models by, since it counts only
#'   what can be estimated), `converged`, `on_boundary`, `reliable`, the tables `fitted` and
#'   `residuals` (Pearson's), any `free_parameters` by name, and `notes`. See
#'   [its methods][fit-methods].
#'
#'   `fit_models` gives a list with the `fits`. `as.data.frame` and [to_latex()] give their table.
#' @examples
#' britain <- load_dataset("mobility_britain")
#' fit_model(britain, "extended_marginal_homogeneity")
#' fit_models(britain, c(S = "symmetry", CS = "conditional_symmetry", GS = "global_symmetry"))
#'
#' countries <- list(Britain = britain, Denmark = load_dataset("mobility_denmark"))
#' anova(fit_model(countries, "conditional_symmetry", common = TRUE),
#'       fit_model(countries, "conditional_symmetry"))
#' @export
fit_model <- function(x, model, y = NULL, order = NULL, scores = NULL, common = NULL,
                      df = "adjusted", data = NULL, by = NULL, levels = NULL, missing = NULL,
                      subset = NULL, exclude = NULL, n = NULL, distribution = "recommended",
                      n_resamples = NULL, seed = NULL, lambda = NULL, proportional = NULL) {
  if (is_model(y) || (is.character(y) && length(y) == 1 && !is.function(model))) {
    fail("Give the model before a second factor or the data, or name it: model = ",
         deparse1(substitute(y)), ".")
  }
  tables <- tables_input(x, y, data, levels, NULL, substitute(by), parent.frame(),
                         argument_names(substitute(x), substitute(y)), missing,
                         subset = substitute(subset))
  options <- lapply(list(order = order, df = df, scores = scores, common = common), scalar)
  options$lambda_ <- scalar(lambda)
  options$proportional <- scalar(proportional)
  input <- c(tables, list(model = model), options, cell_options(exclude, n),
             p_value_options(distribution, n_resamples, seed))
  as_fit(made("fit", input, warn = TRUE))
}

#' @rdname fit_model
#' @export
fit_models <- function(x, models, y = NULL, scores = NULL, common = NULL, df = "adjusted",
                       data = NULL, by = NULL, levels = NULL, missing = NULL, subset = NULL,
                       exclude = NULL, n = NULL, distribution = "recommended", n_resamples = NULL,
                       seed = NULL, lambda = NULL, proportional = NULL) {
  tables <- tables_input(x, y, data, levels, NULL, substitute(by), parent.frame(),
                         argument_names(substitute(x), substitute(y)), missing,
                         subset = substitute(subset))
  by_row <- function(terms) if (is.null(names(terms))) scalar(terms) else lapply(terms, scalar)
  options <- list(df = scalar(df), scores = scalar(scores), common = by_row(common))
  options$lambda_ <- scalar(lambda)
  options$proportional <- by_row(proportional)
  new_fits(c(tables, list(models = model_list(models)), options, cell_options(exclude, n),
             p_value_options(distribution, n_resamples, seed)))
}

cell_options <- function(exclude, n) {
  if (anyNA(exclude)) fail("`exclude` must be TRUE or FALSE in every cell.")
  exclude <- if (is.array(exclude)) array(exclude, dim(exclude)) else scalar(exclude)
  Filter(Negate(is.null), list(exclude = exclude, n = scalar(n)))
}

# Each of the fits gets the recipe that would make it alone.
new_fits <- function(input) {
  reply <- made("fits", input, warn = TRUE)
  reply$fits <- Map(function(fit, place) {
    own <- c(input[names(input) != "models"], list(model = input$models[[place]]))
    if (!is.null(names(input$common))) own$common <- fit$common
    if (!is.null(names(input$proportional))) own$proportional <- fit$proportional
    if (!fit$has_scores) own$scores <- NULL
    own$lambda_ <- fit$lambda
    as_fit(with_recipe(fit, "fit", own))
  }, reply$fits, unlist(reply$places))
  as_object(reply[names(reply) != "places"], classes_of("fits"))
}

as_fit <- function(reply) {
  statistics <- c("model", "order", "g_squared", "x_squared", "df", "nominal_df", "p_value", "aic",
                  "relative_aic", "n", "converged", "on_boundary", "reliable", "distribution",
                  "asymptotic_p_value")
  kept <- reply[!names(reply) %in% c("has_scores", "common", "proportional")]
  kept$free_parameters <- lapply(kept$free_parameters, function(x) if (is.matrix(x)) x else c(x))
  as_object(with_columns(kept, statistics), classes_of("fit"))
}

#' Compare nested models by the difference in G-squared
#'
#' @inheritParams symmetry_test
#' @param first,second,object,... Fits of one table. `anova` takes two or more, each nested in the
#'   next or the next in it.
#' @param test Not used: the test is always the likelihood-ratio one.
#' @return `compare_fits` gives an `htest`, and `anova` a table as for [glm()].
#' @examples
#' anova(fit_model(occupationalStatus, "symmetry"), fit_model(occupationalStatus, "quasi_symmetry"))
#' @export
compare_fits <- function(first, second, distribution = "recommended", n_resamples = NULL,
                         seed = NULL) {
  if (!inherits(first, "symmeasure_fit") || !inherits(second, "symmeasure_fit")) {
    fail("Give two fits, as fit_model() makes them.")
  }
  inputs <- list(first = own_recipe(first)$input, second = own_recipe(second)$input)
  options <- p_value_options(distribution, n_resamples, seed)
  as_htest(made("nested", c(inputs, options)), paste(first$model, "and", second$model))
}

#' @rdname compare_fits
#' @exportS3Method stats::anova
anova.symmeasure_fit <- function(object, ..., test = "Chisq", distribution = "recommended",
                                 n_resamples = NULL, seed = NULL) {
  fits <- list(object, ...)
  if (length(fits) < 2) fail("Give at least two nested fits.")
  tests <- Map(compare_fits, fits[-length(fits)], fits[-1],
               MoreArgs = list(distribution = distribution, n_resamples = n_resamples, seed = seed))
  each <- function(items, name) unname(unlist(lapply(items, `[[`, name)))
  table <- data.frame(each(fits, "df"), each(fits, "g_squared"), c(NA, -diff(each(fits, "df"))),
                      c(NA, -diff(each(fits, "g_squared"))), c(NA, each(tests, "p.value")))
  notes <- unique(unlist(lapply(tests, function(test) test$notes$message)))
  heading <- c("Analysis of Deviance Table\n",
               paste0("Model ", seq_along(fits), ": ", vapply(fits, fit_title, ""),
                      collapse = "\n"),
               strwrap(sprintf("Note: %s", notes), exdent = 6))
  structure(stats::setNames(table, c("Resid. Df", "Resid. Dev", "Df", "Deviance", "Pr(>Chi)")),
            heading = heading, class = c("anova", "data.frame"))
}

fit_title <- function(fit) {
  input <- fit$recipe$input
  shared <- function(role) {
    terms <- unlist(input[[role]])
    if (isTRUE(terms)) terms <- "terms"
    if (is.character(terms)) paste(",", role, toString(terms))
  }
  paste0(fit$model, if (isTRUE(fit$order > 1)) paste(" of order", fit$order),
         if (!is.null(fit[["lambda"]])) paste(", lambda =", fit[["lambda"]]),
         if (is.character(input$scores)) paste(",", input$scores, "scores"),
         shared("common"), shared("proportional"))
}

#' Check a decomposition on drawn tables
#'
#' Checks that a model holds if and only if all of some others do, whether their degrees of freedom
#' add up, and whether G-squared splits in large samples. This is evidence on the shapes tried, and
#' no proof. Use [set.seed()] to get the same tables every time.
#'
#' @inheritParams fit_model
#' @param parts A vector of names, or a list of models.
#' @param shapes A list of `dim`s to try. By default 3 by 3 to 5 by 5, or those of as many
#'   variables as the models need.
#' @return A list with `holds`, `df_add_up`, `orthogonal` and `counterexample`, which is a table or
#'   `NULL`. `as.data.frame` gives a row per shape.
#' @examples
#' validate_decomposition("symmetry", c("quasi_symmetry", "marginal_homogeneity"))
#' validate_decomposition("symmetry", c("quasi_symmetry", "mean_equality"))
#' @export
validate_decomposition <- function(model, parts, shapes = NULL) {
  if (!is.null(shapes)) shapes <- lapply(if (is.list(shapes)) unname(shapes) else shapes, scalars)
  input <- list(model = model, parts = unname(model_list(parts)), shapes = shapes,
                rng = draw_seed())
  as_object(made("decomposition", input, warn = TRUE), classes_of("decomposition"))
}
