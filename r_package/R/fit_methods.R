#' The coefficients of a fit, and its other methods
#'
#' `coef`, `vcov`, `confint` and broom's `tidy` are on the scale of the model's link, whatever the
#' model. Where the coefficients are logs, `scale = "odds"` gives their exponentials. One is
#' infinite if the fit lies on the boundary, and missing if the data leave it open.
#'
#' Intervals are by profile likelihood. A limit is moved outwards where drawn tables show that the
#' chi-squared cut-off is too low. `method = "profile"` keeps that cut-off, as [glm()] does, and
#' `method = "wald"` gives Wald's. A profile limit is `NA` if a fit that it needs does not converge.
#' See [confint.symmeasure()] and [symmeasure-methods] for the arguments.
#'
#' `residuals`, `fitted`, `deviance`, `df.residual`, `logLik`, `AIC`, `nobs`, `anova` and broom's
#' `glance` work too. The residuals are those of the deviance, or with `type = "pearson"` Pearson's.
#' `BIC` takes the number of subjects as the sample size. That of [glm()] takes the number of cells,
#' which does not grow with the data, so the two differ.
#'
#' @examples
#' fit <- fit_model(load_dataset("vision_women"), "generalized_marginal_homogeneity")
#' coef(fit)
#' vcov(fit)
#' confint(fit)
#' confint(fit, scale = "odds")
#' @name fit-methods
NULL

check_scale <- function(x, scale) {
  if (identical(scale, "link")) return()
  if (!identical(scale, "odds")) fail('`scale` must be "link" or "odds".')
  if (!is_fitted(x)) fail("Only the coefficients of a fit have a `scale`.")
  for (fit in if (is.null(x$fits)) list(x) else x$fits) {
    if (nrow(fit$parameters) < length(fit$coefficients)) {
      fail("The coefficients of ", fit$model, " are not known to be logs, so it has no odds.")
    }
  }
}

# Their rows with Wald's limits, and their covariance, on either scale. The model is not run again.
from_coefficients <- function(fit, scale, level = 0.95) {
  if (is.null(fit$covariance)) fail("Several fits have no covariance. Take one of their `fits`.")
  call_python("coefficients", list(
    values = as.array(fit$coefficients), covariance = fit$covariance, level = scalar(level),
    as_odds = scale == "odds"
  ))
}

# What interval_rows() gives for a fit, or for several.
coefficient_rows <- function(x, level, method, scale, parm = NULL) {
  rows <- estimate_rows(x, x$rows)
  if (!is.null(x$fits)) {
    columns <- c("estimate", "standard_error", "method", "low", "high")
    each <- lapply(x$fits, function(fit) coefficient_rows(fit, level, method, scale)[columns])
    rows[columns] <- do.call(rbind, each)
    return(structure(rows_named(rows, parm), notes = x$notes))
  }
  on_scale <- from_coefficients(x, scale, level)$rows
  rows[names(on_scale)] <- on_scale
  rows <- rows_named(rows, parm)
  if (is.null(method)) method <- "recommended"
  input <- list(of = x$recipe$input, confidence_level = scalar(level), method = scalar(method),
                coefficients = as.list(rows$term), scale = if (nrow(rows) > 0) scale else "link")
  rows$method <- rep(method, nrow(rows))
  if (!identical(method, "wald")) {
    reply <- made("coefficients", input)
    rows[c("low", "high")] <- reply$rows
    rows$method <- as.character(unlist(reply$methods))
  }
  structure(rows, notes = x$notes, recipe = list(kind = "coefficients", input = input))
}

#' @exportS3Method generics::glance
glance.symmeasure_fit <- function(x, ...) {
  data.frame(model = x$model, deviance = x$g_squared, df.residual = x$df, p.value = x$p_value,
             logLik = c(stats::logLik(x)), AIC = x$aic, BIC = stats::BIC(x), nobs = x$n,
             converged = x$converged)
}

#' @exportS3Method generics::glance
glance.symmeasure_fits <- function(x, ...) {
  cbind(name = names(x$fits), do.call(rbind, lapply(unname(x$fits), glance.symmeasure_fit)))
}

#' @exportS3Method stats::residuals
residuals.symmeasure_fit <- function(object, type = c("deviance", "pearson"), ...) {
  if (match.arg(type) == "pearson") object$residuals else object$deviance_residuals
}

#' @exportS3Method stats::deviance
deviance.symmeasure_fit <- function(object, ...) object$g_squared

#' @exportS3Method stats::df.residual
df.residual.symmeasure_fit <- function(object, ...) object$df

#' @exportS3Method stats::nobs
nobs.symmeasure_fit <- function(object, ...) object$n

#' @exportS3Method stats::logLik
logLik.symmeasure_fit <- function(object, ...) {
  parameters <- sum(!is.na(object$fitted)) - object$nominal_df
  structure(parameters - object$aic / 2, df = parameters, nobs = object$n, class = "logLik")
}
