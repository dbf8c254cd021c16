visits <- local({
  set.seed(3)
  rows <- expand.grid(week = c(0, 4, 8), parameter = c("ALT", "AST"), subject = 1:60)
  rows$arm <- ifelse(rows$subject > 30, "drug", "placebo")
  rows$id <- paste(rows$subject, rows$parameter)
  rows$grade <- stats::rbinom(nrow(rows), 2, 0.3 + 0.05 * rows$week * (rows$arm == "drug"))
  rows
})

shift_by_hand <- function(rows, week) {
  mean(sign(rows$grade[rows$week == week] - rows$grade[rows$week == 0]))
}

test_that("within keeps the parameters apart, and reference names an arm", {
  analysis <- analyze(grade ~ week | id, visits, by = c("parameter", "arm"), within = parameter,
                      reference = "placebo", measures = "net_shift")
  gaps <- analysis$differences
  gaps <- gaps[grepl("drug", gaps$first) & grepl("placebo", gaps$second), ]
  expect_equal(substr(gaps$first, 1, 3), substr(gaps$second, 1, 3))
  alt <- split(visits[visits$parameter == "ALT", ], ~arm)
  expect_equal(gaps$estimate[startsWith(gaps$first, "ALT")],
               sapply(c(4, 8), \(x) shift_by_hand(alt$drug, x) - shift_by_hand(alt$placebo, x)))
  expect_equal(nrow(analysis$interaction_tests), 2)
  expect_output(print(summary(analysis)), "compared within each\\s+parameter")
  expect_true(all(analysis$interaction_tests$reliable))

  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  expect_error(plot(analysis, "visits"), "Give `within`, as one of: ALT, AST")
  expect_silent(plot(analysis, "visits", within = "ALT"))
})

test_that("a summary's figure has the intervals that it prints", {
  alt <- visits[visits$parameter == "ALT", ]
  brief <- summary(analyze(grade ~ week | id, alt, by = arm, measures = "net_shift"))
  printed <- paste(utils::capture.output(print(brief)), collapse = "\n")
  shifts <- brief$points[brief$points$measure == "net_shift", ]
  expect_equal(shifts$time, c(4, 8, 4, 8))
  for (limits in sprintf("(%.3f, %.3f)", shifts$low, shifts$high)) {
    expect_match(printed, limits, fixed = TRUE)
  }
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  plot(brief)
  drawn <- graphics::par("usr")[3:4]
  expect_true(drawn[1] < min(shifts$low) && drawn[2] > max(shifts$high))
  for (which in c("forest", "effects", "shares")) expect_silent(plot(brief, which))
})

test_that("raters with text answers get their tests, though no measure applies", {
  answers <- data.frame(a = rep(c("y", "n"), c(20, 10)), b = rep(c("y", "n"), c(12, 18)),
                        c = rep(c("n", "y", "n"), c(2, 16, 12)))
  analysis <- analyze(~ a + b + c, answers)
  yes <- answers == "y"
  cochran <- 2 * (3 * sum(colSums(yes)^2) - sum(yes)^2) / (3 * sum(yes) - sum(rowSums(yes)^2))
  expect_equal(analysis$tests$statistic[analysis$tests$scope == "table"], cochran)
  expect_output(print(analysis), "Cochran's Q")
})

test_that("groups are compared within centres, from a formula or an array", {
  wide <- stats::reshape(visits[visits$parameter == "ALT", c("subject", "arm", "week", "grade")],
                         direction = "wide", idvar = "subject", timevar = "week", v.names = "grade")
  wide$centre <- wide$subject %% 2
  comparison <- compare_groups(~ grade.0 + grade.8, wide, by = arm, adjust = centre,
                               reference = "placebo")
  cells <- stats::xtabs(~ grade.0 + grade.8 + centre + arm, wide)
  reference <- new.env()
  sys.source(system.file("r_reference", "group_comparison.R", package = "symmeasure"), reference)
  expected <- reference$compare_groups(cells[, , , "drug"], cells[, , , "placebo"])
  expect_equal(comparison$estimate, c(drug = expected$estimate))
  expect_equal(comparison$asymptotic_p_value, expected$p_value)
  expect_equal(unname(coef(comparison)[-1]), expected$strata_estimates)
  expect_equal(compare_groups(cells, by = "arm", adjust = "centre")$estimate,
               c(placebo = -expected$estimate))
  expect_lt(diff(confint(comparison, level = 0.5)[1, ]), diff(confint(comparison)[1, ]))
  analysis <- analyze(~ grade.0 + grade.8, wide, by = arm, adjust = centre, measures = "net_shift")
  expect_equal(analysis$effects$estimate[1], expected$estimate)
  file <- tempfile(fileext = ".toml")
  save_claims(list(comparison, cohens_kappa(cells[, , 1, 1], power = 2)), file)
  expect_true(check_claims(file)$passed)
  arms <- list(cells[, , 1, "drug"], cells[, , 1, "placebo"])
  expect_gt(simulate_power(compare_groups, arms, n = 200, replications = 20)$power, 0.9)
})

test_that("the axes grow to hold a second region", {
  of <- function(name) {
    table <- load_dataset(name)
    both <- joint_estimates(list(shift = net_shift(table), position = relative_position(table)))
    region(both, method = "wald")
  }
  regions <- list(of("mobility_britain"), of("insomnia_active"))
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  plot(regions[[1]])
  plot(regions[[2]], add = TRUE)
  shifts <- range(sapply(regions, function(x) range(as.data.frame(x)$shift)))
  expect_equal(graphics::par("usr")[1:2], grDevices::extendrange(shifts, f = 0.04))
})
