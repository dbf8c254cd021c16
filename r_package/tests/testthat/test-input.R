test_that("a 2 x 3 x 4 table arrives cell for cell, in every form", {
  labels <- list(a = c("y", "x"), b = c("q", "r", "p"), c = c("4", "3", "2", "1"))
  x <- as.table(array(1:24, 2:4, labels))
  frame <- as.data.frame(x)
  expect_equal(arrived(x), x)
  expect_equal(arrived(ftable(x, row.vars = 1)), x)
  expect_equal(arrived(xtabs(Freq ~ ., frame)), x)
  expect_equal(arrived(frame[24:1, ]), x)
  expect_equal(arrived(Freq ~ a + b + c, data = frame), x)
  expect_equal(arrived(~ a + b + c, data = frame[rep(1:24, frame$Freq), ]), x)
  expect_equal(c(arrived(unname(x))), 1:24)
})

test_that("every form gives the same signed result", {
  expected <- directional_symmetry(unname(counts))$estimate
  expect_lt(expected, 0)
  expect_equal(directional_symmetry(counts)$estimate, expected)
  expect_equal(directional_symmetry(as.data.frame(counts))$estimate, expected)
  expect_equal(directional_symmetry(subjects$before, subjects$after)$estimate, expected)
  expect_equal(directional_symmetry(~ before + after, subjects)$estimate, expected)
  expect_equal(directional_symmetry(~ . - id, cbind(subjects, id = 1:49))$estimate, expected)
  expect_equal((subjects |> directional_symmetry(~ before + after))$estimate, expected)
  codes <- lapply(subjects, as.integer)
  expect_equal(directional_symmetry(codes$before, codes$after)$estimate, expected)
  expect_warning(swapped <- directional_symmetry(counts[, 3:1]), "different orders")
  expect_equal(swapped$estimate, expected)
})

test_that("unused levels are kept", {
  wider <- data.frame(lapply(subjects, factor, c(grades, "top")))
  expect_equal(dim(arrived(~ before + after, data = wider)), c(4, 4))
})

test_that("NA of every type is dropped and counted", {
  values <- list(c(1L, 2L, 1L, NA), c(1, 2, 1, NA), c(TRUE, FALSE, TRUE, NA), c("a", "NA", "a", NA),
                 addNA(factor(c("a", "b", "a", NA))))
  for (x in values) {
    levels <- if (is.character(x)) c("a", "NA")
    expect_warning(result <- symmetry(x, x[c(2, 1, 1, 1)], levels = levels), "Dropped 1 row",
                   class = "symmeasure_data_warning")
    expect_equal(result$n, 3)
  }
  with_na <- table(c(1, 2, 1, NA), c(2, 1, 1, 1), useNA = "always")
  expect_warning(expect_equal(symmetry(with_na)$n, 3), "Dropped 1 observation")
  expect_error(symmetry(matrix(c(1L, NA, 3L, 4L), 2)), class = "symmeasure_input_error")
})

test_that("an order is never invented", {
  text <- data.frame(lapply(subjects, as.character))
  expect_error(cumulative_symmetry(~ before + after, text), "`levels`")
  expect_equal(cumulative_symmetry(~ before + after, text, levels = grades)$estimate,
               cumulative_symmetry(counts)$estimate)
  expect_error(cumulative_symmetry(factor(text$before), factor(text$after)), "alphabetical")
  expect_error(cumulative_symmetry(table(text)), "alphabetical")
  expect_no_warning(cumulative_symmetry(ordered(text$before), ordered(text$after)))
})

test_that("an order that R's own sort made is put right by its numbers, or asked about", {
  for (labels in list(c("<20", "20-30", "30-60", ">60"), c("0%", "<5%", "5-10%", ">50%"))) {
    found <- suppressWarnings(as_table(table(labels, rev(labels))))
    expect_equal(unlist(found$labels[[1]]), labels)
  }
  for (labels in list(c("-", "+/-", "+", "++"), c("zero", "\u00e9gal", "Faible", "fort"))) {
    expect_error(directional_symmetry(table(labels, rev(labels))), "alphabetical")
  }
})

test_that("counts are not taken for sampling weights", {
  expect_error(symmetry(~ before + after, cells, weights = Freq), "counts in 'Freq'")
})

test_that("totals are removed, with a warning", {
  expect_warning(result <- symmetry(addmargins(counts)), "Sum")
  expect_equal(result$n, 49)
})

test_that("weights are sampling weights", {
  weighted <- cbind(subjects, w = 7)
  result <- symmetry(~ before + after, weighted, weights = w)
  expect_equal(result$standard_error, symmetry(counts)$standard_error * sqrt(49 / 48))
  expect_equal(symmetry(~ before + after, weighted, weights = ~w)$measures, result$measures)
  expect_equal(symmetry(~ before + after, weighted, weights = "w")$measures, result$measures)
  expect_error(confint(result, method = "bootstrap"), "not valid for weighted data")
})

test_that("labels stay text", {
  labels <- c("<20", "\u4f4e\u3044", "50%")
  expect_equal(dimnames(arrived(array(counts, c(3, 3), list(a = labels, b = labels))))$a, labels)
})

test_that("errors are R's own, in R's words", {
  expect_error(symmetry(counts, lambda = -2), "^`lambda` must be above -1")
  expect_error(symmetry(counts, lambda = NA), "^`lambda` must be one finite number")
  expect_error(symmetry(counts, conf.level = 95), "^`conf.level` must")
  expect_error(symmetry(counts, level = 0.9), "`conf.level`")
  expect_error(symmetry(~ before | after, subjects), "analyze")
  expect_error(symmetry(counts, 0), "by name")
  expect_error(symmetry(subjects), "give a formula")
  expect_error(symmetry(after ~ before, subjects), "left side")
  expect_error(symmetry(~ before + absent, subjects), "absent")
  expect_error(symmetry(1:3, 1:4), "one length")
  expect_error(symmetry(counts > 2), "logical")
  expect_error(directional_marginal_point_symmetry(counts), "`direction` must be given")
  expect_error(confint(symmetry(counts), methd = "inversion"), "Unknown argument: methd")
  error <- expect_error(symmetry(diag(3)), "main diagonal", class = "symmeasure_undefined_error")
  expect_no_match(conditionMessage(error), "Traceback|py_last_error")
})

test_that("`missing` drops and counts values and margins", {
  coded <- data.frame(lapply(subjects, as.integer))
  coded <- rbind(coded, data.frame(before = c(99, 1), after = c(2, 99)))
  expect_warning(kept <- arrived(~ before + after, data = coded, missing = 99), "Dropped 2 rows")
  expect_equal(unname(unclass(kept)), unname(counts))
  expect_warning(result <- symmetry(table(coded), missing = 99), "Dropped 2 observations")
  expect_equal(result$estimate, symmetry(counts)$estimate)
  expect_warning(analysis <- analyze(table(coded), missing = list(before = 99, after = 99)))
  expect_equal(unique(analysis$measures$n), 49)
})

test_that("haven's columns follow the rules of the files", {
  labels <- c(low = 1, mid = 2, high = 3, refused = 9)
  spss <- function(x) haven::labelled_spss(x, labels, na_values = 9, na_range = c(97, 99))
  before <- c(as.integer(subjects$before), 9, 1)
  after <- c(as.integer(subjects$after), 2, 98)
  expect_warning(found <- arrived(spss(before), y = spss(after)), "Dropped 2 rows")
  expect_equal(dimnames(found)[[1]], grades)
  expect_equal(unname(unclass(found)), unname(counts))

  tagged <- c(labels[1:3], refused = haven::tagged_na("a"))
  one_side <- arrived(haven::labelled(before[1:49], tagged), y = after[1:49])
  expect_equal(unname(dimnames(one_side)), list(grades, grades))
  reversed <- haven::labelled(after[1:49], c(high = 1, mid = 2, low = 3))
  expect_error(symmetry(haven::labelled(before[1:49], tagged), reversed), "conflict")
})

test_that("integer64 keeps its values, and a NaN level is missing", {
  wide <- lapply(subjects, function(x) bit64::as.integer64(c(as.integer(x), NA)))
  expect_warning(found <- arrived(wide$before, y = wide$after), "Dropped 1 row")
  expect_equal(dimnames(found)[[1]], c("1", "2", "3"))
  expect_equal(unname(unclass(found)), unname(counts))
  with_nan <- lapply(subjects, function(x) factor(c(as.integer(x), NaN)))
  expect_warning(expect_equal(sum(arrived(with_nan$before, y = with_nan$after)), 49), "Dropped 1")
  expect_warning(expect_equal(sum(arrived(table(with_nan))), 49), "Dropped 1")
})

test_that("only an ID that repeats is asked about", {
  expect_error(symmetry(~ before + after, cbind(subjects, id = c(1:25, 1:24))), "'id' repeats")
  expect_no_warning(symmetry(~ before + after, cbind(subjects, id = 1:49, site_id = 1)))
})

test_that("a SAS data set is read", {
  path <- system.file("examples", "iris.sas7bdat", package = "haven")
  table <- read_table(path, variables = c("Species", "Petal_Width"),
                      levels = list(Species = c("setosa", "versic", "virgin")))
  expect_equal(unname(rowSums(as.table(table))), c(50, 50, 50))
})
