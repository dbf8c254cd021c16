#' The tables of the papers, and Stuart's vision table
#'
#' @param name One of `dataset_names()`.
#' @return A `table`. Its [comment()] says what it is and whom to credit.
#' @examples
#' dataset_names()
#' insomnia <- load_dataset("insomnia_active")
#' insomnia
#' comment(insomnia)
#' @export
load_dataset <- function(name) {
  reply <- call_python("dataset", list(name = scalar(name)))
  structure(as_r_table(reply$cells, reply$labels), comment = reply$source)
}

#' @rdname load_dataset
#' @export
dataset_names <- function() call_python("dataset_names")

#' Check printed numbers against the data
#'
#' Recomputes the numbers in a claims file, and compares them at the precision that was printed. A
#' file that cannot be checked is an error.
#'
#' @param path A claims file, in TOML.
#' @return A list of class `symmeasure_claims`, with `passed`. `as.data.frame` gives a row per
#'   number.
#' @examples
#' path <- tempfile(fileext = ".toml")
#' writeLines(c(
#'   "version = 1", "[[claim]]", 'id = "table-2a"', 'dataset = "mobility_japan_a"',
#'   'measure = "symmetry"', "lambda = 0", 'estimate = "0.252"'
#' ), path)
#' stopifnot(check_claims(path)$passed)
#' @export
check_claims <- function(path) {
  structure(call_python("claims", list(path = scalar(path))),
            class = c("symmeasure_claims", "symmeasure"))
}
