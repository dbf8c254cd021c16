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
