britain <- load_dataset("mobility_britain")
arms <- list(active = load_dataset("insomnia_active"), placebo = load_dataset("insomnia_placebo"))
two_ratios <- pair_model("symmetry", ~ 1 + I(j - i), name = "2RPS")

test_that("a pair model is glm's binomial fit", {
  above <- upper.tri(britain)
  distance <- (col(britain) - row(britain))[above]
  theirs <- glm(cbind(britain[above], t(britain)[above]) ~ distance, binomial,
                control = list(epsilon = 1e-12))
  fit <- fit_model(britain, two_ratios)
  expect_named(coef(fit), c("(Intercept)", "I(j - i)"))
  expect_equal(coef(fit), coef(theirs), ignore_attr = TRUE)
  expect_equal(vcov(fit), vcov(theirs), ignore_attr = TRUE, tolerance = 1e-6)
  expect_equal(c(deviance(fit), df.residual(fit)), c(deviance(theirs), df.residual(theirs)))
  expect_equal(c(confint(fit, method = "wald")), c(confint.default(theirs)), tolerance = 1e-6)
  for (limit in confint(fit, "I(j - i)")) {
    fixed <- update(theirs, . ~ 1, offset = limit * distance)
    expect_equal(deviance(fixed) - deviance(theirs), qchisq(0.95, 1), tolerance = 1e-6)
  }
  expect_equal(generics::tidy(fit, conf.int = TRUE)$conf.low, unname(confint(fit)[, 1]))
})

test_that("a log-linear model is glm's Poisson fit, with its names", {
  cells <- data.frame(count = c(britain), i = c(row(britain)), j = c(col(britain)))
  theirs <- glm(count ~ factor(i) + factor(j) + I(i * j) + I(i == j), poisson, cells)
  model <- loglinear_model(~ factor(i) + factor(j) + I(i * j) + I(i == j), name = "agreement")
  fit <- fit_model(britain, model)
  expect_equal(coef(fit), coef(theirs)[-1], tolerance = 1e-6)
  expect_equal(vcov(fit), vcov(theirs)[-1, -1], tolerance = 1e-4)
  expect_equal(AIC(fit), AIC(theirs))
})

test_that("functions serve as terms, pairs, links and equations", {
  triangles <- function(p) list(p[upper.tri(p)], t(p)[upper.tri(p)])
  same <- list(
    diagonals_parameter_symmetry =
      pair_model(symmetry, function(i, j) list(d = factor(j - i)), "a"),
    conditional_symmetry = pair_model(triangles, ~1, "b", link = qnorm),
    conditional_symmetry = define_model(function(p) log(Reduce(`/`, triangles(p))), ~1, "c"),
    marginal_homogeneity = define_model(function(p) rowSums(p) - colSums(p), name = "d"),
    ordinal_quasi_symmetry = pair_model("symmetry", ~ 0 + I(scores[j] - scores[i]), "e")
  )
  for (place in seq_along(same)) {
    scores <- if (place == 5) c(1, 2, 4, 8, 9)
    fits <- lapply(list(names(same)[place], same[[place]]), function(model) {
      fit_model(britain, model, scores = scores)[c("g_squared", "df", "fitted")]
    })
    expect_equal(fits[[2]], fits[[1]], tolerance = 1e-6)
  }
})

test_that("a coefficient has one scale, whatever its model is called", {
  fit <- fit_model(britain, "conditional_symmetry")
  own <- fit_model(britain, pair_model("symmetry", ~1, name = "own"))
  expect_equal(unname(coef(fit)), unname(coef(own)))
  expect_equal(coef(fit, scale = "odds"), exp(coef(fit)))
  expect_equal(unname(sqrt(diag(vcov(fit)))), generics::tidy(fit)$std.error)
  expect_equal(c(confint(fit, method = "wald")), c(confint(fit)), tolerance = 1e-3)
  expect_length(coef(fit_model(britain, "symmetry")), 0)
  expect_equal(nrow(generics::tidy(fit_model(britain, "symmetry"), conf.int = TRUE)), 0)
})

test_that("groups come as a list or by a column", {
  common <- fit_model(arms, "extended_marginal_homogeneity", common = TRUE)
  expect_equal(common$g_squared, 5.9783312, tolerance = 1e-7)
  expect_equal(anova(common, fit_model(arms, "extended_marginal_homogeneity"))$Df[2], 1)
  cells <- do.call(rbind, Map(cbind, lapply(arms, as.data.frame), arm = names(arms)))
  names(cells)[1:2] <- c("before", "after")
  by_arm <- fit_model(Freq ~ before + after, "extended_marginal_homogeneity", data = cells,
                      by = arm, common = "delta")
  expect_equal(coef(by_arm), coef(common))
})

test_that("a mistake names the model and the cause", {
  j <- 1
  expect_error(fit_model(britain, pair_model("ordinal_marginal_homogeneity", ~j, "mine")),
               "'mine'.*uses `j`")
  expect_error(fit_model(britain, define_model(function(p) stop("oops"), name = "mine")),
               "'mine'.*oops")
  expect_error(fit_model(britain, loglinear_model(function(i, j) i, "mine")), "'mine'.*a list")
  expect_error(pair_model("symmetry", y ~ i, "mine"), "no left side")
  expect_error(fit_model(britain, function(p) p), "pair_model")
})

test_that("a decomposition is checked", {
  set.seed(1)
  expect_true(validate_decomposition("symmetry", c("quasi_symmetry", "marginal_homogeneity"),
                                     shapes = 4)$orthogonal)
  found <- validate_decomposition("symmetry", list(two_ratios, "mean_equality"), list(c(3, 3)))
  expect_false(found$holds)
  expect_lt(fit_model(found$counterexample, two_ratios)$g_squared, 1e-3)
})

test_that("results of a user's model can be saved, claimed and simulated", {
  set.seed(1)
  fits <- fit_models(britain, list(S = "symmetry", two_ratios))
  expect_match(to_latex(fits, digits = 3), "2RPS & .?10.023")
  file <- tempfile()
  saveRDS(fits$fits[["2RPS"]], file)
  study <- simulate_power(two_ratios, arms, n = 100, replications = 40, common = TRUE)
  path <- tempfile(fileext = ".toml")
  save_claims(list(fits, confint(readRDS(file)), study), path)
  expect_claims(path, models = two_ratios)
  expect_equal(analyze(britain, lambda = 1, models = two_ratios)$fits$model, "2RPS")
})

test_that("a fit whose terms have since changed is not profiled", {
  power <- 1
  fit <- fit_model(britain, pair_model("symmetry", function(i, j) list(b = (j - i)^power), "mine"))
  power <- 2
  expect_error(confint(fit), "no longer gives")
})

test_that("a formula means what it meant when it was written, or is refused", {
  x <- unclass(occupationalStatus)[1:4, 1:4]
  scores <- c(1, 2, 4, 8)
  scored <- pair_model("symmetry", ~ 0 + I(scores[j] - scores[i]), name = "scored")
  expected <- fit_model(x, "ordinal_quasi_symmetry", scores = scores)$g_squared
  expect_equal(fit_model(x, scored)$g_squared, expected)
  linear <- fit_model(x, "ordinal_quasi_symmetry")$g_squared
  expect_equal(fit_model(x, scored, scores = 1:4)$g_squared, linear)
  models <- list()
  for (power in 1:2) models[[power]] <- pair_model("symmetry", ~ 0 + I(j^power - i^power), "m")
  expect_equal(fit_model(x, models[[1]])$g_squared, linear)
  expect_error(pair_model("symmetry", ~ 1 + offset(j), "m"), "Only a log-linear model")
  expect_error(loglinear_model(~ 0 + i + j, "m"), "always has its constant")
  expect_error(fit_model(x, loglinear_model(~ max(i, j), "m")), "pmax")
})

test_that("the default of `parm` can be given, even for a fit with no coefficients", {
  for (model in c("symmetry", "conditional_symmetry")) {
    fit <- fit_model(counts, model)
    expect_identical(confint(fit, parm = TRUE), confint(fit))
  }
})

test_that("rows of one table of fits share different terms", {
  countries <- lapply(c(a = "mobility_britain", b = "mobility_denmark"), load_dataset)
  rows <- c(S = "symmetry", Common = "quasi_symmetry", Apart = "quasi_symmetry")
  fits <- fit_models(countries, rows, common = list(Common = TRUE))
  expect_equal(as.data.frame(fits)$df, c(20, 16, 12))
  expect_equal(anova(fits$fits$Common, fits$fits$Apart)$Df[2], 4)
  expect_true(check_claims(save_claims(fits, tempfile()))$passed)
  expect_match(to_latex(confint(fits$fits$Common)), "Coefficient &", fixed = TRUE)
})

test_that("excluded cells and offsets give glm's fit, on drawn tables and masks", {
  set.seed(1)
  for (draw in 1:12) {
    size <- sample(4:6, 1)
    x <- matrix(rpois(size^2, 6), size)
    earlier <- matrix(rexp(size^2), size)
    left_out <- matrix(runif(size^2) < 0.2, size)
    cells <- data.frame(n = c(x), i = c(row(x)), j = c(col(x)), e = c(earlier))[!left_out, ]
    theirs <- glm(n ~ factor(i) + factor(j) + abs(i - j) + offset(log(e)), poisson, cells)
    model <- switch(draw %% 3 + 1,
      loglinear_model(~ factor(i) + factor(j) + abs(i - j), "m", offset = log(earlier)),
      loglinear_model(~ factor(i) + factor(j) + abs(i - j) + offset(log(earlier)), "m"),
      loglinear_model(~ offset(log(earlier[cbind(i, j)])) + factor(i) + factor(j) + abs(i - j), "m")
    )
    ours <- fit_model(x, model, exclude = left_out)
    expect_equal(c(deviance(ours), df.residual(ours), AIC(ours)),
                 c(deviance(theirs), df.residual(theirs), AIC(theirs)), tolerance = 1e-7)
    expect_equal(fitted(ours)[!left_out], unname(fitted(theirs)), tolerance = 1e-6)
    expect_equal(vcov(ours), vcov(theirs)[-1, -1], tolerance = 1e-4)
  }
  expect_error(fit_model(x, loglinear_model(~ i + offset(c(earlier)), "m")), "as an array")
})

test_that("a diagonal of NA is left out, and weighted frequencies get no inference", {
  x <- replace(unclass(occupationalStatus), diag(8) == 1, NA)
  independence <- loglinear_model(~ factor(i) + factor(j), "m")
  expect_error(suppressWarnings(fit_model(replace(x, 2, NA), independence)), "exclude")
  expect_error(net_shift(x), "no value")
  write.csv(x, path <- tempfile(fileext = ".csv"))
  fit <- fit_model(x, independence)
  expect_equal(deviance(fit_model(read_table(path), independence)), deviance(fit))
  expect_equal(deviance(fit), deviance(fit_model(occupationalStatus, "quasi_independence")))
  weighted <- suppressWarnings(fit_model(occupationalStatus / 3, "conditional_symmetry"))
  expect_true(is.na(weighted$p_value) && all(is.na(confint(weighted))))
  sized <- fit_models(occupationalStatus / 3, "conditional_symmetry", n = sum(occupationalStatus))
  expect_equal(confint(sized$fits[[1]]),
               confint(fit_model(occupationalStatus, "conditional_symmetry")), ignore_attr = TRUE)
})
