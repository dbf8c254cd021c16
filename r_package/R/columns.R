# One column of a data frame, with all that its class knows.

# A double holds every whole number of this many digits.
most_exact_digits <- 15

# Of the unused columns, Python looks at so many that may hold IDs, and at so many rows of the rest.
most_id_columns <- 5
first_rows <- 200

column_spec <- function(column) {
  kind <- if (is.ordered(column)) "ordered" else if (is.factor(column)) "factor" else "plain"
  values <- if (kind == "plain") plain_values(column) else as.character(column)
  # factor() makes a level of NaN.
  labels <- if (kind == "plain") unique(values) else setdiff(levels(column), "NaN")
  labels <- labels[!is.na(labels)]
  c(
    list(codes = as.array(match(values, labels, nomatch = 0L) - 1L), labels = scalars(labels),
         kind = kind),
    if (kind == "plain") value_labels(column)
  )
}

# Numbers or text, with NA for what the column's class takes for missing.
plain_values <- function(column) {
  if (inherits(column, "integer64")) {
    if (!requireNamespace("bit64", quietly = TRUE)) fail("An integer64 column needs bit64.")
    text <- as.character(column)
    return(if (any(nchar(text) > most_exact_digits, na.rm = TRUE)) text else as.double(text))
  }
  is_bare <- is.numeric(column) || inherits(column, "haven_labelled")
  values <- if (is_bare) as.vector(unclass(column)) else as.character(column)
  if (!is.object(column)) return(values)
  replace(values, as.vector(is.na(column)) | is_declared_missing(values, column), NA)
}

# SPSS's missing values are read from the attributes, since haven may not be loaded.
is_declared_missing <- function(values, column) {
  range <- attr(column, "na_range", exact = TRUE)
  inside <- if (is.null(range)) FALSE else values >= range[1] & values <= range[2]
  is.na(values) | values %in% attr(column, "na_values", exact = TRUE) | inside
}

value_labels <- function(column) {
  labels <- attr(column, "labels", exact = TRUE)
  labels <- labels[!is_declared_missing(labels, column)]
  if (!is.null(names(labels)) && length(labels) > 0) {
    list(value_labels = list(codes = scalars(labels), names = scalars(names(labels))))
  }
}

# For each column that may say whose a row is, a number for each value, and -1 for none.
id_codes <- function(data, unused) {
  pattern <- "id$|no\\.?$|nr$|subj|pat|partic|respond|person|case|record|set$|pair|match|^#$"
  names <- utils::head(grep(pattern, unused, ignore.case = TRUE, value = TRUE), most_id_columns)
  as_mapping(lapply(as.list(data)[names], function(column) {
    values <- plain_values(column)
    as.array(match(values, values, nomatch = 0L, incomparables = NA) - 1L)
  }))
}

# Any of these columns may hold counts. Of one that is no number, only the name matters.
first_numbers <- function(data, unused) {
  as_mapping(lapply(as.list(data)[unused], function(column) {
    first <- utils::head(column, first_rows)
    as.array(if (is.numeric(first)) as.double(plain_values(first)) else rep(NaN, length(first)))
  }))
}
