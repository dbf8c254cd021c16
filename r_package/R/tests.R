#' Tests of symmetry, partial symmetry and marginal homogeneity
#'
#' `symmetry_test` has the statistic of [mcnemar.test()] without the continuity correction, except
#' that a pair with no data is left out of it and of the degrees of freedom.
#' `partial_symmetry_test` tests that at least one pair is symmetric, by the largest of the pairs'
#' exact p-values. The package coin also has a `symmetry_test`; with both attached, write
#' `symmeasure::symmetry_test`.
#'
#' `marginal_homogeneity_test` takes two or more variables, and is Cochran's Q for two categories.
#' With weights or a survey design, it and `symmetry_test` are Rao and Scott's F tests.
#'
#' @inheritParams measures
#' @param method For symmetry, `"bowker"`, `"likelihood_ratio"`, `"exact"`, which also takes
#'   clusters, or for 2 by 2 `"mid_p"`. For marginal homogeneity,
#'   `"stuart_maxwell"` or `"bhapkar"`.
#' @param df `"adjusted"` counts only what the data can test; `"nominal"` counts everything, and
#'   asks for the asymptotic p-value.
#' @param distribution Where a p-value comes from: `"recommended"`, `"asymptotic"` (the textbook's)
#'   or `"simulated"`. The recommended one is asymptotic only where the counts are large, and
#'   otherwise exact or simulated.
#' @param n_resamples,seed For a simulated p-value. By default the seed is fixed. R's own random
#'   numbers are not used.
#' @param correction For 2 by 2, McNemar's continuity correction, with the asymptotic p-value.
#' @param alternative For 2 by 2, `"two-sided"`, `"less"` or `"greater"`. The last is that `x[1, 2]`
#'   exceeds `x[2, 1]`.
#' @param scores A number for each category, to compare only the mean scores.
#' @return An `htest`, with `distribution`, `asymptotic_p_value`, `reliable`, `notes` and `pairs`:
#'   each pair's exact p-value, Holm's and Benjamini and Hochberg's, and its odds with their exact
#'   interval.
#' @examples
#' symmetry_test(occupationalStatus)
#' head(symmetry_test(occupationalStatus)$pairs)
#' marginal_homogeneity_test(occupationalStatus, method = "bhapkar")
#' partial_symmetry_test(occupationalStatus)
#' @export
symmetry_test <- function(x, y = NULL, method = "bowker", df = "adjusted", correction = FALSE,
                          alternative = "two-sided", n_resamples = NULL, seed = NULL, data = NULL,
                          levels = NULL, weights = NULL, missing = NULL, subset = NULL,
                          distribution = "recommended") {
  table <- table_spec(x, y, data, levels, substitute(weights), caller = parent.frame(),
                      missing = missing, subset = substitute(subset))
  options <- list(method = scalar(method), df = scalar(df), correction = scalar(correction),
                  alternative = scalar(sub("two.sided", "two-sided", alternative)))
  new_test("symmetry_test", table, substitute(x), substitute(y),
           c(options, p_value_options(distribution, n_resamples, seed)))
}

#' @rdname symmetry_test
#' @export
marginal_homogeneity_test <- function(x, y = NULL, method = "stuart_maxwell", df = "adjusted",
                                      scores = NULL, data = NULL, levels = NULL, weights = NULL,
                                      missing = NULL, subset = NULL, distribution = "recommended",
                                      n_resamples = NULL, seed = NULL) {
  table <- table_spec(x, y, data, levels, substitute(weights), caller = parent.frame(),
                      missing = missing, subset = substitute(subset))
  new_test("marginal_homogeneity_test", table, substitute(x), substitute(y),
           c(list(method = scalar(method), df = scalar(df), scores = scalar(scores)),
             p_value_options(distribution, n_resamples, seed)))
}

#' @rdname symmetry_test
#' @export
partial_symmetry_test <- function(x, y = NULL, data = NULL, levels = NULL, missing = NULL,
                                  subset = NULL) {
  table <- table_spec(x, y, data, levels, caller = parent.frame(), missing = missing,
                      subset = substitute(subset))
  new_test("partial_symmetry_test", table, substitute(x), substitute(y))
}

p_value_options <- function(distribution, n_resamples, seed) {
  lapply(list(distribution = distribution, n_resamples = n_resamples, rng = seed), scalar)
}

new_test <- function(name, table, x, y, options = list()) {
  reply <- made(name, c(list(table = table), options), warn = TRUE)
  names <- argument_names(x, y)
  as_htest(reply, if (is.null(y)) names[1] else paste(names, collapse = " and "))
}

as_htest <- function(reply, data_name) {
  row <- reply$rows
  symbol <- if (row$method == "likelihood_ratio") "G-squared" else "X-squared"
  if (!is.na(row$denominator_df)) symbol <- "F"
  freedoms <- c(df = row$df, `denom df` = row$denominator_df)
  fields <- list(
    statistic = stats::setNames(row$statistic, symbol),
    parameter = if (!is.na(row$df)) freedoms[!is.na(freedoms)], p.value = row$p_value,
    method = row$title, data.name = data_name, reliable = row$reliable,
    distribution = row$distribution, asymptotic_p_value = row$asymptotic_p_value
  )
  if (row$distribution != "asymptotic" && !row$method %in% c("exact", "mid_p")) {
    fields$method <- paste0(row$title, ", with ", row$distribution, " p-value")
  }
  if (row$alternative != "two-sided") fields$alternative <- row$alternative
  as_object(c(fields, reply), c("symmeasure_test", "htest"))
}

#' @export
print.symmeasure_test <- function(x, ...) {
  NextMethod()
  print_notes(x$notes)
  invisible(x)
}
