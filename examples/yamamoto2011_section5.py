"""The three simulation studies in section 5 of Yamamoto, Tahata, Suzuki and Tomizawa (2011).

The paper draws one sample of 10,000 from each population. This gives the true value, and the error
of such a sample's estimate over 1,000 of them.
"""

from itertools import product

import pandas as pd

import pysymmeasure as psm

STUDIES = {
    "(i) The means change the measure": [
        {"means": means, "correlation": 0.6} for means in product((0, 0.2, 0.4, 0.6), repeat=2)
    ],
    "(ii) The variances change it far less": [
        {"means": (0.2, 0.2), "variances": variances, "correlation": 0.6}
        for variances in product((1, 1.2, 1.5), repeat=2)
    ],
    "(iii) The correlation leaves it as it is": [
        {"means": (0, 0.2), "correlation": correlation} for correlation in (0, 0.3, 0.6, 0.9)
    ],
}

for title, settings in STUDIES.items():
    rows = []
    for setting, lambda_ in product(settings, (0, 1)):
        population = psm.bivariate_normal([-0.6, 0, 0.6], **setting)
        options = {"n": 10_000, "lambda_": lambda_, "methods": "wald", "rng": 2011}
        study = psm.simulate_measure("marginal_point_symmetry", population, **options)
        found = study.loc[0, ["true_value", "bias", "rmse", "coverage"]].to_dict()
        rows.append(setting | {"lambda": lambda_} | found)
    print(f"{title}\n{pd.DataFrame(rows).round(4).to_string(index=False)}\n")
