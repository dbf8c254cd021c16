#' Save printed numbers, and check them against the data
#'
#' `save_claims` writes every number of some results to a claims file, with their tables and seeds.
#' `check_claims` recomputes the numbers in such a file, or in one that you wrote, and compares them
#' at the precision that was printed. A file that cannot be checked is an error.
#'
#' `assert_claims` is the same check for Rscript, knitr and CI: it stops if a number does not hold.
#' `expect_claims` is that check as an expectation of testthat.
#'
#' @param path A claims file, in TOML. `save_claims` replaces only a file that it saved.
#' @param measures,models Your own, which the claims find by name: one, or a list.
#' @param estimators Those of [simulate_measure()], as a list with the names that they had there.
#' @param results A result or a list of them: measures, intervals from `confint`, comparisons,
#'   tests, fits, analyses, joint estimates and simulations. Names go into those of the claims.
#' @return The checks give a list of class `symmeasure_claims`, with `passed`. `as.data.frame` gives
#'   a row per number.
#' @examples
#' path <- tempfile(fileext = ".toml")
#' japan <- load_dataset("mobility_japan_a")
#' save_claims(list(measure = symmetry(japan, lambda = 0), test = symmetry_test(japan)), path)
#' assert_claims(path)
#' @export
check_claims <- function(path, measures = NULL, models = NULL, estimators = NULL) {
  if (is.function(measures)) measures <- list(measures)
  if (length(estimators) > 0 && (!is.list(estimators) || is.null(names(estimators)))) {
    fail("`estimators` must be a named list, such as list(smoothed = smoothed).")
  }
  arguments <- list(path = scalar(path), measures = lapply(unname(measures), measure_spec),
                    models = lapply(unname(model_list(models)), model_spec),
                    estimators = unname(Map(estimator_spec, estimators, names(estimators))))
  as_object(call_python("claims", arguments), classes_of("claims"))
}

#' @rdname check_claims
#' @export
assert_claims <- function(path, measures = NULL, models = NULL, estimators = NULL) {
  report <- check_claims(path, measures, models, estimators)
  if (!report$passed) fail(report$text, kind = "claims")
  invisible(report)
}

#' @rdname check_claims
#' @export
expect_claims <- function(path, measures = NULL, models = NULL, estimators = NULL) {
  report <- check_claims(path, measures, models, estimators)
  if (report$passed) testthat::succeed() else testthat::fail(report$text)
  invisible(report)
}

#' @rdname check_claims
#' @export
save_claims <- function(results, path) {
  call_python("save", list(results = named_recipes(results), path = scalar(path)), warn = FALSE)
  invisible(path)
}

named_recipes <- function(results, name = character()) {
  if (!is_plain_list(results)) return(list(c(recipe_of(results), name = toString(name))))
  names <- if (is.null(names(results))) character(length(results)) else names(results)
  under_name <- function(item, item_name) named_recipes(item, c(name, item_name[nzchar(item_name)]))
  do.call(c, unname(Map(under_name, results, names)))
}
