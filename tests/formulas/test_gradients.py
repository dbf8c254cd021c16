import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from pysymmeasure.formulas.cycles import Cycles
from pysymmeasure.formulas.means import Arithmetic, Geometric, Harmonic
from pysymmeasure.formulas.pair_statistic import PairStatistic
from pysymmeasure.formulas.pairs import Pairs
from pysymmeasure.formulas.scores import Angle, Excess, Matusita, PowerDivergence
from pysymmeasure.formulas.sums import Cells, Corners, Margins
from pysymmeasure.measures.catalogue import MEASURES
from tests.samples import EVERY_MEASURE, OF_PAIRS


@pytest.mark.parametrize(("name", "chosen"), EVERY_MEASURE)
def test_gradient_matches_differences_and_is_centred(name, chosen):
    measure = MEASURES[name]
    chosen = chosen | ({"lambda_": 0.3} if "lambda_" in measure.parameter_names else {})
    statistic = measure.statistic((5, 5), measure.setting(chosen, 2).values)
    p = np.random.default_rng(0).dirichlet(np.full(25, 5))[:, np.newaxis]
    gradient = statistic.linearize(p)[1][:, 0]
    step = 1e-7 * np.eye(25)
    differences = (statistic.values(p + step) - statistic.values(p - step)) / 2e-7
    assert gradient == pytest.approx(differences, rel=1e-5, abs=1e-7)
    assert gradient @ p[:, 0] == pytest.approx(0, abs=1e-14)


@st.composite
def compositions(draw):
    """Any of our pairs, or pairs drawn with repeats from any sums, with any score and mean."""
    shape = (draw(st.integers(3, 5)),) * 2
    if draw(st.booleans()):
        measure = MEASURES[draw(st.sampled_from([name for name, _ in OF_PAIRS]))]
        pairs = measure.pairs({"direction": (1, 0)}, shape)
    else:
        sums = draw(st.sampled_from([Cells, Margins, Corners, Cycles]))(shape)
        sides = st.lists(st.integers(0, min(5, sums.size - 1)), min_size=2, max_size=2, unique=True)
        first, second = np.transpose(draw(st.lists(sides, min_size=4, max_size=8)))
        pairs = Pairs(sums, first, second, balanced=draw(st.booleans()))
    powers = st.floats(-0.9, 5).map(PowerDivergence)
    score = draw(st.one_of(powers, st.sampled_from([Angle(), Excess(), Matusita()])))
    means = [Arithmetic()] + [Geometric(), Harmonic()] * (not score.range.signed)
    return PairStatistic(pairs, score, draw(st.sampled_from(means)))


@settings(max_examples=3 * settings().max_examples)
@given(statistic=compositions(), seed=st.integers(0, 2**32))
def test_the_gradient_of_any_composition(statistic, seed):
    size = statistic.pairs.sums.shape[0] ** 2
    p = np.random.default_rng(seed).dirichlet(np.full(size, 3))[:, np.newaxis]
    terms = statistic.terms(p)
    # Differences cannot follow a kink.
    assume((np.abs(terms.first - terms.second) > 1e-3 * terms.totals).all())
    step = 1e-7 * p * np.eye(size)
    differences = (statistic.values(p + step) - statistic.values(p - step)) / 2e-7
    assert (p * statistic.linearize(p)[1])[:, 0] == pytest.approx(differences, rel=1e-5, abs=1e-8)
