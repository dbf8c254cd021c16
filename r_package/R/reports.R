#' Write a report
#'
#' @param x For `to_html`, the result of [analyze()]. The other two also take a result of one of
#'   the [measures], a comparison or a fit.
#' @return Text, for [writeLines()]. The LaTeX needs the booktabs package. The HTML is one page that
#'   needs no other file. It has figures if Python has matplotlib: call
#'   `reticulate::py_require("matplotlib")` first.
#' @examples
#' writeLines(to_latex(symmetry(occupationalStatus, lambda = c(0, 1))))
#' writeLines(to_markdown(fit_model(occupationalStatus, "conditional_symmetry")))
#' writeLines(to_html(analyze(occupationalStatus, lambda = 1)), tempfile(fileext = ".html"))
#' @export
to_latex <- function(x) rendering(x, "latex")

#' @rdname to_latex
#' @export
to_markdown <- function(x) rendering(x, "markdown")

#' @rdname to_latex
#' @export
to_html <- function(x) {
  if (!inherits(x, "symmeasure_analysis")) fail("`x` must come from analyze().")
  stored <- list(stored = as.array(x$frame$estimate))
  call_python("page", c(analysis_arguments(x$input), stored), warn = FALSE)
}

rendering <- function(x, form) {
  if (!inherits(x, "symmeasure")) fail("`x` must be a result, an analysis, a comparison or a fit.")
  x[[form]]
}
