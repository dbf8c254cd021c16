#' Several estimates at once
#'
#' `joint_estimates` gives the covariance of any results: measures, values of `lambda`, components,
#' visits or groups. Results are related if they are of one table, or of tables that were selected
#' or split from one [as_table()]. Others are taken as independent, and a note says which.
#'
#' The contrast, the tests and the region are made from each estimate's recommended interval. The
#' package emmeans also has a `contrast`, and devtools a `test`. With both attached, write
#' `symmeasure::contrast` or `symmeasure::test`.
#'
#' @param results A named list of results of the [measures], or one result. A result with several
#'   rows gives an estimate for each.
#' @param components Whether to take each result's components, in the place of the whole measure.
#' @param x The result of `joint_estimates`.
#' @param weights A number for each estimate in order, or for some by name.
#' @param contrasts A matrix with such `weights` in each row, or a list of them.
#' @param names Which two estimates, if there are more.
#' @param conf.level The confidence level.
#' @param method `"recommended"`, or `"wald"` for the papers' method.
#' @return `joint_estimates` gives a list with `estimates`, `covariance` and `independent`.
#'   `contrast` gives one with `estimate`, `standard_error`, `interval` and `p_value`.
#'   `equality_test` gives an `htest`, as does `test`, which tests that several contrasts are all 0.
#'   `region` gives a list with `center`, `errors` (below it and above), `correlation` and `radius`,
#'   whose boundary `as.data.frame` gives and `plot` draws. Wald's is an ellipse.
#' @examples
#' britain <- load_dataset("mobility_britain")
#' both <- joint_estimates(list(shift = net_shift(britain), lean = directional_symmetry(britain)))
#' vcov(both)
#' contrast(both, c(1, 1))
#' equality_test(both)
#' test(both, diag(2))
#' plot(region(both))
#' @export
joint_estimates <- function(results, components = FALSE) {
  if (inherits(results, "symmeasure_result")) {
    results <- stats::setNames(list(results), results$measure)
  }
  if (!is.list(results) || is.null(names(results)) || !all(nzchar(names(results)))) {
    fail("`results` must be a named list, such as list(a = symmetry(x), b = net_shift(x)).")
  }
  parts <- do.call(c, unname(Map(joint_parts, results, names(results), seq_along(results),
                                 components)))
  if (anyDuplicated(unlist(lapply(parts, `[[`, "names")))) fail("Each result needs its own name.")
  new_joint(list(results = parts))
}

new_joint <- function(input) as_object(made("joint", input, brief = TRUE), classes_of("joint"))

joint_parts <- function(result, name, number, components) {
  check_result(result, "results")
  result <- upgraded(result)
  settings <- result$settings
  rows <- if (is.null(settings)) name else row_labels(replace(settings, "measure", name))
  parts <- if (components) call_python("component_names", list(of = for_python(input_of(result))))
  if (components && length(parts) == 0) fail(name, " has no components.")
  lapply(if (components) parts else list(NULL), function(component) {
    names <- if (components) paste(rows, component, sep = ", ") else rows
    list(of = input_of(result), number = number, names = as.list(unname(names)),
         component = component)
  })
}

joint_input <- function(x) {
  if (!inherits(x, "symmeasure_joint")) fail("`x` must come from joint_estimates().")
  list(of = own_recipe(x)$input)
}

#' @rdname joint_estimates
#' @export
contrast <- function(x, weights, conf.level = 0.95, method = "recommended") {
  weights <- stats::setNames(scalars(weights), names(weights))
  input <- c(joint_input(x), list(weights = weights, confidence_level = scalar(conf.level),
                                  method = scalar(method)))
  reply <- with_columns(made("contrast", input), c("estimate", "standard_error", "p_value"))
  with_interval(as_object(c(reply, conf.level = conf.level), classes_of("contrast")))
}

#' @rdname joint_estimates
#' @export
equality_test <- function(x, method = "recommended") {
  reply <- made("equality", c(joint_input(x), list(method = scalar(method))))
  as_htest(reply, toString(names(x$estimates)))
}

#' @rdname joint_estimates
#' @export
test <- function(x, contrasts, method = "recommended") {
  if (is.data.frame(contrasts)) contrasts <- as.matrix(contrasts)
  if (is.matrix(contrasts)) contrasts <- apply(contrasts, 1, identity, simplify = FALSE)
  if (!is.list(contrasts)) contrasts <- list(contrasts)
  rows <- lapply(unname(contrasts), function(row) stats::setNames(scalars(row), names(row)))
  reply <- made("contrasts", c(joint_input(x), list(contrasts = rows, method = scalar(method))))
  as_htest(reply, toString(names(x$estimates)))
}

#' @rdname joint_estimates
#' @export
region <- function(x, conf.level = 0.95, names = NULL, method = "recommended") {
  input <- c(joint_input(x), list(confidence_level = scalar(conf.level), names = scalar(names),
                                  method = scalar(method)))
  reply <- made("region", input)
  reply$center <- stats::setNames(as.vector(reply$center), names(reply$rows))
  as_object(c(reply, conf.level = conf.level), classes_of("region"))
}
