# Three measures of shift in a square table. X is the row and Y the column.
#
# They are written from the definitions given below. No published value was checked, and every
# variance is derived by the delta method under multinomial sampling: it is the variance under p
# of the derivatives by the cell probabilities, divided by n.

shift_check_table <- function(x) {
  if (!is.numeric(x) || length(x) == 0 || !all(is.finite(x)) || any(x < 0)) {
    stop("x must be a table of finite, non-negative numbers", call. = FALSE)
  }
  if (!is.matrix(x) || nrow(x) != ncol(x)) {
    stop("x must be a square matrix", call. = FALSE)
  }
  # Doubles, because sums of large integer counts overflow.
  array(as.double(x), dim(x))
}

shift_check_conf_level <- function(conf_level) {
  if (!is.numeric(conf_level) || !isTRUE(conf_level > 0 & conf_level < 1)) {
    stop("conf_level must be one number strictly between 0 and 1", call. = FALSE)
  }
}

# The result with its Wald interval, which is not clipped to the range of the measure.
shift_result <- function(estimate, standard_error, conf_level) {
  z <- stats::qnorm((1 - conf_level) / 2, lower.tail = FALSE)
  list(
    estimate = estimate,
    standard_error = standard_error,
    low = estimate - z * standard_error,
    high = estimate + z * standard_error,
    components = list()
  )
}

# The rounded products a b, followed by their rounding errors, so that the exact sum of the
# result is that of a b. Each factor is split into two halves whose products are exact.
shift_exact_product <- function(a, b) {
  upper_half <- function(v) (2^27 + 1) * v - ((2^27 + 1) * v - v)
  a_1 <- upper_half(a)
  b_1 <- upper_half(b)
  a_2 <- a - a_1
  b_2 <- b - b_1
  c(a * b, a_1 * b_1 - a * b + a_1 * b_2 + a_2 * b_1 + a_2 * b_2)
}

# A sum that keeps its digits however much the terms cancel. The running total is held exactly,
# as parts of increasing size, and is rounded only at the end.
shift_exact_sum <- function(terms) {
  parts <- numeric(0)
  for (term in terms) {
    for (m in seq_along(parts)) {
      total <- term + parts[m]
      added <- total - term
      parts[m] <- (term - (total - added)) + (parts[m] - added)
      term <- total
    }
    parts <- c(parts[parts != 0], term)
  }
  sum(parts)
}

shift_total <- function(x) {
  if (sum(x) == 0) {
    stop("undefined: the table has no observations", call. = FALSE)
  }
  sum(x)
}

# The standard error, from the derivatives by the cell probabilities up to an added constant.
shift_standard_error <- function(x, derivative) {
  p <- x / sum(x)
  # Measured from the fullest cell, the deviations keep their digits when it holds nearly all.
  derivative <- derivative - derivative[which.max(x)]
  sqrt(sum(p * (derivative - sum(p * derivative))^2)) / sqrt(sum(x))
}

# P(Y > X) - P(Y < X). Those on the main diagonal count in the denominator.
net_shift <- function(x, conf_level = 0.95) {
  x <- shift_check_table(x)
  shift_check_conf_level(conf_level)
  n <- shift_total(x)
  # Derived: the measure is linear in p, so its derivative by p_ij is the sign of j - i.
  direction <- sign(col(x) - row(x))
  estimate <- shift_exact_sum(direction * x) / n
  shift_result(estimate, shift_standard_error(x, direction), conf_level)
}

# P(Y > X) - P(Y < X) for independent X and Y with the margins of the table: the Mann-Whitney
# effect, also called Svensson's RP.
relative_position <- function(x, conf_level = 0.95) {
  x <- shift_check_table(x)
  shift_check_conf_level(conf_level)
  # Scaling by a power of 2 is exact, and keeps the products of the margins in range.
  scaled <- x / 2^floor(log2(shift_total(x)))
  total <- sum(scaled)
  direction <- sign(col(x) - row(x))
  # Derived: the derivative by p_ij is P(Y > i) - P(Y < i) plus P(X < j) - P(X > j).
  by_row <- drop(direction %*% colSums(scaled))
  by_column <- drop(rowSums(scaled) %*% direction)
  estimate <- shift_exact_sum(shift_exact_product(rowSums(scaled), by_row)) / total^2
  # The constant comes off before the division, while the sums of counts are still exact.
  fullest <- arrayInd(which.max(x), dim(x))
  derivative <- outer(by_row - by_row[fullest[1]], by_column - by_column[fullest[2]], "+") / total
  shift_result(estimate, shift_standard_error(x, derivative), conf_level)
}

# The sum over i < j of max(p_ij, p_ji), divided by P(X != Y), less 1 / 2.
cohens_g <- function(x, conf_level = 0.95) {
  x <- shift_check_table(x)
  shift_check_conf_level(conf_level)
  larger <- pmax(x, t(x))[upper.tri(x)]
  smaller <- pmin(x, t(x))[upper.tri(x)]
  moved <- sum(larger + smaller)
  if (moved == 0) {
    stop("undefined: there are no observations off the main diagonal", call. = FALSE)
  }
  estimate <- sum(larger - smaller) / moved / 2
  # The maximum has a kink at a tied pair.
  if (any(larger == smaller & larger > 0)) {
    return(shift_result(estimate, NA_real_, conf_level))
  }
  # Derived: away from ties, g + 1 / 2 is the share of a fixed set of cells among those off the
  # diagonal, so the delta method gives the variance of a binomial proportion.
  standard_error <- sqrt(sum(larger) / moved * sum(smaller) / moved) / sqrt(moved)
  shift_result(estimate, standard_error, conf_level)
}
