
test_that("a formula keeps its contrasts and its helpers", {
  x <- occupationalStatus[1:5, 1:5]
  helper <- function(z) z
  before <- options(contrasts = c("contr.sum", "contr.poly"))
  on.exit(options(before))
  fit <- fit_model(x, pair_model("symmetry", ~ factor(j - i) + helper(i), name = "m"))
  limits <- confint(fit)
  options(contrasts = c("contr.treatment", "contr.poly"))
  helper <- function(z) 10 * z
  expect_identical(confint(fit), limits)
  expect_identical(getOption("contrasts"), c("contr.treatment", "contr.poly"))
})

test_that("a refit with the same G-squared and other coefficients stops", {
  unit <- 1
  model <- pair_model("symmetry", function(i, j) list(b = unit * (j - i)), name = "m")
  fit <- fit_model(occupationalStatus, model)
  unit <- 10
  expect_error(confint(fit), "no longer gives")
})

test_that("aliasing, residuals and the heading of anova are glm's", {
  x <- occupationalStatus[1:5, 1:5]
  cells <- transform(as.data.frame(x), i = as.integer(origin), j = as.integer(destination))
  terms <- ~ I(i + 2000) + I((i + 2000)^2) + I((i + 2000)^3) + factor(j)
  ours <- fit_model(x, loglinear_model(terms, name = "m"))
  theirs <- glm(update(terms, Freq ~ .), poisson, cells)
  expect_equal(df.residual(ours), df.residual(theirs))
  expect_equal(c(residuals(ours)), unname(residuals(theirs)), tolerance = 1e-4)
  table <- anova(fit_model(x, "symmetry"), fit_model(x, "quasi_symmetry"))
  expect_identical(attr(table, "heading")[2], "Model 1: symmetry\nModel 2: quasi_symmetry")
})
