# pkgbuild, and so pak and remotes, run this before they build the package.
source("tools/bundle.R")
bundle("inst/bundled")
