# Maximum-likelihood fits of orbit models, and of moment equality, to a table of two or more
# variables on one scale, under multinomial sampling.
#
# An orbit is a set of cells whose indices are permutations of one another. A cell's ratio r is its
# probability over the mean of its orbit. F(r) = (r^lambda - 1) / lambda, or log r at lambda = 0.
# An orbit model says that F(r) is a constant for each orbit, plus terms. u_t is the score of
# variable t's category.
#
# The model is one for positive probabilities, and a fit is a limit of such tables. So the
# coefficients must be feasible in every orbit, even one with no subjects: some ratios r >= 0 with
# mean 1 must satisfy the equation there. For lambda <= 0 all coefficients are feasible.

# Arguments ----

orbit_check_table <- function(x) {
  if (!is.numeric(x) || length(x) == 0 || !all(is.finite(x)) || any(x < 0)) {
    stop("the table must hold finite, non-negative numbers", call. = FALSE)
  }
  if (length(dim(x)) < 2 || any(dim(x) != dim(x)[1]) || dim(x)[1] < 2) {
    stop("the table must have 2 or more dimensions of one length, at least 2", call. = FALSE)
  }
  if (sum(as.double(x)) == 0) {
    stop("undefined: the table is empty", call. = FALSE)
  }
}

orbit_check_lambda <- function(lambda) {
  if (!is.numeric(lambda) || length(lambda) != 1 || !isTRUE(lambda >= -0.9 && lambda <= 3)) {
    stop("lambda must be one number from -0.9 to 3", call. = FALSE)
  }
}

# No model depends on the origin or the unit of the scores, so they are moved to run from 0 to 1.
orbit_scores <- function(scores, r) {
  if (is.null(scores)) scores <- seq_len(r)
  if (!is.numeric(scores) || length(scores) != r || !all(is.finite(scores))) {
    stop("scores must be one finite number for each category", call. = FALSE)
  }
  if (all(scores == scores[1])) {
    stop("scores must not all be equal", call. = FALSE)
  }
  (as.double(scores) - min(scores)) / (max(scores) - min(scores))
}

# The models ----

# A table is a vector of cells. A definition has each cell's orbit, and a column for each term.
orbit_definition <- function(dims, model, scores) {
  if (!is.character(model) || length(model) != 1) {
    stop("model must be one name", call. = FALSE)
  }
  r <- dims[1]
  category <- arrayInd(seq_len(prod(dims)), dims)
  u <- matrix(orbit_scores(scores, r)[category], ncol = length(dims))
  pairs <- which(upper.tri(diag(length(dims)), diag = TRUE), arr.ind = TRUE)
  terms <- switch(model,
    # Any term in one variable.
    quasi_symmetry = matrix(outer(category, seq_len(r), "==") + 0, nrow(category)),
    # u_t, for each variable.
    ordinal_quasi_symmetry = u,
    # u_t, and u_s u_t for s <= t.
    gaussian_symmetry = cbind(u, u[, pairs[, 1]] * u[, pairs[, 2]]),
    stop("unknown model: ", model, call. = FALSE)
  )
  list(orbit = drop(r^(seq_along(dims) - 1) %*% (apply(category, 1, sort) - 1)), terms = terms)
}

# An orthonormal basis of the column space of a matrix whose entries are of order 1.
orbit_span <- function(columns) {
  decomposition <- svd(columns)
  decomposition$u[, decomposition$d > 1e-9, drop = FALSE]
}

# A basis of what the terms add to the orbit constants.
orbit_basis <- function(terms, orbit) {
  orbit_span(terms - matrix(apply(terms, 2, stats::ave, orbit), nrow(terms)))
}

# The fit of an orbit model to the counts x, as list(g_squared, df, expected, converged).
# The model leaves the orbit totals free, so they are fitted as observed.
fit_orbit_model <- function(x, model, lambda = 0, scores = NULL) {
  orbit_check_table(x)
  orbit_check_lambda(lambda)
  definition <- orbit_definition(dim(x), model, scores)
  n <- as.double(x)
  orbit_mean <- stats::ave(n, definition$orbit)
  df <- sum(duplicated(definition$orbit)) - ncol(orbit_basis(definition$terms, definition$orbit))
  if (df == 0) {
    return(orbit_result(x, n, df, TRUE))
  }
  # An orbit with no subjects adds nothing to the likelihood, and is fitted as 0. For lambda > 0 it
  # still bounds the coefficients, so its cells stay in the problem.
  cells <- seq_along(n)
  if (lambda <= 0) cells <- orbit_lasting_cells(n, cells[orbit_mean > 0], definition)
  fit <- orbit_maximise(n[cells] / sum(n), orbit_problem(cells, definition, lambda))
  m <- numeric(length(n))
  m[cells] <- orbit_mean[cells] * exp(fit$log_r)
  orbit_result(x, m, df, fit$converged)
}

# The largest residual of F(r) from its least-squares fit on the orbit constants and the terms,
# over the orbits that are not empty. Feasibility in an empty orbit is not checked.
orbit_model_violation <- function(p, model, lambda = 0, scores = NULL) {
  orbit_check_table(p)
  orbit_check_lambda(lambda)
  definition <- orbit_definition(dim(p), model, scores)
  p <- as.double(p)
  orbit_mean <- stats::ave(p, definition$orbit)
  cells <- orbit_mean > 0
  if (lambda <= 0 && any(p[cells] == 0)) {
    stop("for lambda <= 0, p must be positive in every orbit that is not empty", call. = FALSE)
  }
  log_r <- log(p[cells] / orbit_mean[cells])
  f <- if (lambda == 0) log_r else expm1(lambda * log_r) / lambda
  orbit <- definition$orbit[cells]
  basis <- orbit_basis(definition$terms[cells, , drop = FALSE], orbit)
  centred <- f - stats::ave(f, orbit)
  max(abs(centred - basis %*% crossprod(basis, centred)))
}

# The fit of the model that all variables have the same E u, ..., E u^order.
fit_moment_equality <- function(x, order = 1, scores = NULL) {
  orbit_check_table(x)
  if (!is.numeric(order) || length(order) != 1 || !isTRUE(order >= 1 && order %% 1 == 0)) {
    stop("order must be a whole number, at least 1", call. = FALSE)
  }
  u <- orbit_scores(scores, dim(x)[1])
  category <- arrayInd(seq_along(x), dim(x))
  # Orthogonal polynomials give the same equations as powers. With d distinct scores, powers above
  # d - 1 add no equation.
  powers <- stats::poly(u, min(order, length(unique(u)) - 1))
  equations <- do.call(cbind, lapply(seq_len(ncol(category))[-1], function(t) {
    powers[category[, t], , drop = FALSE] - powers[category[, 1], , drop = FALSE]
  }))
  n <- as.double(x)
  fit <- orbit_fit_equations(n / sum(n), equations)
  orbit_result(x, fit$p * sum(n) / sum(fit$p), ncol(equations), fit$converged)
}

orbit_result <- function(x, m, df, converged) {
  n <- as.double(x)
  list(
    g_squared = max(0, 2 * (sum((n * log(n / m))[n > 0]) + sum(m - n))),
    df = df,
    expected = array(m, dim(x), dimnames(x)),
    converged = converged
  )
}

# The ratios, given the coefficients ----

# The part of a model that concerns some cells. `size` counts all the cells of each orbit.
orbit_problem <- function(cells, definition, lambda) {
  labels <- unique(definition$orbit[cells])
  orbit <- match(definition$orbit[cells], labels)
  list(
    orbit = orbit,
    sums = outer(seq_along(labels), orbit, "==") + 0,
    size = tabulate(match(definition$orbit, labels)),
    basis = orbit_basis(definition$terms[cells, , drop = FALSE], orbit),
    lambda = lambda
  )
}

# Each orbit's constant is set by the condition that its ratios have mean 1. The power w = r^lambda
# is linear in the terms, and an orbit's anchor is its cell of least w. Every other cell has the
# anchor's w plus a gap, so a w near 0 keeps its digits. For lambda > 0 the gaps alone can give a
# mean above 1. The coefficients beta are then not feasible, and the result is NULL.
orbit_ratios <- function(beta, problem) {
  lambda <- problem$lambda
  orbit <- problem$orbit
  ranked <- order(drop(problem$basis %*% beta) * (if (lambda > 0) 1 else -1))
  anchor <- ranked[match(seq_along(problem$size), orbit[ranked])][orbit]
  differences <- problem$basis - problem$basis[anchor, , drop = FALSE]
  differences[abs(differences) < 1e-13] <- 0
  shift <- drop(differences %*% beta)
  gap <- abs(lambda * shift)
  if (lambda > 0 && any(problem$sums %*% gap^(1 / lambda) >= problem$size)) {
    return(NULL)
  }
  # Newton's method for mean(r)^a = 1 in the anchor's r^a, which from this start is monotone.
  a <- min(lambda, 1)
  log_anchor <- log(problem$size) * (lambda <= 0)
  excess <- Inf
  for (iteration in seq_len(100)) {
    relative_gap <- gap * exp(-lambda * log_anchor)[orbit]
    log_r <- log_anchor[orbit] + if (lambda == 0) shift else log1p(relative_gap) / lambda
    if (max(abs(excess)) < 1e-13) {
      return(list(beta = beta, log_r = log_r, anchor = anchor, differences = differences))
    }
    r <- exp(log_r)
    total <- drop(problem$sums %*% r)
    excess <- log(total / problem$size)
    slope <- drop(problem$sums %*% (r / (1 + relative_gap))) / total
    change <- expm1(-a * excess) / slope
    if (!all(is.finite(change) & change > -1)) break
    log_anchor <- log_anchor + if (a == 0) -excess else log1p(change) / a
  }
  NULL
}

# The ratios at beta, shrunk towards symmetry as far as is needed to make it feasible.
orbit_feasible <- function(beta, problem) {
  for (shrinkage in c(0, 10^(-8:-2), seq_len(20) / 20)) {
    state <- orbit_ratios(beta * (1 - shrinkage), problem)
    if (!is.null(state)) break
  }
  state
}

# Fitting an orbit model ----

# From here on, the counts n sum to 1. The log-likelihood is the sum of n log r.

# For lambda <= 0 the coefficients may run to infinity, and take some empty cells to 0. Which cells
# depends neither on lambda nor on the sizes of the positive counts. The others are returned.
orbit_lasting_cells <- function(n, cells, definition) {
  if (all(n[cells] > 0)) {
    return(cells)
  }
  problem <- orbit_problem(cells, definition, 0)
  state <- orbit_ratios(numeric(ncol(problem$basis)), problem)
  present <- (n[cells] > 0) / sum(n > 0)
  cells[orbit_climb(present, present, state, problem, 1e-14)$log_r > log(1e-10)]
}

# For lambda from 0 to 1 the problem is convex, and one start is enough. Otherwise there can be
# several maxima, so scattered starts follow. They use no random numbers, so a fit is repeatable.
orbit_maximise <- function(n, problem) {
  lambda <- problem$lambda
  k <- ncol(problem$basis)
  best <- orbit_follow_path(n, orbit_ratios(numeric(k), problem), problem, 1e-2)
  for (start in seq_len(if (k == 0 || (lambda >= 0 && lambda <= 1)) 0 else 12)) {
    # Starts come in opposite pairs. For lambda > 1 they are near the edge.
    pair <- ceiling(start / 2)
    beta <- (-1)^start * sin(pair * seq_len(k)^2 + pair)
    reach <- if (lambda > 1) max(problem$size)^lambda / lambda else 3^pair
    beta <- beta * reach / diff(range(problem$basis %*% beta))
    while (is.null(orbit_ratios(beta / 2, problem))) beta <- beta / 2
    fit <- orbit_follow_path(n, orbit_feasible(beta, problem), problem, 1e-4, sum(n * best$log_r))
    # Between fits that tie, one that has converged is preferred.
    margin <- 1e-10 * (best$converged - fit$converged)
    if (sum(n * (fit$log_r - best$log_r)) > margin) best <- fit
  }
  best
}

# A barrier method. For lambda > 0 each empty cell is given a small count, which falls towards 0 in
# stages. So the fit can approach the edge, and every iterate satisfies the model. A path is given
# up once it is too far below the log-likelihood `rival` to pass it.
orbit_follow_path <- function(n, state, problem, small, rival = -Inf) {
  empty <- n == 0 & problem$lambda > 0
  previous <- n + small * empty
  for (small in if (any(empty)) 10^seq(log10(small), -12) else 1e-12) {
    counts <- n + small * empty
    state <- orbit_climb(counts, previous, state, problem, max(0.01 * small, 1e-14))
    previous <- counts
    if (sum(n * state$log_r) + 3 * small * sum(empty) < rival) break
    # For lambda > 1 the likelihood has a cusp where two cells of an orbit reach 0 together.
    # Newton's method cannot settle there, so from near it the two are held equal.
    meeting <- empty & empty[state$anchor] & problem$lambda * state$log_r < log(1e-8)
    if (problem$lambda > 1 && any(state$differences[meeting, ] != 0)) {
      held <- orbit_span(t(state$differences[meeting, , drop = FALSE]))
      free <- orbit_span(diag(nrow(held)) - tcrossprod(held))
      problem$basis <- problem$basis %*% free
      state <- c(orbit_feasible(drop(state$beta %*% free), problem), list(converged = FALSE))
    }
  }
  state
}

# Newton's method with step halving. The first step takes its curvature from the counts of the
# previous stage, and so follows the tangent of the barrier's path.
orbit_climb <- function(counts, previous, state, problem, tolerance) {
  decrement <- 0
  for (iteration in seq_len(if (ncol(problem$basis) == 0) 0 else 100)) {
    newton <- orbit_newton_step(counts, if (iteration == 1) previous else counts, state, problem)
    decrement <- newton$decrement
    if (decrement < tolerance) break
    for (size in 2^-(0:30)) {
      moved <- orbit_ratios(state$beta + size * newton$step, problem)
      improved <- !is.null(moved) &&
        sum(counts * (moved$log_r - state$log_r)) > 0.1 * size * decrement
      if (improved) break
    }
    if (!improved) break
    state <- moved
  }
  state$converged <- decrement < 1e-11
  state
}

# The derivative J of log r is a cell's terms, less their orbit mean weighted by r / w, over w. The
# score is the sum of n J. The information is the sum of (lambda n + (1 - lambda) c r) J J', where
# c is the orbit's sum of n / w over its sum of r / w.
orbit_newton_step <- function(counts, previous, state, problem) {
  lambda <- problem$lambda
  orbit_sum <- function(values) (problem$sums %*% values)[problem$orbit, ]
  r <- exp(state$log_r)
  w <- exp(lambda * state$log_r)
  share <- r / w / orbit_sum(r / w)
  jacobian <- (state$differences - orbit_sum(share * state$differences)) / w
  weights <- lambda * previous + (1 - lambda) * share * w * orbit_sum(previous / w)
  # Near the edge the rows of J differ greatly in size, so the coordinates are first rescaled.
  axes <- svd(sqrt(abs(weights) + previous) * jacobian, nu = 0)
  rescale <- t(t(axes$v) / pmax(axes$d, 1e-14 * axes$d[1], 1e-12))
  jacobian <- jacobian %*% rescale
  information <- eigen(crossprod(jacobian, weights * jacobian), symmetric = TRUE)
  # Positive curvatures make the step go uphill where the likelihood is not concave.
  curvature <- pmax(abs(information$values), 1e-6)
  score <- drop(counts %*% jacobian %*% information$vectors)
  list(
    step = drop(rescale %*% information$vectors %*% (score / curvature)),
    decrement = sum(score^2 / curvature)
  )
}

# Fitting linear equations ----

# The maximum under t(equations) %*% p = 0 is p = n / d, where d = 1 + equations %*% theta and theta
# maximises the sum of n log d. Each empty cell is given a count that falls towards 0 in stages. Its
# d can fall as fast, which leaves it a positive p.
orbit_fit_equations <- function(n, equations) {
  d <- rep(1, length(n))
  for (small in if (any(n == 0)) 10^-(2:12) else 0) {
    counts <- n + small * (n == 0)
    for (iteration in seq_len(200)) {
      # Newton's step, as relative changes of d, is a weighted least-squares fit to 1.
      # The weights differ greatly, so the heaviest rows go first.
      weights <- sqrt(counts) / d
      rows <- order(-weights * rowSums(abs(equations)))
      q <- qr.Q(qr((weights * equations)[rows, , drop = FALSE], LAPACK = TRUE))
      q <- q[order(rows), , drop = FALSE]
      step <- drop(q %*% crossprod(q, sqrt(counts))) / sqrt(counts)
      converged <- sum(counts * step^2) < 1e-16 && max(abs(step)) < 0.1
      if (converged) break
      size <- 0.9 / max(0.9, -step)
      while (sum(counts * log1p(size * step)) < 0 && size * max(abs(step)) > 0.1) size <- size / 2
      d <- d * (1 + size * step)
    }
  }
  # With the last step taken in this form, p satisfies the equations to rounding error.
  list(p = counts / d * (if (converged) 1 - step else 1), converged = converged)
}
