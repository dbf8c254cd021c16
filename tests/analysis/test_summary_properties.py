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
VERDICT = (
    r"(is rejected|is not rejected|not shown to differ|differ significantly)"
    r"[^().]*\([a-z ]*p [=<≤] ([\d.]+\d)"
)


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


@settings(max_examples=settings().max_examples // 2)
@given(degenerate_tables(), st.sampled_from([None, "net_shift", "net_shift", "symmetry"]))
def test_each_sentence_agrees_with_its_table(drawn, measure):
    table, options = drawn
    try:
        analysis = psm.analyze(table, measures=measure, lambdas=1, n_resamples=199, **options)
    except psm.InputError:
        # A measure that was asked for may not apply. Nor may any, to three variables that have no
        # category in common.
        have_no_scale = "c" in table.variables and not set.intersection(*map(set, table.levels[:3]))
        assume(measure is None and not have_no_scale)
        raise
    summary = analysis.summary()
    record = json.loads(json.dumps(summary.to_dict(), allow_nan=False))
    tables, _, spoken = summary.to_markdown().rstrip().rpartition("\n\n")
    assert summary.sentences and spoken and "nan" not in f"{summary} {summary.to_latex()}".split()
    assert set(re.findall(NUMBER, " ".join(summary.sentences))) <= set(re.findall(NUMBER, tables))

    for sentence in summary.sentences:
        for verdict, p_value in re.findall(VERDICT, sentence):
            is_denied = "not" in verdict
            assert float(p_value) >= 0.05 if is_denied else float(p_value) <= 0.05
        if counted := re.search(r"(\d+|[Nn]one) of the (\d+) comparisons", sentence):
            rows = [x for x in record["effects"] if x["p_value"] is not None]
            significant = [x for x in rows if (x["adjusted_p_value"] or x["p_value"]) <= 0.05]
            assert (counted[1].lower(), int(counted[2])) == (
                str(len(significant) or "none"),
                len(rows),
            )
        if sentence == "Nothing could be tested.":
            assert not any(test["df"] and test["reliable"] for test in record["tests"])
