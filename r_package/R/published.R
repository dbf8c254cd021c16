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
  structure(reply$table, comment = reply$source)
}

#' @rdname load_dataset
#' @export
dataset_names <- function() call_python("dataset_names")
