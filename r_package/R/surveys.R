# Designs of the survey package. Its own covariance is used, so every kind of design works.

most_patterns <- 5000

is_design <- function(x) inherits(x, c("survey.design", "svyrep.design"))

design_frame <- function(design, roles, formula) {
  if (!requireNamespace("survey", quietly = TRUE)) fail("A survey design needs the survey package.")
  given <- Filter(Negate(is.null), roles[names(roles) != "by"])
  if (length(given) > 0) fail("`", names(given)[1], "` cannot be used with a survey design.")
  if (length(formula) != 2) {
    fail("With a survey design, each row is a subject: write ~ before + after.")
  }
  stats::model.frame(design)
}

# A row for each pattern of values, missing ones too, with the covariance of their proportions.
by_pattern <- function(parts, design) {
  weights <- if (inherits(design, "svyrep.design")) {
    stats::weights(design, type = "sampling")
  } else {
    stats::weights(design)
  }
  weights <- as.double(unlist(weights))
  # A subset of a calibrated design keeps the other subjects, with weight 0.
  inside <- weights != 0
  if (any(weights < 0)) fail("The design has negative weights. Calibrate it with bounds.")
  keys <- do.call(paste, lapply(unname(parts$columns), function(x) column_spec(x)$codes))
  firsts <- which(inside)[!duplicated(keys[inside])]
  if (length(firsts) > most_patterns) {
    fail("The variables have over ", most_patterns, " patterns. Use fewer at a time.")
  }
  pattern <- match(keys, keys[firsts], nomatch = 1L)
  indicators <- outer(pattern, seq_along(firsts), `==`) + 0
  covariance <- stats::vcov(survey::svymean(indicators, design))
  sums <- rowsum(cbind(inside, weights, weights^2), pattern)
  list(
    columns = lapply(parts$columns, rows_of, firsts), counts = sums[, 1],
    weights = sums[, 2] / sums[, 1],
    design = list(covariance = matrix(covariance, length(firsts)), df = survey::degf(design)[[1]],
                  squares = as.array(unname(sums[, 3])))
  )
}

# Subsetting would lose the labels of a class whose package is not loaded.
rows_of <- function(column, rows) {
  kept <- attributes(column)
  `attributes<-`(unclass(column)[rows], kept[names(kept) != "names"])
}
