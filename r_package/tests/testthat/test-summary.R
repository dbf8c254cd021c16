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
  expect_equal(nrow(brief$points), 4)
  for (limits in sprintf("(%.3f, %.3f)", brief$points$low, brief$points$high)) {
    expect_match(printed, limits, fixed = TRUE)
  }
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  plot(brief)
  drawn <- graphics::par("usr")[3:4]
  expect_equal(drawn, grDevices::extendrange(c(0, brief$points$low, brief$points$high), f = 0.04))
  expect_silent(plot(brief, "forest"))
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
