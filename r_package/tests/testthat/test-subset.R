trial <- rbind(cbind(subjects, id = 1:49, test = "ALT"),
               cbind(subjects[1:20, 2:1] |> setNames(names(subjects)), id = 1:20, test = "AST"))

test_that("a category N is no total", {
  for (cells in list(c(20, 20, 7, 7), c(30, 12, 5, 5))) {
    x <- as.table(matrix(cells, 2, dimnames = list(a = c("N", "Y"), b = c("N", "Y"))))
    expect_equal(as.table(as_table(x)), x)
    expect_equal(as.table(as_table(as.data.frame(x))), x)
    expect_warning(expect_equal(as.table(as_table(addmargins(x))), x), "totals")
  }
})

test_that("subset selects rows, as it does in lm", {
  wanted <- "ALT"
  expected <- net_shift(counts)$estimate
  expect_equal(net_shift(~ before + after, trial, subset = test == wanted)$estimate, expected)
  expect_equal(net_shift(~ before + after, trial, subset = -(50:69))$estimate, expected)
  expect_equal(with(trial, net_shift(before, after, subset = test == "ALT" | NA))$n, 49)
  expect_equal(symmetry_test(~ before + after, trial, subset = test == wanted)$p.value,
               symmetry_test(counts)$p.value)
  fit <- fit_model(~ before + after, "symmetry", data = trial, subset = test == wanted)
  expect_equal(fit$observed, as.table(counts))
  table <- as_table(~ before + after, trial, subset = test == wanted)
  expect_match(table$notes$message, "Kept the 49 rows that `subset` selects, and left out 20")
  expect_error(symmetry(~ before + after, trial, subset = test == "GGT"), "leaves no rows")
  expect_error(symmetry(~ before + after, trial, subset = "ALT"), "TRUE or FALSE for each row")
  expect_error(symmetry(counts, subset = test == "ALT"), "goes with a formula")
})

test_that("subset selects from long form, and from a file", {
  long <- with(trial, data.frame(id, test, week = rep(0:1, each = 69), grade = c(before, after)))
  expect_error(as_table(grade ~ week | id, long), "twice.*`subset`")
  expect_equal(c(as.table(as_table(grade ~ week | id, long, subset = test == "ALT"))), c(counts))
  path <- tempfile(fileext = ".csv")
  write.csv(trial, path, row.names = FALSE)
  table <- read_table(path, subset = list(test = "ALT"), levels = grades)
  expect_equal(as.table(table), as.table(counts))
  expect_error(read_table(path, subset = test == "ALT"), "lists the values to keep")
})

test_that("a subset of a survey has the standard error that the survey package gives", {
  skip_if_not_installed("survey")
  set.seed(1)
  frame <- cbind(subjects[sample(49, 300, TRUE), ], school = rep(1:15, 20), w = runif(300, 1, 3))
  frame$girl <- frame$school > 4 & runif(300) < 0.5
  frame$shift <- sign(as.integer(frame$after) - as.integer(frame$before))
  design <- survey::svydesign(~ school, weights = ~ w, data = frame)
  expected <- c(survey::SE(survey::svymean(~ shift, subset(design, girl))))
  expect_equal(net_shift(~ before + after, design, subset = girl)$standard_error, expected)
  table <- as_table(~ before + after, frame, weights = w, clusters = school, subset = girl)
  expect_equal(net_shift(table)$standard_error, expected)
})

test_that("nominal categories get only what needs no order, also after saving", {
  analysis <- analyze(~ before + after, subjects, lambda = 1, ordered = FALSE)
  expect_equal(analysis$measures$measure, c("symmetry", "partial_symmetry"))
  path <- tempfile()
  write.csv(counts, path)
  for (table in list(as_table(counts, ordered = FALSE), read_table(path, ordered = FALSE))) {
    expect_error(net_shift(unserialize(serialize(table, NULL))), "declared nominal")
  }
})
