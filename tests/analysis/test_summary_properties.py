"""On degenerate data nothing crashes, and each sentence agrees with the summary's tables."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import pysymmeasure as psm

pytestmark = pytest.mark.usefixtures("quiet")
NUMBER = r"-?\d+\.\d{3}|\d+\.\d%"


@st.composite
def degenerate_tables(draw):
    rng = np.random.default_rng(draw(st.integers(0, 999)))
    size, categories = draw(st.sampled_from([3, 12, 90])), draw(st.integers(2, 3))
    variables = ["a", "b", "c"][: draw(st.integers(2, 3))]
    rows = pd.DataFrame({name: rng.integers(categories, size=size) for name in variables})
    rows["b"] = np.where(rng.random(size) < draw(st.sampled_from([0, 0.6, 1])), rows.a, rows.b)
    rows["b"] = np.where(rng.random(size) < draw(st.sampled_from([0, 0.5])), 1, rows.b)
    rows["arm"] = rng.choice(list("xyz")[: draw(st.integers(1, 3))], size)
    rows["site"] = rng.choice(["north", "south"], size)
    if draw(st.booleans()):
        rows["b"] = rows.b.mask(rows.arm == "z")
    designs = {
        "plain": ("", 0),
        "one cluster for each site": ("clusters", rows.site),
        "one cluster for each arm": ("clusters", rows.arm),
        "clusters": ("clusters", rng.integers(30, size=size)),
        "fractional counts": ("counts", rng.random(size) * 3),
        "tiny weights": ("weights", (0.1 + rng.random(size)) * 1e-12),
    }
    role, rows["extra"] = designs[draw(st.sampled_from(list(designs)))]
    by, within = draw(
        st.sampled_from(
            [(None, None), ("arm", None), (["site", "arm"], None), (["site", "arm"], "site")]
        )
    )
    # A table is refused if nobody is left, or if the whole sample is one cluster.
    assume(rows.b.notna().any() and (role != "clusters" or rows.extra.nunique() > 1))
    options = {"by": by, "ordered": draw(st.sampled_from([None, None, False]))}
    table = psm.Table.from_records(rows, variables, **options, **({role: "extra"} if role else {}))
    pairs = draw(st.sampled_from([None, "first", "all"])) if len(variables) > 2 else None
    return table, {"within": within, "pairs": pairs}


def shares(record, title):
    return np.array([row["share"] for row in record["counts"] if row["title"] == title])


@settings(max_examples=settings().max_examples // 2)
@given(degenerate_tables(), st.sampled_from([None, "net_shift", "net_shift", "symmetry"]))
def test_each_sentence_agrees_with_its_table(drawn, measure):
    table, options = drawn
    try:
        analysis = psm.analyze(table, measures=measure, lambdas=1, n_resamples=199, **options)
    except psm.InputError:
        # A measure that was asked for may not apply.
        assume(measure is None)
        raise
    summary = analysis.summary()
    record = json.loads(json.dumps(summary.to_dict(), allow_nan=False))
    tables, _, spoken = summary.to_markdown().rstrip().rpartition("\n\n")
    assert summary.sentences and spoken and "nan" not in f"{summary} {summary.to_latex()}".split()
    assert set(re.findall(NUMBER, " ".join(summary.sentences))) <= set(re.findall(NUMBER, tables))

    for sentence in summary.sentences:
        for verdict, p_value in re.findall(
            r"is (not )?significant[^()]*\(p [=<≤] ([\d.]+\d)", sentence
        ):
            assert float(p_value) >= 0.05 if verdict else float(p_value) <= 0.05
        if counted := re.search(r"between (?:groups|visits) in (\d+) of the (\d+) comp", sentence):
            name = "symmetry" if "of symmetry" in sentence else "net_shift"
            rows = [x for x in record["differences"] if x["measure"] == name and x["reliable"]]
            judged = [
                x["adjusted_p_value"] or x["p_value"] for x in rows if x["p_value"] is not None
            ]
            assert 0 < int(counted[2]) <= len(judged)
            assert int(counted[1]) <= sum(p_value <= 0.05 for p_value in judged)
            assert sentence.count(" less ") == int(counted[1]) or "more" in sentence
        if counted := re.match(
            r"More moved towards (\S+) than towards (\S+) in (\d+) of", sentence
        ):
            more, fewer = (shares(record, f"Moved towards {end}") for end in counted.group(1, 2))
            assert int(counted[3]) == (more > fewer).sum()
        if sentence == "No subject moved.":
            assert not shares(record, "Moved").any()
        if sentence == "Nothing could be tested.":
            assert not any(test["df"] and test["p_value"] is not None for test in record["tests"])
