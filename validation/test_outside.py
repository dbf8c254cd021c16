"""Python and R, each against the values from other people's code."""

import numpy as np
import pytest

import pysymmeasure as psm

from .outcome import in_python
from .outside import ENTRIES, OF_MEASURES, differing


@pytest.mark.parametrize("language", ["python", "r"])
@pytest.mark.parametrize("entry", OF_MEASURES, ids=lambda entry: entry["measure"])
def test_an_outside_value(entry, language, r):
    compute = in_python if language == "python" else r.measure
    outcome = compute(entry["measure"], entry["cells"], **entry.get("parameters", {}))[0]
    assert differing(entry, outcome) == []
    assert "estimate" in differing(entry, outcome._replace(estimate=outcome.estimate + 0.001))


def test_the_shipped_vision_table_is_the_one_that_was_checked():
    cells = psm.datasets.load("vision_women").to_array().tolist()
    assert cells in [entry["cells"] for entry in OF_MEASURES]


def test_the_other_value_of_bhapkars_statistic_comes_from_dropping_subjects():
    (entry,) = (entry for entry in ENTRIES if "test" in entry)
    ours, dropped = (
        psm.marginal_homogeneity_test(cells, method=entry["method"]).statistic
        for cells in (entry["cells"], np.array(entry["cells"])[1:, 1:])
    )
    assert (f"{ours:.3f}", f"{dropped:.3f}") == ("0.675", entry["statistic"])
