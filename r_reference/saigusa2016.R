# Departure from symmetry (Phi_S) and from partial symmetry (Phi_P) in a square table.
#
# Saigusa, Y., Tahata, K. and Tomizawa, S. (2016). Measure of departure from partial symmetry
# for square contingency tables. Journal of Mathematics and Statistics 12(3), 152-156.
# The paper credits Phi_S to Tomizawa, Seo and Yamamoto (1998).
#
# Sections 1, 2 and 3 are "Introduction", "Measure" and "Approximate Confidence Interval of
# Measure". No equation is numbered. In the code pc is p^c, p_star is p^* and big_omega is Omega.

saigusa_check_table <- function(x) {
  if (!is.numeric(x) || length(x) == 0 || !all(is.finite(x)) || any(x < 0)) {
    stop("x must be a table of finite, non-negative numbers", call. = FALSE)
  }
  if (!is.matrix(x) || nrow(x) != ncol(x)) {
    stop("x must be a square matrix", call. = FALSE)
  }
  # Doubles, because sums of large integer counts overflow.
  array(as.double(x), dim(as.array(x)))
}

saigusa_check_conf_level <- function(conf_level) {
  if (!is.numeric(conf_level) || !isTRUE(conf_level > 0 & conf_level < 1)) {
    stop("conf_level must be one number strictly between 0 and 1", call. = FALSE)
  }
}

saigusa_check_lambda <- function(lambda) {
  # The upper limit keeps 2^lambda within the range of a double.
  if (!is.numeric(lambda) || !isTRUE(lambda > -1 & lambda <= 1000)) {
    stop("lambda must be one number with -1 < lambda <= 1000", call. = FALSE)
  }
}

# A probability times a term that may be infinite where the probability is 0, as in 0 log 0 = 0.
saigusa_times <- function(probability, term) {
  ifelse(probability == 0, 0, probability * term)
}

# The paper's formulas ----

# Section 3: the interval, estimate +/- z sigma / sqrt(n). It is not clipped.
saigusa_wald <- function(estimate, sigma2, n, conf_level) {
  standard_error <- sqrt(sigma2) / sqrt(n)
  z <- stats::qnorm((1 - conf_level) / 2, lower.tail = FALSE)
  list(
    estimate = estimate,
    standard_error = standard_error,
    low = estimate - z * standard_error,
    high = estimate + z * standard_error
  )
}

# Sections 1 and 2: the square bracket in Phi_S and Phi_P, with the diversity index H_ij.
# Its limit at lambda 0 is printed in Section 3, as omega_ij.
saigusa_bracket <- function(pc_ij, pc_ji, lambda) {
  if (lambda == 0) {
    return(saigusa_omega(pc_ij, pc_ji, 0))
  }
  h_ij <- 1 / lambda * (1 - pc_ij^(lambda + 1) - pc_ji^(lambda + 1))
  1 - lambda * 2^lambda / (2^lambda - 1) * h_ij
}

# Section 3: omega_ij.
saigusa_omega <- function(pc_ij, pc_ji, lambda) {
  if (lambda != 0) {
    1 - 2^lambda / (2^lambda - 1) * (1 - pc_ij^(lambda + 1) - pc_ji^(lambda + 1))
  } else {
    1 - 1 / log(2) * (-saigusa_times(pc_ij, log(pc_ij)) - saigusa_times(pc_ji, log(pc_ji)))
  }
}

# Section 3: xi_ij. It can be infinite for an empty cell, which the variances leave out.
saigusa_xi <- function(pc_ij, pc_ji, lambda) {
  if (lambda != 0) {
    2^lambda / (2^lambda - 1) * (lambda + 1) * (pc_ij^lambda * pc_ji - pc_ji^(lambda + 1))
  } else {
    1 / log(2) * (pc_ji * log(pc_ij) - saigusa_times(pc_ji, log(pc_ji)))
  }
}

# Section 1: delta, p^* and p^c, and from them the terms of each off-diagonal cell.
saigusa_cells <- function(x, lambda) {
  r <- nrow(x)
  p <- x / sum(x)
  off_diagonal <- row(x) != col(x)
  if (sum(x[off_diagonal]) == 0) {
    stop("undefined: there are no observations off the main diagonal", call. = FALSE)
  }
  delta <- sum(p[off_diagonal])
  p_star <- p / delta
  weight <- bracket <- omega <- xi <- matrix(0, r, r)
  for (i in seq_len(r)) {
    for (j in seq_len(r)) {
      # An empty pair has no conditional probabilities and keeps weight 0.
      if (i == j || x[i, j] + x[j, i] == 0) next
      pc_ij <- p[i, j] / (p[i, j] + p[j, i])
      pc_ji <- p[j, i] / (p[i, j] + p[j, i])
      weight[i, j] <- p_star[i, j] + p_star[j, i]
      bracket[i, j] <- saigusa_bracket(pc_ij, pc_ji, lambda)
      omega[i, j] <- saigusa_omega(pc_ij, pc_ji, lambda)
      xi[i, j] <- saigusa_xi(pc_ij, pc_ji, lambda)
      if (!saigusa_keeps_digits(omega[i, j], lambda)) {
        regrouped <- saigusa_regrouped(x[i, j], x[j, i], lambda)
        bracket[i, j] <- omega[i, j] <- regrouped$omega
        xi[i, j] <- regrouped$xi
      }
    }
  }
  list(
    r = r, p = p, delta = delta, weight = weight, bracket = bracket, omega = omega, xi = xi,
    # What the sums run over: the pairs i < j with data, and the cells i != j with data.
    pairs = upper.tri(x) & weight > 0,
    cells = off_diagonal & x > 0
  )
}

# Phi_S, with a derived variance.
symmetry <- function(x, lambda = 1, conf_level = 0.95) {
  x <- saigusa_check_table(x)
  saigusa_check_lambda(lambda)
  saigusa_check_conf_level(conf_level)
  s <- saigusa_cells(x, lambda)

  # Section 1: Phi_S. The weight is p^*_ij + p^*_ji.
  phi_s <- sum((s$weight * s$bracket)[s$pairs])

  # Derived, not printed. The derivative of (p_ij + p_ji) omega_ij by p_ij is omega_ij + xi_ij.
  # Phi_S does not change when p is rescaled, so its derivatives have mean 0 under p and the
  # delta-method variance is their mean square.
  derivative <- (s$omega + s$xi - phi_s) / s$delta
  sigma2 <- sum((s$p * derivative^2)[s$cells])
  c(saigusa_wald(phi_s, sigma2, sum(x), conf_level), list(components = list()))
}

# Phi_P, with the printed variance.
partial_symmetry <- function(x, lambda = 1, conf_level = 0.95) {
  x <- saigusa_check_table(x)
  saigusa_check_lambda(lambda)
  saigusa_check_conf_level(conf_level)
  s <- saigusa_cells(x, lambda)

  # A tied pair makes the product 0, where Omega divides by 0 and the normal limit fails.
  if (any(s$weight > 0 & s$omega == 0)) {
    return(c(saigusa_wald(0, NA_real_, sum(x), conf_level), list(components = list())))
  }

  # Section 2: Phi_P. The weight is p^*_ij + p^*_ji.
  phi_p <- prod((s$bracket^s$weight)[s$pairs])

  # Section 3: Omega_ij and sigma^2. In the sum over k < l, the second term of the weight lacks
  # an index and is read as p^*_lk.
  big_omega <- phi_p / s$delta *
    (log(s$omega) + s$xi / s$omega - sum((s$weight * log(s$omega))[s$pairs]))
  sigma2 <- sum((s$p * big_omega^2)[s$cells]) - sum((s$p * big_omega)[s$cells])^2
  # Rounding can leave a variance of 0 slightly negative.
  c(saigusa_wald(phi_p, max(0, sigma2), sum(x), conf_level), list(components = list()))
}

# Regrouped forms, for where the printed ones lose digits ----

# Whether omega_ij, computed as printed, has about 12 correct digits. Its rounding error
# is near 2e-16 max(1, |A|), where A is 2^lambda / (2^lambda - 1). The test fails near a tie, for
# lambda near -1, for lambda near but not at 0 (A is large) and for large lambda (the value is
# small).
saigusa_keeps_digits <- function(value, lambda) {
  big_a <- if (lambda == 0) 1 else 2^lambda / (2^lambda - 1)
  is.finite(value) && value > 2e-4 * max(1, abs(big_a))
}

# For the share c = a / (a + b) of a pair, g(c) is ((2c)^lambda - 1) / (2^lambda - 1), or
# log(2c) / log 2 at lambda 0.
saigusa_g <- function(a, b, lambda) {
  # g(0) is infinite for lambda <= 0, but it is only ever multiplied by that zero probability,
  # and the product tends to 0 (as in 0 log 0 = 0).
  if (a == 0) {
    return(0)
  }
  # log1p keeps the digits of a near tie, and log those of a tiny share.
  log_2c <- if (3 * a > b) log1p((a - b) / (a + b)) else log(2 * a / (a + b))
  if (lambda == 0) log_2c / log(2) else expm1(lambda * log_2c) / expm1(lambda * log(2))
}

# Takes over for a pair whose omega_ij fails saigusa_keeps_digits. With c for p^c_ij and c' for
# p^c_ji, which sum to 1, omega_ij and the bracket equal c g(c) + c' g(c'), and xi_ij equals
# (lambda + 1) c' (g(c) - g(c')).
saigusa_regrouped <- function(n_ij, n_ji, lambda) {
  pc_ij <- n_ij / (n_ij + n_ji)
  pc_ji <- n_ji / (n_ij + n_ji)
  g_ij <- saigusa_g(n_ij, n_ji, lambda)
  g_ji <- saigusa_g(n_ji, n_ij, lambda)
  list(
    # Rounding at a near tie must not give a negative omega, whose logarithm Omega needs.
    omega = max(0, pc_ij * g_ij + pc_ji * g_ji),
    xi = (lambda + 1) * pc_ji * (g_ij - g_ji)
  )
}
