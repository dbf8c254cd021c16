# The environment of the test command. scripts/environment.py builds it with no conda client, and
# adds the Python libraries of pyproject.toml.
name: pysymmeasure-checks
channels:
  - conda-forge
dependencies:
  - python=3.12
  - pip
  # rpy2 3.6 needs R 4.5, and pandas 3 needs reticulate 1.45.
  - r-base=4.5
  - rpy2>=3.6
  - r-reticulate>=1.45
  # Other implementations to compare with.
  - r-boot
  - r-coin
  - r-gnm
  - r-nloptr
  - r-survey
  # The R package and its checks.
  - r-bit64
  - r-broom
  - r-generics
  - r-haven
  - r-knitr
  - r-lintr
  - r-pkgbuild
  - r-pkgload
  - r-remotes
  - r-rmarkdown
  - r-roxygen2
  - r-testthat
  - pandoc
  - actionlint
