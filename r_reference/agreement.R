# Cohen's kappa for a square table. X is the row and Y the column.
#
# It is written from the definition given below. No published value was checked, and the
# variance is derived by the delta method under multinomial sampling: it is the variance under p
# of the derivatives by the cell probabilities, divided by n.

agreement_check_table <- function(x) {
  if (!is.numeric(x) || length(x) == 0 || !all(is.finite(x)) || any(x < 0)) {
    stop("x must be a table of finite, non-negative numbers", call. = FALSE)
  }
  if (!is.matrix(x) || nrow(x) != ncol(x)) {
    stop("x must be a square matrix", call. = FALSE)
  }
  # Doubles, because sums of large integer counts overflow.
  array(as.double(x), dim(x))
}

agreement_check_power <- function(power) {
  if (!is.numeric(power) || !isTRUE(is.finite(power) & power >= 0)) {
    stop("power must be one finite, non-negative number", call. = FALSE)
  }
}

agreement_check_conf_level <- function(conf_level) {
  if (!is.numeric(conf_level) || !isTRUE(conf_level > 0 & conf_level < 1)) {
    stop("conf_level must be one number strictly between 0 and 1", call. = FALSE)
  }
}

# The costs |i - j|^power off the main diagonal and 0 on it, up to a factor that cancels in kappa.
agreement_costs <- function(x, power) {
  # A cell in an empty row or column has no part in kappa or in its variance.
  distance <- abs(row(x) - col(x)) * outer(rowSums(x) > 0, colSums(x) > 0)
  if (all(distance == 0)) {
    stop("undefined: no disagreement is expected by chance", call. = FALSE)
  }
  # With 1 as the largest cost, no power overflows.
  ifelse(distance == 0, 0, (distance / max(distance))^power)
}

# 1 - O / E, where O is the sum of c_ij p_ij and E that of c_ij P(X = i) P(Y = j), for the costs c.
# A power of 0 gives the unweighted kappa, 1 the linear and 2 the quadratic.
cohens_kappa <- function(x, power = 0, conf_level = 0.95) {
  x <- agreement_check_table(x)
  agreement_check_power(power)
  agreement_check_conf_level(conf_level)
  cost <- agreement_costs(x, power)
  p <- x / sum(x)
  by_row <- drop(cost %*% colSums(p))
  by_column <- drop(rowSums(p) %*% cost)
  expected <- sum(rowSums(p) * by_row)
  ratio <- sum(cost * p) / expected
  estimate <- 1 - ratio
  # Derived: the derivative of O by p_ij is c_ij, and that of E is the mean cost of row i under the
  # margin of Y plus that of column j under the margin of X. The quotient rule joins them.
  derivative <- (ratio * outer(by_row, by_column, "+") - cost) / expected
  standard_error <- sqrt(sum(p * (derivative - sum(p * derivative))^2)) / sqrt(sum(x))
  # The Wald interval is not clipped to the range of kappa.
  z <- stats::qnorm((1 - conf_level) / 2, lower.tail = FALSE)
  list(
    estimate = estimate,
    standard_error = standard_error,
    low = estimate - z * standard_error,
    high = estimate + z * standard_error,
    components = list()
  )
}
