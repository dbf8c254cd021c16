# Tests, fits and survey variances by other people's software, to compare with ours.

long_form <- function(x) {
  i <- c(row(x))
  j <- c(col(x))
  data.frame(count = c(x), i = i, j = j, pair = factor(paste(pmin(i, j), pmax(i, j))))
}

subject_rows <- function(x) {
  cells <- long_form(x)
  cells[rep(seq_along(x), cells$count), ]
}

# Deviance, residual df, AIC, fitted counts, and then the odds with their standard errors.
by_glm <- function(x, model) {
  cells <- long_form(x)
  above <- pmax(cells$j - cells$i, 0)
  extra <- switch(model,
    conditional_symmetry = cbind(above > 0),
    diagonals_parameter_symmetry = outer(above, seq_len(nrow(x) - 1), "=="),
    linear_diagonals_parameter_symmetry = cbind(above),
    quasi_symmetry = outer(cells$j, seq(2, nrow(x)), "=="),
    matrix(0, length(x), 0)
  )
  if (model == "point_symmetry") cells$pair <- factor(pmin(seq_along(x), rev(seq_along(x))))
  design <- cbind(outer(cells$pair, levels(cells$pair), "=="), extra) + 0
  control <- glm.control(epsilon = 1e-11, maxit = 100)
  fit <- suppressWarnings(glm(c(x) ~ design - 1, family = poisson, control = control))
  odds <- tail(seq_len(ncol(design)), ncol(extra))
  c(deviance(fit), df.residual(fit), AIC(fit), fitted(fit), coef(fit)[odds],
    sqrt(diag(vcov(fit)))[odds])
}

by_gnm <- function(x) {
  cells <- data.frame(count = c(x), i = factor(row(x)), j = factor(col(x)))
  fit <- gnm::gnm(count ~ i + j + gnm::Symm(i, j), family = poisson, data = cells,
                  tolerance = 1e-10, verbose = FALSE)
  c(deviance(fit), df.residual(fit))
}

by_coin <- function(x) {
  dimnames(x) <- list(a = seq_len(nrow(x)), b = seq_len(nrow(x)))
  test <- coin::mh_test(as.table(x))
  c(coin::statistic(test), test@statistic@df, coin::pvalue(test))
}

# Bhapkar's statistic is Hotelling's, on each subject's change in the category indicators.
by_hotelling <- function(x) {
  rows <- subject_rows(x)
  change <- outer(rows$i, seq(2, nrow(x)), "==") - outer(rows$j, seq(2, nrow(x)), "==")
  covariance <- cov.wt(change, method = "ML")$cov
  sum(x) * mahalanobis(colMeans(change), FALSE, covariance)
}

pair_tests <- function(x) {
  a <- t(x)[lower.tri(x)]
  m <- a + x[lower.tri(x)]
  p <- mapply(function(k, n) binom.test(k, n)$p.value, a[m > 0], m[m > 0])
  c(p, p.adjust(p, "holm"))
}

# The exact conditional test, by listing every table that has the same pair totals.
by_listing <- function(x) {
  m <- (x + t(x))[upper.tri(x)]
  a <- x[upper.tri(x)][m > 0]
  m <- m[m > 0]
  all <- t(as.matrix(expand.grid(lapply(m, seq, from = 0))))
  chances <- exp(colSums(matrix(dbinom(all, m, 0.5, log = TRUE), length(m))))
  sum(chances[colSums((2 * all - m)^2 / m) >= sum((2 * a - m)^2 / m) - 1e-9])
}

# What a model says is 0, for fitted counts m and (in the cumulative model) upper shares.
model_equations <- function(m, model, order, shares) {
  if (model == "marginal_homogeneity") return(rowSums(m) - colSums(m))
  if (model == "marginal_point_symmetry") {
    margins <- combn(length(dim(m)), order, function(s) c(apply(m, s, sum)), simplify = FALSE)
    return(unlist(lapply(margins, function(margin) margin - rev(margin))))
  }
  r <- nrow(m)
  mapply(function(i, j) {
    (1 - shares[j - i]) * sum(m[1:i, j:r]) - shares[j - i] * sum(m[j:r, 1:i])
  }, row(m)[upper.tri(m)], col(m)[upper.tri(m)])
}

# By a general optimiser: the deviance, the largest violation of the model, and the nominal df.
by_slsqp <- function(x, model, order) {
  cells <- seq_along(x)
  n_shares <- if (startsWith(model, "cumulative")) nrow(x) - 1 else 0
  equations <- function(v) model_equations(array(v[cells], dim(x)), model, order, v[-cells])
  start <- c(rep(1, length(x)), rep(0.5, n_shares))
  # The optimiser needs independent equations.
  jacobian <- nloptr::nl.jacobian(start, equations)
  pivoted <- qr(t(jacobian), tol = 1e-6)
  kept <- pivoted$pivot[seq_len(pivoted$rank)]
  y <- c(x) / mean(x)
  fit <- nloptr::slsqp(
    start,
    function(v) sum(v[cells] - y * log(v[cells])),
    function(v) c(1 - y / v[cells], numeric(n_shares)),
    lower = c(rep(1e-10, length(x)), rep(0, n_shares)),
    upper = c(rep(Inf, length(x)), rep(1, n_shares)),
    heq = function(v) equations(v)[kept],
    heqjac = if (n_shares == 0) function(v) round(jacobian[kept, , drop = FALSE]),
    control = list(xtol_rel = 1e-12, maxeval = 1000)
  )
  deviance <- sum(poisson()$dev.resids(c(x), fit$par[cells] * mean(x), 1))
  c(deviance, max(abs(equations(fit$par))), pivoted$rank - n_shares)
}

# The weighted cell proportions, and their covariance from the survey package.
by_survey <- function(cell, weight, n_cells) {
  rows <- data.frame(cell = factor(cell, seq_len(n_cells)), weight = weight)
  means <- survey::svymean(~cell, survey::svydesign(~1, weights = ~weight, data = rows))
  cbind(coef(means), vcov(means))
}

# Symmetry at lambda = 1 in a 3 x 3 table, differentiated by the survey package itself.
symmetry_by_survey <- function(cell, weight) {
  rows <- data.frame(c = factor(cell, 1:9), weight = weight)
  means <- survey::svymean(~c, survey::svydesign(~1, weights = ~weight, data = rows))
  formula <- str2lang(paste(
    "((c2 - c4)^2 / (c2 + c4) + (c3 - c7)^2 / (c3 + c7) + (c6 - c8)^2 / (c6 + c8)) /",
    "(c2 + c3 + c4 + c6 + c7 + c8)"
  ))
  result <- survey::svycontrast(means, formula)
  c(coef(result), survey::SE(result))
}

# Symmetry of (a, b) and the net shift of (a, c) in one domain, and that shift in the other. The
# result has a row for each, with its estimate and covariances, and then the second's df.
joint_by_survey <- function(rows) {
  rows <- stats::setNames(as.data.frame(rows), c("a", "b", "c", "stratum", "psu", "w", "domain"))
  inside <- rows$domain == 1
  for (i in 1:3) {
    for (j in setdiff(1:3, i)) {
      rows[[paste0("n", i, j)]] <- 1 * (inside & rows$a %in% i & rows$b %in% j)
    }
  }
  shift <- sign(rows$c - rows$a)
  rows$has1 <- 1 * (inside & !is.na(shift))
  rows$has2 <- 1 * (!inside & !is.na(shift))
  rows$sum1 <- ifelse(rows$has1 == 1, shift, 0)
  rows$sum2 <- ifelse(rows$has2 == 1, shift, 0)
  design <- survey::svydesign(~psu, strata = ~stratum, weights = ~w, data = rows, nest = TRUE)
  totals <- survey::svytotal(stats::reformulate(names(rows)[-(1:7)]), design)
  # The tiny term gives an empty pair the weight 0.
  found <- survey::svycontrast(totals, list(
    quote(((n12 - n21)^2 / (n12 + n21 + 1e-30) + (n13 - n31)^2 / (n13 + n31 + 1e-30) +
             (n23 - n32)^2 / (n23 + n32 + 1e-30)) / (n12 + n21 + n13 + n31 + n23 + n32)),
    quote(sum1 / has1), quote(sum2 / has2)
  ))
  rbind(cbind(stats::coef(found), stats::vcov(found)), survey::degf(design[rows$has1 == 1, ]))
}

# McNemar's p-values: corrected; then exact, plain and corrected, for "greater" and for "less".
# Then the exact limits of the odds.
mcnemar_by_stats <- function(x) {
  one_sided <- function(side) {
    total <- x[1, 2] + x[2, 1]
    approximate <- function(correct) {
      suppressWarnings(stats::prop.test(x[1, 2], total, alternative = side, correct = correct))
    }
    c(stats::binom.test(x[1, 2], total, alternative = side)$p.value,
      approximate(FALSE)$p.value, approximate(TRUE)$p.value)
  }
  limits <- stats::binom.test(x[1, 2], x[1, 2] + x[2, 1])$conf.int
  c(stats::mcnemar.test(x)$p.value, one_sided("greater"), one_sided("less"), limits / (1 - limits))
}

# The p-values of coin's test of marginal homogeneity, without scores and with them.
homogeneity_by_coin <- function(x, scores) {
  sides <- rep(list(seq_along(scores)), length(dim(x)))
  x <- as.table(array(x, dim(x), stats::setNames(sides, letters[seq_along(sides)])))
  c(coin::pvalue(coin::mh_test(x)),
    coin::pvalue(coin::mh_test(x, scores = list(response = scores))))
}
