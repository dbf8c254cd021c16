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
  wald <- function(x, ...) stats::confint(x, method = "wald", ...)[, , drop = FALSE]
  list(
    coef = lapply(reports, stats::coef),
    limits = lapply(reports, wald),
    other_level = lapply(results, wald, level = 0.8),
    errors = lapply(results, function(result) compared(result)$standard_error)
  )
}

# Tables that know their subjects, in each way that one can be made.
release_tables <- function() {
  set.seed(1)
  rows <- data.frame(id = 1:120, arm = c("a", "b"), school = rep(1:12, each = 10), w = 1:3,
                     before = sample(3, 120, TRUE), after = sample(c(1:3, 3, NA), 120, TRUE))
  long <- stats::reshape(rows, c("before", "after"), "grade", "week", times = c(0, 4),
                         direction = "long")
  path <- tempfile(fileext = ".csv")
  utils::write.csv(rows, path, row.names = FALSE)
  design <- survey::svydesign(~school, weights = ~w, data = rows)
  tables <- suppressWarnings(list(
    records = symmeasure::as_table(~ before + after, data = rows, by = "arm"),
    long = symmeasure::as_table(grade ~ week | id, data = long, by = "arm"),
    clusters = symmeasure::as_table(~ before + after, data = rows, by = "arm", weights = "w",
                                    clusters = "school"),
    design = symmeasure::as_table(~ before + after, data = design, by = "arm"),
    file = symmeasure::read_table(path, variables = c("before", "after"), by = "arm",
                                  clusters = "school")
  ))
  # The record is to hold no folder of the machine that made it.
  tables$file$spec$saved <- sub(path, "rows.csv", tables$file$spec$saved, fixed = TRUE)
  tables
}

table_answers <- function(table) {
  shifts <- lapply(split(table), symmeasure::net_shift)
  joint <- symmeasure::joint_estimates(shifts)
  list(cells = as.table(table), dropped = table$dropped, shifts = stats::coef(joint),
       covariance = stats::vcov(joint))
}

# The other kinds of object that have claims.
release_claimed <- function(tables) {
  active <- symmeasure::load_dataset("insomnia_active")
  shifts <- lapply(split(tables$design), symmeasure::net_shift)
  joint <- symmeasure::joint_estimates(shifts)
  fits <- lapply(c("symmetry", "quasi_symmetry"), symmeasure::fit_model, x = active)
  set.seed(1)
  list(
    joint = joint, contrast = symmeasure::contrast(joint, c(1, -1)),
    region = symmeasure::region(joint), equality = symmeasure::equality_test(joint),
    related = symmeasure::compare_measures(shifts$a, shifts$b, method = "wald"),
    nested = symmeasure::compare_fits(fits[[1]], fits[[2]]),
    interval = stats::confint(symmeasure::symmetry(active), method = "inversion",
                              n_resamples = 499),
    summary = summary(symmeasure::analyze(tables$long, measures = "net_shift", intervals = "wald")),
    power = symmeasure::simulate_power("net_shift", active, n = 30, replications = 40),
    size = symmeasure::required_sample_size("symmetry_test", active, replications = 200)
  )
}

release_models <- function() {
  active <- symmeasure::load_dataset("insomnia_active")
  arms <- list(active = active, placebo = symmeasure::load_dataset("insomnia_placebo"))
  two_ratios <- symmeasure::pair_model("symmetry", local(~ 1 + I(j - i), baseenv()), name = "2RPS")
  own <- symmeasure::fit_model(active, two_ratios)
  corner <- symmeasure::define_measure(
    local(function(p) p[1, 4] + p[4, 1], baseenv()), "corner", bounds = c(0, 1),
    components = local(function(p) c(upper = p[1, 4], lower = p[4, 1]), baseenv())
  )
  set.seed(1)
  list(
    own = own, profile = stats::confint(own), parts = corner(active),
    shared = symmeasure::fit_model(arms, "conditional_symmetry", common = TRUE),
    several = symmeasure::fit_models(active, c("symmetry", "quasi_symmetry")),
    inverted = symmeasure::compare_measures(symmeasure::symmetry(arms$active),
                                            symmeasure::symmetry(arms$placebo)),
    exact = symmeasure::symmetry_test(active, method = "exact"),
    visits = symmeasure::analyze(release_tables()$long, lambda = 1),
    decomposition = symmeasure::validate_decomposition(
      "symmetry", list("quasi_symmetry", "marginal_homogeneity")
    )
  )
}

save_release <- function(path) {
  objects <- release_objects()
  tables <- release_tables()
  claimed <- release_claimed(tables)
  claims <- symmeasure::save_claims(c(claimed, objects[names(objects) != "analysis"]), tempfile())
  saveRDS(list(objects = objects, answers = release_answers(objects),
               models = release_models(), tables = tables,
               table_answers = lapply(tables, table_answers), claimed = claimed,
               claims = readLines(claims, encoding = "UTF-8")), path)
}
