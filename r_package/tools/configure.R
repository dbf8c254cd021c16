source("tools/bundle.R")
bundle(file.path(Sys.getenv("R_PACKAGE_DIR"), "bundled"))
