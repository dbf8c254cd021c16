# Whether a group ends higher than a reference group, among subjects who start alike. The row is
# the first variable, the column the second, and a third dimension is an adjusting variable.
#
# A stratum is a row within a level of the third dimension. It has m subjects of the group and n
# of the reference, N in all. Of their m n pairs, U is the number in which the group's subject
# ends higher, less the number in which it ends lower. The estimate is the mean of d = U / (m n)
# with the weights w = m n / (N + 1), so that w d = U / (N + 1).
#
# It is written from these definitions. No published value was checked, and the variance is
# derived by the delta method, with each group an independent multinomial sample.

group_check_table <- function(x, name) {
  # The weights and the test depend on the numbers of subjects, so probabilities will not do.
  if (!is.numeric(x) || length(x) == 0 || !all(is.finite(x)) || any(x < 0 | x != round(x))) {
    stop(name, " must be a table of finite, non-negative whole numbers", call. = FALSE)
  }
  if (!length(dim(x)) %in% 2:3) {
    stop(name, " must be a matrix or a three-way array", call. = FALSE)
  }
  # Doubles, because sums of large integer counts overflow. A matrix is a single level.
  array(as.double(x), c(dim(x), 1)[1:3])
}

# One row for each stratum, level after level.
group_strata <- function(x) {
  matrix(aperm(x, c(1, 3, 2)), ncol = ncol(x))
}

# For each stratum and column, the subjects who end lower, less those who end higher.
group_lead <- function(x) {
  columns <- seq_len(ncol(x))
  x %*% sign(outer(columns, columns, function(other, own) own - other))
}

# One group's part of the variance, from the derivatives by its counts. Because of the 1 in N + 1
# the estimate changes when the counts are rescaled, so their mean is not 0 and must come off.
group_variance <- function(x, derivative) {
  sum(x * (derivative - sum(x * derivative) / sum(x))^2)
}

# Van Elteren's statistic sums the group's midranks, less their mean, over N + 1. A midrank less
# its mean is half the lead in the pooled stratum, and the group's leads sum to U. Under
# permutation, U is the sum of m of the N leads, drawn without replacement.
group_van_elteren <- function(a, b, u) {
  m <- rowSums(a)
  n <- rowSums(b)
  size <- m + n
  variance_u <- m * n / (size * (size - 1)) * rowSums((a + b) * group_lead(a + b)^2)
  variance <- sum((variance_u / (size + 1)^2)[m > 0 & n > 0])
  # When all subjects of each stratum end alike, there is no test.
  if (variance == 0) NA_real_ else sum(u / (size + 1)) / sqrt(variance)
}

compare_groups <- function(group, reference) {
  group <- group_check_table(group, "group")
  reference <- group_check_table(reference, "reference")
  if (!identical(dim(group), dim(reference))) {
    stop("group and reference must have the same dimensions", call. = FALSE)
  }
  a <- group_strata(group)
  b <- group_strata(reference)
  m <- rowSums(a)
  n <- rowSums(b)
  divisor <- m + n + 1
  # U and w are both 0 in a stratum that lacks either group.
  u <- rowSums(a * group_lead(b))
  w <- m * n / divisor
  if (sum(w) == 0) {
    stop("undefined: no stratum has subjects of both groups", call. = FALSE)
  }
  wd <- u / divisor
  estimate <- sum(wd) / sum(w)
  # Derived: one more subject of the group adds its lead over the reference to U, n to m n, and 1
  # to N + 1. Likewise for the reference, with the lead reversed. A subject whose stratum lacks
  # the other group has the derivative 0, and still belongs to its group's sample.
  by_divisor <- (wd - estimate * w) / divisor
  d_a <- ((group_lead(b) - estimate * n) / divisor - by_divisor) / sum(w)
  d_b <- ((-group_lead(a) - estimate * m) / divisor - by_divisor) / sum(w)
  z <- group_van_elteren(a, b, u)
  by_level <- function(v) colSums(matrix(v, nrow = nrow(group)))
  list(
    estimate = estimate,
    z = z,
    p_value = 2 * stats::pnorm(-abs(z)),
    standard_error = sqrt(group_variance(a, d_a) + group_variance(b, d_b)),
    strata_estimates = ifelse(by_level(w) > 0, by_level(wd) / by_level(w), NA_real_)
  )
}
