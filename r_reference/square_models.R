# Maximum-likelihood fits of symmetry-type models to a square table, under multinomial sampling.
#
# X is the row variable and Y the column variable, each with categories 1, ..., R and scores u.
# Throughout, i < j, G_ij = P(X <= i, Y >= j) and G_ji = P(X >= j, Y <= i).

square_check_table <- function(x) {
  models_check_cells(x)
  if (!is.matrix(x) || nrow(x) != ncol(x) || nrow(x) < 2) {
    stop("the table must be a square matrix with at least 2 categories", call. = FALSE)
  }
}

# The models ----

square_definition <- function(r, model, scores) {
  models_check_name(model)
  u <- models_scores(scores, r)
  # X and Y in each cell, and the cell's number with those of its two mirror images.
  x <- rep(seq_len(r), times = r)
  y <- rep(seq_len(r), each = r)
  cell <- seq_len(r^2)
  transposed <- y + r * (x - 1)
  opposite <- rev(cell)
  # The pairs i < j, and the cuts between neighbouring categories.
  i <- x[x < y]
  j <- y[x < y]
  cuts <- seq_len(r - 1)

  # log(p_ij / p_ji) is linear in the given terms, which have a row for each pair.
  cell_ratios <- function(...) {
    terms <- cbind(...)
    upper <- outer(cell[x < y], cell, "==")
    lower <- outer(transposed[x < y], cell, "==")
    definition <- models_log_ratios(upper, lower, terms)
    # Such a model is log-linear: a symmetric term, plus these terms above the diagonal.
    definition$design <- cbind(models_indicators(pmin(cell, transposed)), crossprod(upper, terms))
    definition
  }
  # log(G_ij / G_ji) is linear in the given terms, which have a row for each of the given pairs.
  corner_ratios <- function(i, j, ...) {
    upper <- outer(i, x, ">=") & outer(j, y, "<=")
    lower <- outer(j, x, "<=") & outer(i, y, ">=")
    models_log_ratios(upper, lower, cbind(...))
  }
  # A parameter for each category k, and one common to all pairs.
  each <- function(k) outer(k, seq_len(r), "==") + 0
  common <- rep(1, length(i))

  switch(model,
    # Each p_ij equals p_ji.
    symmetry = models_equal_cells(pmin(cell, transposed)),
    # Each cell equals its mirror image through the centre.
    point_symmetry = models_equal_cells(pmin(cell, opposite)),
    # Symmetry and point-symmetry both hold.
    double_symmetry = models_equal_cells(pmin(cell, transposed, opposite, rev(transposed))),

    # log(p_ij / p_ji) is Delta.
    conditional_symmetry = cell_ratios(common),
    # log(p_ij / p_ji) is Delta_(j - i).
    diagonals_parameter_symmetry = cell_ratios(each(j - i)),
    # log(p_ij / p_ji) is beta (j - i).
    linear_diagonals_parameter_symmetry = cell_ratios(j - i),
    # log(p_ij / p_ji) is beta (u_j - u_i).
    ordinal_quasi_symmetry = cell_ratios(u[j] - u[i]),
    # log(p_ij / p_ji) is gamma + beta (j - i).
    two_ratios_parameter_symmetry = cell_ratios(common, j - i),
    # log(p_ij / p_ji) is alpha_j - alpha_i.
    quasi_symmetry = cell_ratios(each(j) - each(i)),
    # log(p_ij / p_ji) is gamma + alpha_j - alpha_i.
    extended_quasi_symmetry = cell_ratios(common, each(j) - each(i)),
    # Off the main diagonal, log p is a row term plus a column term.
    quasi_independence = models_log_linear(cbind(each(x), each(y), each(x) * (x == y))),

    # P(X = k) equals P(Y = k).
    marginal_homogeneity = models_linear(t(each(x) - each(y))),
    # P(X = k) equals P(X = R + 1 - k), and likewise for Y.
    marginal_point_symmetry = models_linear(
      t(cbind(each(x) - each(r + 1 - x), each(y) - each(r + 1 - y)))
    ),
    # The mean scores of X and Y are equal.
    mean_equality = models_linear(rbind(u[x] - u[y])),
    # P(X < Y) equals P(X > Y).
    global_symmetry = models_linear(rbind(sign(y - x))),

    # log(G_ij / G_ji) is Delta_(j - i).
    cumulative_diagonals_parameter_symmetry = corner_ratios(i, j, each(j - i)),
    # log(G_ij / G_ji) is Delta + alpha_i - alpha_(j - 1).
    palindromic_symmetry = corner_ratios(i, j, common, each(i) - each(j - 1)),
    # log(G_ij / G_ji) is Delta_i + alpha_i - alpha_(j - 1).
    generalized_palindromic_symmetry = corner_ratios(i, j, each(i), each(i) - each(j - 1)),
    # For j = i + 1, log(G_ij / G_ji) is Delta.
    extended_marginal_homogeneity = corner_ratios(cuts, cuts + 1, rep(1, r - 1)),
    # For j = i + 1, log(G_ij / G_ji) is Delta + (i - 1) Phi.
    generalized_marginal_homogeneity = corner_ratios(cuts, cuts + 1, 1, cuts - 1),
    # logit P(X <= i) - logit P(Y <= i) is beta.
    marginal_cumulative_logit = models_cumulative_logits(cbind(x, y)),
    stop("unknown model: ", model, call. = FALSE)
  )
}

# The fit of a model to the counts x, as list(g_squared, df, expected, converged).
fit_square_model <- function(x, model, scores = NULL) {
  square_check_table(x)
  models_fit(x, square_definition(nrow(x), model, scores))
}

# The largest amount by which a positive table p breaks a model. See models_violation.
square_model_violation <- function(p, model, scores = NULL) {
  square_check_table(p)
  models_violation(p, square_definition(nrow(p), model, scores))
}

# Wald's statistic h' (H diag(n) H')^-1 h of a model's constraints h = 0, whose Jacobian by the
# counts is H (Wald 1943). It is the residual sum of squares in the weighted least squares of
# Grizzle, Starmer and Koch (1969). An empty cell counts as 0.01.
square_model_wald <- function(x, model, scores = NULL) {
  square_check_table(x)
  definition <- square_definition(nrow(x), model, scores)
  if (sum(x) == 0) {
    stop("undefined: the table is empty", call. = FALSE)
  }
  n <- replace(as.double(x), x == 0, 0.01)
  constraints <- square_constraints(n, definition)
  if (length(constraints$h) == 0) {
    return(0)
  }
  # With its constraints in pivoted order, H diag(n) H' is R'R.
  decomposition <- qr(sqrt(n) * t(constraints$jacobian), LAPACK = TRUE)
  sum(backsolve(qr.R(decomposition), constraints$h[decomposition$pivot], transpose = TRUE)^2)
}

# A model's independent constraints at the positive counts n, and their Jacobian by the counts.
square_constraints <- function(n, definition) {
  design <- definition$design
  if (!is.null(definition$classes)) design <- models_indicators(definition$classes)
  if (!is.null(design)) {
    # Linear in the logs of the cells.
    complement <- models_spaces(design)$complement
    return(list(h = drop(crossprod(complement, log(n))), jacobian = t(complement / n)))
  }
  contrasts <- definition$contrasts
  sums <- definition$sums
  totals <- drop(sums %*% n)
  if (definition$linear) {
    # Linear in the probabilities n / sum(n). The term in h comes from the denominator.
    h <- drop(contrasts %*% totals) / sum(n)
    list(h = h, jacobian = (contrasts %*% sums - h) / sum(n))
  } else {
    # Linear in the log ratios of sums, or in the cumulative logits.
    list(h = drop(contrasts %*% log(totals)), jacobian = contrasts %*% (sums / totals))
  }
}

# From here on, square_models.R and multiway_models.R are identical, so that each works alone.
# Keep them so: the R package sources both into one environment.

# Arguments ----

models_check_cells <- function(x) {
  if (!is.numeric(x) || length(x) == 0 || !all(is.finite(x)) || any(x < 0)) {
    stop("the table must hold finite, non-negative numbers", call. = FALSE)
  }
}

models_check_name <- function(model) {
  if (!is.character(model) || length(model) != 1) {
    stop("model must be one name", call. = FALSE)
  }
}

# No model depends on the origin of the scores, so the lowest is moved to 0.
models_scores <- function(scores, r) {
  if (is.null(scores)) scores <- seq_len(r)
  if (!is.numeric(scores) || length(scores) != r || !all(is.finite(scores))) {
    stop("scores must be one finite number for each category", call. = FALSE)
  }
  if (all(scores == scores[1])) {
    stop("scores must not all be equal", call. = FALSE)
  }
  as.double(scores) - min(scores)
}

# Ways to define a model ----

# A table is a vector of cells. Every definition has a function `residual` of the probabilities,
# which is 0 under the model, and one of these for the fit:
#   classes    cells of one class are equal;
#   design     log p is linear in its columns;
#   contrasts  contrasts %*% log(sums %*% p) is 0, with `sums` non-negative.

models_indicators <- function(classes) {
  outer(classes, unique(classes), "==") + 0
}

# Orthonormal bases of the column space of a matrix, and of its complement.
models_spaces <- function(design) {
  decomposition <- qr(design)
  q <- qr.Q(decomposition, complete = TRUE)
  inside <- seq_len(ncol(q)) <= decomposition$rank
  list(span = q[, inside, drop = FALSE], complement = q[, !inside, drop = FALSE])
}

models_equal_cells <- function(classes) {
  list(
    classes = classes,
    residual = function(p) tapply(p, classes, max) - tapply(p, classes, min)
  )
}

models_log_linear <- function(design) {
  list(design = design, residual = function(p) qr.resid(qr(design), log(p)))
}

# equations %*% p is 0. An equation says that its positive and negative parts have log ratio 0.
models_linear <- function(equations) {
  decomposition <- qr(t(equations))
  independent <- equations[decomposition$pivot[seq_len(decomposition$rank)], , drop = FALSE]
  identity <- diag(nrow(independent))
  list(
    sums = rbind(pmax(independent, 0), pmax(-independent, 0)),
    contrasts = cbind(identity, -identity),
    linear = TRUE,
    residual = function(p) equations %*% p
  )
}

# combine %*% log(sums %*% p) is linear in the columns of terms.
models_log_sums <- function(sums, combine, terms) {
  list(
    sums = sums + 0,
    contrasts = crossprod(models_spaces(terms)$complement, combine),
    linear = FALSE,
    residual = function(p) qr.resid(qr(terms), combine %*% log(sums %*% p))
  )
}

# The log of upper %*% p over lower %*% p is linear in the columns of terms.
models_log_ratios <- function(upper, lower, terms) {
  identity <- diag(nrow(upper))
  models_log_sums(rbind(upper, lower), cbind(identity, -identity), terms)
}

# The cumulative logits of the first variable differ from those of each other by a constant.
# category has a row for each cell and a column for each variable.
models_cumulative_logits <- function(category) {
  cuts <- seq_len(max(category) - 1)
  variables <- seq_len(ncol(category))
  below <- do.call(rbind, lapply(variables, function(t) outer(cuts, category[, t], ">=")))
  differences <- kronecker(cbind(1, -diag(ncol(category) - 1)), diag(length(cuts)))
  terms <- models_indicators(rep(variables[-1], each = length(cuts)))
  models_log_sums(rbind(below, !below), cbind(differences, -differences), terms)
}

# The table is scaled to sum to 1. For a model that equates probabilities or means, the result is
# the largest difference. For one that gives a form to logs, log ratios or logits, it is their
# largest residual from the least-squares fit of that form.
models_violation <- function(p, definition) {
  if (any(p == 0)) {
    stop("p must be strictly positive", call. = FALSE)
  }
  p <- as.double(p)
  max(abs(definition$residual(p / sum(p))))
}

# Fitting ----

# Every model is unchanged by rescaling p, so the multinomial fit is also the Poisson fit: the
# fitted counts m maximise the sum of n log m - m.
models_fit <- function(x, definition) {
  n <- as.double(x)
  if (sum(n) == 0) {
    stop("undefined: the table is empty", call. = FALSE)
  }
  fit <- if (!is.null(definition$classes)) {
    classes <- definition$classes
    list(m = stats::ave(n, classes), df = sum(duplicated(classes)), converged = TRUE)
  } else if (!is.null(definition$design)) {
    models_fit_log_linear(n, definition$design)
  } else {
    models_fit_constrained(n, definition)
  }
  m <- fit$m * (sum(n) / sum(fit$m))
  # A saturated or log-linear fit satisfies its model by construction, and may hold zeros.
  feasible <- fit$df == 0 || !is.null(definition$design) ||
    max(abs(definition$residual(m / sum(m)))) < 1e-9
  list(
    g_squared = max(0, models_g_squared(n, m)),
    df = fit$df,
    expected = array(m, dim(x), dimnames(x)),
    converged = fit$converged && feasible
  )
}

models_g_squared <- function(n, m) {
  2 * (sum((n * log(n / m))[n > 0]) + sum(m - n))
}

# Newton's method with step halving. When the maximum is on the boundary, some fitted counts tend
# to 0. A tiny ridge keeps the step defined as they do.
models_fit_log_linear <- function(n, design) {
  basis <- models_spaces(design)$span
  df <- length(n) - ncol(basis)
  if (df == 0) {
    return(list(m = n, df = df, converged = TRUE))
  }
  ridge <- diag(1e-7, ncol(basis))
  log_m <- rep(log(mean(n)), length(n))
  for (iteration in seq_len(300)) {
    m <- exp(log_m)
    decomposition <- qr(rbind(sqrt(m) * basis, ridge), LAPACK = TRUE)
    root <- qr.R(decomposition)
    pivoted <- basis[, decomposition$pivot, drop = FALSE]
    score <- backsolve(root, crossprod(pivoted, n - m), transpose = TRUE)
    decrement <- sum(score^2)
    if (decrement < 1e-11) break
    step <- drop(pivoted %*% backsolve(root, score))
    step <- step * 10 / max(10, step)
    for (halving in seq_len(50)) {
      improved <- sum(n * step - m * expm1(step)) > 0
      if (improved) break
      step <- step / 2
    }
    if (!improved) break
    log_m <- log_m + step
  }
  list(m = exp(log_m), df = df, converged = decrement < 1e-8)
}

# A barrier method. Each empty cell is given a small count, which falls towards 0 in stages, and
# every iterate is a positive table that satisfies the model. So the fit can approach the boundary,
# or leave an empty cell with a positive count.
models_fit_constrained <- function(n, definition) {
  df <- nrow(definition$contrasts)
  if (df == 0) {
    return(list(m = n, df = df, converged = TRUE))
  }
  # The uniform table satisfies every model. Under linear equations the likelihood is concave, so
  # one start is enough. Otherwise it can have several maxima.
  best <- models_follow_path(n, rep(mean(n) + 1, length(n)), 1, definition)
  for (k in seq_len(if (definition$linear) 0 else 6)) {
    start <- models_start(n, k, definition)
    if (is.null(start)) next
    fit <- models_follow_path(n, start, 0.01, definition)
    # Between fits that tie, one that has converged is preferred.
    margin <- 1e-7 * (best$converged - fit$converged)
    if (models_g_squared(n, fit$m) + margin < models_g_squared(n, best$m)) best <- fit
  }
  c(best, list(df = df))
}

# The k-th scattered start. It uses no random numbers, so a fit is repeatable.
models_start <- function(n, k, definition) {
  scatter <- exp(3 * sin(k * seq_along(n)^2 + k))
  start <- models_project((n + 0.5) * scatter, rep(1, length(n)), definition, 100)
  if (is.null(start)) NULL else start * sum(n) / sum(start)
}

models_follow_path <- function(n, m, small, definition) {
  smallest <- max(1e-9, 1e-12 * sum(n))
  weights <- n + small * (n == 0)
  repeat {
    counts <- n + small * (n == 0)
    for (iteration in seq_len(100)) {
      # A stage's first step has the last stage's weights, and so follows the path's tangent.
      newton <- models_newton_step(counts, m, weights, definition)
      weights <- counts
      if (newton$decrement < 0.01 * small) break
      moved <- models_line_search(counts, m, newton, definition)
      if (is.null(moved)) break
      m <- moved
    }
    if (small <= smallest) break
    small <- max(small / 10, smallest)
  }
  list(m = m, converged = newton$decrement < 100 * smallest)
}

# The constraints at m, linearised in the relative changes of the cells, each multiplied by the
# root of its weight. The QR decomposition is of the transposed Jacobian.
models_linearise <- function(m, weights, definition) {
  shares <- t(definition$sums / drop(definition$sums %*% m)) * (m / sqrt(weights))
  list(shares = shares, qr = qr(tcrossprod(shares, definition$contrasts), LAPACK = TRUE))
}

# Newton's step within the tangent space of the model, as relative changes of the cells.
models_newton_step <- function(counts, m, weights, definition) {
  local <- models_linearise(m, weights, definition)
  gradient <- (counts - m) / sqrt(weights)
  normal <- seq_len(nrow(definition$contrasts))
  tangent <- qr.Q(local$qr, complete = TRUE)[, -normal, drop = FALSE]
  # Under linear equations, the information in these coordinates is the identity.
  curvature <- 1
  if (!definition$linear) {
    multipliers <- drop(crossprod(definition$contrasts, qr.coef(local$qr, gradient)))
    shares <- crossprod(local$shares, tangent)
    information <- diag(ncol(tangent)) - crossprod(shares, multipliers * shares)
    axes <- eigen(information, symmetric = TRUE)
    tangent <- tangent %*% axes$vectors
    # Positive curvatures make the step go uphill where the likelihood is not concave.
    curvature <- pmax(abs(axes$values), 1e-4)
  }
  score <- drop(crossprod(tangent, gradient))
  list(
    step = drop(tangent %*% (score / curvature)) / sqrt(weights),
    decrement = sum(score^2 / curvature)
  )
}

# Halves the step until, brought back onto the model, it raises the likelihood. NULL if none does.
models_line_search <- function(counts, m, newton, definition) {
  size <- 0.95 / max(0.95, -newton$step)
  for (halving in seq_len(25)) {
    moved <- models_project(m * (1 + size * newton$step), counts, definition, 8)
    if (!is.null(moved)) {
      change <- (moved - m) / m
      if (sum(counts * log1p(change) - m * change) > 0.01 * size * newton$decrement) {
        return(moved)
      }
    }
    size <- size / 2
  }
  NULL
}

# A table near m that satisfies the model, by Gauss-Newton steps in log m. NULL if none is found.
models_project <- function(m, weights, definition, iterations) {
  for (iteration in seq_len(iterations)) {
    gap <- drop(definition$contrasts %*% log(definition$sums %*% m))
    if (!all(is.finite(gap))) break
    if (max(abs(gap)) < 1e-13) {
      return(m)
    }
    decomposition <- models_linearise(m, weights, definition)$qr
    root <- qr.R(decomposition)
    if (any(diag(root) == 0)) break
    normal <- backsolve(root, -gap[decomposition$pivot], transpose = TRUE)
    step <- drop(qr.qy(decomposition, c(normal, numeric(length(m) - length(gap))))) / sqrt(weights)
    m <- m * exp(step / max(1, abs(step)))
  }
  NULL
}
