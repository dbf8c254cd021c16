# inst/ has symbolic links to the one copy of the Python sources and of the R reference. pak and
# Windows write such a link as a text file. This copies what is lacking from the repository.
bundle <- function(destination) {
  links <- c(pysymmeasure = "inst/python/pysymmeasure", r_reference = "inst/r_reference")
  for (name in names(links)[!dir.exists(links)]) {
    source <- file.path("..", name)
    if (dir.exists(source)) {
      unlink(file.path(c(destination, "inst/bundled"), name), recursive = TRUE)
      dir.create(destination, showWarnings = FALSE, recursive = TRUE)
      stopifnot(file.copy(source, destination, recursive = TRUE))
    } else if (!dir.exists(file.path("inst/bundled", name))) {
      stop("This copy of symmeasure lacks its folder ", name, ". Install from a whole clone. For ",
           "R CMD build or pak, first run Rscript bootstrap.R in its r_package/.",
           call. = FALSE)
    }
  }
}
