releases <- lapply(list.files(test_path("releases"), full.names = TRUE), readRDS)

# Up to 0.2.0 the default interval was Wald's, and this fit's coefficient was given as odds.
expect_answers <- function(objects, answers, names = base::names(objects)) {
  wald <- function(x, ...) confint(x, method = "wald", scale = scale_of(x), ...)[, , drop = FALSE]
  scale_of <- function(x) if (inherits(x, "symmeasure_fit")) "odds" else "link"
  expect_kept <- function(now, then) {
    expect_equal(c(now), c(then), tolerance = 1e-6, ignore_attr = TRUE)
  }
  for (name in intersect(names, names(answers$coef))) {
    x <- objects[[name]]
    is_old <- !grepl("net_shift", names(coef(x)))
    expect_kept(cbind(coef(x, scale = scale_of(x))[is_old]), answers$coef[[name]])
    expect_kept(wald(x)[is_old, , drop = FALSE], answers$limits[[name]])
  }
  for (name in intersect(names, names(answers$other_level))) {
    x <- objects[[name]]
    expect_kept(wald(x, level = 0.8), answers$other_level[[name]])
    expect_equal(compare_measures(x, x, method = "wald")$standard_error, answers$errors[[name]])
  }
}

# One object after the other, since only the last upgrade is remembered.
test_that("saved objects give the answers that they gave, and can be plotted and reported", {
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  expect_gte(length(releases), 2)
  for (release in releases) {
    expect_contains(names(release$objects), names(release$answers$coef))
    for (name in names(release$objects)) {
      expect_answers(release$objects, release$answers, name)
      object <- release$objects[[name]]
      if (inherits(object, "symmeasure")) {
        expect_identical(plot(object), object)
        expect_output(print(summary(object)), "[0-9]")
        expect_gt(nrow(as.data.frame(object)), 0)
      }
      if (name == "analysis") expect_match(to_html(object), "agreement")
    }
  }
})

test_that("saved objects can be resampled and compared with new ones", {
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  today <- symmetry(load_dataset("insomnia_active"), lambda = c(0, 1))
  for (old in lapply(releases, `[[`, "objects")) {
    limits <- confint(old$grid, method = "inversion", n_resamples = 199)
    expect_true(all(limits[, 1] < old$grid$estimate & old$grid$estimate < limits[, 2]))
    expect_equal(compare_measures(old$grid, today, method = "wald")$estimate, c(0, 0))
    expect_identical(plot(old$simulation), old$simulation)
  }
})

# The first release had no tables of its own, and saved no claims from R.
with_claims <- Filter(function(release) !is.null(release$claims), releases)

test_that("saved tables keep their cells, their subjects and their design", {
  expect_gt(length(with_claims), 0)
  today <- lapply(release_tables(), table_answers)
  for (release in with_claims) {
    expect_equal(lapply(release$tables, table_answers), release$table_answers, tolerance = 1e-6)
    expect_equal(today[names(release$tables)], release$table_answers, tolerance = 1e-6)
  }
})

test_that("saved claims hold, and every kind of saved object prints and gives claims again", {
  path <- tempfile(fileext = ".toml")
  for (release in with_claims) {
    writeLines(release$claims, path, useBytes = TRUE)
    expect_claims(path, define_measure(function(p) sum(diag(p)), "agreement"))
    for (object in c(release$claimed, release$models)) expect_output(print(object))
    expect_claims(save_claims(release$claimed, path))
  }
})

test_that("the same calls give the same estimates and Wald intervals", {
  new <- release_objects()
  for (release in releases) expect_answers(new, release$answers)
})
