# The seconds that each call takes from R, over those of the same call in Python, a line for each.
pkgload::load_all("r_package", quiet = TRUE)
x <- load_dataset("mobility_britain")
reticulate::py_run_string("
import timeit, pandas as pd, pysymmeasure as psm
x = psm.datasets.load('mobility_britain').to_array()
labelled = pd.DataFrame(x, list('12345'), list('12345'))
")

ratio <- function(in_r, in_python, calls) {
  timed <- sprintf("timeit.timeit(%s, number=%d, globals=globals())", deparse(in_python), calls)
  rounds <- replicate(6, {
    system.time(for (i in seq_len(calls)) in_r())[["elapsed"]] / reticulate::py_eval(timed)
  })
  cat(stats::median(rounds[-1]), "\n")
}

ratio(function() symmetry(x), "psm.symmetry(x)", 300)
ratio(function() symmetry(x), "psm.symmetry(labelled)", 300)
ratio(function() capture.output(print(symmetry(x))), "str(psm.symmetry(x))", 20)
ratio(function() confint(symmetry(x)), "psm.symmetry(x).confidence_interval()", 20)
ratio(function() capture.output(print(analyze(x))), "str(psm.analyze(x))", 3)
