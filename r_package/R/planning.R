#' Plan a study
#'
#' `simulate_power` draws samples from a population, and counts how often a test rejects or a
#' measure's interval excludes 0. `required_sample_size` finds the size, for each arm, at which that
#' reaches `power`. Use [set.seed()] to get the same numbers every time.
#'
#' @inheritParams simulate_measure
#' @param procedure One of the tests or the [measures], [compare_groups()], your own measure, or a
#'   name. Or a [model][pair_model()], whose G-squared is then the test.
#' @param populations A table of the true proportions, or a list of two, which are arms of `n`
#'   subjects each. Two arms need a measure. A model and `compare_groups` take any number.
#' @param alpha The level of the test. An interval has the confidence level 1 - `alpha`.
#' @param method That of the test or the interval. For a measure, the default is the recommended
#'   interval. Where that is inversion, it is far slower than `"wald"`.
#' @param power The power to reach.
#' @param replications The number of samples of each size. `required_sample_size` takes 10,000, or
#'   1,000 where each is slow.
#' @param width Count the intervals that are at most this wide.
#' @param margin Count the intervals that lie within this distance of 0. That is how one shows that
#'   a table is nearly symmetric.
#' @param parameters,... The measure's parameters, such as `lambda`, or the test's options, such as
#'   `distribution`. A model has that, `df`, `scores`, `order`, `lambda`, `common`, `proportional`
#'   and `exclude`. One that has the name of an argument here goes in the list `parameters`.
#' @return `simulate_power` gives a data frame with `n`, `power` and its Monte Carlo error
#'   `power_se`, which `plot` draws. `required_sample_size` gives a list with the same three. Both
#'   say whether the power is `reliable`, which it is not if a test also rejects a true hypothesis
#'   too often. For a model that share is `size`, and `failed` is the share of fits that did not
#'   converge.
#' @examples
#' arms <- list(load_dataset("insomnia_active"), load_dataset("insomnia_placebo"))
#' set.seed(1)
#' plot(simulate_power(net_shift, arms, n = c(60, 90, 120, 180)))
#' required_sample_size(symmetry_test, matrix(c(4, 1, 2, 3), 2))
#' @export
simulate_power <- function(procedure, populations, n, ..., parameters = NULL, alpha = 0.05,
                           method = NULL, width = NULL, margin = NULL, replications = 1000,
                           workers = 1) {
  options <- list(alpha = alpha, method = method, replications = replications, width = width,
                  margin = margin)
  parameters <- passed_on(parameters, list(...), sys.call(), simulate_power, list(procedure))
  input <- c(plan_input(procedure, populations, options, parameters, workers), list(n = scalars(n)))
  as_study(made("power", input, warn = TRUE), "symmeasure_power")
}

#' @rdname simulate_power
#' @export
required_sample_size <- function(procedure, populations, power = 0.8, ..., parameters = NULL,
                                 alpha = 0.05, method = NULL, width = NULL, margin = NULL,
                                 replications = NULL, workers = 1) {
  options <- list(power = power, alpha = alpha, method = method, replications = replications,
                  width = width, margin = margin)
  parameters <- passed_on(parameters, list(...), sys.call(), required_sample_size, list(procedure))
  input <- plan_input(procedure, populations, options, parameters, workers)
  fields <- c("n", "power", "power_se", "n_se", "method", "replications", "arms", "reliable")
  as_object(with_columns(made("size", input, warn = TRUE), fields), classes_of("size"))
}

plan_input <- function(procedure, populations, options, parameters, workers) {
  tests <- mget(c("symmetry_test", "marginal_homogeneity_test", "partial_symmetry_test",
                  "compare_groups"), topenv())
  is_test <- vapply(tests, identical, NA, procedure)
  if (any(is_test)) procedure <- names(tests)[is_test]
  if (!is_model(procedure)) check_workers(procedure, workers)
  if (!is_list_of_tables(populations)) populations <- list(populations)
  specs <- lapply(populations, table_spec, NULL, NULL, NULL)
  planned <- if (is_model(procedure)) list(procedure = procedure) else list(measure = procedure)
  c(lapply(options, scalar), planned, list(
    populations = stats::setNames(specs, seq_along(specs)), parameters = parameters,
    workers = scalar(workers), rng = draw_seed(), progress = interactive()
  ))
}

is_list_of_tables <- function(x) {
  is.list(x) && !is.data.frame(x) && !inherits(x, "symmeasure_table") && !is_design(x)
}

check_workers <- function(measure, workers) {
  if (is.function(measure)) measure <- attr(measure, "measure")
  if (has_function(measure) && !isTRUE(workers == 1)) {
    fail("`workers` must be 1 for a function of your own, because other processes cannot call R.")
  }
}

as_study <- function(reply, class) {
  # How a study was run does not change it, so that is not kept.
  reply$recipe$input[c("workers", "progress")] <- list(1L, FALSE)
  structure(reply$rows, recipe = reply$recipe, format = current_format,
            class = c(class, "symmeasure_study", "data.frame"))
}
