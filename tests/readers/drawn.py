"""Tables with labels that people use, and what reading them back must give."""

import io
import warnings
from collections import Counter
from dataclasses import dataclass

import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

import pysymmeasure as psm
from tests.samples import contents

SCALES = [
    ["N", "Y"],
    ["No", "Yes"],
    ["L", "N", "H"],
    ["A", "B", "C", "D"],
    ["2018", "2019", "2020", "2021"],
    ["0", "1"],
    ["0", "1", "2", "3", "4"],
    ["1", "2", "3", "4", "10"],
    ["-2", "-1", "0", "1", "2"],
    ["none", "some", "all"],
    ["None", "Some", "Most", "All"],
    ["before", "after"],
    ["min", "mean", "max"],
    ["low", "mid", "high", "very high"],
    ["None", "léger", "modéré", "très sévère"],
    ["<20", "20-30", "30, or so", ">60", 'the "rest"'],
    ["-", "+", "++", "+++"],
]
NAMES = [("before", "after"), ("A", "B"), ("rater1", "rater2"), ("week 0", "week 4")]
# Long enough that the middle of the file is in no sample.
LONG = 13_000


@dataclass(frozen=True)
class Drawn:
    """`pairs` has a row for each subject, with None for a missing value."""

    names: tuple[str, str]
    scale: list[str]
    pairs: list[tuple[str | None, str | None]]

    @property
    def frame(self):
        frame = pd.DataFrame(self.pairs, columns=list(self.names))
        return frame.astype(pd.CategoricalDtype(self.scale, ordered=True))

    @property
    def complete(self):
        return Drawn(self.names, self.scale, [pair for pair in self.pairs if None not in pair])

    def expected(self, order, *, shared=False):
        """The labels of each side, the cells and `dropped`. `order` is a key to sort labels by."""
        sides = [{pair[side] for pair in self.pairs} - {None} for side in (0, 1)]
        if shared:
            sides = [sides[0] | sides[1]] * 2
        rows, columns = (sorted(side, key=_by_value(side) or order) for side in sides)
        counts = Counter(self.pairs)
        cells = [[counts[row, column] for column in columns] for row in rows]
        return [rows, columns], cells, len(self.pairs) - len(self.complete.pairs)


def _by_value(labels):
    ranges = ["<20", "20-30", ">60"]
    if labels <= set(ranges):
        return ranges.index
    return float if all(label.lstrip("-").isdigit() for label in labels) else None


@st.composite
def tables(draw):
    """Of any shape: either variable may lack the categories at one end."""
    scale = draw(st.sampled_from(SCALES))
    n = draw(st.sampled_from([20, 20, 20, 30, 50, 100, 400, 20, 30, 50, 100, LONG]))
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    size = len(scale)
    shares = rng.dirichlet(np.full(size**2, draw(st.sampled_from([0.7, 3])))).reshape(size, size)
    shares += np.eye(size) * draw(st.sampled_from([0, 0.3]))
    if size > 2:
        shares[draw(st.sampled_from([[], [], [0], [-1]]))] = 0
        shares[:, draw(st.sampled_from([[], [], [0], [-1]]))] = 0
    cells = rng.choice(size**2, n, p=shares.ravel() / shares.sum())
    pairs = [(scale[cell // size], scale[cell % size]) for cell in cells]
    for _ in range(draw(st.sampled_from([0, 0, 1, 4]))):
        label = scale[rng.integers(size)]
        pair = [(label, None), (None, label), (None, None)][rng.integers(3)]
        pairs.insert(draw(st.sampled_from([0, n // 2, n + 4])), pair)
    return Drawn(draw(st.sampled_from(NAMES)), scale, pairs)


def read(content, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", psm.DataWarning)
        data = content.encode() if isinstance(content, str) else content
        return psm.read_table(io.BytesIO(data), **options)


@dataclass(frozen=True)
class File:
    text: str
    expected: tuple
    options: dict

    def is_refused(self):
        """It may be refused, but never read as another table."""
        try:
            table = read(self.text, **self.options)
        except psm.InputError:
            return True
        assert contents(table) == self.expected
        return False


def assert_rarely_refused(files, draws):
    """No file is read as another table, and under 2% of the distinct ones are refused."""
    refused = {}

    @settings(max_examples=draws)
    @given(files)
    def read_back(file):
        refused[file.text] = file.is_refused()

    read_back()
    assert np.mean(list(refused.values())) < 0.02


def options_for_records(drawn):
    """Where labels are also names of columns, nothing else tells the header from a subject."""
    return {"variables": list(drawn.names)} if set(drawn.names) & set(drawn.scale) else {}


def long_options(drawn):
    return {"id": "id", "occasion": "visit", "response": "grade", "occasions": list(drawn.names)}


@st.composite
def pandas_files(draw):
    drawn = draw(tables())
    layout = draw(st.sampled_from(["table", "margins", "cells", "subjects", "long"]))
    separator = draw(st.sampled_from(",,;\t"))
    if layout in ("table", "margins"):
        drawn, is_sorted = drawn.complete, draw(st.booleans())
        frame = drawn.frame.astype(object)
        crossed = pd.crosstab(*(frame[name] for name in drawn.names))
        order = str if is_sorted else drawn.scale.index
        crossed = crossed.loc[sorted(crossed.index, key=order), sorted(crossed.columns, key=order)]
        if layout == "margins":
            name = draw(st.sampled_from(["Total", *{"All"} - set(drawn.scale)]))
            crossed[name] = crossed.sum(axis=1)
            crossed.loc[name] = crossed.sum()
        return File(crossed.to_csv(sep=separator), drawn.expected(order), {})
    options, expected = options_for_records(drawn), drawn.expected(str.casefold)
    if layout == "cells":
        frame = drawn.frame.astype(object).value_counts(dropna=False).reset_index()
    elif layout == "subjects":
        frame = drawn.frame
    else:
        frame = drawn.frame.astype(object).rename_axis("id").reset_index()
        frame = frame.melt("id", var_name="visit", value_name="grade")
        options, expected = long_options(drawn), drawn.expected(str.casefold, shared=True)
    index = draw(st.sampled_from([{"index": False}, {}, {"index_label": "id"}]))
    if layout != "subjects" and index.get("index_label"):
        index = {"index": False}
    if index.get("index") is False and drawn.pairs[-1] == (None, None):
        # A last line with nothing but separators is what spreadsheets leave under any table.
        index = {}
    return File(frame.to_csv(sep=separator, **index), expected, options)
