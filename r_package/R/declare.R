# From a measure's name and arguments to its result.

# The function for a measure. `parameters` lists its own arguments with their defaults.
measure_function <- function(measure, parameters = list(lambda = 1)) {
  force(measure)
  fun <- function(x, y = NULL, data = NULL, levels = NULL, weights = NULL, missing = NULL,
                  subset = NULL, n = NULL, conf.level = 0.95) {
    settings <- settings_of(mget(as.character(names(parameters)), environment()), measure)
    table <- table_spec(x, y, data, levels, substitute(weights), caller = parent.frame(),
                        names = argument_names(substitute(x), substitute(y)), missing = missing,
                        subset = substitute(subset))
    new_result(list(measure = measure, table = table, settings = settings, n = scalar(n)),
               conf.level)
  }
  formals(fun) <- append(formals(fun), parameters, after = 2)
  structure(fun, measure = measure)
}

# One list of Python's parameters for each lambda. Python expands the grids of the others.
settings_of <- function(given, measure) {
  if (is.list(measure) && !is.null(measure$fun)) return(list(python_parameters(given)))
  if ("direction" %in% names(given) && is.null(given$direction)) {
    fail("`direction` must be given: a 0 or 1 per variable, such as c(1, 0).")
  }
  shared <- python_parameters(given[names(given) != "lambda"])
  if (!"lambda" %in% names(given)) return(list(shared))
  if (length(given$lambda) == 0) fail("`lambda` must hold at least one number.")
  lapply(scalars(given$lambda), function(lambda) c(list(lambda_ = lambda), shared))
}

python_parameters <- function(values) {
  convert <- function(value) {
    if (is.list(value)) return(lapply(unname(value), convert))
    if (is.array(value)) value else scalar(value)
  }
  as_mapping(stats::setNames(lapply(values, convert), sub("^lambda$", "lambda_", names(values))))
}

# What Python needs to rebuild a measure that was given by name or as a function.
measure_spec <- function(measure) {
  if (is.function(measure)) measure <- attr(measure, "measure")
  if (is.null(measure)) fail("A function of your own must go through define_measure() first.")
  if (is.list(measure)) with_callbacks(measure) else scalar(measure)
}

no_notes <- data.frame(code = character(), message = character(), severity = character())

new_result <- function(input, level) {
  sent <- input
  sent$measure <- measure_spec(input$measure)
  fields <- call_python("measure", list(input = sent, level = scalar(level),
                                        has_function = has_function(input$measure)))
  for (name in c("lambda", "standard_error", "n")) fields[[name]][is.nan(fields[[name]])] <- NA
  if (is.null(fields$notes)) fields$notes <- no_notes
  as_result(fields, input, level)
}

# Its rows and its text are computed when they are first needed, and then `kept`.
as_result <- function(fields, input, level) {
  input$stored <- fields[["stored"]]
  fields$stored <- NULL
  recipe <- list(kind = "result", input = list(of = input, confidence_level = level))
  more <- list(conf.level = level, recipe = recipe, kept = new.env(parent = emptyenv()))
  as_object(c(fields, more), c("symmeasure_result", "symmeasure"))
}
