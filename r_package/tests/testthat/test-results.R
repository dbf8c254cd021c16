test_that("lambda can be a vector, and the methods follow it", {
  result <- marginal_point_symmetry(counts, lambda = c(0, 1), conf.level = 0.9)
  expect_equal(result$estimate[2], marginal_point_symmetry(counts)$estimate)
  expect_equal(unname(coef(result)), result$estimate)
  expect_equal(colnames(confint(result)), c("5 %", "95 %"))
  expect_equal(unname(confint(result, level = 0.99, method = "wald")[, 2]),
               result$estimate + qnorm(0.995) * result$standard_error)
  expect_equal(unname(confint(result, "after")[, 1]), result$components$low[c(2, 4)])
  expect_equal(broom::tidy(result)$conf.high, as.data.frame(result)$high)
  expect_output(print(result), "90% inversion interval")
  expect_output(print(summary(result)), "contribute most")
})

test_that("the same data give the same limits, and R's random numbers are left alone", {
  result <- function() marginal_homogeneity(counts * 10)
  for (method in c("inversion", "bootstrap")) {
    limits <- function(...) c(confint(result(), method = method, n_resamples = 199, ...))
    set.seed(1)
    state <- .Random.seed
    first <- limits()
    expect_identical(.Random.seed, state)
    set.seed(2)
    expect_identical(limits(), first)
    expect_false(identical(limits(seed = 2), first))
  }
  expect_output(print(confint(result())), "median unbiased")
  expect_lt(median_unbiased_estimate(symmetry(counts)), symmetry(counts)$estimate)
})

test_that("tests are htests that agree with R's", {
  ours <- symmetry_test(occupationalStatus, distribution = "asymptotic")
  expect_s3_class(ours, "htest")
  expect_equal(unname(unlist(ours[1:3])), unname(unlist(mcnemar.test(occupationalStatus)[1:3])))
  expect_equal(broom::tidy(ours)$p.value, ours$p.value)
  expect_output(print(marginal_homogeneity_test(counts)), "df = 2")
  expect_equal(partial_symmetry_test(counts[1:2, 1:2])$p.value, binom.test(6, 8)$p.value)
})

test_that("a p-value says where it comes from", {
  sparse <- matrix(c(9, 1, 0, 4, 8, 1, 2, 5, 7), 3)
  expect_output(print(symmetry_test(sparse)), "with exact p-value")
  fits <- fit_models(sparse, c("symmetry", "conditional_symmetry"))$fits
  fit <- fits[[1]]
  expect_equal(fit$distribution, "simulated")
  expect_equal(fit$asymptotic_p_value, pchisq(deviance(fit), 3, lower.tail = FALSE))
  expect_equal(fit_model(sparse, "symmetry", distribution = "asymptotic")$p_value,
               fit$asymptotic_p_value)
  expect_false(fit_model(sparse, "symmetry", seed = 2)$p_value == fit$p_value)
  expect_equal(fit_model(sparse[1:2, 1:2], "symmetry")$wald_statistic, log(4)^2 / 1.25)
  nested <- compare_fits(fit, fits[[2]])
  expect_equal(anova(fit, fits[[2]])[2, 5], nested$p.value)
  expect_equal(anova(fit, fits[[2]], distribution = "asymptotic")[2, 5], nested$asymptotic_p_value)
  one_way <- fit_model(matrix(c(5, 0, 9, 5), 2), "conditional_symmetry")
  expect_equal(attr(confint(one_way), "method"), "simulated_profile")
  expect_lt(confint(one_way)[1], confint(one_way, method = "profile")[1])
})

test_that("a fit has R's usual methods", {
  fit <- fit_model(counts, "conditional_symmetry")
  expect_equal(unname(coef(fit)), log(14 / 5))
  expect_equal(c(confint(fit, method = "wald", scale = "odds")),
               14 / 5 * exp(c(-1, 1) * qnorm(0.975) * sqrt(1 / 14 + 1 / 5)))
  expect_equal(dimnames(fitted(fit)), dimnames(counts))
  expect_equal(sum(residuals(fit, "deviance")^2), fit$g_squared)
  pair <- factor(pmin(row(counts), col(counts)) + 3 * pmax(row(counts), col(counts)))
  theirs <- glm(c(counts) ~ pair + c(upper.tri(counts)), family = poisson)
  for (f in c(deviance, df.residual, AIC)) expect_equal(f(fit), f(theirs))
  expect_equal(broom::tidy(fit, conf.int = TRUE)$conf.low, confint(fit)[1])
  expect_match(to_latex(fit), "toprule")
  expect_equal(nrow(broom::tidy(fit_model(counts, "symmetry"))), 0)
})

test_that("groups are analysed and compared", {
  both <- rbind(cbind(subjects, arm = "a"), cbind(subjects[1:40, ], arm = "b"))
  by_column <- analyze(~ before + after, both, by = arm, measures = symmetry, lambda = 1,
                       levels = grades)
  by_dimension <- analyze(table(both), by = "arm", measures = "symmetry", lambda = 1,
                          levels = grades)
  expect_equal(by_column$measures, by_dimension$measures)
  second <- symmetry(~ before + after, subjects[1:40, ])
  comparison <- compare_measures(second, symmetry(counts))
  expect_equal(by_column$differences$p_value[1], comparison$p_value)
  expect_equal(nrow(by_column$fits), 18)
  expect_match(to_latex(by_column), "toprule")
  expect_error(compare_measures(symmetry(counts, lambda = 0), second), "same measure")
})

test_that("a simulation does not depend on the workers", {
  studies <- lapply(1:2, function(workers) {
    set.seed(1)
    simulate_measure("symmetry", counts, n = c(50, 100), lambda = 0, methods = "wald",
                     workers = workers)
  })
  expect_identical(studies[[1]], studies[[2]])
  expect_equal(studies[[1]]$true_value[1], symmetry(counts, lambda = 0)$estimate)
})

test_that("an R function is a measure", {
  upper <- define_measure(function(p) p[1, 2], "upper")
  result <- upper(counts)
  expect_equal(c(result$estimate, result$standard_error), c(6 / 49, sqrt(6 * 43 / 49^3)))
  expect_equal(compare_measures(result, upper(t(counts)), "bootstrap", n_resamples = 99)$estimate,
               4 / 49)
  study <- simulate_measure(upper, counts, n = 50, replications = 2, n_resamples = 39)
  expect_equal(study$true_value, 6 / 49)
  analysis <- analyze(counts, measures = list(upper, "symmetry"), n_resamples = 39)
  expect_equal(analysis$measures$estimate[1], 6 / 49)
  expect_error(define_measure(function(p) stop("my own"), "broken")(counts), "broken': my own$")
  expect_error(define_measure(function(p) NA, "absent")(counts),
               class = "symmeasure_undefined_error")
  expect_error(simulate_measure(upper, counts, n = 50, workers = 2), "`workers` must be 1")
})

test_that("objects keep what they have shown, and print and plot again without Python", {
  result <- symmetry(counts, lambda = c(0, 1))
  objects <- list(
    result, define_measure(function(p) p[1, 2], "upper", ordered = FALSE)(counts), analyze(counts),
    compare_measures(result, result), fit_model(counts, "quasi_symmetry"),
    directional_marginal_point_symmetry(counts, direction = 1), partial_symmetry(counts)
  )
  for (x in objects) as.data.frame(x, components = TRUE)
  path <- tempfile()
  saveRDS(objects, path)
  output <- in_new_process(c(
    "library(symmeasure)", "pdf(NULL)", sprintf("objects <- readRDS(%s)", deparse(path)),
    "for (x in objects) for (f in c(print, summary, coef, as.data.frame, plot)) f(x)",
    "cat('started:', reticulate::py_available(), '\\n')",
    "cat('limit:', confint(objects[[1]], method = 'inversion')[2, 2], '\\n')",
    "cat('rows:', sapply(objects, function(x) nrow(confint(x))), '\\n')"
  ))
  limit <- confint(result, method = "inversion")[2, 2]
  expect_equal(trimws(tail(output, 3)),
               c("started: FALSE", paste("limit:", format(limit)), "rows: 2 1 23 2 2 1 1"))
})
