#' symmeasure: how far is a table from a symmetry-type model?
#'
#' Start with [analyze()], or with one of the [measures]. Every number comes from the Python
#' package pysymmeasure, whose sources are inside this package. Results are plain R objects.
#'
#' Python starts at the first computation. By default reticulate then sets up a Python with the
#' libraries that are needed. To use your own, set `RETICULATE_PYTHON` to it: it needs version 3.11
#' or later, with numpy, scipy and pandas. Those are enough for all but the following.
#'
#' | For | Python also needs |
#' |---|---|
#' | [to_html()] | jinja2, and matplotlib for its figures |
#' | A progress bar | tqdm |
#' | [read_table()] | By format: chardet and clevercsv, openpyxl, xlrd, pyreadstat or pyarrow |
#'
#' Add one to reticulate's own Python, at any time, with `reticulate::py_require("matplotlib")`. Add
#' it to your own with pip.
#'
#' Changes to your data and doubts about them are warnings of class `symmeasure_data_warning`.
#' Errors have class `symmeasure_input_error`, or `symmeasure_undefined_error` when the data are
#' valid but the measure has no value.
#'
#' The package coin also has a `symmetry_test`. With both attached, write
#' `symmeasure::symmetry_test`.
#'
#' @keywords internal
"_PACKAGE"
