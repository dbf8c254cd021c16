numbered <- data.frame(lapply(subjects, as.integer))

test_that("R is asked what a file is asked, and the advice works", {
  coded <- rbind(numbered, c(1, 99))
  for (make in list(function(...) symmetry(~ before + after, coded, ...),
                    function(...) symmetry(table(coded), ...))) {
    expect_error(make(), "'99' may stand for a missing value")
    expect_equal(suppressWarnings(make(missing = 99))$estimate, symmetry(counts)$estimate)
  }
  expect_error(symmetry(~ before + after, cells), "'Freq'.*left side of the formula")
  expect_equal(symmetry(Freq ~ before + after, cells)$n, 49)
  expect_error(symmetry(after ~ before, numbered), "may be a variable")
  expect_error(symmetry_test(table(time = rep(1:2, 20), ill = rep(c("no", "yes"), each = 20))),
               "share no label")
  expect_error(symmetry(unname(addmargins(counts))), "look like totals")
  twice <- cbind(rbind(numbered, numbered), id = 1:49)
  expect_error(symmetry(~ before + after, twice), "'id' repeats")
  expect_equal(as_table(~ before + after, twice, clusters = id)$n, 98)
  expect_equal(symmetry(~ before + after, cbind(numbered, N = 1:49 %% 3))$n, 49)
})

test_that("the order of a factor is asked about only if it is alphabetical", {
  text <- data.frame(lapply(subjects, as.character))
  right <- net_shift(counts)$estimate
  expect_equal(symmetry(table(text))$estimate, symmetry(counts)$estimate)
  expect_error(net_shift(table(text)), "alphabetical.*as_table[(]ordered = TRUE[)]")
  expect_error(net_shift(factor(text$before), factor(text$after)), "alphabetical")
  expect_equal(net_shift(table(text), levels = grades)$estimate, right)
  lettered <- lapply(numbered, function(x) letters[x])
  expect_equal(net_shift(as_table(table(lettered), ordered = TRUE))$estimate, right)
  expect_equal(net_shift(ordered(lettered$before), ordered(lettered$after))$estimate, right)
  cuts <- lapply(numbered, function(x) c("<20", "20-60", ">60")[x])
  expect_equal(suppressWarnings(net_shift(table(cuts)))$estimate, right)
})

test_that("sorted occasions are asked about, and `within` needs nothing more", {
  long <- data.frame(id = 1:49, time = rep(c("pre", "post"), each = 49), grade = unlist(numbered))
  expect_error(net_shift(grade ~ time | id, long[order(long$time), ]), "order of the occasions")
  long$time <- factor(long$time, c("pre", "post"))
  both <- rbind(cbind(long, test = "ALT"), cbind(long, test = "AST"))
  both$arm <- both$id %% 2
  analysis <- analyze(grade ~ time | id, both, by = arm, within = test, measures = "net_shift")
  expect_equal(nrow(analysis$differences), 2)
  expect_error(analyze(grade ~ time | id, both, by = test), "several groups.*`within`")
})

test_that("levels that are codes keep the value labels", {
  labelled <- lapply(numbered, structure, labels = stats::setNames(1:3, grades))
  expect_equal(unlist(as_table(labelled$before, labelled$after, levels = 3:1)$labels[[1]]),
               rev(grades))
})

utils::data("api", package = "survey", envir = environment())

test_that("a subgroup has survey's variance under its options for lonely clusters", {
  schools <- transform(apiclus1, shift = (comp.imp == "Yes") - (sch.wide == "Yes"),
                       stratum = (as.integer(factor(dnum)) + 1) %/% 2)
  design <- survey::svydesign(~dnum, strata = ~stratum, weights = ~pw, data = schools)
  gaps <- stats::update(design, comp.imp = replace(comp.imp, stype != "H", NA))
  for (rule in list(list("adjust", TRUE), list("average", TRUE), list("average", FALSE))) {
    old <- options(survey.lonely.psu = rule[[1]], survey.adjust.domain.lonely = rule[[2]])
    suppressWarnings({
      theirs <- c(survey::SE(survey::svymean(~shift, subset(design, stype == "H"))))
      groups <- split(as_table(~ sch.wide + comp.imp, data = design, by = stype))
      expect_equal(net_shift(groups$H)$standard_error, theirs)
      expect_equal(net_shift(~ sch.wide + comp.imp, data = gaps)$standard_error, theirs)
      three <- as_table(~ sch.wide + comp.imp + stype, data = design)
      expect_error(net_shift(split(three, "stype")$H), "lonely clusters")
    })
    options(old)
  }
})

test_that("a design with unequal probabilities takes `subset`", {
  design <- survey::svydesign(~1, fpc = ~ I(1 / pw), data = apistrat, pps = survey::HR())
  expect_equal(net_shift(~ sch.wide + comp.imp, design, subset = stype == "E")$standard_error,
               net_shift(~ sch.wide + comp.imp, subset(design, stype == "E"))$standard_error)
})

test_that("a design counts its dropped subjects as a column of weights does", {
  rows <- cbind(rbind(numbered, c(1, NA), c(2, NA), c(1, 3)), w = c(rep(2, 50), 0, 0))
  tables <- suppressWarnings(list(
    as_table(~ before + after, rows, weights = w),
    as_table(~ before + after, survey::svydesign(~1, weights = ~w, data = rows))
  ))
  for (table in tables) expect_equal(table$dropped, 1)
})
