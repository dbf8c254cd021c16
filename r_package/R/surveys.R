# Designs of the survey package. Its own covariance is used, with what a subgroup needs beside it.

most_patterns <- 5000

unsupported_designs <- c(
  DBIsvydesign = "a design whose data are in a database",
  svyimputationList = "multiple imputations",
  multiframe = "a design of several frames", multiphase = "a multiphase() design",
  xdesign = "a design of crossed clusters"
)

is_design <- function(x) {
  inherits(x, c("survey.design", "svyrep.design", names(unsupported_designs)))
}

design_frame <- function(design, roles, formula) {
  if (!requireNamespace("survey", quietly = TRUE)) fail("A survey design needs the survey package.")
  kind <- unsupported_designs[intersect(class(design), names(unsupported_designs))]
  if (length(kind) > 0) {
    fail("This is ", kind[[1]], ", which is not supported. Compute the covariance of the cells ",
         "with the survey package, and give it to as_table(covariance = ).")
  }
  given <- Filter(Negate(is.null), roles[!names(roles) %in% c("by", "within")])
  if (length(given) > 0) fail("`", names(given)[1], "` cannot be used with a survey design.")
  if (length(formula) != 2) {
    fail("With a survey design, each row is a subject: write ~ before + after.")
  }
  stats::model.frame(design)
}

# A row for each pattern of values, missing ones too, with the covariance of their proportions.
by_pattern <- function(parts, design, groups) {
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
  indicators <- outer(pattern, seq_along(firsts), `==`)
  storage.mode(indicators) <- "double"
  covariance <- stats::vcov(survey::svymean(indicators, design))
  sums <- rowsum(cbind(inside, weights, weights^2), pattern)
  domains <- if (has_rules_for_domains(design)) domains_of(parts$columns, groups, firsts)
  for (domain in setdiff(domains, NA)) {
    own <- which(domains == domain)
    rows <- pattern %in% own & inside
    if (length(own) == 1) next
    within <- do.call(base::subset, list(design, rows))
    # A calibrated design keeps its other rows, with weight 0.
    kept <- if (nrow(stats::model.frame(within)) == length(rows)) TRUE else rows
    means <- survey::svymean(indicators[kept, own, drop = FALSE], within)
    covariance[own, own] <- stats::vcov(means) * (sum(sums[own, 2]) / sum(sums[, 2]))^2
  }
  list(
    columns = lapply(parts$columns, rows_of, firsts), counts = sums[, 1],
    weights = sums[, 2] / sums[, 1],
    design = c(
      list(covariance = matrix(covariance, length(firsts)), df = survey::degf(design)[[1]],
           squares = as.array(unname(sums[, 3]))),
      if (!is.null(domains)) list(domains = as.array(replace(domains, is.na(domains), -1L))),
      if (inherits(design, "svyrep.design")) {
        replicate_parts(design, pattern, weights, inside)
      } else {
        sampled <- if (inherits(design, c("twophase", "twophase2"))) design$phase2 else design
        list(members = members(pattern, sampled$cluster[, 1], sampled$strata[, 1], weights, inside))
      }
    )
  )
}

# Under these options of survey, the variance in a subgroup depends on which clusters it leaves
# lonely, and so does not follow from the covariance of the whole.
has_rules_for_domains <- function(design) {
  has_rules <- identical(getOption("survey.lonely.psu"), "average") ||
    isTRUE(getOption("survey.adjust.domain.lonely"))
  has_rules && !inherits(design, "svyrep.design")
}

# For each pattern, a number for its group, or NA if it lacks a value.
domains_of <- function(columns, groups, firsts) {
  codes <- lapply(columns, function(column) column_spec(column)$codes[firsts])
  keys <- do.call(paste, c(list(character(length(firsts))), unname(codes[groups])))
  replace(match(keys, keys), Reduce(`|`, lapply(codes, `<`, 0)), NA)
}

# The weight that each pattern has in each first-stage cluster. Python counts from 0.
members <- function(pattern, cluster, stratum, weights, inside) {
  numbered <- function(x) match(x[inside], unique(x[inside]))
  cluster <- numbered(cluster)
  key <- (cluster - 1) * most_patterns + pattern[inside]
  is_first <- !duplicated(key)
  lapply(list(
    units = pattern[inside][is_first] - 1L, clusters = cluster[is_first] - 1L,
    masses = c(rowsum(weights[inside], match(key, key[is_first]))),
    strata = numbered(stratum)[!duplicated(cluster)] - 1L
  ), as.array)
}

# Subjects whom every replicate treats alike are taken for a cluster.
replicate_parts <- function(design, pattern, weights, inside) {
  by_replicate <- unname(as.matrix(stats::weights(design, type = "analysis")))
  # One number stands for a subject's factors in all replicates, rounded so that equal ones match.
  mixture <- signif(c((by_replicate / weights) %*% sqrt(seq_len(ncol(by_replicate)))), 9)
  distinct <- which(inside)[!duplicated(cbind(pattern, mixture)[inside, , drop = FALSE])]
  # Three times as many subjects as replicates are enough for the rank of a pattern's weights.
  place <- stats::ave(distinct, pattern[distinct], FUN = seq_along)
  is_stated <- !is.null(attr(design$degf, "set-by-user"))
  profiled <- distinct[place <= 3 * ncol(by_replicate) & !is_stated]
  list(
    members = members(pattern, mixture, rep(1, length(pattern)), weights, inside),
    replicates = list(
      totals = unname(rowsum(by_replicate[inside, , drop = FALSE], pattern[inside])),
      factors = as.array(design$scale * rep_len(design$rscales, ncol(by_replicate))),
      mse = isTRUE(design$mse), profile_units = as.array(pattern[profiled] - 1L),
      profiles = by_replicate[profiled, , drop = FALSE] / weights[profiled]
    )
  )
}

# Subsetting would lose the labels of a class whose package is not loaded.
rows_of <- function(column, rows) {
  kept <- attributes(column)
  `attributes<-`(unclass(column)[rows], kept[names(kept) != "names"])
}
