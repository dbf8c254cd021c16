set.seed(1)
wide <- data.frame(id = 1:240, arm = c("a", "b"), site = rep(1:24, each = 10), w = runif(240, 1, 3))
wide$region <- wide$site %% 3
for (week in c("w0", "w4", "w12")) {
  wide[[week]] <- rbinom(240, 2, plogis(sin(wide$site) + nchar(week) / 4))
}
wide$w12[1:240 %% 7 == 0] <- NA
long <- na.omit(data.frame(wide[c("id", "arm")], week = rep(c(0, 4, 12), each = 240),
                           grade = unlist(wide[c("w0", "w4", "w12")], use.names = FALSE)))

test_that("long form gives pairs of visits, by arm", {
  analysis <- suppressWarnings(analyze(grade ~ week | id, long, by = arm, measures = "net_shift"))
  expect_equal(analysis$measures$estimate[2],
               with(wide[wide$arm == "a", ], mean(sign(w12 - w0), na.rm = TRUE)))
  expect_equal(analysis$differences$independent, c(TRUE, TRUE, FALSE, FALSE))
  expect_output(print(summary(analysis)), "a less b")
  two <- long[long$week < 12, ]
  expect_equal(symmetry(grade ~ week | id, two)$estimate, symmetry(wide$w0, wide$w4)$estimate)
  expect_error(symmetry(grade ~ week | id, rbind(two, two[5, ])), "Subject '5'")
})

test_that("selections of one table are related, also after readRDS", {
  table <- suppressWarnings(as_table(~ w0 + w4 + w12, wide, clusters = site))
  results <- list(early = net_shift(~ w0 + w4, table),
                  late = net_shift(select_variables(table, w0, w12)))
  expect_equal(results$late$n, 206)
  expect_no_warning(net_shift(~ w0 + w4, table))
  saveRDS(results, path <- tempfile())
  both <- joint_estimates(readRDS(path))
  gap <- compare_measures(results$early, results$late, method = "wald")
  expect_false(gap$independent)
  expect_equal(contrast(both, c(early = 1, late = -1))$standard_error, gap$standard_error)
  expect_equal(equality_test(both, method = "wald")$p.value, gap$p_value)
  expect_equal(equality_test(both)$p.value, compare_measures(results$early, results$late)$p_value)
  expect_equal(sqrt(diag(vcov(both))), sapply(results, `[[`, "standard_error"))
  expect_named(split(suppressWarnings(as_table(~ w0 + w4, wide, by = c("arm", "region")))),
               paste(rep(c("a", "b"), each = 3), 0:2, sep = ", "))
})

test_that("every kind of survey design goes through survey's covariance", {
  plain <- survey::svydesign(~site, strata = ~region, weights = ~w, data = wide)
  designs <- list(
    plain, survey::as.svrepdesign(plain), subset(plain, arm == "a"),
    survey::svydesign(~ site + id, fpc = ~ I(0 * w + 60) + I(0 * w + 40), data = wide),
    subset(survey::postStratify(plain, ~arm, data.frame(arm = c("a", "b"), Freq = c(300, 100))),
           id > 20)
  )
  for (design in designs) {
    theirs <- survey::svymean(~ I(sign(w4 - w0)), design)
    ours <- net_shift(~ w0 + w4, data = design)
    expect_equal(c(ours$estimate, ours$standard_error), unname(c(coef(theirs), survey::SE(theirs))),
                 tolerance = 1e-8)
    expect_equal(c(confint(ours, method = "wald")), c(confint(theirs, df = survey::degf(design))),
                 tolerance = 1e-8)
  }
  expect_warning(late <- net_shift(~ w0 + w12, plain), "Dropped")
  expect_equal(late$standard_error,
               c(survey::SE(survey::svymean(~ I(sign(w12 - w0)), plain, na.rm = TRUE))))
  own <- as_table(~ w0 + w4, wide, weights = w, strata = region, clusters = site)
  expect_equal(symmetry_test(~ w0 + w4, data = plain)$p.value, symmetry_test(own)$p.value)
  expect_equal(analyze(~ w0 + w4, plain, by = arm, measures = "net_shift")$measures$n, c(120, 120))
  shares <- survey::svymean(~ interaction(w0, w4), plain)
  given <- as_table(matrix(coef(shares), 3), covariance = vcov(shares), df = 21)
  expect_equal(c(confint(net_shift(given), method = "wald")),
               c(confint(net_shift(own), method = "wald")))
  expect_error(symmetry(survey::svytable(~ w0 + w4, plain, round = TRUE)), "design")
})

test_that("a grouped data frame is never pooled", {
  grouped <- structure(wide, groups = data.frame(arm = c("a", "b"), .rows = NA),
                       class = c("grouped_df", "data.frame"))
  expect_error(symmetry(~ w0 + w4, grouped), "grouped by arm")
  expect_equal(analyze(~ w0 + w4, grouped, measures = "net_shift")$measures$group, c("a", "b"))
})

test_that("a file is read with its groups and its design", {
  write.csv(wide, path <- tempfile(fileext = ".csv"), row.names = FALSE)
  table <- read_table(path, variables = c("w0", "w4"), by = "arm", clusters = "site", weights = "w")
  unlink(path)
  same <- as_table(~ w0 + w4, wide, by = arm, clusters = site, weights = w)
  expect_equal(analyze(table, measures = "net_shift")$differences,
               analyze(same, measures = "net_shift")$differences)
})

test_that("a formula means the same on a cross-table, and is never cut short in silence", {
  expected <- net_shift(~ w0 + w4, wide)
  expect_equal(net_shift(~ w0 + w4, xtabs(~ w0 + w4 + arm, wide))$measures, expected$measures)
  table <- as_table(~ w0 + w4, wide)
  expect_error(net_shift(~ pmin(w0, 1) + pmin(w4, 1), table), "no function or minus")
  expect_equal(marginal_point_symmetry(~ ., wide[c("w0", "w4", "w")], weights = w)$estimate,
               marginal_point_symmetry(~ w0 + w4, wide, weights = w)$estimate)
  expect_error(as_table(as_table(counts), covariance = diag(9)), "plain cross-table")
})

test_that("a table from a file keeps what was dropped, and its refusals", {
  writeLines(c(",b,a,NA", "b,5,3,2", "a,1,6,4"), path <- tempfile(fileext = ".csv"))
  expect_warning(table <- read_table(path), "Dropped")
  expect_equal(table$dropped, 6)
  expect_true("missing_dropped" %in% symmetry(table)$notes$code)
  expect_error(confint(analyze(table), parm = "nonsense"), "`parm` must name")
  expect_error(plot(summary(analyze(table)), "visits"), "forest")
})

test_that("sorted levels of occasions give way to the order of the rows, and dates need none", {
  two <- long[long$week < 12, ]
  two$visit <- factor(ifelse(two$week == 0, "pre", "post"))
  expect_warning(by_rows <- net_shift(grade ~ visit | id, two), "order 'pre', 'post'")
  expect_equal(by_rows$estimate, net_shift(~ w0 + w4, wide)$estimate)
  two$day <- as.Date("2020-01-01") + 7 * two$week
  expect_no_warning(by_day <- net_shift(grade ~ day | id, two[rev(seq_len(nrow(two))), ]))
  expect_equal(by_day$estimate, net_shift(~ w0 + w4, wide)$estimate)
})

test_that("a design's dropped subjects are counted as subjects", {
  design <- survey::svydesign(~site, weights = ~w, data = wide)
  expect_warning(net_shift(~ w0 + w12, design), "^Dropped 34 subjects with a missing value.$")
})
