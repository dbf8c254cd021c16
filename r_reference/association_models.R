# Maximum-likelihood fits of association models to a two-way table, and of the unidiff model to a
# two-way table in each of several groups, under multinomial sampling within each group.
#
# Every model has free row and column terms, so the multinomial fit is also the Poisson fit: the
# fitted counts m maximise the sum of n log m - m.

# Arguments ----

association_check_table <- function(x, ways) {
  if (!is.numeric(x) || length(x) == 0 || !all(is.finite(x)) || any(x < 0)) {
    stop("the table must hold finite, non-negative numbers", call. = FALSE)
  }
  if (length(dim(x)) != ways || any(dim(x) < 2)) {
    stop("the table must have ", ways, " dimensions, each of length at least 2", call. = FALSE)
  }
}

# The cells that are not excluded, as a logical vector.
association_included <- function(exclude, dims) {
  if (is.null(exclude)) exclude <- array(FALSE, dims)
  if (!is.logical(exclude) || anyNA(exclude) || !identical(dim(exclude), dims)) {
    stop("exclude must be a logical matrix of the table's shape, without NA", call. = FALSE)
  }
  !as.vector(exclude)
}

# Fixed scores are one vector for both variables, or a list of the row and the column scores.
association_fixed_scores <- function(scores, dims) {
  if (is.null(scores)) scores <- lapply(dims, seq_len)
  if (!is.list(scores)) scores <- list(scores, scores)
  valid <- function(u) is.numeric(u) && all(is.finite(u))
  if (!identical(unname(lengths(scores)), unname(dims)) || !all(vapply(scores, valid, TRUE))) {
    stop("scores must be one finite number for each category", call. = FALSE)
  }
  if (any(vapply(scores, function(u) all(u == u[1]), TRUE))) {
    stop("scores must not all be equal", call. = FALSE)
  }
  lapply(scores, as.double)
}

# The models ----

# A table is a vector of cells, and a model is a form for log m, with these parts:
#   margins      indicators of the totals that have a free term;
#   linear       any other columns in which log m is linear;
#   left, right  log m also has the product of left %*% z and right %*% z, for coefficients z.
association_form <- function(margins, linear = NULL, left = margins[, 0], right = left) {
  list(margins = margins, design = cbind(margins, linear), left = left, right = right)
}

association_indicators <- function(classes, count = max(classes)) {
  outer(as.vector(classes), seq_len(count), "==") + 0
}

# The fit of a model to the counts x, as list(g_squared, df, expected, converged, coefficients,
# row_scores, column_scores). An excluded cell is fitted as observed.
fit_association_model <- function(x, model, scores = NULL, exclude = NULL) {
  association_check_table(x, 2)
  if (!is.character(model) || length(model) != 1) {
    stop("model must be one name", call. = FALSE)
  }
  included <- association_included(exclude, unname(dim(x)))
  margins <- cbind(association_indicators(row(x)), association_indicators(col(x)))
  fit <- switch(model,
    # log p_ij = a_i + b_j.
    independence = association_fit(x, included, list(association_form(margins))),
    # That, plus beta u_i u_j.
    uniform_association = association_uniform(x, included, margins, scores),
    # That of independence, plus phi mu_i nu_j, with the scores estimated.
    rc_association = association_rc(x, included, margins),
    # The same, with mu = nu.
    homogeneous_rc_association = association_homogeneous(x, included, margins),
    stop("unknown model: ", model, call. = FALSE)
  )
  c(fit$result, list(
    coefficients = as.double(fit$coefficient),
    row_scores = fit$row_scores,
    column_scores = fit$column_scores
  ))
}

association_uniform <- function(x, included, margins, scores) {
  u <- association_fixed_scores(scores, dim(x))
  centred <- lapply(u, function(values) values - mean(values))
  products <- as.vector(outer(centred[[1]], centred[[2]]))
  unit <- max(abs(products))
  fit <- association_fit(x, included, list(association_form(margins, products / unit)))
  # beta is NA if the row and column terms can take its place.
  slopes <- qr.coef(qr(cbind(margins, products / unit)[fit$cells, , drop = FALSE]), fit$log_m)
  beta <- slopes[length(slopes)] / unit
  c(fit, list(coefficient = beta, row_scores = u[[1]], column_scores = u[[2]]))
}

association_rc <- function(x, included, margins) {
  rows <- seq_len(nrow(x))
  form <- association_form(margins,
    left = association_indicators(row(x), sum(dim(x))),
    right = association_indicators(nrow(x) + col(x), sum(dim(x)))
  )
  form$starts <- association_singular_starts(association_interaction(x, included, margins))
  fit <- association_fit(x, included, list(form))
  mu <- association_normalise(fit$z[rows], rowSums(x * included))
  nu <- association_normalise(fit$z[-rows], colSums(x * included))
  c(fit, list(coefficient = mu$unit * nu$unit, row_scores = mu$scores, column_scores = nu$scores))
}

# The product is z_i z_j where phi is positive, and -z_i z_j where it is negative. Both are fitted.
association_homogeneous <- function(x, included, margins) {
  if (nrow(x) != ncol(x)) {
    stop("the table must be square for homogeneous_rc_association", call. = FALSE)
  }
  interaction <- association_interaction(x, included, margins)
  signs <- c(1, -1)
  fit <- association_fit(x, included, lapply(signs, function(sign) {
    form <- association_form(margins,
      left = association_indicators(row(x)),
      right = sign * association_indicators(col(x))
    )
    axes <- eigen(sign * (interaction + t(interaction)) / 2, symmetric = TRUE)
    form$starts <- lapply(1:2, function(k) axes$vectors[, k] * sqrt(abs(axes$values[k])))
    form
  }))
  mu <- association_normalise(fit$z, rowSums(x * included) + colSums(x * included))
  phi <- signs[fit$form] * mu$unit^2
  c(fit, list(coefficient = phi, row_scores = mu$scores, column_scores = mu$scores))
}

# In group k, the last dimension of x, log p_ij = a_ik + b_jk + phi_k g_ij, with phi_1 = 1. The
# result is list(g_squared, df, expected, converged, multipliers). phi_1 is free during the fit, so
# that the other multipliers can change sign by way of infinity as well as 0.
fit_unidiff <- function(x) {
  association_check_table(x, 3)
  index <- arrayInd(seq_along(x), dim(x))
  group <- index[, 3]
  groups <- seq_len(dim(x)[3])
  size <- dim(x)[1] * dim(x)[2]
  margins <- cbind(
    association_indicators(index[, 1] + dim(x)[1] * (group - 1)),
    association_indicators(index[, 2] + dim(x)[2] * (group - 1))
  )
  form <- association_form(margins,
    left = association_indicators(rep(seq_len(size), length(groups)), size + length(groups)),
    right = association_indicators(size + group)
  )
  included <- rep(TRUE, length(x))
  interaction <- matrix(association_interaction(x, included, margins), size)
  # Each group's own association is a start too.
  form$starts <- c(
    association_singular_starts(interaction),
    lapply(groups, function(k) c(interaction[, k], groups == k))
  )
  fit <- association_fit(x, included, list(form))
  phi <- fit$z[size + groups]
  # A group with fewer than two rows or two columns of data says nothing of its multiplier.
  phi[apply(x, 3, function(n) min(sum(rowSums(n) > 0), sum(colSums(n) > 0)) < 2)] <- NA
  c(fit$result, list(multipliers = c(1, phi[-1] / phi[1])))
}

# Scores with weighted mean 0 and variance 1, and the last above the first, so that z is a constant
# plus unit * scores. A category without data has no score, and none has if z is constant.
association_normalise <- function(z, totals) {
  weights <- unname(totals) / sum(totals)
  centred <- z - sum(weights * z)
  ends <- centred[range(which(weights > 0))]
  unit <- sqrt(sum(weights * centred^2)) * (if (ends[2] < ends[1]) -1 else 1)
  list(unit = unit, scores = ifelse(weights > 0 & unit != 0, centred / unit, NA_real_))
}

# Starts ----

# The smoothed log counts, less their row and column terms. It is 0 in an excluded cell.
association_interaction <- function(x, included, margins) {
  n <- as.double(x)[included]
  interaction <- array(0, dim(x))
  if (any(n > 0)) {
    smoothed <- log(n + min(n[n > 0]) / 2)
    interaction[included] <- qr.resid(qr(margins[included, , drop = FALSE]), smoothed)
  }
  interaction
}

# The two leading products in the singular value decomposition of a matrix.
association_singular_starts <- function(interaction) {
  axes <- svd(interaction)
  lapply(1:2, function(k) c(axes$u[, k], axes$v[, k]) * sqrt(axes$d[k]))
}

# The k-th scattered start. It uses no random numbers, so a fit is repeatable.
association_scatter <- function(k, count) {
  sin(k * seq_len(count)^2 + k)
}

# A log m that has the coefficients z, and is near the logs of counts n of mean 1.
association_first_table <- function(n, form, z) {
  product <- association_product(form, z)
  log_m <- product + drop(form$basis %*% crossprod(form$basis, log(n + 0.1) - product))
  log_m - log(mean(exp(log_m)))
}

# Fitting ----

# The fit of whichever of the forms fits best. They have the same margins and df.
association_fit <- function(x, included, forms) {
  n <- as.double(x)
  if (sum(n[included]) == 0) {
    stop("undefined: the table is empty", call. = FALSE)
  }
  # The cells of an empty row or column are fitted as 0.
  margins <- forms[[1]]$margins
  cells <- included & drop(margins %*% (crossprod(margins, n * included) == 0)) == 0
  unit <- mean(n[cells])
  best <- association_search(n[cells] / unit, forms, cells)
  m <- n * !included
  m[cells] <- unit * exp(best$log_m)
  c(best, list(cells = cells, result = list(
    g_squared = max(0, 2 * (sum((n * log(n / m))[n > 0]) + sum(m - n))),
    df = association_df(association_restrict(forms[[1]], included)),
    expected = array(m, dim(x), dimnames(x)),
    converged = best$converged
  )))
}

# A product can give the likelihood several maxima. Every start gets a short run, and the highest
# run that has not finished gets a long one.
association_search <- function(n, forms, cells) {
  restricted <- lapply(forms, association_restrict, cells)
  fits <- list()
  for (k in seq_along(forms)) {
    count <- ncol(forms[[k]]$left)
    starts <- if (count == 0) 1 else 20 / length(forms)
    for (z in c(forms[[k]]$starts, lapply(seq_len(starts), association_scatter, count))) {
      start <- list(form = k, z = z, log_m = association_first_table(n, restricted[[k]], z))
      fits <- c(fits, list(association_climb(n, restricted[[k]], start, 50)))
    }
  }
  # Between fits that tie, one that has converged is preferred.
  highest <- function(fits) {
    fits[[which.max(vapply(fits, function(fit) fit$height + 1e-10 * fit$converged, 0))]]
  }
  unfinished <- Filter(function(fit) !fit$converged, fits)
  if (length(unfinished) > 0) {
    fit <- highest(unfinished)
    fits <- c(fits, list(association_climb(n, restricted[[fit$form]], fit, 500)))
  }
  highest(fits)
}

# A form on some of the cells, with an orthonormal basis for its linear part.
association_restrict <- function(form, cells) {
  decomposition <- qr(form$design[cells, , drop = FALSE])
  list(
    basis = qr.Q(decomposition)[, seq_len(decomposition$rank), drop = FALSE],
    left = form$left[cells, , drop = FALSE],
    right = form$right[cells, , drop = FALSE]
  )
}

association_product <- function(form, z) {
  drop(form$left %*% z) * drop(form$right %*% z)
}

# The derivative of log m by the linear coefficients and z.
association_jacobian <- function(form, z) {
  cbind(form$basis, form$left * drop(form$right %*% z) + form$right * drop(form$left %*% z))
}

# The number of cells, less the rank of the derivative at a point in general position.
association_df <- function(form) {
  jacobian <- association_jacobian(form, association_scatter(1, ncol(form$left)))
  nrow(jacobian) - sum(svd(jacobian, 0, 0)$d > 1e-9)
}

# Newton's method for counts n of mean 1, with a ridge that grows until a step goes uphill. The
# ridge also keeps the step defined where the coefficients are not unique.
association_climb <- function(n, form, start, iterations) {
  linear <- seq_len(ncol(form$basis))
  z <- start$z
  log_m <- start$log_m
  ridge <- 1
  converged <- FALSE
  for (iteration in seq_len(iterations)) {
    m <- exp(log_m)
    jacobian <- association_jacobian(form, z)
    score <- drop(crossprod(jacobian, n - m))
    bend <- crossprod(form$left, (n - m) * form$right)
    information <- crossprod(sqrt(m) * jacobian)
    information[-linear, -linear] <- information[-linear, -linear] - bend - t(bend)
    repeat {
      step <- association_solve(information + diag(ridge, length(score)), score)
      if (!is.null(step)) {
        change <- drop(jacobian %*% step) + association_product(form, step[-linear])
        settled <- sum(score * step) < 1e-13
        if (settled || isTRUE(sum(n * change - m * expm1(change)) > 0)) break
      }
      ridge <- ridge * 4
    }
    z <- z + step[-linear]
    log_m <- log_m + change
    converged <- settled && ridge < 1e-9
    if (converged) break
    ridge <- max(ridge / 5, 1e-13)
  }
  height <- sum(n * log_m - exp(log_m))
  list(form = start$form, z = z, log_m = log_m, height = height, converged = converged)
}

# The solution of a system of equations, or NULL if its matrix is not positive definite.
association_solve <- function(information, score) {
  root <- tryCatch(chol(information), error = function(condition) NULL)
  if (is.null(root)) NULL else backsolve(root, backsolve(root, score, transpose = TRUE))
}
