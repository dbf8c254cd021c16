#' Define your own measure
#'
#' `define_measure` takes any function of the cell probabilities. `pair_measure` takes the mean of a
#' score over pairs (a, b). Both kinds work in [analyze()], [compare_measures()] and
#' [simulate_measure()].
#'
#' With borrowed pairs and a named score the gradient is exact. Otherwise it is numerical.
#'
#' @param fun A function of an array of cell probabilities, without dimnames, which returns one
#'   number. `NA`, `NaN` or an infinite value means that the measure is undefined there.
#'   Cells can be 0. Its further arguments are the measure's parameters, except for one whose
#'   default is not a constant, or whose name the measure needs itself, such as `n` or `weights`.
#'   Where a default is one value, a vector gives a row for each; otherwise a list does.
#' @param name A name for the measure.
#' @param square Whether rows are matched to columns by label. By default they are as borrowed pairs
#'   need, or if they share labels, unless those are few and fit no one order.
#' @param ordered Whether the value depends on the order of the categories.
#' @param bounds The lowest and the highest value. They give the measure the inversion interval.
#' @param vectorized Whether the first dimension of the array runs over tables, and `fun` returns a
#'   number for each. That makes resampling much faster.
#' @param components A function with the arguments of `fun` that returns a named vector or list,
#'   such as parts that add up to the measure. Each gets a standard error and intervals.
#' @param weights `"probability"` weights a pair by its share of all a + b, and `"equal"` gives
#'   every pair that has data the same weight.
#' @param pairs One of the [measures], or its name, whose pairs to borrow. Or a function of the cell
#'   probabilities that returns `list(a, b)`, with an element of each for every pair.
#' @param score `"power"`, which brings the parameter `lambda`; `"angle"`; or a function of the
#'   share a / (a + b).
#' @param mean `"arithmetic"`, `"geometric"` or `"harmonic"`.
#' @return A function that is used like those in [measures].
#' @examples
#' agreement <- define_measure(function(p, k = 1) sum(diag(p))^k, "agreement", bounds = c(0, 1))
#' agreement(occupationalStatus, k = 1:2)
#'
#' harmonic <- pair_measure("marginal_homogeneity", mean = "harmonic", name = "harmonic")
#' harmonic(occupationalStatus, lambda = c(0, 1))
#' @export
define_measure <- function(fun, name, square = NULL, ordered = TRUE, bounds = NULL,
                           vectorized = FALSE, components = NULL) {
  if (!is.function(fun)) fail("`fun` must be a function of the cell probabilities.")
  if (!is.null(components) && !is.function(components)) fail("`components` must be a function.")
  defaults <- constant_defaults(fun)
  measure <- list(fun = fun, name = scalar(name), square = square, ordered = ordered)
  measure$parameters <- if (length(defaults) > 0) python_parameters(defaults)
  measure$bounds <- if (!is.null(bounds)) scalars(bounds)
  measure$vectorized <- if (isTRUE(vectorized)) TRUE
  measure$components <- components
  measure_function(measure, defaults)
}

#' @rdname define_measure
#' @export
pair_measure <- function(pairs, name, score = "power", mean = "arithmetic", square = NULL,
                         ordered = NULL, weights = "probability") {
  if (!is.null(attr(pairs, "measure"))) pairs <- attr(pairs, "measure")
  measure <- list(pairs = pairs, name = scalar(name), score = score, mean = scalar(mean),
                  square = square, ordered = ordered)
  measure$weights <- if (!identical(weights, "probability")) scalar(weights)
  names <- unlist(call_python("parameter_names", list(measure = measure_spec(measure))))
  measure_function(measure, list(lambda = 1, direction = NULL)[names])
}

# The arguments after the first that can be passed through Python. One with no default has NULL.
constant_defaults <- function(fun) {
  arguments <- as.list(formals(fun))
  if (length(arguments) < 2) return(list())
  taken <- c(setdiff(names(formals(symmetry)), "lambda"), "...", "table", "measure")
  defaults <- list()
  for (name in setdiff(names(arguments)[-1], taken)) {
    if (any(all.vars(arguments[[name]]) %in% names(arguments))) next
    value <- if (nzchar(deparse1(arguments[[name]]))) {
      tryCatch(eval(arguments[[name]], environment(fun)), error = identity)
    }
    if (is.null(value) || is_plain(value)) defaults[name] <- list(value)
  }
  defaults
}

# Whether a value comes back from Python as it went.
is_plain <- function(value) {
  (is.numeric(value) || is.character(value) || is.logical(value)) && length(value) > 0 &&
    !anyNA(value) && all(names(attributes(value)) == "dim")
}

# The user's functions, in forms that Python can call.
with_callbacks <- function(measure) {
  original <- measure
  measure$definition <- deparse1(original)
  if (!is.null(original$fun)) measure$fun <- with_r_parameters(original$fun, original$name)
  if (!is.null(original$components)) {
    measure$components <- with_r_parameters(original$components, original$name, as_named_numbers)
  }
  if (is.list(original$pairs)) measure$pairs <- with_callbacks(original$pairs)
  if (is.function(original$pairs)) {
    sides <- function(p) lapply(unname(original$pairs(p)), as_numbers)
    measure$pairs <- guarded(sides, original$name)
  }
  if (is.function(original$score)) {
    scores <- function(shares) as_numbers(unlist(lapply(shares, original$score)))
    measure$score <- guarded(scores, original$name)
  }
  measure
}

with_r_parameters <- function(fun, measure = NULL, convert = as_numbers) {
  guarded(function(p, ...) {
    given <- Filter(Negate(is.null), list(...))
    values <- lapply(given, function(x) if (is.list(x)) unlist(x) else x)
    names(values) <- sub("^lambda_$", "lambda", names(values))
    convert(do.call(function(...) fun(p, ...), values))
  }, measure)
}

as_named_numbers <- function(parts) {
  if (is.matrix(parts)) parts <- as.data.frame(parts)
  if (sum(nzchar(unique(names(parts)))) < length(parts)) {
    stop("`components` must return a vector or list with a different name for each part.")
  }
  list(as.list(enc2utf8(as.character(names(parts)))), lapply(unname(as.list(parts)), as_numbers))
}

as_numbers <- function(value) {
  is_numbers <- is.numeric(value) || (is.logical(value) && all(is.na(value)))
  if (is_numbers) as.array(as.double(value)) else class(value)[1]
}

# An error in a user's function is kept, to be raised again with the name of any `measure`.
guarded <- function(fun, measure = NULL) {
  function(...) {
    tryCatch(fun(...), error = function(error) {
      message <- conditionMessage(error)
      if (!is.null(measure)) {
        error$message[1] <- paste0("In the measure '", measure, "': ", error$message[1])
      }
      session$callback_error <- error
      list(failed_ = message)
    })
  }
}

# The values for the parameters of `measures`, from the list `parameters` and the `...` of a `call`
# of `fun`. R gives a name to `fun` if that has such an argument, or one that starts with it.
passed_on <- function(parameters, dots, call, fun, measures) {
  values <- c(as.list(parameters), dots)
  if (sum(nzchar(unique(names(values)))) < length(values)) {
    fail("Give each parameter of a measure once, by name.")
  }
  declared <- do.call(c, lapply(unname(Filter(is.function, measures)), function(measure) {
    if (is.list(attr(measure, "measure"))) attr(measure, "measure")$parameters
  }))
  not_given <- setdiff(names(declared), c(names(values), "lambda_", "d", "direction"))
  for (name in intersect(names(call), not_given)) {
    fail("`", name, "` is a parameter of the measure, and R takes it for another argument here. ",
         "Give the measure's in `parameters`, even if that is its default.")
  }
  # Python gets all of the function's arguments, and must know that they are not the measure's.
  shared <- intersect(not_given, c(names(formals(fun)), "confidence_level", "rng", "progress"))
  as_mapping(c(python_parameters(values), declared[shared]))
}
