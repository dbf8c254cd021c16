import numpy as np
import pytest

from pysymmeasure.measures.catalogue import MEASURES
from tests.samples import EVERY_MEASURE


@pytest.mark.parametrize(("name", "given"), EVERY_MEASURE)
def test_gradient_matches_differences_and_is_centred(name, given):
    measure = MEASURES[name]
    given = given | ({"lambda_": 0.3} if "lambda_" in measure.parameter_names else {})
    statistic = measure.statistic((5, 5), measure.setting(given, 2).values)
    p = np.random.default_rng(0).dirichlet(np.full(25, 5))[:, np.newaxis]
    gradient = statistic.linearize(p)[1][:, 0]
    step = 1e-7 * np.eye(25)
    differences = (statistic.values(p + step) - statistic.values(p - step)) / 2e-7
    assert gradient == pytest.approx(differences, rel=1e-5, abs=1e-7)
    assert gradient @ p[:, 0] == pytest.approx(0, abs=1e-14)
