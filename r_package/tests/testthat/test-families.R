test_that("orbit models take lambda, in a table of fits and in a plan too", {
  active <- load_dataset("insomnia_active")
  own <- orbit_model(~ j, name = "own")
  expect_equal(deviance(fit_model(active, own, lambda = 0.5)), 9.577677, tolerance = 1e-6)
  fits <- fit_models(active, list(S = "symmetry", Own = own), lambda = c(0, 0.5))$fits
  expect_equal(sapply(fits[2:3], `[[`, "lambda"), c(0, 0.5), ignore_attr = TRUE)
  expect_equal(confint(fits[[3]], method = "profile")[1], -sqrt(8) / 3, tolerance = 1e-4)
  expect_equal(anova(fits[[1]], fits[[3]])$Df[2], 1)
  power <- function(model, ...) {
    set.seed(1)
    simulate_power(model, active, n = 150, replications = 10, distribution = "asymptotic", ...)
  }
  expect_equal(power(own, lambda = 2)$power,
               power(built_in_model("ordinal_quasi_symmetry", lambda = 2))$power)
})

test_that("a variable named k may stand in a formula", {
  k <- 2
  fit <- fit_model(occupationalStatus, pair_model("symmetry", ~ 0 + I((j - i)^k), name = "m"))
  same <- fit_model(occupationalStatus, pair_model("symmetry", ~ 0 + I((j - i)^2), name = "m"))
  expect_equal(deviance(fit), deviance(same))
})

test_that("a formula's free parameters are estimated, in a plan with workers and in claims too", {
  u <- "not these"
  own <- loglinear_model(~ factor(i) + factor(j) + I(u[i] * u[j]), name = "own",
                         free = function(dim) list(u = seq_len(dim[1])))
  status <- unclass(occupationalStatus)[1:4, 1:4]
  fit <- fit_model(status, own)
  built_in <- fit_model(status, "homogeneous_rc_association")
  expect_equal(fitted(fit), fitted(built_in), tolerance = 1e-5)
  expect_equal(df.residual(fit), 6)
  expect_equal(abs(cor(fit$free_parameters$u, built_in$free_parameters$scores)), 1)
  expect_true(all(is.na(confint(fit, "u[2]"))))
  path <- tempfile(fileext = ".toml")
  save_claims(list(fit, confint(built_in, "phi", method = "profile")), path)
  expect_true(check_claims(path, models = list(own))$passed)
  plan <- simulate_power(own, status, n = 500, replications = 4, distribution = "asymptotic",
                         workers = 2)
  expect_equal(plan$failed, 0)
  expect_error(loglinear_model(~ i, name = "m", free = list(u = 1)), "function of the table's dim")
  expect_error(fit_model(status, loglinear_model(~ i, name = "m", free = sum)), "a name for each")
})

test_that("groups can be proportional, and scores ridits or estimated", {
  countries <- lapply(c(Britain = "mobility_britain", Denmark = "mobility_denmark"), load_dataset)
  rows <- c(Common = "quasi_symmetry", Proportional = "quasi_symmetry", Layers = "unidiff")
  fits <- fit_models(countries, rows, common = list(Common = TRUE),
                     proportional = list(Proportional = TRUE), distribution = "asymptotic")$fits
  expect_equal(unname(sapply(fits, df.residual)), c(16, 15, 15))
  expect_equal(fits$Layers$free_parameters$multiplier,
               c(1, coef(fits$Layers)[["multiplier[Denmark]"]]))
  table <- anova(fits$Common, fits$Proportional, distribution = "asymptotic")
  expect_equal(table$Df[2], 1)
  expect_match(attr(table, "heading")[2], "proportional terms")
  scored <- function(scores) fit_model(countries$Britain, "ordinal_quasi_symmetry", scores = scores)
  expect_equal(deviance(scored("estimated")),
               deviance(fit_model(countries$Britain, "quasi_symmetry")))
  expect_equal(df.residual(scored("ridit")), 9)
})
