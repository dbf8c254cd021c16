moves <- function(p) c(up = sum(p[upper.tri(p)]), down = sum(p[lower.tri(p)]))
status <- unclass(occupationalStatus)[1:4, 1:4]

test_that("a user's measure has components, with their covariance and claims", {
  moved <- define_measure(function(p) sum(moves(p)), "moved", bounds = c(0, 1), components = moves)
  result <- moved(status)
  shares <- moves(status / sum(status))
  expect_equal(result$components$estimate, unname(shares))
  joint <- joint_estimates(result, components = TRUE)
  expect_equal(unname(vcov(joint)), (diag(shares) - tcrossprod(shares)) / sum(status))
  expect_equal(mean(confint(result, "down", method = "wald")), shares[["down"]])
  both <- test(joint, diag(2), method = "wald")
  expect_equal(unname(both$statistic), c(shares %*% solve(vcov(joint), shares)))
  path <- tempfile(fileext = ".toml")
  save_claims(list(confint(result, "down", method = "wald"), both), path)
  expect_claims(path, moved)
  other <- define_measure(function(p) p[1], "moved")
  expect_error(save_claims(list(both, other(status)), path), "Two different measures")
  unnamed <- define_measure(function(p) p[1], "unnamed", components = function(p) p[1:2])
  expect_error(unnamed(status), "'unnamed'.*name for each part")
})

test_that("pairs can weigh the same", {
  scores <- ((status - t(status)) / (status + t(status)))[upper.tri(status)]^2
  expect_equal(pair_measure(symmetry, "equal", weights = "equal")(status)$estimate, mean(scores))
})

test_that("a simulation takes a grid and an estimator", {
  constant <- function(counts, lambda) c(lambda, 1)
  study <- simulate_measure(symmetry, status, n = 50, lambda = 0:1, estimator = constant,
                            methods = "wald", replications = 5)
  expect_equal(study$bias, 0:1 - symmetry(status, lambda = 0:1)$estimate)
  expect_equal(study$mean_width, rep(2 * qnorm(0.975), 2))
  path <- tempfile(fileext = ".toml")
  save_claims(study, path)
  expect_claims(path, estimators = list(constant = constant))
  population <- multivariate_normal(0, c(0, 0, 0), 0.5 + diag(3) / 2)
  expect_equal(population[1, 1, 1], 0.25, tolerance = 1e-5)
})

test_that("an error in a measure names it, and is a finding of the validation", {
  small <- define_measure(function(p) if (nrow(p) > 2) stop("too large") else p[1], "small")
  expect_error(small(status), "In the measure 'small': too large")
  expect_no_warning(found <- validate_measure(small, max_examples = 10))
  expect_equal(dim(found$counterexample), c(3, 3))
  expect_match(found$text, "too large")
})

test_that("a list of results makes one table", {
  results <- list(Size = symmetry(status, lambda = 0:1), `Shift & lean` = net_shift(status))
  latex <- to_latex(results, digits = 2)
  expect_length(gregexpr("toprule", latex, fixed = TRUE)[[1]], 1)
  expect_match(latex, "Shift \\& lean", fixed = TRUE)
  fit <- fit_model(status, "symmetry")
  expect_match(to_markdown(list(S = fit, symmetry_test(status))), "Bowker")
  expect_match(to_latex(list(S = fit), bare = TRUE), "\nS +&")
})
