trial <- load_dataset("insomnia_placebo")
numbers <- function(result) c(result$estimate, result$standard_error)

test_that("the measures that are not in the papers have their definitions", {
  p <- prop.table(trial)
  expect_equal(net_shift(trial)$estimate, sum(p[upper.tri(p)]) - sum(p[lower.tri(p)]))
  expect_equal(round(relative_position(load_dataset("vision_women"))$estimate, 7), 0.0169229)
  expect_equal(round(cohens_g(matrix(c(794, 86, 150, 570), 2))$estimate, 3), 0.136)
  expect_equal(quasi_symmetry(outer(1:3, c(5, 2, 8)), lambda = c(0, 1))$estimate, c(0, 0))
  expect_equal(local_symmetry(counts)$estimate, 19 / (16 * 4 + 3 * 9))
  expect_equal(matusita_marginal_homogeneity(unname(counts)[1:2, 1:2])$estimate,
               sqrt(symmetry(unname(counts)[1:2, 1:2], lambda = -0.5)$estimate))
})

test_that("borrowed parts give our numbers, and bring their parameters", {
  h <- pair_measure("symmetry", mean = "harmonic", name = "h")
  expect_identical(numbers(h(counts, lambda = c(0, 1))),
                   numbers(local_symmetry(counts, lambda = c(0, 1))))
  leaning <- pair_measure(directional_marginal_point_symmetry, "leaning", score = "angle")
  expect_identical(numbers(leaning(trial, direction = c(1, 0))),
                   numbers(directional_marginal_point_symmetry(trial, direction = c(1, 0))))
  expect_error(leaning(trial, direction = 1, lambda = 0), "unused argument")
  expect_equal(pair_measure(h, "again")(counts)$estimate, symmetry(counts)$estimate)
  expect_error(pair_measure("net_shift", "none"), "not made of pairs")
  set.seed(1)
  expect_equal(confint(h(counts), method = "inversion", n_resamples = 99)[1], 0)
})

test_that("R functions can be the pairs and the score", {
  own <- pair_measure(function(p) list(a = p[upper.tri(p)], b = t(p)[upper.tri(p)]), "own",
                      score = function(share) if (share > 0.5) share - 0.5 else 0.5 - share)
  expect_equal(numbers(own(counts)), numbers(cohens_g(counts)), tolerance = 1e-7)
  expect_error(pair_measure(function(p) stop("my own"), "broken")(counts), "broken': my own$")
  expect_error(pair_measure("symmetry", "broken", score = function(s) stop("mine")), "': mine$")
})

test_that("a function's arguments are its parameters", {
  m <- define_measure(function(p, lambda = 1, k = 2, scores = 1:3) {
    k * sum(diag(p) * scores)^lambda
  }, "m", bounds = c(0, Inf))
  base <- 60 / 49
  grid <- m(counts, lambda = 1:2, k = c(1, 3))
  expect_equal(coef(grid)[["m, lambda = 2, k = 3"]], 3 * base^2)
  expect_equal(broom::tidy(grid)$k, c(1, 3, 1, 3))
  expect_equal(m(counts, scores = c(1, 0, 0))$estimate, 20 / 49)
  analysis <- analyze(counts, measures = m, k = 1:2, intervals = "wald")
  expect_equal(analysis$measures$estimate[1:2], base * 1:2)
  expect_equal(simulate_measure(m, counts, n = 50, replications = 2, k = 5,
                                methods = "wald")$true_value, 5 * base)
  expect_false(is.na(compare_measures(m(counts), m(counts + 1), n_resamples = 99)$p_value))
  expect_error(m(counts, k = "a"), "must be one number")
  expect_error(analyze(counts, measures = m, kk = 1), "neither an argument")
  short <- define_measure(function(p, w = 1) w * p[1, 1], "short")
  expect_equal(simulate_measure(short, counts, n = 50, w = 2, methods = "wald",
                                replications = 2)$true_value, 20 / 49)
})

test_that("arguments that cannot be parameters keep their defaults", {
  m <- define_measure(function(p, size = nrow(p), n = 2, f = sum, ...) f(diag(p)) * size * n, "m")
  expect_equal(m(counts)$estimate, 180 / 49)
  choice <- define_measure(function(p, type = c("first", "last")) {
    if (match.arg(type) == "first") p[1, 2] else p[3, 2]
  }, "choice")
  expect_equal(c(choice(counts)$estimate, choice(counts, type = "last")$estimate), c(6, 2) / 49)
})

test_that("a vectorized function gets the tables along its first dimension", {
  m <- define_measure(function(p) p[, 1, 2], "upper", vectorized = TRUE)
  expect_equal(numbers(m(counts)), c(6 / 49, sqrt(6 * 43 / 49^3)))
})

test_that("a stored result is never given the interval of a function that has changed", {
  k <- 1
  m <- define_measure(function(p) sum(diag(p))^k, "m", bounds = c(0, 1))
  result <- m(counts)
  analysis <- analyze(counts, measures = m)
  k <- 3
  expect_equal(mean(confint(result, method = "wald")), 30 / 49)
  expect_error(confint(result), "no longer gives")
  expect_error(confint(result, method = "bootstrap"), "no longer gives")
  expect_error(median_unbiased_estimate(result), "no longer gives")
  expect_error(compare_measures(result, m(counts)), "two different measures")
  expect_error(to_html(analysis), "no longer gives")
})

test_that("a function for one shape works on a table with an unused category", {
  m <- define_measure(function(p) p[1, 2] + p[4, 4], "m", bounds = c(0, 1))
  limits <- confint(m(rbind(cbind(unname(counts), 0), 0)), method = "inversion", n_resamples = 99)
  expect_true(limits[1] < 6 / 49 && 6 / 49 < limits[2])
})
