# Three measures built on the power score omega of a pair (a, b), which is that of Phi_S in
# Saigusa, Tahata and Tomizawa (2016). X is the row and Y the column.
#
# They are written from the definitions given below. No published value was checked, and every
# variance is derived by the delta method under multinomial sampling. No measure changes when
# the table is rescaled, so its variance is the sum over the cells of the count times the square
# of the derivative by that count. An empty cell adds nothing.
#
# With t = (a - b) / (a + b), omega is D(t) / D(1), for the divergence
#   D(t) of ((1 + t)^(lambda + 1) + (1 - t)^(lambda + 1) - 2) / (2 lambda), or its limit at 0.
# The measures work with D and divide by D(1) last, because omega can underflow at large lambda.

divergence_check_table <- function(x) {
  if (!is.numeric(x) || length(x) == 0 || !all(is.finite(x)) || any(x < 0)) {
    stop("x must be a table of finite, non-negative numbers", call. = FALSE)
  }
  if (!is.matrix(x) || nrow(x) != ncol(x)) {
    stop("x must be a square matrix", call. = FALSE)
  }
  # Doubles, because sums of large integer counts overflow.
  array(as.double(x), dim(x))
}

divergence_check_conf_level <- function(conf_level) {
  if (!is.numeric(conf_level) || !isTRUE(conf_level > 0 & conf_level < 1)) {
    stop("conf_level must be one number strictly between 0 and 1", call. = FALSE)
  }
}

divergence_check_lambda <- function(lambda) {
  # The upper limit keeps 2^lambda within the range of a double.
  if (!is.numeric(lambda) || !isTRUE(lambda > -1 & lambda <= 1000)) {
    stop("lambda must be one number with -1 < lambda <= 1000", call. = FALSE)
  }
}

# The result with its Wald interval, which is not clipped to the range of the measure.
divergence_result <- function(estimate, standard_error, conf_level) {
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
divergence_exact_product <- function(a, b) {
  upper_half <- function(v) (2^27 + 1) * v - ((2^27 + 1) * v - v)
  a_1 <- upper_half(a)
  b_1 <- upper_half(b)
  a_2 <- a - a_1
  b_2 <- b - b_1
  c(a * b, a_1 * b_1 - a * b + a_1 * b_2 + a_2 * b_1 + a_2 * b_2)
}

# A sum that keeps its digits however much the terms cancel. The running total is held exactly,
# as parts of increasing size, and is rounded only at the end.
divergence_exact_sum <- function(terms) {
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

# The root of the sum of squares, scaled so that the squares neither overflow nor underflow.
divergence_norm <- function(v) {
  largest <- max(0, abs(v))
  if (largest == 0) 0 else largest * sqrt(sum((v / largest)^2))
}

# (u^lambda - 1) / lambda from log u, which is also its limit at lambda 0.
divergence_power <- function(log_u, lambda) {
  if (abs(lambda * log_u) < 1e-17) log_u else expm1(lambda * log_u) / lambda
}

# D(1), the divergence of a pair with data on one side only.
divergence_maximum <- function(lambda) {
  divergence_power(log(2), lambda)
}

# D(t) for 0 <= t < 1. The caller supplies log(1 - t), which t cannot give when it is near 1.
divergence_value <- function(t, log_down, lambda) {
  if (t * max(1, lambda) <= 0.5) {
    # The binomial series, whose odd terms cancel. Each term is at most a quarter of the last.
    k <- seq(2, 60, by = 2)
    ratio <- t^2 * (lambda + 1 - k) * (lambda - k) / ((k + 1) * (k + 2))
    (lambda + 1) / 2 * t^2 * (1 + sum(cumprod(ratio)))
  } else if (lambda < -0.5) {
    # This grouping keeps its digits as lambda nears -1, and the next as lambda nears 0.
    (expm1((lambda + 1) * log1p(t)) + expm1((lambda + 1) * log_down)) / (2 * lambda)
  } else {
    (1 + t) / 2 * divergence_power(log1p(t), lambda) +
      exp(log_down) / 2 * divergence_power(log_down, lambda)
  }
}

# For one pair with data, each to full relative precision: the value D(t), the shortfall
# D(1) - D(t), and the slope D'(t), which is (lambda + 1) ((1 + t)^lambda - (1 - t)^lambda) over
# 2 lambda. The difference a - b is given apart, because a and b may have been rounded.
divergence_pair <- function(a, b, difference, lambda) {
  maximum <- divergence_maximum(lambda)
  smaller <- min(a, b)
  larger <- max(a, b)
  # The slope may be infinite here. But t stays at 1 or -1 unless an empty cell changes, and
  # an empty cell adds nothing to a variance.
  if (smaller == 0) {
    return(c(value = maximum, shortfall = 0, slope = 0))
  }
  t <- abs(difference) / (a + b)
  share <- smaller / (a + b)
  shortfall <- -2^lambda * (
    share * divergence_power(log(share), lambda) +
      (1 - share) * divergence_power(-log1p(smaller / larger), lambda)
  )
  value <- if (shortfall < maximum / 2) {
    maximum - shortfall
  } else {
    divergence_value(t, log(2 * share), lambda)
  }
  log_odds <- log1p(abs(difference) / smaller)
  slope <- -(lambda + 1) / 2 * exp(lambda * log1p(t)) * divergence_power(-log_odds, lambda)
  c(value = value, shortfall = shortfall, slope = sign(difference) * slope)
}

# The same for many pairs, as a list of three vectors.
divergence_pairs <- function(a, b, lambda, difference = a - b) {
  d <- vapply(seq_along(a), function(m) {
    unname(divergence_pair(a[m], b[m], difference[m], lambda))
  }, numeric(3))
  list(value = d[1, ], shortfall = d[2, ], slope = d[3, ])
}

# The harmonic mean of omega over the pairs (p_ij, p_ji), i < j, weighted by p_ij + p_ji.
local_symmetry <- function(x, lambda = 1, conf_level = 0.95) {
  x <- divergence_check_table(x)
  divergence_check_lambda(lambda)
  divergence_check_conf_level(conf_level)
  # An empty pair has weight 0.
  used <- upper.tri(x) & x + t(x) > 0
  if (!any(used)) {
    stop("undefined: there are no observations off the main diagonal", call. = FALSE)
  }
  a <- x[used]
  b <- t(x)[used]
  # A tied pair makes the mean 0, where the normal limit fails.
  if (any(a == b)) {
    return(divergence_result(0, NA_real_, conf_level))
  }
  size <- a + b
  total <- sum(size)
  d <- divergence_pairs(a, b, lambda)
  least <- min(d$value)
  harmonic <- least * (total / sum(size * (least / d$value)))
  estimate <- harmonic / divergence_maximum(lambda)

  # Derived. The size s and the t of a pair are uncorrelated, and add s and 4 a b / s^3 times
  # the square of their derivative. With H the harmonic mean of D and S the total of the sizes,
  # the derivative of log H by s is (1 - H / D) / S, and that by t is (s / S) H D' / D^2.
  by_size <- (1 - harmonic / d$value) / total
  by_t <- size / total * (harmonic / d$value) * (d$slope / d$value)
  spread_t <- 2 * sqrt(a / size * b / size) / sqrt(size)
  relative_error <- divergence_norm(c(by_size * sqrt(size), by_t * spread_t))
  divergence_result(estimate, estimate * relative_error, conf_level)
}

# The product of the three numbers u less that of the three numbers v. Products of counts soon
# pass 2^53, where rounding would break a tie or make one.
divergence_cycle_difference <- function(u, v) {
  product <- function(w) divergence_exact_product(divergence_exact_product(w[1], w[2]), w[3])
  divergence_exact_sum(c(product(u), -product(v)))
}

# The triples i < j < k that have weight. Each has the positions in x of the cells ij, jk and ki
# (forward) and of their transposes (backward), and its a, b and a - b.
divergence_triples <- function(x) {
  position <- matrix(seq_along(x), nrow(x))
  triples <- lapply(utils::combn(nrow(x), 3, simplify = FALSE), function(ijk) {
    cycle <- cbind(ijk, ijk[c(2, 3, 1)])
    forward <- position[cycle]
    backward <- t(position)[cycle]
    # Then a and b are both 0, or the triple has an empty pair.
    if (any(x[forward] == 0) && any(x[backward] == 0)) {
      return(NULL)
    }
    # Scaling a pair by a power of 2 is exact, and keeps the products in range.
    unit <- 2^floor(log2(x[forward] + x[backward]))
    u <- x[forward] / unit
    v <- x[backward] / unit
    list(
      forward = forward,
      backward = backward,
      a = prod(u / (u + v)),
      b = prod(v / (u + v)),
      difference = divergence_cycle_difference(u, v) / prod(u + v)
    )
  })
  Filter(Negate(is.null), triples)
}

# With c_ij = p_ij / (p_ij + p_ji), the mean of omega over the pairs a = c_ij c_jk c_ki and
# b = c_ji c_kj c_ik, i < j < k, weighted by a + b.
quasi_symmetry <- function(x, lambda = 1, conf_level = 0.95) {
  x <- divergence_check_table(x)
  divergence_check_lambda(lambda)
  divergence_check_conf_level(conf_level)
  if (nrow(x) < 3) {
    stop("undefined: the table needs at least 3 categories", call. = FALSE)
  }
  triples <- divergence_triples(x)
  if (length(triples) == 0) {
    stop("undefined: no triple of categories has observations all round a cycle", call. = FALSE)
  }
  field <- function(name) vapply(triples, function(triple) triple[[name]], numeric(1))
  a <- field("a")
  b <- field("b")
  total <- sum(a + b)
  d <- divergence_pairs(a, b, lambda, field("difference"))
  maximum <- divergence_maximum(lambda)
  estimate <- sum((a + b) / total * d$value) / maximum

  # D less its mean M. Measuring from the heaviest triple, and from the nearer end of the range,
  # keeps the digits when one triple has nearly all the weight or the scores are nearly 1.
  heaviest <- which.max(a + b)
  level <- if (d$value[heaviest] > maximum / 2) -d$shortfall else d$value
  level <- level - level[heaviest]
  deviation <- level - sum((a + b) / total * level)
  # Near 1 the mean shortfall is the better route, and gives exactly 1 when every score is 1.
  if (estimate > 0.5) {
    estimate <- 1 - sum((a + b) / total * d$shortfall) / maximum
  }

  # Derived. M depends on a pair only through its log odds, log(x_ij / x_ji). These are
  # uncorrelated, with variance 1 / x_ij + 1 / x_ji. By the log odds of a forward cell ij, the
  # derivative of a + b is a c_ji - b c_ij and that of t is 2 a b / (a + b)^2. A tied triple has
  # D = D' = 0 and no kink.
  by_log_odds <- array(0, dim(x))
  for (m in seq_along(triples)) {
    forward <- triples[[m]]$forward
    backward <- triples[[m]]$backward
    size <- x[forward] + x[backward]
    by_weight <- (a[m] * (x[backward] / size) - b[m] * (x[forward] / size)) / total * deviation[m]
    by_t <- 2 * (a[m] / total) * (b[m] / (a[m] + b[m])) * d$slope[m]
    by_log_odds[forward] <- by_log_odds[forward] + (by_weight + by_t)
    by_log_odds[backward] <- by_log_odds[backward] - (by_weight + by_t)
  }
  # In a pair with an empty cell, c does not depend on the other cell.
  used <- x > 0 & t(x) > 0
  standard_error <- divergence_norm(by_log_odds[used] / sqrt(x[used])) / maximum
  divergence_result(estimate, standard_error, conf_level)
}

# The mean of the root of omega at lambda = -1 / 2 over the pairs a = P(X <= i, Y > i) and
# b = P(X > i, Y <= i), i = 1, ..., R - 1, weighted by a + b.
matusita_marginal_homogeneity <- function(x, conf_level = 0.95) {
  x <- divergence_check_table(x)
  divergence_check_conf_level(conf_level)
  cuts <- lapply(seq_len(nrow(x) - 1), function(i) row(x) <= i & col(x) > i)
  # A cut that nobody crosses has weight 0.
  cuts <- Filter(function(cells) any(x[cells | t(cells)] > 0), cuts)
  if (length(cuts) == 0) {
    stop("undefined: there are no observations off the main diagonal", call. = FALSE)
  }
  # The sums are of counts, so that rounding cannot break a tie.
  a <- vapply(cuts, function(cells) sum(x[cells]), numeric(1))
  b <- vapply(cuts, function(cells) sum(t(x)[cells]), numeric(1))
  total <- sum(a + b)
  d <- divergence_pairs(a, b, -0.5)
  score <- sqrt(d$value / divergence_maximum(-0.5))
  estimate <- sum((a + b) * score) / total
  # The root has a kink at a tied pair.
  if (any(a == b)) {
    return(divergence_result(estimate, NA_real_, conf_level))
  }

  # Derived. The derivative of the score by t is score D' / (2 D), and those of t by a and b are
  # 2 b / (a + b)^2 and -2 a / (a + b)^2. A cell enters every cut that it crosses.
  twice_slope <- score * d$slope / d$value
  by_a <- (score - estimate + twice_slope * b / (a + b)) / total
  by_b <- (score - estimate - twice_slope * a / (a + b)) / total
  derivative <- array(0, dim(x))
  for (m in seq_along(cuts)) {
    derivative <- derivative + by_a[m] * cuts[[m]] + by_b[m] * t(cuts[[m]])
  }
  divergence_result(estimate, divergence_norm(sqrt(x) * derivative), conf_level)
}
