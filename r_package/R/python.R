# Starting Python, and calling it.

session <- new.env(parent = emptyenv())

least_reticulate <- "1.45"
least_python <- "3.11"
core_requirements <- c("numpy>=1.26", "scipy>=1.11.1", "pandas>=2.1")
python_requirements <- c(core_requirements, "chardet>=7.8", "clevercsv>=0.8.4",
                         "pyreadstat>=1.2.7", "jinja2>=3.1.2", "tqdm>=4.60")

.onLoad <- function(libname, pkgname) {
  if (reticulate_version() >= least_reticulate) {
    reticulate::py_require(addable(python_requirements),
                           python_version = paste0(">=", least_python))
  }
}

# Once its own Python has started, reticulate adds nothing if one name has been required before, as
# numpy always has.
addable <- function(requirements) {
  if (!reticulate::py_available()) return(requirements)
  bare <- function(texts) sub("[^[:alnum:]_.-].*", "", texts)
  requirements[!bare(requirements) %in% bare(reticulate::py_require()$packages)]
}

# The Python that reticulate manages has no pip, and can be added to while it runs.
how_to_install <- function(libraries) {
  if (isTRUE(reticulate::py_config()$ephemeral)) {
    return(paste0("In R, run: reticulate::py_require(", deparse1(libraries), ")"))
  }
  paste0("In a terminal, run: ", shQuote(python_in_use()), " -m pip install ",
         paste(libraries, collapse = " "), "\nOr restart R and run ",
         'Sys.setenv(RETICULATE_PYTHON = "managed") first, to let reticulate set Python up.')
}

reticulate_version <- function() package_version(getNamespaceVersion("reticulate"))

fail <- function(..., kind = "input") {
  classes <- c(paste0("symmeasure_", kind, "_error"), "symmeasure_error")
  stop(errorCondition(paste0(...), class = classes))
}

python_in_use <- function() reticulate::py_config()$python

# Where the install has put one of the repository's folders: see tools/bundle.R.
bundled <- function(name, root = system.file(package = "symmeasure")) {
  existing <- Filter(dir.exists, file.path(root, c("python", ".", "bundled"), name))
  if (length(existing) == 0) {
    fail("This install of symmeasure lacks its copy of ", name, ". Install it again, from a whole ",
         "clone of the repository or from its git URL.", kind = "setup")
  }
  normalizePath(existing[1])
}

check_setup <- function() {
  if (reticulate_version() < least_reticulate) {
    fail("symmeasure needs reticulate ", least_reticulate, " or later, and this is ",
         reticulate_version(), '. Run install.packages("reticulate"), and restart R.',
         kind = "setup")
  }
  python <- tryCatch(python_in_use(), error = function(error) {
    fail("reticulate could not start Python: ", conditionMessage(error), "\nInstall Python ",
         least_python, " or later with numpy, scipy and pandas, set RETICULATE_PYTHON to it, and ",
         "restart R.", kind = "setup")
  })
  if (reticulate::py_version() < least_python) {
    fail("symmeasure needs Python ", least_python, " or later, and ", python, " is older. Set ",
         'RETICULATE_PYTHON to a newer one or to "managed", restart R, and load symmeasure before ',
         "Python starts.", kind = "setup")
  }
  absent <- Filter(Negate(reticulate::py_module_available), c("numpy", "scipy", "pandas"))
  if (length(absent) > 0) {
    fail("The Python in use lacks ", toString(absent), ". ", how_to_install(absent), kind = "setup")
  }
}

interop <- function() {
  if (is.null(session$interop)) {
    folder <- dirname(bundled("pysymmeasure"))
    check_setup()
    # The folder stays on the path, because worker processes import from it too.
    path <- reticulate::import("sys", convert = FALSE)$path
    path$insert(0L, folder)
    version <- reticulate::import("pysymmeasure")$`__version__`
    if (version != utils::packageVersion("symmeasure")) {
      fail("Python has already imported pysymmeasure ", version, ", which is not this package's ",
           "version. Restart R, and use symmeasure first.", kind = "setup")
    }
    session$installing <- how_to_install("LIBRARY")
    session$interop <- reticulate::import("pysymmeasure.interop")$call
  }
  session$interop
}

# Call a function of pysymmeasure.interop, with R's own warnings and errors.
call_python <- function(name, arguments = list(), warn = TRUE) {
  request <- interop()
  session$callback_error <- NULL
  reply <- request(name, as_mapping(arguments), session$installing)
  if (!is.null(reply$error)) {
    if (reply$kind == "callback") stop(session$callback_error)
    fail(reply$error, kind = reply$kind)
  }
  if (warn) {
    for (text in reply$warnings) warning(warningCondition(text, class = "symmeasure_data_warning"))
  }
  from_python(reply$value)
}

# Even an empty list with names becomes a dict.
as_mapping <- function(values) structure(values, names = as.character(names(values)))

from_python <- function(value) {
  if (!is.list(value)) return(value)
  first <- names(value)[1]
  if (identical(first, "columns_")) return(unpacked(value$columns_, value$numbers))
  if (identical(first, "array_")) return(labelled(value$array_, lapply(value$labels, unlist)))
  for (i in seq_along(value)) if (is.list(value[[i]])) value[[i]] <- from_python(value[[i]])
  value
}

# A table if its variables have names, and otherwise a matrix or a named vector.
labelled <- function(values, labels) {
  if (!is.null(names(labels))) return(as.table(`dimnames<-`(values, labels)))
  if (length(labels) > 1) return(`dimnames<-`(values, labels))
  stats::setNames(as.vector(values), as.character(labels[[1]]))
}

# A data frame, from its kinds, names and texts in one vector, and its size and numbers in another.
unpacked <- function(texts, numbers) {
  kinds <- strsplit(texts[1], "")[[1]]
  size <- numbers[[1]]
  names <- texts[seq_along(kinds) + 1]
  texts <- texts[-seq_len(length(kinds) + 1)]
  texts[texts == "\001"] <- NA
  numbers <- as.vector(numbers)[-1]
  numbers[is.nan(numbers)] <- NA
  is_text <- kinds == "t"
  starts <- size * (ifelse(is_text, cumsum(is_text), cumsum(!is_text)) - 1)
  columns <- vector("list", length(kinds))
  for (i in seq_along(kinds)) {
    values <- (if (is_text[i]) texts else numbers)[starts[i] + seq_len(size)]
    columns[[i]] <- if (kinds[i] == "l") as.logical(values) else values
  }
  `attributes<-`(columns,
                 list(names = names, class = "data.frame", row.names = .set_row_names(size)))
}

# A seed from R's own stream, so that set.seed() makes a simulation reproducible.
draw_seed <- function() sample.int(.Machine$integer.max, 1)

# reticulate would send NA as a number, as TRUE or as the text "NA".
scalars <- function(values) {
  if (is.factor(values)) values <- as.character(values)
  if (is.character(values)) values <- enc2utf8(values)
  if (is.atomic(values) && !is.object(values) && !anyNA(values)) return(as.list(unname(c(values))))
  lapply(unname(values), function(value) {
    if (is.character(value)) value <- enc2utf8(value)
    if (length(value) != 1 || !is.na(value)) value
  })
}

# One value as it is; anything else as a list, which Python then refuses in its own words.
scalar <- function(value) {
  if (length(value) == 1) scalars(value)[[1]] else if (!is.null(value)) scalars(value)
}
