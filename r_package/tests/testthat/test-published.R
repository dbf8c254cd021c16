papers <- list.files(system.file("python/pysymmeasure/claims/papers", package = "symmeasure"),
                     "[.]toml$", full.names = TRUE)

test_that("the papers' claims files pass", {
  status <- unlist(lapply(papers, function(path) as.data.frame(check_claims(path))$status))
  expect_equal(c(table(status)), c(holds = 392, `known discrepancy` = 47))
})

test_that("R's own functions give the published values", {
  dataset_names()
  read_toml <- function(path) {
    reticulate::import("tomllib")$loads(paste(readLines(path, encoding = "UTF-8"), collapse = "\n"))
  }
  claims <- unlist(lapply(papers, function(path) read_toml(path)$claim), recursive = FALSE)
  claims <- Filter(function(claim) !is.null(claim$dataset), claims)
  expect_gt(length(claims), 80)
  for (claim in claims) {
    parameters <- claim[intersect(c("lambda", "d", "direction"), names(claim))]
    result <- do.call(claim$measure, c(list(load_dataset(claim$dataset)), parameters))
    rows <- generics::tidy(result, method = "wald", components = TRUE)
    if (is.null(rows$component)) rows$component <- NA
    row <- rows[rows$component %in% c(claim$component, NA)[1], ]
    printed <- c(estimate = claim$estimate, standard_error = claim$standard_error,
                 low = claim$interval[1], high = claim$interval[2])
    printed[names(claim$recomputed)] <- unlist(claim$recomputed)
    computed <- with(row, c(estimate = estimate, standard_error = std.error, low = conf.low,
                            high = conf.high))[names(printed)]
    half_unit <- 0.5 * 10^-nchar(sub("^[^.]*[.]?", "", printed))
    expect_true(all(abs(computed - as.numeric(printed)) <= half_unit + 1e-12), label = claim$id)
  }
})

test_that("a wrong number fails its check", {
  path <- tempfile(fileext = ".toml")
  writeLines(c("version = 1", "[[claim]]", 'dataset = "mobility_japan_a"', 'measure = "symmetry"',
               'estimate = "0.9"'), path)
  expect_false(check_claims(path)$passed)
  expect_error(check_claims(tempfile()), "Cannot read", class = "symmeasure_input_error")
})
