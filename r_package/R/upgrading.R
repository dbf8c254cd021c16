# Objects that an earlier release saved. Only this file knows what they were like.

# Any object, in today's form. The last one is remembered, since one call asks many times.
upgraded <- function(x) {
  is_current <- identical(attr(x, "format"), current_format)
  if (is_current || !any(startsWith(class(x), "symmeasure_"))) return(x)
  if (!identical(x, session$upgraded$from)) session$upgraded <- list(from = x, to = upgrade(x))
  session$upgraded$to
}

upgrade <- function(x) {
  if (is.data.frame(x) || !is.list(x)) {
    return(structure(x, recipe = upgraded_recipe(attr(x, "recipe")), format = current_format))
  }
  old <- unclass(x)
  kind <- sub("symmeasure_", "", class(x)[1])
  if (kind == "result") return(upgraded_result(old))
  recipe <- upgraded_recipe(old[["recipe"]])
  if (kind == "analysis") {
    input <- c(old$input, list(stored = as.array(old$frame$estimate)))
    recipe <- upgraded_recipe(list(kind = kind, input = input))
  } else if (kind == "fit" && is.null(recipe)) {
    input <- list(table = table_spec(old$observed, NULL, NULL, NULL), model = old$model,
                  order = scalar(old$order))
    recipe <- with_textbook_methods(list(kind = kind, input = input))
  }
  # Only G-squared was stored, which terms in other units leave as it is.
  if (kind %in% c("fit", "fits")) {
    fits <- if (kind == "fit") list(old) else old$fits
    of_users <- Filter(function(fit) is_own_model(fit$recipe$input$model), fits)
    coefficients <- unlist(lapply(of_users, `[[`, "coefficients"), use.names = FALSE)
    stored <- c(recipe$input$stored, coefficients[is.finite(coefficients)])
    if (length(stored) > 0) recipe$input$stored <- as.array(stored)
  }
  # These printed Wald's intervals or odds, and are made again if their functions still allow it.
  again <- function() {
    switch(kind, analysis = new_analysis(recipe$input), joint = new_joint(recipe$input),
           summary = new_analysis(recipe$input)$summary, fit = as_fit(made(kind, recipe$input)),
           fits = new_fits(recipe$input))
  }
  today <- tryCatch(suppressWarnings(again()), error = function(error) {
    if (!has_function(recipe$input) && kind != "fit") stop(error)
  })
  if (is.null(today)) as_it_was(old, kind, recipe, class(x)) else today
}

upgraded_recipe <- function(recipe) {
  if (is.null(recipe)) return(NULL)
  input <- upgraded_input(recipe$input)
  if (recipe$kind %in% c("analysis", "summary")) {
    # A summary had the recommended interval whatever `intervals` was, and a seed of 0 was none.
    input$intervals <- union(list("recommended"), input$intervals)
    if (identical(input$rng, 0L)) input$rng <- NULL
    # That was the default, and is now a request for a measure that has the parameter.
    if (identical(input[["d"]], 1)) input$d <- NULL
  }
  with_textbook_methods(switch(recipe$kind,
    interval = list(kind = "result", input = c(input, with_components = FALSE)),
    test = list(kind = input$`function`, input = input[names(input) != "function"]),
    list(kind = recipe$kind, input = input)
  ))
}

# Every p-value was asymptotic, and every joint method was Wald's.
with_textbook_methods <- function(recipe) {
  tests <- c("symmetry_test", "marginal_homogeneity_test")
  if (recipe$kind %in% c(tests, "fit", "fits", "nested", "analysis", "summary")) {
    recipe$input$distribution <- "asymptotic"
  } else if (recipe$kind %in% c("contrast", "contrasts", "equality", "region")) {
    recipe$input$method <- "wald"
  } else if (recipe$kind %in% c("power", "size")) {
    is_test <- any(vapply(tests, identical, NA, recipe$input[["measure"]]))
    if (is_test || !is.null(recipe$input[["procedure"]])) {
      recipe$input$parameters$distribution <- "asymptotic"
    }
  }
  recipe
}

# A measure's stored numbers were `kept`, or else `stored` and `probes`.
upgraded_input <- function(input) {
  for (name in intersect(c("of", "first", "second"), names(input))) {
    input[[name]] <- upgraded_input(input[[name]])
  }
  if (!is.null(input[["results"]])) input$results <- lapply(input$results, upgraded_input)
  if (is.null(input[["settings"]])) return(input)
  stored <- c(input$kept, lapply(seq_along(input$stored), function(row) {
    c(list(estimate = input$stored[[row]]), probe = input$probes[[row]])
  }))
  c(input[c("measure", "table", "settings", "n")],
    if (has_function(input$measure)) list(stored = stored))
}

upgraded_result <- function(old) {
  parts <- old$components
  count <- nrow(parts) / length(old$estimate)
  stored <- lapply(seq_along(old$estimate), function(row) {
    own <- parts[(row - 1) * count + seq_len(count), c("component", "estimate", "standard_error")]
    c(list(estimate = old$estimate[row], standard_error = old$standard_error[row],
           gradient = if (!is.null(old$gradients)) as.array(old$gradients[, row]),
           components = unname(lapply(split(own, seq_len(count)), as.list))),
      probe = old$probes[[row]])
  })
  fields <- old[intersect(c("measure", "lambda", "estimate", "standard_error", "n", "df",
                            "contributions"), names(old))]
  fields$notes <- old$notes[old$notes$code != "wald_unreliable", ]
  if (length(stored) > 1) fields$settings <- upgraded_rows(old$frame, "measure")
  if (has_function(old$input$measure)) fields$stored <- stored
  as_result(fields, old$input, old$conf.level)
}

# The object with the numbers and the text that it stored, and its frames as rows.
as_it_was <- function(old, kind, recipe, class) {
  old$recipe <- recipe
  old$rows <- switch(kind,
    comparison = upgraded_rows(old$frame, "difference"),
    contrast = , size = upgraded_rows(old$frame[names(old$frame) != "measure"], kind),
    joint = upgraded_rows(old$frame, "measure"),
    summary = upgraded_summary_rows(old$frame),
    analysis = stacked(upgraded_rows(old$frame, "measure"),
                       upgraded_rows(old$components, "component"),
                       upgraded_rows(old$differences, "difference"),
                       upgraded_rows(old$fits, "fit")),
    fit = upgraded_fit_rows(old),
    fits = do.call(stacked, unname(Map(upgraded_fit_rows, old$fits, names(old$fits)))),
    test = upgraded_rows(kind = kind, data.frame(
      title = old$method, statistic = unname(old$statistic), p_value = old$p.value,
      df = unname(c(old$parameter, NA)[1]), denominator_df = unname(c(old$parameter, NA, NA)[2]),
      reliable = !isFALSE(old$reliable), notes = paste(old$notes$message, collapse = " ")
    )),
    old$frame
  )
  if (kind == "fits") old$fits <- lapply(old$fits, upgrade)
  if (kind == "analysis") {
    old$measures <- upgraded_rows(old$frame, "measure")
    old$differences <- upgraded_rows(old$differences, "difference")
    if (!is.null(old[["summary"]])) {
      old$summary <- as_it_was(c(old$summary, old[c("conf.level", "notes")]), "summary",
                               list(kind = "summary", input = recipe$input), classes_of("summary"))
    }
  }
  if (NROW(old[["points"]]) > 0) {
    old$points <- cbind(old$points, estimate = old$points$centre, n = NA, ends = "",
                        time = match(old$points$visit, unique(old$points$visit)))
  }
  if (is.null(old[["notes"]])) old$notes <- no_notes
  as_object(old[names(old) != "frame"], class)
}

# A frame had a row for each estimate, and columns such as wald_low for each interval.
upgraded_rows <- function(frame, kind) {
  if (NROW(frame) == 0) return(NULL)
  methods <- intersect(c("score", "inversion", "bootstrap", "wald"), sub("_low$", "", names(frame)))
  rows <- lapply(methods, function(method) {
    names(frame) <- sub(paste0("^", method, "_"), "", names(frame))
    if (method != "inversion") frame$median_unbiased_estimate <- NA_real_
    cbind(frame, method = method)
  })
  frame <- if (length(rows) > 0) do.call(stacked, rows) else frame
  if (is.null(frame[["reliable"]])) frame$reliable <- !grepl("Do not rely", frame$notes)
  frame <- frame[!grepl("._(low|high)$|^(score|inversion|bootstrap|wald)_|^note_", names(frame))]
  numbers <- c("estimate", "standard_error", "median_unbiased_estimate", "confidence_level", "low",
               "high", "statistic", "df", "denominator_df", "p_value", "adjusted_p_value", "n")
  first <- match(TRUE, names(frame) %in% c("title", "g_squared", numbers))
  frame[setdiff(numbers, names(frame))] <- NA_real_
  frame[setdiff(c("title", "method"), names(frame))] <- NA_character_
  frame$kind <- kind
  frame[unique(c("kind", names(frame)[seq_len(first - 1)], "title", names(frame)))]
}

# With inversion, a summary had the median-unbiased estimate in the place of the estimate.
upgraded_summary_rows <- function(frame) {
  rows <- upgraded_rows(frame, ifelse(is.na(frame$independent), "measure", "difference"))
  is_median <- rows$method %in% "inversion"
  rows$median_unbiased_estimate[is_median] <- rows$estimate[is_median]
  rows$estimate[is_median] <- NA
  if (!is.null(frame$adjustment)) {
    rows$adjusted_p_value <- ifelse(frame$adjustment %in% c("none", NA), NA, frame$p_value)
    rows$p_value <- frame$unadjusted_p_value
  }
  rows
}

upgraded_fit_rows <- function(fit, name = NULL) {
  count <- length(fit$coefficients)
  terms <- data.frame(model = rep(fit$model, count), coefficient = names(fit$coefficients),
                      estimate = unname(fit$coefficients), notes = character(count),
                      standard_error = unname(sqrt(diag(fit$covariance))))
  if (nrow(fit$parameters) > 0) terms$odds <- fit$parameters$estimate
  rows <- stacked(upgraded_rows(cbind(fit$frame, statistic = fit$g_squared), "fit"),
                  upgraded_rows(terms, "coefficient"))
  if (is.null(name)) rows else cbind(rows[1], name = name, rows[-1])
}

# Frames under each other. A column that one lacks is NA there.
stacked <- function(...) {
  frames <- Filter(Negate(is.null), list(...))
  names <- unique(unlist(lapply(frames, names)))
  do.call(rbind, lapply(frames, function(frame) replace(frame, setdiff(names, names(frame)), NA)))
}
