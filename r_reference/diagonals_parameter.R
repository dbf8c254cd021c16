# Departure from diagonals-parameter symmetry (gamma) in an ordinal square table.
#
# The source is a paper whose title and authors are not known to this project. It divides an
# earlier measure, Phi_DPS, by a constant K so that it can reach 1 when no cell probability is 0.
# Its example is Japanese father-son occupational status in 1955 and 1975. The sections cited are
#   1. Introduction
#   2. New Measure for Diagonals-Parameter Symmetry
#   3. Approximate Variances for Estimated Measure
# No equation is numbered. In the code pc is p^c, big_k is K and big_gamma is Gamma. A name that
# ends in _u or _upper belongs to the cells (i, i + k), and one in _l or _lower to (i + k, i).

dps_check_table <- function(x) {
  if (!is.numeric(x) || length(x) == 0 || !all(is.finite(x)) || any(x < 0)) {
    stop("x must be a table of finite, non-negative numbers", call. = FALSE)
  }
  if (!is.matrix(x) || nrow(x) != ncol(x)) {
    stop("x must be a square matrix", call. = FALSE)
  }
  # Doubles, because sums of large integer counts overflow.
  array(as.double(x), dim(as.array(x)))
}

dps_check_conf_level <- function(conf_level) {
  if (!is.numeric(conf_level) || !isTRUE(conf_level > 0 & conf_level < 1)) {
    stop("conf_level must be one number strictly between 0 and 1", call. = FALSE)
  }
}

dps_check_lambda <- function(lambda) {
  # The upper limit keeps 2^lambda within the range of a double.
  if (!is.numeric(lambda) || !isTRUE(lambda > -1 & lambda <= 1000)) {
    stop("lambda must be one number with -1 < lambda <= 1000", call. = FALSE)
  }
}

# A probability times a term that may be infinite where the probability is 0, as in 0 log 0 = 0.
dps_times <- function(probability, term) {
  ifelse(probability == 0, 0, probability * term)
}

# The paper's formulas ----

# The Wald interval, which Section 3 mentions without a formula. It is not clipped.
dps_wald <- function(estimate, sigma2, n, conf_level) {
  standard_error <- sqrt(sigma2) / sqrt(n)
  z <- stats::qnorm((1 - conf_level) / 2, lower.tail = FALSE)
  list(
    estimate = estimate,
    standard_error = standard_error,
    low = estimate - z * standard_error,
    high = estimate + z * standard_error
  )
}

# Section 2: K, with its H.
dps_big_k <- function(d, lambda) {
  if (lambda != 0) {
    h <- 1 / lambda * (1 - d^(lambda + 1) - (1 - d)^(lambda + 1))
    1 - lambda * 2^lambda / (2^lambda - 1) * h
  } else {
    h <- -d * log(d) - dps_times(1 - d, log(1 - d))
    1 - 1 / log(2) * h
  }
}

# Section 2: Phi_k, with the diversity index H_(i, i + k). The limit at lambda 0 is printed for K
# only, and has the same form here.
dps_phi_k <- function(p_u, p_l, pc_u, pc_l, lambda) {
  if (lambda != 0) {
    h <- 1 / lambda * (1 - pc_u^(lambda + 1) - pc_l^(lambda + 1))
    1 / 2 * sum((p_u + p_l) * (1 - lambda * 2^lambda / (2^lambda - 1) * h))
  } else {
    h <- -dps_times(pc_u, log(pc_u)) - dps_times(pc_l, log(pc_l))
    1 / 2 * sum((p_u + p_l) * (1 - 1 / log(2) * h))
  }
}

# Section 3: upsilon_st. It can be infinite for an empty cell, which the variances leave out.
dps_upsilon_st <- function(pc_st, pc_ts, lambda) {
  if (lambda != 0) {
    1 / (2^lambda - 1) *
      ((2 * pc_st)^lambda + lambda * dps_times(pc_ts, (2 * pc_st)^lambda - (2 * pc_ts)^lambda))
  } else {
    log(2 * pc_st) / log(2)
  }
}

# The quantities of the two diagonals at distance k, or NULL when both are empty.
dps_diagonal <- function(x, k, lambda) {
  i <- seq_len(nrow(x) - k)
  # An empty pair has no conditional probabilities, and weight 0.
  i <- i[x[cbind(i, i + k)] + x[cbind(i + k, i)] > 0]
  if (length(i) == 0) {
    return(NULL)
  }
  upper <- x[cbind(i, i + k)]
  lower <- x[cbind(i + k, i)]
  if (sum(upper) == 0 || sum(lower) == 0) {
    stop("undefined: diagonal ", k, " has observations on one side only", call. = FALSE)
  }
  # Section 1: delta^U_k, delta^L_k, p^U and p^L. The sample size cancels in p^U and p^L, which
  # are taken from the counts so that rounding cannot break a tie between them.
  delta_u <- sum(upper) / sum(x)
  delta_l <- sum(lower) / sum(x)
  p_u <- upper / sum(upper)
  p_l <- lower / sum(lower)
  # Section 2: p^c.
  pc_u <- p_u / (p_u + p_l)
  pc_l <- p_l / (p_u + p_l)

  terms <- list(
    phi = dps_phi_k(p_u, p_l, pc_u, pc_l, lambda),
    upsilon_u = dps_upsilon_st(pc_u, pc_l, lambda),
    upsilon_l = dps_upsilon_st(pc_l, pc_u, lambda)
  )
  if (!dps_keeps_digits(terms$phi, lambda)) terms <- dps_regrouped(p_u, p_l, lambda)
  list(
    phi = terms$phi,
    p_upper = upper / sum(x),
    p_lower = lower / sum(x),
    delta_u = delta_u,
    delta_l = delta_l,
    # Section 3: the brackets in omega_(i, i + k) and omega_(i + k, i).
    centred_u = terms$upsilon_u - sum(dps_times(p_u, terms$upsilon_u)),
    centred_l = terms$upsilon_l - sum(dps_times(p_l, terms$upsilon_l))
  )
}

# Phi_k / K. Its variance is derived, not printed: the derivative of Phi_k by a cell is that
# cell's centred upsilon over twice the delta of its side, and has mean 0 under p.
dps_component <- function(s, big_k, n, conf_level) {
  if (is.null(s)) {
    return(dps_wald(NA_real_, NA_real_, n, conf_level))
  }
  sigma2 <- sum(
    dps_times(s$p_upper, (s$centred_u / (2 * s$delta_u * big_k))^2) +
      dps_times(s$p_lower, (s$centred_l / (2 * s$delta_l * big_k))^2)
  )
  dps_wald(s$phi / big_k, sigma2, n, conf_level)
}

# gamma with the printed variance, and one component for each k = 1, ..., R - 2.
# The paper assumes that every p^c lies in [1 - d, d]. Otherwise gamma can exceed 1.
diagonals_parameter_symmetry <- function(x, lambda = 1, d = 1, conf_level = 0.95) {
  x <- dps_check_table(x)
  dps_check_lambda(lambda)
  dps_check_conf_level(conf_level)
  if (!is.numeric(d) || !isTRUE(d > 0.5 & d <= 1)) {
    stop("d must be one number with 0.5 < d <= 1", call. = FALSE)
  }
  if (nrow(x) < 3) {
    stop("undefined: the table has fewer than 3 categories", call. = FALSE)
  }
  diagonals <- lapply(seq_len(nrow(x) - 2), function(k) dps_diagonal(x, k, lambda))
  # A diagonal that is empty on both sides has weight 0.
  observed <- Filter(Negate(is.null), diagonals)
  if (length(observed) == 0) {
    stop("undefined: there are no observations on diagonals 1 to R - 2", call. = FALSE)
  }

  big_k <- dps_big_k(d, lambda)
  if (!dps_keeps_digits(big_k, lambda)) big_k <- dps_regrouped(d, 1 - d, lambda)$bracket

  # Section 2: Phi_DPS and gamma. The denominator of Phi_DPS is the Gamma of Section 3.
  big_gamma <- numerator <- 0
  for (s in observed) {
    big_gamma <- big_gamma + (s$delta_u + s$delta_l)
    numerator <- numerator + (s$delta_u + s$delta_l) * s$phi
  }
  phi_dps <- numerator / big_gamma
  gamma <- 1 / big_k * phi_dps

  # Section 3: omega and sigma^2. The factor 1 / (K Gamma)^2 is applied inside the squares,
  # because K^2 underflows for large lambda.
  sigma2 <- 0
  for (s in observed) {
    omega_u <- s$phi - phi_dps + (s$delta_u + s$delta_l) / (2 * s$delta_u) * s$centred_u
    omega_l <- s$phi - phi_dps + (s$delta_u + s$delta_l) / (2 * s$delta_l) * s$centred_l
    sigma2 <- sigma2 + sum(
      dps_times(s$p_upper, (omega_u / (big_k * big_gamma))^2) +
        dps_times(s$p_lower, (omega_l / (big_k * big_gamma))^2)
    )
  }
  components <- lapply(diagonals, dps_component, big_k, sum(x), conf_level)
  c(dps_wald(gamma, sigma2, sum(x), conf_level), list(components = components))
}

# Regrouped forms, for where the printed ones lose digits ----

# Whether K or Phi_k, computed as printed, has about 12 correct digits. Its rounding error
# is near 2e-16 max(1, |A|), where A is 2^lambda / (2^lambda - 1). The test fails near a tie, for
# lambda near -1, for lambda near but not at 0 (A is large) and for large lambda (the value is
# small).
dps_keeps_digits <- function(value, lambda) {
  big_a <- if (lambda == 0) 1 else 2^lambda / (2^lambda - 1)
  is.finite(value) && value > 2e-4 * max(1, abs(big_a))
}

# For the share c = a / (a + b) of a pair, g(c) is ((2c)^lambda - 1) / (2^lambda - 1), or
# log(2c) / log 2 at lambda 0.
dps_g <- function(a, b, lambda) {
  # g(0) is infinite for lambda <= 0, but it is only ever multiplied by that zero probability,
  # and the product tends to 0 (as in 0 log 0 = 0).
  if (a == 0) {
    return(0)
  }
  # log1p keeps the digits of a near tie, and log those of a tiny share.
  log_2c <- if (3 * a > b) log1p((a - b) / (a + b)) else log(2 * a / (a + b))
  if (lambda == 0) log_2c / log(2) else expm1(lambda * log_2c) / expm1(lambda * log(2))
}

# Takes over for a K, or for a diagonal's Phi_k and upsilon, when K or Phi_k fails
# dps_keeps_digits. For a pair with shares c and c', which sum to 1,
#   1 - lambda 2^lambda / (2^lambda - 1) H  equals  c g(c) + c' g(c'), and
#   upsilon  equals  g(c) + lambda c' (g(c) - g(c')), plus 1 / (2^lambda - 1) unless lambda is 0.
# That constant is left out: it grows without bound near 0, and cancels in omega.
dps_regrouped <- function(p_u, p_l, lambda) {
  g_u <- mapply(dps_g, p_u, p_l, lambda)
  g_l <- mapply(dps_g, p_l, p_u, lambda)
  bracket <- (p_u * g_u + p_l * g_l) / (p_u + p_l)
  list(
    bracket = bracket,
    phi = 1 / 2 * sum((p_u + p_l) * bracket),
    upsilon_u = g_u + lambda * p_l / (p_u + p_l) * (g_u - g_l),
    upsilon_l = g_l + lambda * p_u / (p_u + p_l) * (g_l - g_u)
  )
}
