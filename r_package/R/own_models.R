#' Define your own model
#'
#' `pair_model` says that link(a / (a + b)) is a linear function of some terms, over pairs (a, b).
#' With no terms it says that a = b. `loglinear_model` says that the log of each cell is a constant
#' plus a linear function of the terms. `define_model` says that any smooth function of the cell
#' probabilities is a linear function of the terms or, with none, 0.
#'
#' `orbit_model` says that F(p / m) is a constant for each orbit plus a linear function of terms.
#' An orbit holds the cells whose indices are permutations of one another, and m is the mean of p
#' over it. F(x) is (x^lambda - 1) / lambda, or log x at the default `lambda` of [fit_model()], 0.
#'
#' `built_in_model` gives one of the package's models as such an object, for [simulate_power()], or
#' to fix its order, scores or lambda.
#'
#' @inheritParams define_measure
#' @inheritParams fit_model
#' @param terms A one-sided formula, or a function that returns a named list of numbers, columns and
#'   factors. Both get positions that count from 1: `i` and `j` for pairs that are indexed by a cell
#'   above the diagonal; `i`, `j`, `k` and so on for the variables of a log-linear or orbit model;
#'   and otherwise `i`, which numbers the pairs or the function's values. A formula has a constant,
#'   which you may remove except in `loglinear_model`, where it may have an `offset()`. It keeps the
#'   values that its other variables, your functions in it and `options("contrasts")` have now.
#'   Aliased columns are dropped, as in [glm()]. Either
#'   may use the `scores` and `order` of [fit_model()], which a function takes as arguments of those
#'   names. Your own variable of such a name is a formula's default for it.
#' @param name A name for the model.
#' @param link `"logit"`; `"identity"`, which is 2 share - 1; or a monotone function of the share.
#' @param fun A function of an array of positive cell probabilities, which returns a vector.
#' @param offset An array in the table's shape, which is added to the log of each cell.
#' @param free A function of the table's `dim` that returns a named list of starting values, each a
#'   number or an array. `terms` gets each by its name, and the fit estimates them.
#' @param ordered Whether the model depends on the order of the categories.
#' @return An object of class `symmeasure_model`, for [fit_model()], [fit_models()],
#'   [validate_decomposition()], [simulate_power()], [analyze()] and [check_claims()].
#' @examples
#' two_ratios <- pair_model("symmetry", ~ 1 + I(j - i), name = "2RPS")
#' fit_model(occupationalStatus, two_ratios)
#'
#' agreement <- loglinear_model(~ factor(i) + factor(j) + I(i == j), name = "agreement")
#' confint(fit_model(occupationalStatus, agreement), "I(i == j)TRUE")
#'
#' power <- pair_model("symmetry", ~ 0 + I((j - i)^a), free = function(dim) list(a = 1), name = "a")
#' fit_model(occupationalStatus, power)$free_parameters
#'
#' same_top <- define_model(function(p) sum(p[1, ]) - sum(p[, 1]), name = "same top")
#' fit_model(occupationalStatus, same_top)$p_value
#' @export
pair_model <- function(pairs, terms = NULL, name, link = "logit", square = NULL, ordered = NULL,
                       free = NULL) {
  if (!is.null(attr(pairs, "measure"))) pairs <- attr(pairs, "measure")
  new_model("pair", name, pairs = pairs, terms = terms, link = link, square = square,
            ordered = ordered, free = free)
}

#' @rdname pair_model
#' @export
loglinear_model <- function(terms, name, square = NULL, ordered = TRUE, offset = NULL,
                            free = NULL) {
  model <- new_model("loglinear", name, terms = terms, square = square, ordered = ordered,
                     free = free)
  if (!is.null(offset) && !(is.array(offset) && is.numeric(offset))) {
    fail("`offset` must be an array of numbers, in the shape of the table.")
  }
  model$offset <- offset
  model
}

#' @rdname pair_model
#' @export
orbit_model <- function(terms, name, ordered = TRUE, free = NULL) {
  new_model("orbit", name, terms = terms, ordered = ordered, free = free)
}

#' @rdname pair_model
#' @export
define_model <- function(fun, terms = NULL, name, square = NULL, ordered = TRUE) {
  if (!is.function(fun)) fail("`fun` must be a function of the cell probabilities.")
  new_model("function", name, fun = fun, terms = terms, square = square, ordered = ordered)
}

#' @rdname pair_model
#' @export
built_in_model <- function(name, order = NULL, scores = NULL, lambda = NULL) {
  new_model("built_in", name, order = scalar(order), scores = scalar(scores),
            lambda_ = scalar(lambda))
}

#' @export
print.symmeasure_model <- function(x, ...) {
  cat("The model ", x$name, "\n", sep = "")
  invisible(x)
}

new_model <- function(kind, name, ...) {
  if (missing(name)) fail("Give the model a `name`.")
  model <- structure(list(kind = kind, name = scalar(name), ...), class = "symmeasure_model")
  terms <- model$terms
  is_one_sided <- inherits(terms, "formula") && length(terms) == 2
  if (!(is.null(terms) || is.function(terms) || is_one_sided)) {
    fail("`terms` must be a formula with no left side, such as ~ 1 + I(j - i), or a function.")
  }
  if (!is.null(model$free) && !is.function(model$free)) {
    fail("`free` must be a function of the table's dim, such as function(dim) list(u = 1:dim[1]).")
  }
  if (is_one_sided) model$terms <- checked_formula(terms, kind)
  call_python("model", list(spec = model_spec(model)))
  model
}

# A model that is made in a loop, or saved, must not change with the user's variables.
checked_formula <- function(formula, kind) {
  parsed <- stats::terms(formula)
  if (kind != "loglinear" && !is.null(attr(parsed, "offset"))) {
    fail("Only a log-linear model can have an offset. Subtract it in the function of ",
         "define_model().")
  }
  if (kind == "loglinear" && attr(parsed, "intercept") == 0) {
    fail("A log-linear model always has its constant, so `terms` cannot remove the intercept.")
  }
  values <- mget(all.vars(formula), environment(formula), ifnotfound = list(NULL), inherits = TRUE)
  values <- Filter(function(value) !is.null(value) && !is.function(value), values)
  helpers <- mget(unique(all.names(formula)), environment(formula), mode = "function",
                  ifnotfound = list(NULL), inherits = TRUE)
  is_own <- function(helper) !is.null(environment(helper)) && !isNamespace(environment(helper))
  helpers <- Filter(is_own, Filter(is.function, helpers))
  kept <- c(helpers, list(.contrasts = getOption("contrasts")))
  environment(formula) <- list2env(values, parent = list2env(kept, parent = environment(formula)))
  formula
}

is_model <- function(x) inherits(x, "symmeasure_model")

is_own_model <- function(x) is_model(x) && x$kind != "built_in"

# One model or several, as a list. If any has a name there, the others get their own.
model_list <- function(models) {
  models <- if (is_model(models) || is.function(models)) list(models) else as.list(models)
  for (place in which(!nzchar(names(models)))) {
    spec <- model_spec(models[[place]])
    names(models)[place] <- if (is.list(spec)) spec$name else spec
  }
  if (anyDuplicated(names(models))) fail("Each of the models must have a name of its own.")
  models
}

# The model, with the user's functions in forms that Python can call.
model_spec <- function(model) {
  if (is.function(model) && is.character(attr(model, "measure"))) return(attr(model, "measure"))
  if (is.character(model)) return(scalar(model))
  if (!is_model(model)) {
    fail("Give a model's name, or what pair_model(), loglinear_model() or define_model() returns. ",
         "Put several in a list(), and not in c().")
  }
  spec <- c(unclass(model), list(identity = deparse1(unclass(model))))
  if (!is.null(model$terms)) {
    spec$terms <- callback(function(...) terms_for_python(model, ...), model$terms)
  }
  if (!is.null(model$offset) || length(offset_calls(model$terms)) > 0) {
    spec$offset <- callback(function(...) total_offset(model, ...), model$terms)
  }
  if (!is.null(model$free)) {
    spec$free <- callback(function(dim) starts_for_python(model$free(c(dim))))
  }
  if (is.list(model$pairs)) spec$pairs <- with_callbacks(model$pairs)
  if (is.function(model$pairs)) {
    spec$pairs <- callback(function(p) lapply(unname(model$pairs(p)), as_numbers))
  }
  if (is.function(model$link)) {
    spec$link <- callback(function(shares) as_numbers(unlist(lapply(shares, model$link))))
  }
  if (is.function(model$fun)) {
    # The loop over tables runs in R, which is far faster than a call from Python for each.
    spec$fun <- NULL
    spec$`function` <- callback(function(...) on_each_table(model$fun, ...), model$fun)
    spec$vectorized <- TRUE
  }
  spec
}

# `source` is the function or formula that may use a model's options.
callback <- function(fun, source = NULL) {
  used <- if (is.function(source)) names(formals(source)) else all.vars(source)
  options <- sapply(intersect(c("order", "scores"), used), simplify = FALSE, function(name) {
    if (!is.function(source)) return(scalar(environment(source)[[name]]))
    scalar(tryCatch(eval(formals(source)[[name]], environment(source)), error = function(...) NULL))
  })
  list(callback = guarded(fun), options = as_mapping(options))
}

on_each_table <- function(fun, tables, ...) {
  options <- lapply(list(...), as.vector)
  rows <- matrix(tables, nrow(tables))
  values <- lapply(seq_len(nrow(rows)), function(row) {
    do.call(fun, c(list(array(rows[row, ], dim(tables)[-1])), options))
  })
  if (!all(vapply(values, is.numeric, NA))) stop("It must return numbers.")
  if (length(unique(lengths(values))) > 1) stop("It gives more values for some tables than others.")
  matrix(as.double(unlist(values)), nrow(rows), byrow = TRUE)
}

starts_for_python <- function(starts) {
  if (!is.list(starts) || sum(nzchar(unique(names(starts)))) < length(starts)) {
    stop("It must return a list with a name for each parameter, such as list(u = 1:dim[1]).")
  }
  lapply(starts, function(start) if (length(start) == 1) c(start) else as.array(start))
}

terms_for_python <- function(model, ...) {
  given <- lapply(list(...), function(x) if (length(dim(x)) > 1) x else as.vector(x))
  if (!is.function(model$terms)) return(formula_terms(model, given))
  terms <- do.call(model$terms, given)
  if (!is.list(terms) || sum(nzchar(unique(names(terms)))) < length(terms)) {
    stop("It must return a list with a name for each term, such as list(beta = j - i).")
  }
  unname(Map(term_for_python, names(terms), terms))
}

term_for_python <- function(name, values) {
  if (is.factor(values) || is.character(values)) {
    values <- factor(values)
    columns <- paste0(name, "[", levels(values), "]")
    values <- `colnames<-`(outer(as.integer(values), seq_along(columns), "=="), columns)
  }
  if (!is.numeric(values) && !is.logical(values)) {
    stop("The term '", name, "' must be a number, a column of numbers or a factor.")
  }
  numbers <- as.double(values)
  if (length(values) != 1 || is.matrix(values)) numbers <- array(numbers, dim(as.array(values)))
  list(name = name, values = numbers, columns = as.list(colnames(values)))
}

offset_calls <- function(terms) {
  if (!inherits(terms, "formula")) return(list())
  parsed <- stats::terms(terms)
  as.list(attr(parsed, "variables"))[attr(parsed, "offset") + 1]
}

# A value for each position. An array in the table's shape is looked up at those.
total_offset <- function(model, ...) {
  given <- lapply(list(...), as.vector)
  positions <- positions_in(given)
  in_formula <- lapply(offset_calls(model$terms), function(call) {
    eval(call[[2]], c(positions, given[are_options(given)]), environment(model$terms))
  })
  shape <- unname(vapply(positions, max, 0))
  offsets <- lapply(c(in_formula, if (!is.null(model$offset)) list(model$offset)), function(x) {
    if (identical(as.double(dim(x)), shape)) return(as.double(x[as.matrix(positions)]))
    if (length(dim(x)) > 1) stop("It must have the shape of the table, ", toString(shape), ".")
    as.double(x)
  })
  uses_no_position <- vapply(offset_calls(model$terms), function(call) {
    !any(all.vars(call) %in% names(positions))
  }, NA)
  if (any(uses_no_position & !vapply(in_formula, is.array, NA))) {
    stop("Give it as an array in the table's shape, or as a function of the positions.")
  }
  as.array(Reduce(`+`, offsets))
}

are_options <- function(given) seq_along(given) %in% which(nzchar(names(given)))

positions_in <- function(given) {
  positions <- given[!are_options(given)]
  from_i <- letters[match("i", letters):length(letters)]
  as.data.frame(positions, col.names = from_i[seq_along(positions)])
}

formula_terms <- function(model, given) {
  positions <- positions_in(given)
  # R would otherwise take a `j` from the user's workspace, as a loop leaves one. A `k` that the
  # user had when defining the model stands for itself, unless it is a position.
  has_own_k <- exists("k", environment(model$terms), inherits = FALSE) || "k" %in% names(given)
  absent <- setdiff(intersect(all.vars(model$terms), c("j", if (!has_own_k) "k")), names(positions))
  if (length(absent) > 0) {
    stop("It uses `", absent[1], "`, and the positions here are only ", toString(names(positions)),
         ". Only pairs with a cell each, such as those of symmetry or cumulative_symmetry, have ",
         "`j`. Others, and pairs of your own, are numbered.")
  }
  formula <- model$terms
  if (length(offset_calls(formula)) > 0) {
    labels <- c("1", attr(stats::terms(formula), "term.labels"))
    formula <- stats::reformulate(labels, env = environment(formula))
  }
  environment(formula) <- list2env(given[are_options(given)], parent = environment(formula))
  frame <- stats::model.frame(formula, positions, na.action = stats::na.pass)
  if (nrow(frame) != nrow(positions)) {
    stop("Each term needs a value for each position. For max and min, write pmax and pmin.")
  }
  before <- options(contrasts = get0(".contrasts", environment(formula),
                                     ifnotfound = getOption("contrasts")))
  on.exit(options(before))
  design <- stats::model.matrix(formula, frame)
  labels <- c("(Intercept)", attr(stats::terms(frame), "term.labels"))[attr(design, "assign") + 1]
  # A model of the cells has its constants already.
  names <- setdiff(labels, if (model$kind %in% c("loglinear", "orbit")) "(Intercept)")
  lapply(names, function(name) term_for_python(name, design[, labels == name, drop = FALSE]))
}
