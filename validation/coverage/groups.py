"""Whether `compare_groups` holds: its interval, and each of its tests."""

import warnings
from collections.abc import Iterator
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtr

import pysymmeasure as psm

NAME = "compare_groups"
REPLICATIONS, DRAWS, CORRELATION = 1000, 199, 0.6
SCALES = {
    "2 categories": [0.0],
    "2, one of them rare": [1.6],
    "4 categories": [-0.7, 0, 0.7],
    "7, most at one end": [0.0, 0.6, 1.1, 1.5, 1.8, 2.1],
}
# How far the centres' or clusters' own effects spread, in standard deviations of the scale.
SPREAD = {"centres": 0.5, "clusters": 0.25}


class Case(NamedTuple):
    """A normal scale is cut at the start and at each visit. All groups but the first start higher.

    They end higher too, by `shift` beyond what their start implies. With `clusters`, each holds
    subjects of one group only or, if they are `crossed`, of all.
    """

    scale: str
    shift: float
    sizes: tuple[int, ...]
    centres: int = 1
    visits: int = 1
    clusters: int = 0
    crossed: bool = False
    weighted: bool = False

    @property
    def kind(self) -> str:
        if self.clusters or self.weighted:
            return "surveys and clusters"
        if len(self.sizes) > 2:
            return "three to five groups"
        if self.centres > 1:
            return "centres"
        return "visits" if self.visits > 1 else "two groups"

    def _means(self, group: Any, centre: Any) -> tuple[Any, Any]:
        """At the start, and what is added at a visit."""
        of_centre = SPREAD["centres"] * np.sqrt(2) * np.sin(2.0 * centre) * (self.centres > 1)
        return 0.6 * (group > 0), self.shift * (group > 0) + of_centre

    def draw(self, rng: np.random.Generator) -> psm.Table:
        group = np.repeat(np.arange(len(self.sizes)), self.sizes)
        rows = {"group": group, "centre": rng.integers(self.centres, size=len(group))}
        start, added = self._means(group, rows["centre"])
        rows["start"] = np.digitize(start + rng.normal(size=len(group)), SCALES[self.scale])
        # The end depends on the start through its category, so the groups differ by `shift` alone.
        added = added + CORRELATION * _middles(self.scale)[rows["start"]]
        own = rng.normal(size=len(group))
        if self.clusters:
            rows["cluster"] = rng.integers(self.clusters, size=len(group))
            rows["cluster"] += 0 if self.crossed else self.clusters * group
            shared = rng.normal(size=(self.clusters * len(self.sizes), 2))[rows["cluster"], group]
            own = SPREAD["clusters"] * shared + np.sqrt(1 - SPREAD["clusters"] ** 2) * own
        rows["weight"] = rng.lognormal(0, 0.7, len(group))
        for visit in range(self.visits):
            rows[f"visit {visit}"] = np.digitize(added + own, SCALES[self.scale])
            own = 0.8 * own + 0.6 * rng.normal(size=len(group))
        return psm.Table.from_records(
            rows,
            ["start", *(f"visit {visit}" for visit in range(self.visits))],
            levels=range(len(SCALES[self.scale]) + 1),
            by=["group", "centre"] if self.centres > 1 else "group",
            clusters="cluster" if self.clusters else None,
            weights="weight" if self.weighted else None,
            counts=False,
        )

    @property
    def truth(self) -> float:
        """The second group against the first, by the definition, on the expected counts."""
        cuts = np.array([-np.inf, *SCALES[self.scale], np.inf])
        signs = np.sign(np.subtract.outer(cuts[1:].argsort(), cuts[1:].argsort()))
        gaps, weights = [], []
        for centre, (category, middle) in product(
            range(self.centres), enumerate(_middles(self.scale))
        ):
            (n, reference), (m, group) = (
                (
                    size / self.centres * np.diff(ndtr(cuts - start))[category],
                    np.diff(ndtr(cuts - added - CORRELATION * middle)),
                )
                for place, size in enumerate(self.sizes[:2])
                for start, added in [self._means(place, centre)]
            )
            gaps.append(group @ signs @ reference)
            weights.append(m * n / (m + n + 1))
        return float(np.average(gaps, weights=weights))


def _middles(scale: str) -> np.ndarray:
    cuts = SCALES[scale]
    return np.convolve([cuts[0] - 1.5, *cuts, cuts[-1] + 1.5], [0.5, 0.5], "valid")


def cases() -> Iterator[Case]:
    sizes = (8, 8), (10, 40), (30, 30), (120, 25), (150, 150)
    yield from (Case(*x) for x in product(SCALES, (0, 0.6, 2.5), sizes))
    for scale, shift in product(("2 categories", "4 categories"), (0, 1)):
        for each, centres in (40, 2), (200, 5), (60, 15), (150, 100):
            yield Case(scale, shift, (each, each), centres=centres)
        yield from (Case(scale, shift, (each, each), visits=3) for each in (15, 100))
        yield Case(scale, shift, (100, 100), clusters=5)
        yield Case(scale, shift, (300, 300), clusters=15, weighted=True)
        yield Case(scale, shift, (200, 200), centres=3, clusters=20, crossed=True, weighted=True)
        yield Case(scale, shift, (40, 120), weighted=True)
    for scale in SCALES:
        yield from (Case(scale, 0, sizes) for sizes in ((10,) * 3, (15, 100, 30, 30, 200)))
        yield Case(scale, 0, (60, 60, 60), weighted=True)


def _outcomes(case: Case, truth: float, rng: np.random.Generator) -> dict[str, bool]:
    table, options = case.draw(rng), {"n_resamples": DRAWS, "rng": int(rng.integers(2**31))}
    if case.visits > 1:
        tests = psm.analyze(table, measures="net_shift", pairs="first").group_tests
        return {"interaction": tests.query("hypothesis == 'equal_effects'").p_value.min() <= 0.05}
    result = psm.compare_groups(table, adjust="centre" if case.centres > 1 else None, **options)
    outcomes = {"size": result.p_value <= 0.05} if case.shift == 0 else {}
    if len(case.sizes) > 2:
        return outcomes
    low, high = result.confidence_interval()
    outcomes |= {"withheld": np.isnan(low), "coverage": not (truth < low or high < truth)}
    # With a shift, the effect on this scale is not the same in all centres.
    if case.centres > 1 and case.shift == 0:
        outcomes["interaction"] = result.interaction_test.p_value <= 0.05
    return outcomes


def errors(case: Case, count: int = REPLICATIONS) -> dict[str, Any]:
    rng, truth = np.random.default_rng(list(repr(case).encode())), case.truth
    by_name: dict[str, list[bool]] = {}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", psm.DataWarning)
        for _ in range(count):
            try:
                outcomes = _outcomes(case, truth, rng)
            except psm.UndefinedMeasureError:
                continue
            for name, outcome in outcomes.items():
                by_name.setdefault(name, []).append(outcome)
    about = {"measure": NAME, "kind": case.kind, **case._asdict(), "truth": truth}
    return about | {name: np.mean(outcomes) for name, outcomes in by_name.items()}
