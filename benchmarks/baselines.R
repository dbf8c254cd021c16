# What a statistician would write in R: one vectorised function, applied to each table.

symmetry_with_error <- function(x, lambda) {
  n <- sum(x)
  upper <- upper.tri(x)
  a <- x[upper] / n
  b <- t(x)[upper] / n
  total <- a + b
  share <- a / total
  scale <- 2^lambda / (2^lambda - 1)
  score <- 1 - scale * (1 - share^(lambda + 1) - (1 - share)^(lambda + 1))
  estimate <- sum(total * score) / sum(total)
  slope <- scale * (lambda + 1) * (share^lambda - (1 - share)^lambda)
  by_a <- score - estimate + (1 - share) * slope
  by_b <- score - estimate - share * slope
  c(estimate, sqrt(sum(a * by_a^2 + b * by_b^2) / n) / sum(total))
}

# The seconds taken, and then the estimates and standard errors. The tables are x[, , i].
time_each_table <- function(tables, lambda) {
  seconds <- system.time(values <- apply(tables, 3, symmetry_with_error, lambda))[["elapsed"]]
  c(seconds, values)
}

# The seconds that boot::boot takes over subjects.
time_boot <- function(x, draws) {
  cell <- rep(seq_along(x), x)
  statistic <- function(cell, chosen) {
    symmetry_with_error(matrix(tabulate(cell[chosen], length(x)), nrow(x)), 1)[1]
  }
  system.time(boot::boot(cell, statistic, draws))[["elapsed"]]
}

# The seconds that one call of glm takes, and its deviance.
time_glm <- function(x, formula, family, times = 40) {
  cells <- data.frame(count = c(x), mirror = c(t(x)), i = c(row(x)), j = c(col(x)))
  cells$pair <- factor(paste(pmin(cells$i, cells$j), pmax(cells$i, cells$j)))
  if (family == "binomial") cells <- cells[cells$i < cells$j, ]
  formula <- as.formula(formula)
  seconds <- system.time(for (time in seq_len(times)) fit <- glm(formula, family, cells))
  c(seconds[["elapsed"]] / times, deviance(fit))
}

# The seconds that gnm takes for so many random starts, and its least deviance.
time_gnm <- function(x, terms, starts) {
  suppressMessages(library(gnm))
  cells <- as.data.frame(as.table(x))
  names(cells) <- c(c("i", "j", "k")[seq_along(dim(x))], "count")
  formula <- as.formula(paste("count ~", terms))
  set.seed(1)
  seconds <- system.time(deviances <- replicate(starts, c(deviance(suppressWarnings(
    gnm(formula, family = poisson, data = cells, verbose = FALSE)
  )), Inf)[1]))
  c(seconds[["elapsed"]], min(deviances))
}
