#' Validate a measure, and your own code for it
#'
#' Draws tables of several sizes, dense and sparse, with and without ties. It compares your
#' implementation's estimate and standard error with this package's, and shrinks a disagreement to
#' the smallest table. With or without one, it checks the declared range and the gradient, and
#' reports what transposing, reversing and relabelling do. It cannot pass having compared nothing.
#'
#' @param measure A name, one of the [measures], or [your own][define_measure()].
#' @param reference A function of a matrix of counts and the measure's parameters, which returns an
#'   estimate, or `c(estimate, standard_error)`. A table for which it gives `NA` is counted as
#'   skipped. An error is a failure, unless the table has an empty cell or no standard error.
#' @param parameters,... The measure's parameters, each with one value or several. One that has the
#'   name of an argument here goes in the list `parameters`.
#' @param max_examples The number of tables.
#' @param shapes A list of `dim`s to try. By default 2 by 2 to 6 by 6.
#' @param seed By default it is fixed, so that a check does not change from run to run.
#' @return A list with `passed` and `counterexample`, which is a matrix or `NULL`. `as.data.frame`
#'   gives a row per check.
#' @examples
#' mine <- function(x) (sum(x[upper.tri(x)]) - sum(x[lower.tri(x)])) / sum(x)
#' validate_measure(net_shift, mine, max_examples = 50)
#' @export
validate_measure <- function(measure, reference = NULL, ..., parameters = NULL, max_examples = 200,
                             shapes = NULL, seed = NULL) {
  if (!is.null(reference) && !is.function(reference)) fail("`reference` must be a function.")
  reply <- call_python("validate", list(
    parameters = passed_on(parameters, list(...), sys.call(), validate_measure, list(measure)),
    measure = measure_spec(measure),
    reference = if (!is.null(reference)) with_r_parameters(function(x, ...) {
      reference(array(as.double(x), dim(x)), ...)
    }),
    wanted = as.list(if (!is.null(reference)) names(formals(reference))[-1]),
    max_examples = scalar(max_examples),
    shapes = if (is.list(shapes)) lapply(unname(shapes), scalars) else scalar(shapes),
    rng = if (!is.null(seed)) as.integer(seed)
  ))
  as_object(reply, classes_of("validation"))
}

#' A measure on many tables at once
#'
#' @inheritParams validate_measure
#' @param tables An array whose first dimension runs over the tables, or a list of tables of one
#'   shape, such as [r2dtable()] gives. Categories are taken by position.
#' @param n The sample sizes, when the cells are proportions.
#' @param parameters,... One value of each of the measure's parameters.
#' @return A data frame with `estimate` and `standard_error`, which are `NA` where they do not
#'   exist, and the attribute `notes`.
#' @examples
#' evaluate_batch(symmetry, r2dtable(3, c(20, 30, 50), c(30, 30, 40)), lambda = 0)
#' @export
evaluate_batch <- function(measure, tables, n = NULL, ..., parameters = NULL) {
  parameters <- passed_on(parameters, list(...), sys.call(), evaluate_batch, list(measure))
  if (is.list(tables)) {
    if (length(unique(lapply(tables, dim))) != 1) fail("The `tables` must have one shape.")
    tables <- array(t(vapply(tables, as.double, as.double(tables[[1]]))),
                    c(length(tables), dim(tables[[1]])))
  }
  if (!is.numeric(tables) || is.null(dim(tables))) {
    fail("`tables` must be an array, or a list of them.")
  }
  reply <- call_python("batch", list(
    measure = measure_spec(measure), tables = array(as.double(tables), dim(tables)),
    n = if (length(n) > 1) as.array(as.double(n)) else scalar(n), parameters = parameters
  ))
  structure(reply$rows, notes = reply$notes)
}

#' The independent implementation in R
#'
#' The measures were also written in base R, by a language model that saw the papers and not the
#' Python code. The scripts give each formula as it is printed, with its section. They are in
#' `attr(reference_implementation(), "folder")`.
#'
#' @return An environment with their functions, so that none masks this package's. Each takes a
#'   matrix of counts, and returns a list with `estimate` and `standard_error`.
#' @examples
#' reference <- reference_implementation()
#' reference$partial_symmetry(unclass(load_dataset("mobility_japan_a")), lambda = 0)$estimate
#' @export
reference_implementation <- function() {
  folder <- bundled("r_reference")
  exported <- new.env(parent = emptyenv())
  for (script in list.files(folder, "\\.R$", full.names = TRUE)) {
    # Each has helpers of its own, and sees the attached packages but not this one.
    defined <- new.env(parent = asNamespace("stats"))
    for (code in parse(script, keep.source = TRUE, encoding = "UTF-8")) eval(code, defined)
    list2env(mget(intersect(ls(defined), getNamespaceExports("symmeasure")), defined), exported)
  }
  structure(exported, folder = folder)
}
