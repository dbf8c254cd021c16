# Directional departure from marginal point-symmetry (Gamma_MPS).
#
# Saito, K., Ishii, A., Iki, K. and Tomizawa, S. (2022). Measure of departure from marginal
# point-symmetry for multi-way contingency tables.
#
# The notation is that of Section 3, whose equations are not numbered. With direction (1, 0),
# Gamma_MPS, Gamma_1 and Gamma_2* are equations (2.1), (2.2) and (2.3) of Section 2.1.
# In the code star[i] is i^*, and d_delta and d_gamma are derivatives by a marginal probability.

saito_check_table <- function(x) {
  if (!is.numeric(x) || length(x) == 0 || !all(is.finite(x)) || any(x < 0)) {
    stop("x must be a table of finite, non-negative numbers", call. = FALSE)
  }
  # Doubles, because sums of large integer counts overflow.
  array(as.double(x), dim(as.array(x)))
}

saito_check_conf_level <- function(conf_level) {
  if (!is.numeric(conf_level) || !isTRUE(conf_level > 0 & conf_level < 1)) {
    stop("conf_level must be one number strictly between 0 and 1", call. = FALSE)
  }
}

# The paper's formulas ----

# Sections 2.2 and 3.2: estimate +/- Z sqrt(sigma^2 / N). It is not clipped.
saito_wald <- function(estimate, sigma2, n, conf_level) {
  standard_error <- sqrt(sigma2 / n)
  z <- stats::qnorm((1 - conf_level) / 2, lower.tail = FALSE)
  list(
    estimate = estimate,
    standard_error = standard_error,
    low = estimate - z * standard_error,
    high = estimate + z * standard_error
  )
}

# Section 3.1: theta_j(i) when a is p_i and b is p_i*, and theta_j(i*) with the two exchanged.
saito_theta <- function(a, b) {
  if (b > a / 20) acos(a / sqrt(a^2 + b^2)) else saito_regrouped_theta(a, b)
}

# Section 3.2: the braces in the derivative of Gamma_j (y is 1) or Gamma_j* (y is 0) by p_i, for
# a category in the first or the second half. The R that ends the second half is read as R_j.
saito_braces <- function(p_i, p_star, y, first_half) {
  ratio <- p_star * (p_i + p_star) / (p_star^2 + p_i^2)
  if (y == 1) {
    if (first_half) saito_theta(p_i, p_star) - ratio else saito_theta(p_star, p_i) + ratio
  } else {
    if (first_half) saito_theta(p_star, p_i) + ratio else saito_theta(p_i, p_star) - ratio
  }
}

# For one variable, from its marginal counts: delta_j, the sub-measure, and the derivatives of
# both by each marginal probability. As y_j is 0 or 1, the paper's y_j Gamma_j + (1 - y_j) Gamma_j*
# selects one sub-measure, which is called gamma here.
saito_variable <- function(margin, y) {
  r <- length(margin)
  star <- r + 1 - seq_len(r)
  # Section 3.2: both derivatives are 0 for a middle category. Otherwise that of delta_j is 1.
  d_delta <- as.double(seq_len(r) != star)
  d_gamma <- numeric(r)
  # With nothing outside the middle category the variable has no sub-measure, and weight 0.
  if (sum(d_delta * margin) == 0) {
    return(list(delta = 0, gamma = NA_real_, d_delta = d_delta, d_gamma = d_gamma))
  }

  # Section 3.1: delta_j, q, and Gamma_j or Gamma_j*. An empty pair has weight 0.
  p <- margin / sum(margin)
  i <- which(seq_len(r) <= r %/% 2 & p + p[star] > 0)
  delta <- sum(p[sort(c(i, star[i]))])
  q <- p / delta
  theta <- if (y == 1) {
    mapply(saito_theta, p[i], p[star[i]])
  } else {
    mapply(saito_theta, p[star[i]], p[i])
  }
  gamma <- 4 / pi * sum((q[i] + q[star[i]]) * (theta - pi / 4))

  # Section 3.2: the derivative of the sub-measure. An empty category adds nothing to a variance.
  for (i in which(d_delta == 1 & p > 0)) {
    braces <- saito_braces(p[i], p[star[i]], y, first_half = i <= r %/% 2)
    d_gamma[i] <- 4 / (pi * delta) * braces - (gamma + 1) / delta
  }
  list(delta = delta, gamma = gamma, d_delta = d_delta, d_gamma = d_gamma)
}

# Section 3.1: Gamma_MPS.
saito_gamma_mps <- function(variables) {
  numerator <- denominator <- 0
  for (v in variables) {
    numerator <- numerator + v$delta * v$gamma
    denominator <- denominator + v$delta
  }
  numerator / denominator
}

# One sub-measure, with the variance printed in Section 2.2 summed over the other variables.
saito_component <- function(v, margin, conf_level) {
  n <- sum(margin)
  sigma2 <- if (v$delta == 0) NA_real_ else sum(margin / n * v$d_gamma^2)
  saito_wald(v$gamma, sigma2, n, conf_level)
}

# Section 3.2: the derivative of Gamma_MPS, by the cell whose categories are given. The paper
# writes it by a marginal probability but its variance needs it by a cell, so each variable's
# terms are taken at that cell's category. For two variables this is the formula of Section 2.2.
saito_derivative <- function(variables, category) {
  k <- length(variables)
  delta <- d_delta <- numeric(k)
  for (j in seq_len(k)) {
    delta[j] <- variables[[j]]$delta
    d_delta[j] <- variables[[j]]$d_delta[category[j]]
  }
  first <- second <- 0
  for (j in seq_len(k)) {
    v <- variables[[j]]
    first <- first + delta[j] * v$d_gamma[category[j]]
    second <- second + v$gamma * (sum(delta[-j]) * d_delta[j] - delta[j] * sum(d_delta[-j]))
  }
  sum(delta)^-2 * (first * sum(delta)) + sum(delta)^-2 * second
}

# Gamma_MPS with the printed variance, and one component for each variable.
# direction is the paper's y: 1 counts a lean to the high categories as positive, 0 to the low.
directional_marginal_point_symmetry <- function(x, direction, conf_level = 0.95) {
  x <- saito_check_table(x)
  saito_check_conf_level(conf_level)
  if (!(is.numeric(direction) || is.logical(direction)) ||
        length(direction) != length(dim(x)) || !all(direction %in% c(0, 1))) {
    stop("direction must hold one 0 or 1 for each variable of x", call. = FALSE)
  }
  n <- sum(x)
  margins <- lapply(seq_along(dim(x)), function(j) apply(x, j, sum))
  variables <- Map(saito_variable, margins, direction)
  observed <- which(vapply(variables, function(v) v$delta > 0, logical(1)))
  if (length(observed) == 0) {
    stop("undefined: no variable has observations outside its middle category", call. = FALSE)
  }

  gamma_mps <- saito_gamma_mps(variables[observed])
  if (!saito_keeps_digits(gamma_mps, variables[observed])) {
    for (j in observed) {
      variables[[j]]$gamma <- saito_regrouped_gamma(margins[[j]], direction[j])
    }
    gamma_mps <- saito_gamma_mps(variables[observed])
  }

  # Section 3.2: sigma^2.
  sigma2 <- 0
  for (cell in which(x > 0)) {
    category <- arrayInd(cell, dim(x))
    sigma2 <- sigma2 + x[[cell]] / n * saito_derivative(variables[observed], category[observed])^2
  }
  components <- Map(saito_component, variables, margins, conf_level)
  c(saito_wald(gamma_mps, sigma2, n, conf_level), list(components = components))
}

# Regrouped forms, for where the printed ones lose digits ----

# Takes over when b is at most a / 20, where the cosine is almost 1. For a and b that are not
# negative, arccos(a / sqrt(a^2 + b^2)) equals arctan(b / a).
saito_regrouped_theta <- function(a, b) {
  atan2(b, a)
}

# Whether Gamma_MPS and its sub-measures, computed as printed, have about 12 correct digits.
# A value near 0 is what is left of ties, or of angles that cancel, and shows their rounding.
saito_keeps_digits <- function(gamma_mps, variables) {
  all(abs(c(gamma_mps, vapply(variables, function(v) v$gamma, numeric(1)))) > 1e-3)
}

# Takes over for every sub-measure of a table that fails saito_keeps_digits. It writes each arccos
# as the arctan above, which rounds less and is exactly pi / 4 at a tie.
saito_regrouped_gamma <- function(margin, y) {
  p <- margin / sum(margin)
  p_star <- rev(p)
  delta <- sum(p[seq_along(p) != rev(seq_along(p))])
  theta <- if (y == 1) saito_regrouped_theta(p, p_star) else saito_regrouped_theta(p_star, p)
  terms <- 4 / pi * (p + p_star) / delta * (theta - pi / 4)
  Reduce(`+`, terms[seq_len(length(p) %/% 2)], 0)
}
