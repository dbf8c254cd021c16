test_that("the recommended interval says which it is, and whether it holds", {
  table <- load_dataset("insomnia_active")
  shift <- confint(net_shift(table))
  expect_equal(attr(shift, "method"), "score")
  expect_true(attr(shift, "reliable"))
  expect_equal(c(shift), c(confint(net_shift(table), method = "score")))
  sparse <- symmetry(matrix(c(9, 1, 0, 3, 8, 3, 1, 2, 7), 3))
  expect_equal(attributes(confint(sparse))[c("method", "reliable")],
               list(method = "inversion", reliable = TRUE))
  expect_no_match(utils::capture.output(sparse), "Wald")
  wald <- confint(sparse, method = "wald")
  expect_false(attr(wald, "reliable"))
  expect_equal(attr(wald, "notes")$code, "wald_unreliable")
})

test_that("McNemar's mid-p value is half a point less than the exact one", {
  test <- symmetry_test(matrix(c(1, 7, 1, 12), 2), method = "mid_p")
  expect_equal(test$p.value, 2 * pbinom(1, 8, 0.5) - dbinom(1, 8, 0.5))
  expect_true(test$reliable)
})

test_that("any number of tables stay related", {
  set.seed(1)
  visits <- function() {
    rows <- data.frame(a = sample(3, 80, replace = TRUE), b = sample(3, 80, replace = TRUE))
    rows$c <- ifelse(runif(80) < 0.9, rows$b, 2)
    as_table(~ a + b + c, rows)
  }
  table <- visits()
  early <- net_shift(~ a + b, table)
  at_once <- compare_measures(early, net_shift(~ a + c, table), method = "wald")
  for (other in 1:20) net_shift(~ a + b, visits())
  later <- compare_measures(early, net_shift(~ a + c, table), method = "wald")
  expect_lt(at_once$standard_error, early$standard_error / 2)
  expect_equal(later$standard_error, at_once$standard_error)
})

test_that("an interval can be claimed", {
  interval <- confint(symmetry(load_dataset("vision_women")), level = 0.9)
  save_claims(interval, path <- tempfile(fileext = ".toml"))
  expect_match(readLines(path), "confidence_level = 0.9", all = FALSE, fixed = TRUE)
  expect_true(check_claims(path)$passed)
})
