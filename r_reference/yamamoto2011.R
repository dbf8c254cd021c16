# Departure from marginal point-symmetry (Psi).
#
# Yamamoto, K., Tahata, K., Suzuki, M. and Tomizawa, S. (2011). Measure of departure from
# marginal point-symmetry for two-way contingency tables. Statistica 71, 367-380.
#
# The paper treats two variables. For any other number, Psi is still the mean of each variable's
# psi weighted by its delta, and w and d in the variance have one term for each variable.
#
# The formulas cited have no equation numbers. The code follows the row variable: star[i] is i^*,
# qc is q^c, big_psi is Psi and big_delta is Delta. Some indices are illegible or inconsistent in
# the text (in delta_2, I and H), and are read by analogy between rows and columns.

yamamoto_check_table <- function(x) {
  if (!is.numeric(x) || length(x) == 0 || !all(is.finite(x)) || any(x < 0)) {
    stop("x must be a table of finite, non-negative numbers", call. = FALSE)
  }
  # Doubles, because sums of large integer counts overflow.
  array(as.double(x), dim(as.array(x)))
}

yamamoto_check_conf_level <- function(conf_level) {
  if (!is.numeric(conf_level) || !isTRUE(conf_level > 0 & conf_level < 1)) {
    stop("conf_level must be one number strictly between 0 and 1", call. = FALSE)
  }
}

yamamoto_check_lambda <- function(lambda) {
  # The upper limit keeps 2^lambda within the range of a double.
  if (!is.numeric(lambda) || !isTRUE(lambda > -1 & lambda <= 1000)) {
    stop("lambda must be one number with -1 < lambda <= 1000", call. = FALSE)
  }
}

# A probability times a term that may be infinite where the probability is 0, as in 0 log 0 = 0.
yamamoto_times <- function(probability, term) {
  ifelse(probability == 0, 0, probability * term)
}

# The paper's formulas ----

# Section 3: the interval, estimate +/- z sigma / sqrt(n). It is not clipped.
yamamoto_wald <- function(estimate, sigma2, n, conf_level) {
  standard_error <- sqrt(sigma2) / sqrt(n)
  z <- stats::qnorm((1 - conf_level) / 2, lower.tail = FALSE)
  list(
    estimate = estimate,
    standard_error = standard_error,
    low = estimate - z * standard_error,
    high = estimate + z * standard_error
  )
}

# Section 2: psi_1, with the power divergence I_1. The arguments hold q_i and q_i* for the pairs
# with data among i = 1, ..., [r / 2].
yamamoto_psi <- function(q_i, q_star, lambda) {
  q_mps <- (q_i + q_star) / 2
  if (lambda != 0) {
    big_i <- 1 / (lambda * (lambda + 1)) * sum(
      yamamoto_times(q_i, (q_i / q_mps)^lambda - 1) +
        yamamoto_times(q_star, (q_star / q_mps)^lambda - 1)
    )
    lambda * (lambda + 1) / (2^lambda - 1) * big_i
  } else {
    big_i <- sum(
      yamamoto_times(q_i, log(q_i / q_mps)) + yamamoto_times(q_star, log(q_star / q_mps))
    )
    1 / log(2) * big_i
  }
}

# Section 3: Delta of the categories outside the middle. For lambda other than 0 this is the form
# of Delta_2. The text of Delta_1 has a stray term -(q_i*^c)^lambda, and i* in both terms of its
# last difference, so it is read as Delta_2 with rows for columns.
yamamoto_big_delta <- function(qc_i, qc_star, psi, delta, lambda) {
  if (lambda != 0) {
    braces <- 1 - qc_i^lambda - lambda * yamamoto_times(qc_star, qc_i^lambda - qc_star^lambda)
    1 / delta * (1 - psi - 2^lambda / (2^lambda - 1) * braces)
  } else {
    1 / delta * (1 - psi + 1 / log(2) * log(qc_i))
  }
}

# delta and psi of one variable, and d and Delta of its categories, from its marginal counts.
yamamoto_variable <- function(margin, lambda) {
  r <- length(margin)
  star <- r + 1 - seq_len(r)
  # Section 3: d_1(i) and Delta_1(i) are 0 for a middle category. Otherwise d_1(i) is 1.
  d <- as.double(seq_len(r) != star)
  big_delta <- numeric(r)
  # With nothing outside the middle category the variable has no psi, and weight 0.
  if (sum(d * margin) == 0) {
    return(list(delta = 0, psi = NA_real_, d = d, big_delta = big_delta))
  }
  # Section 2: delta_1, q and q^c. An empty pair has weight 0.
  p <- margin / sum(margin)
  i <- which(seq_len(r) <= r %/% 2 & p + p[star] > 0)
  delta <- sum(p[i] + p[star[i]])
  q <- p / delta
  qc <- q / (q + q[star])
  psi <- yamamoto_psi(q[i], q[star[i]], lambda)

  # An empty category adds nothing to the variance.
  observed <- which(d == 1 & margin > 0)
  big_delta[observed] <- yamamoto_big_delta(qc[observed], qc[star[observed]], psi, delta, lambda)
  if (!yamamoto_keeps_digits(psi, lambda)) {
    regrouped <- yamamoto_regrouped(margin[observed], margin[star[observed]], delta, lambda)
    psi <- regrouped$psi
    big_delta[observed] <- regrouped$big_delta
  }
  list(delta = delta, psi = psi, d = d, big_delta = big_delta)
}

# psi of one variable. Its variance is derived, not printed: Delta_(i) is the derivative of psi
# by any cell in category i, and has mean 0 under p.
yamamoto_component <- function(v, margin, conf_level) {
  n <- sum(margin)
  sigma2 <- if (v$delta == 0) NA_real_ else sum(margin / n * v$big_delta^2)
  yamamoto_wald(v$psi, sigma2, n, conf_level)
}

# Psi with the printed variance, and one component for each variable.
marginal_point_symmetry <- function(x, lambda = 1, conf_level = 0.95) {
  x <- yamamoto_check_table(x)
  yamamoto_check_lambda(lambda)
  yamamoto_check_conf_level(conf_level)
  n <- sum(x)
  margins <- lapply(seq_along(dim(x)), function(j) apply(x, j, sum))
  variables <- lapply(margins, yamamoto_variable, lambda)
  observed <- which(vapply(variables, function(v) v$delta > 0, logical(1)))
  if (length(observed) == 0) {
    stop("undefined: no variable has observations outside its middle category", call. = FALSE)
  }

  # Section 2: Psi.
  delta_sum <- weighted_sum <- 0
  for (v in variables[observed]) {
    delta_sum <- delta_sum + v$delta
    weighted_sum <- weighted_sum + v$delta * v$psi
  }
  big_psi <- weighted_sum / delta_sum

  # Section 3: w_ij, d_ij and sigma^2.
  sigma2 <- 0
  for (cell in which(x > 0)) {
    category <- arrayInd(cell, dim(x))
    w <- d <- 0
    for (j in observed) {
      v <- variables[[j]]
      i <- category[j]
      w <- w + v$d[i] * v$psi + v$delta * v$big_delta[i]
      d <- d + v$d[i]
    }
    p_ij <- x[[cell]] / n
    sigma2 <- sigma2 + 1 / delta_sum^2 * (w - d * big_psi)^2 * p_ij
  }
  components <- Map(yamamoto_component, variables, margins, conf_level)
  c(yamamoto_wald(big_psi, sigma2, n, conf_level), list(components = components))
}

# Regrouped forms, for where the printed ones lose digits ----

# Whether psi, computed as printed, has about 12 correct digits. Its rounding error
# is near 2e-16 max(1, |A|), where A is 2^lambda / (2^lambda - 1). The test fails near a tie, for
# lambda near -1, for lambda near but not at 0 (A is large) and for large lambda (the value is
# small).
yamamoto_keeps_digits <- function(value, lambda) {
  big_a <- if (lambda == 0) 1 else 2^lambda / (2^lambda - 1)
  is.finite(value) && value > 2e-4 * max(1, abs(big_a))
}

# For the share c = a / (a + b) of a pair, g(c) is ((2c)^lambda - 1) / (2^lambda - 1), or
# log(2c) / log 2 at lambda 0.
yamamoto_g <- function(a, b, lambda) {
  # g(0) is infinite for lambda <= 0, but it is only ever multiplied by that zero probability,
  # and the product tends to 0 (as in 0 log 0 = 0).
  if (a == 0) {
    return(0)
  }
  # log1p keeps the digits of a near tie, and log those of a tiny share.
  log_2c <- if (3 * a > b) log1p((a - b) / (a + b)) else log(2 * a / (a + b))
  if (lambda == 0) log_2c / log(2) else expm1(lambda * log_2c) / expm1(lambda * log(2))
}

# Takes over for a variable whose psi fails yamamoto_keeps_digits. With c for q_i^c and c' for
# q_i*^c, the ratio q_i / q_i^MPS is 2c. So psi is the sum of q_i g(c) over both halves, and
# delta Delta_(i) equals g(c) + lambda c' (g(c) - g(c')) - psi. The arguments hold the counts of
# the categories with data outside the middle, and of their mirrors.
yamamoto_regrouped <- function(n_i, n_star, delta, lambda) {
  g_i <- mapply(yamamoto_g, n_i, n_star, lambda)
  g_star <- mapply(yamamoto_g, n_star, n_i, lambda)
  psi <- Reduce(`+`, n_i / sum(n_i) * g_i)
  qc_star <- n_star / (n_i + n_star)
  list(psi = psi, big_delta = (g_i + lambda * qc_star * (g_i - g_star) - psi) / delta)
}
