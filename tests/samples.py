"""A small table and its forms, shared by many tests."""

from pathlib import Path

import numpy as np
import pandas as pd

import pysymmeasure as psm
from pysymmeasure.measures.catalogue import MEASURES
from pysymmeasure.measures.pair_measures import PairMeasure

CELLS = [[10, 6, 2], [2, 10, 6], [1, 2, 10]]
LEVELS = ["low", "mid", "high"]
CSV = ",low,mid,high\nlow,10,6,2\nmid,2,10,6\nhigh,1,2,10\n"
AWKWARD = ["<20", "50%", "a_b", "$5", "a|b", "<script>", "=1+1", "とても低い", r"*\x{~#", "[a](b)"]
EVERY_MEASURE = [
    (name, {"direction": (1, 0)} if "direction" in measure.parameter_names else {})
    for name, measure in MEASURES.items()
]

OF_PAIRS = [case for case in EVERY_MEASURE if isinstance(MEASURES[case[0]], PairMeasure)]


# Throat pain before and after surgery, from licorice_gargle in the R package medicaldata.
PAIN = np.array(
    [
        [55, 12, 7, 0, 0, 0, 0],
        [2, 2, 0, 0, 0, 0, 0],
        [7, 7, 1, 0, 0, 0, 0],
        [3, 2, 5, 2, 0, 0, 0],
        [3, 2, 1, 0, 1, 0, 1],
        [0, 0, 1, 0, 0, 0, 0],
        [0, 0, 2, 0, 0, 0, 0],
    ]
)


def subjects(cells=CELLS, levels=LEVELS):
    """One row per subject, in a shuffled order."""
    rows = [(levels[i], levels[j]) for (i, j), n in np.ndenumerate(cells) for _ in range(n)]
    frame = pd.DataFrame(rows, columns=["before", "after"])
    return frame.sample(frac=1, random_state=0).reset_index(drop=True)


def contents(table):
    """All that a reader can get wrong: the labels in their order, the cells, and `dropped`."""
    labels = [list(map(str, levels)) for levels in table.levels]
    return labels, table.to_array().tolist(), table.dropped


def laid_out(labels=LEVELS, dropped=0):
    """The contents of CELLS, with its labels in their order."""
    return [list(map(str, labels))] * 2, CELLS, dropped


def in_sorted_order(labels=LEVELS, dropped=0):
    """The same from rows of records, which give text no order."""
    order = sorted(range(len(labels)), key=lambda place: labels[place].casefold())
    cells = [[CELLS[i][j] for j in order] for i in order]
    return [[labels[i] for i in order]] * 2, cells, dropped


def asked_for(analysis):
    """Its measures, but for the net shift that every summary leads with."""
    return analysis.measures.query("measure != 'net_shift'")


def wald(result):
    return result.confidence_interval(method="wald")


def codes(result):
    return [note.code for note in result.notes]


def message(result, code):
    (found,) = (note.message for note in result.notes if note.code == code)
    return found


def awkward_tables():
    """Two groups whose every name would mean something to some format."""
    rng = np.random.default_rng(0)
    return {
        group: psm.Table(
            rng.poisson(9, [len(AWKWARD)] * 2), variables=["$x_$", "<b>"], levels=AWKWARD
        )
        for group in ("_50% & <i>", "群 $a^$")
    }


def visits(n=300, seed=0):
    """A trial with a row per patient, three visits and dropouts."""
    rng = np.random.default_rng(seed)
    arm = np.arange(n) % 3
    latent = rng.normal(size=(n, 1)) + rng.normal(size=(n, 3)) - np.outer(arm, [0, 0.3, 0.6])
    grades = np.digitize(latent, [-1, 0.5]) + 1.0
    grades[:, 1:][rng.random((n, 1)) < [0.1, 0.25]] = np.nan
    frame = pd.DataFrame(grades, columns=["0", "4", "12"])
    return frame.assign(id=range(n), arm=np.array(["placebo", "low", "high"])[arm])


def long_visits():
    rows = visits().melt(["id", "arm"], var_name="week", value_name="grade").dropna()
    return rows.astype({"week": int})


def arthritis():
    """A real trial: two arms, a baseline and three later visits."""
    path = Path(__file__).parents[1] / "examples/arthritis.csv"
    roles = {"id": "patient", "occasion": "month", "response": "score", "baseline": "baseline"}
    return psm.read_table(path, **roles, by="arm")


def exams():
    """Three text columns, whose Cochran's Q is 10.778."""
    counts = {"fff": 4, "ffp": 2, "fpf": 3, "fpp": 9, "pfp": 1, "ppf": 3, "ppp": 8}
    words = {"f": "fail", "p": "pass"}
    rows = [[words[x] for x in pattern] for pattern, n in counts.items() for _ in range(n)]
    names = ["exam1", "exam2", "exam3"]
    return psm.Table.from_records(pd.DataFrame(rows, columns=names), names)


def laboratory(n_parameters, n_subjects=240):
    """A trial's laboratory file in long form. The drug raises every second parameter."""
    rng = np.random.default_rng(0)
    dose = np.arange(n_subjects) % 3
    frames = []
    for parameter in range(n_parameters):
        level = rng.normal(size=n_subjects)
        for visit, effect in (("Baseline", 0), ("Week 4", 0.5 * (parameter % 2))):
            latent = level + effect * dose + rng.normal(size=n_subjects)
            columns = {"subject": range(n_subjects), "parameter": f"P{parameter}", "visit": visit}
            columns["arm"] = np.array(["placebo", "low", "high"])[dose]
            frames.append(pd.DataFrame(columns | {"grade": np.digitize(latent, [-1, 1])}))
    return pd.concat(frames, ignore_index=True)


def kappa(p):
    chance = np.einsum("tij,tjk->t", p, p)
    return (np.trace(p, axis1=1, axis2=2) - chance) / (1 - chance)


KAPPA = psm.define_measure(kappa, name="kappa", bounds=(-1, 1), vectorized=True)
