#' Tests of symmetry, partial symmetry and marginal homogeneity
#'
#' `symmetry_test` with its defaults is [mcnemar.test()] without the continuity correction, except
#' that a pair with no data is left out of the statistic and the degrees of freedom.
#' `partial_symmetry_test` tests that at least one pair is symmetric, by the largest of the pairs'
#' exact p-values. The package coin also has a `symmetry_test`; with both attached, write
#' `symmeasure::symmetry_test`.
#'
#' @inheritParams measures
#' @param method For symmetry, `"bowker"`, `"likelihood_ratio"` or `"exact"`. For marginal
#'   homogeneity, `"stuart_maxwell"` or `"bhapkar"`.
#' @param df `"adjusted"` counts only what the data can test; `"nominal"` counts everything.
#' @param n_resamples For an exact test that is too large to list, and is simulated.
#' @return An `htest`, with `notes` and `pairs`: each pair's exact and Holm-adjusted p-value.
#' @examples
#' symmetry_test(occupationalStatus)
#' head(symmetry_test(occupationalStatus)$pairs)
#' marginal_homogeneity_test(occupationalStatus, method = "bhapkar")
#' partial_symmetry_test(occupationalStatus)
#' @export
symmetry_test <- function(x, y = NULL, method = "bowker", df = "adjusted", n_resamples = 99999,
                          data = NULL, levels = NULL, missing = NULL) {
  table <- table_spec(x, y, data, levels, missing = missing)
  new_test("symmetry_test", table, substitute(x), substitute(y), list(
    method = scalar(method), df = scalar(df), n_resamples = scalar(n_resamples),
    rng = draw_seed(identical(method, "exact"))
  ))
}

#' @rdname symmetry_test
#' @export
marginal_homogeneity_test <- function(x, y = NULL, method = "stuart_maxwell", df = "adjusted",
                                      data = NULL, levels = NULL, missing = NULL) {
  table <- table_spec(x, y, data, levels, missing = missing)
  new_test("marginal_homogeneity_test", table, substitute(x), substitute(y),
           list(method = scalar(method), df = scalar(df)))
}

#' @rdname symmetry_test
#' @export
partial_symmetry_test <- function(x, y = NULL, data = NULL, levels = NULL, missing = NULL) {
  table <- table_spec(x, y, data, levels, missing = missing)
  new_test("partial_symmetry_test", table, substitute(x), substitute(y))
}

new_test <- function(name, table, x, y, options = list()) {
  reply <- call_python("test", c(list(`function` = name, table = table), options))
  symbol <- if (identical(options$method, "likelihood_ratio")) "G-squared" else "X-squared"
  structure(
    list(
      statistic = stats::setNames(reply$statistic, symbol), parameter = c(df = reply$df),
      p.value = reply$p_value, method = reply$title,
      data.name = paste(argument_names(x, y)[c(TRUE, !is.null(y))], collapse = " and "),
      pairs = reply$pairs, notes = reply$notes
    ),
    class = c("symmeasure_test", "htest")
  )
}

#' @export
print.symmeasure_test <- function(x, ...) {
  NextMethod()
  print_notes(x$notes)
  invisible(x)
}

#' Fit a symmetry-type model by maximum likelihood
#'
#' @inheritParams measures
#' @inheritParams symmetry_test
#' @param model `"symmetry"`, `"quasi_symmetry"`, `"marginal_homogeneity"`,
#'   `"conditional_symmetry"`, `"diagonals_parameter_symmetry"`,
#'   `"linear_diagonals_parameter_symmetry"`, `"cumulative_diagonals_parameter_symmetry"`,
#'   `"point_symmetry"` or `"marginal_point_symmetry"`.
#' @param order For marginal point-symmetry, the number of variables in each margin. By default 1.
#' @return A list of class `symmeasure_fit`, with `g_squared`, `x_squared`, `df`, `p_value`, `aic`
#'   (as [glm()] has it for Poisson counts), `relative_aic` (to rank models by, since it counts only
#'   what can be estimated), `converged`, `on_boundary`, the tables `fitted` and
#'   `residuals` (Pearson's), `parameters` and `notes`. The parameters are odds of the upper
#'   triangle against the lower. `coef` gives them, and `confint` and `tidy(conf.int = TRUE)` their
#'   Wald limits, from the log scale. `deviance`, `df.residual`, `logLik`, `AIC` and `nobs` work.
#' @examples
#' fit <- fit_model(load_dataset("mobility_britain"), "diagonals_parameter_symmetry")
#' fit
#' confint(fit)
#' round(fitted(fit), 1)
#' @export
fit_model <- function(x, model, y = NULL, order = NULL, df = "adjusted", data = NULL,
                      levels = NULL, missing = NULL) {
  names <- argument_names(substitute(x), substitute(y))
  if (is.character(y) && length(y) == 1 && !is.function(model)) {
    fail("Give the model before a second factor or the data, or name it: model = \"", y, "\".")
  }
  table <- table_spec(x, y, data, levels, names = names, missing = missing)
  reply <- call_python("fit", list(table = table, model = measure_spec(model),
                                   order = scalar(order), df = scalar(df)))
  statistics <- as.list(reply$frame[names(reply$frame) != "notes"])
  structure(
    c(statistics, lapply(reply$arrays, as_r_table, reply$labels),
      reply[c("parameters", "notes", "frame", "text", "latex", "markdown")]),
    class = c("symmeasure_fit", "symmeasure")
  )
}

#' @exportS3Method stats::coef
coef.symmeasure_fit <- function(object, ...) {
  stats::setNames(object$parameters$estimate, object$parameters$parameter)
}

#' @exportS3Method stats::residuals
residuals.symmeasure_fit <- function(object, type = c("pearson", "deviance"), ...) {
  if (match.arg(type) == "pearson") object$residuals else object$deviance_residuals
}

#' @exportS3Method stats::confint
confint.symmeasure_fit <- function(object, parm = TRUE, level = 0.95, ...) {
  no_more_arguments(...)
  odds <- object$parameters
  limits <- call_python("odds_limits", list(
    log_odds = as.array(odds$log_estimate), errors = as.array(odds$log_standard_error),
    level = scalar(level)
  ))
  limits <- interval_matrix(limits, odds$parameter, level)
  if (missing(parm)) limits else limits[parm, , drop = FALSE]
}

#' @exportS3Method generics::tidy
tidy.symmeasure_fit <- function(x, conf.int = FALSE, conf.level = 0.95, ...) {
  no_more_arguments(...)
  odds <- x$parameters
  frame <- data.frame(term = odds$parameter, estimate = odds$estimate,
                      std.error = odds$standard_error)
  if (!conf.int) return(frame)
  limits <- unname(stats::confint(x, level = conf.level))
  cbind(frame, conf.low = limits[, 1], conf.high = limits[, 2])
}

#' @exportS3Method stats::deviance
deviance.symmeasure_fit <- function(object, ...) object$g_squared

#' @exportS3Method stats::df.residual
df.residual.symmeasure_fit <- function(object, ...) object$df

#' @exportS3Method stats::nobs
nobs.symmeasure_fit <- function(object, ...) object$n

#' @exportS3Method stats::logLik
logLik.symmeasure_fit <- function(object, ...) {
  parameters <- length(object$fitted) - object$nominal_df
  structure(parameters - object$aic / 2, df = parameters, nobs = object$n, class = "logLik")
}
