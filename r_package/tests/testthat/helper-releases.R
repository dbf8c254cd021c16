# What a release promises. With that release installed, save_release("releases/COMMIT.rds") records
# one object of each kind, and what can be asked of it.

release_objects <- function() {
  active <- symmeasure::load_dataset("insomnia_active")
  placebo <- symmeasure::load_dataset("insomnia_placebo")
  agreement <- symmeasure::define_measure(
    local(function(p) sum(diag(p)), baseenv()), "agreement"
  )
  set.seed(1)
  list(
    grid = symmeasure::symmetry(active, lambda = c(0, 1)),
    bounded = symmeasure::diagonals_parameter_symmetry(occupationalStatus[1:5, 1:5], d = 0.99),
    directed = symmeasure::directional_marginal_point_symmetry(active, direction = c(1, 0)),
    formula = symmeasure::marginal_homogeneity(Freq ~ ., data = as.data.frame(placebo)),
    own = agreement(active),
    comparison = symmeasure::compare_measures(symmeasure::symmetry(active),
                                              symmeasure::symmetry(placebo), method = "wald"),
    analysis = symmeasure::analyze(list(active = active, placebo = placebo), lambda = c(0, 1),
                                   measures = list("symmetry", agreement)),
    fit = symmeasure::fit_model(active, "conditional_symmetry"),
    test = symmeasure::symmetry_test(active),
    simulation = symmeasure::simulate_measure("symmetry", active, n = 50, replications = 20)
  )
}

release_answers <- function(objects) {
  reports <- Filter(function(object) inherits(object, "symmeasure"), objects)
  results <- Filter(function(object) inherits(object, "symmeasure_result"), objects)
  compared <- function(result) symmeasure::compare_measures(result, result, method = "wald")
  list(
    coef = lapply(reports, stats::coef),
    limits = lapply(reports, function(object) stats::confint(object)[, , drop = FALSE]),
    other_level = lapply(results, function(x) stats::confint(x, level = 0.8)[, , drop = FALSE]),
    errors = lapply(results, function(result) compared(result)$standard_error),
    latex = lapply(reports, symmeasure::to_latex),
    printed = lapply(objects[names(objects) != "simulation"], function(object) {
      utils::capture.output(print(object))
    })
  )
}

release_arguments <- function() {
  exports <- sort(getNamespaceExports("symmeasure"))
  lapply(mget(exports, asNamespace("symmeasure")), function(fun) lapply(formals(fun), deparse))
}

save_release <- function(path) {
  objects <- release_objects()
  saveRDS(list(objects = objects, answers = release_answers(objects),
               arguments = release_arguments()), path)
}
