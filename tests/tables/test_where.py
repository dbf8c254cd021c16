"""Selecting rows with `where`, and declaring categories nominal."""

import io
import json

import numpy as np
import pandas as pd
import pytest

import pysymmeasure as psm
from tests.samples import CELLS, LEVELS, contents, laid_out, message, subjects

pytestmark = pytest.mark.usefixtures("quiet")
BOTH = ["before", "after"]
IN_LONG_FORM = {"id": "USUBJID", "occasion": "AVISIT", "response": "ANRIND"}


def trial():
    other = subjects([[1, 0, 9], [0, 1, 0], [0, 0, 1]], ["low", "mid", "absent"])
    parts = [subjects().assign(test="ALT", site=1), other.assign(test="AST", site=2)]
    return pd.concat(parts, ignore_index=True)


def laboratory():
    """Six of ten patients go up. Each also has a second record at week 4, which is not flagged."""
    rows = []
    for patient in range(10):
        rows.append((patient, "Baseline", "NORMAL", "Y"))
        rows.append((patient, "Week 4", "LOW", None))
        rows.append((patient, "Week 4", "HIGH" if patient < 6 else "NORMAL", "Y"))
    return pd.DataFrame(rows, columns=["USUBJID", "AVISIT", "ANRIND", "ANL01FL"])


def from_file(frame, variables=None, **options):
    return psm.read_table(io.StringIO(frame.to_csv(index=False)), variables=variables, **options)


@pytest.mark.parametrize("make", [psm.Table.from_records, from_file])
@pytest.mark.parametrize(
    "where", [{"test": "ALT"}, {"site": 1}, {"site": "1"}, {"test": ["ALT", "AST"], "site": 1.0}]
)
def test_the_other_rows_leave_no_trace_but_a_note(make, where):
    table = make(trial(), BOTH, levels=LEVELS, where=where)
    assert contents(table) == laid_out()
    assert "Kept the 49 rows" in message(table, "rows_selected")
    assert "left out 12" in message(table, "rows_selected")


@pytest.mark.parametrize(
    ("where", "text"),
    [
        ({"test": "GGT"}, "no row has that. It has 'ALT', 'AST'"),
        ({"test": "ALT", "site": 2}, "leaves nothing"),
        ({"tests": "ALT"}, "no such column"),
        ({"test": []}, "lists no value"),
        ("test == 'ALT'", "must map columns"),
    ],
)
def test_a_condition_that_does_not_fit_is_an_error(where, text):
    with pytest.raises(psm.InputError, match=text):
        psm.Table.from_records(trial(), BOTH, where=where)


@pytest.mark.parametrize("make", [psm.Table.from_long, from_file])
def test_a_flag_chooses_among_the_records_of_a_visit(make):
    with pytest.raises(psm.InputError, match="twice on the occasion 'Week 4'.*`where`"):
        make(laboratory(), **IN_LONG_FORM)
    table = make(laboratory(), **IN_LONG_FORM, where={"ANL01FL": "Y"}, levels=["NORMAL", "HIGH"])
    assert contents(table) == ([["NORMAL", "HIGH"]] * 2, [[4, 6], [0, 0]], 0)
    assert psm.symmetry_test(table, method="exact").p_value == pytest.approx(2 / 2**6)


def test_a_value_that_is_asked_for_is_not_taken_for_a_missing_one():
    frame = trial().replace({"test": {"ALT": "NA"}})
    assert contents(from_file(frame, BOTH, levels=LEVELS, where={"test": "NA"})) == laid_out()


def test_rows_that_are_left_out_keep_their_clusters_in_the_design():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.integers(3, size=(400, 2)), columns=BOTH)
    frame = frame.assign(school=np.arange(400) // 20, weight=rng.uniform(1, 3, 400))
    frame["sex"] = np.where(frame.school < 6, "m", rng.choice(["f", "m"], 400))
    design = {"clusters": "school", "weights": "weight"}
    selected = psm.Table.from_records(frame, BOTH, where={"sex": "f"}, **design)
    subgroup = psm.Table.from_records(frame, BOTH, by="sex", **design).split()["f"]
    filtered = psm.Table.from_records(frame[frame.sex == "f"], BOTH, **design)
    errors = [psm.net_shift(x).standard_error for x in (selected, subgroup, filtered)]
    assert errors[0] == pytest.approx(errors[1], rel=1e-12)
    # Fourteen schools have girls, of twenty.
    assert errors[0] / errors[2] == pytest.approx(np.sqrt(20 / 19 * 13 / 14))


CODES = subjects(levels=[11, 20, 47])


@pytest.mark.parametrize(
    "make",
    [
        lambda **options: psm.Table(CELLS, **options),
        lambda **options: psm.Table.from_records(CODES, BOTH, **options),
        lambda **options: from_file(CODES, **options),
    ],
)
def test_nominal_codes_get_only_what_needs_no_order(make):
    nominal = make(ordered=False)
    assert psm.symmetry(nominal).estimate == psm.symmetry(make()).estimate
    with pytest.raises(psm.InputError, match="declared nominal"):
        psm.net_shift(nominal)
    analysis = psm.analyze(nominal.select(*nominal.variables))
    assert set(analysis.measures.measure) == {"symmetry", "partial_symmetry"}
    assert "towards" not in str(analysis)


def test_the_command_line_and_its_claims_take_both(write, run, tmp_path):
    frame = pd.concat([CODES.assign(test="ALT"), CODES.head(9).assign(test="AST")])
    claims = tmp_path / "claims.toml"
    options = ("--where", "test=ALT", "--nominal", "--save-claims", claims, "--format", "json")
    code, report, _ = run("analyze", write(frame.to_csv(index=False)), *options)
    assert (code, json.loads(report)["tables"][0]["cells"]) == (0, CELLS)
    assert "ordered = false" in claims.read_text("utf-8")
    assert psm.check_claims(claims).passed


def test_too_large_an_analysis_is_refused_before_it_is_computed():
    codes = np.arange(9800) % 4900
    table = psm.Table.from_records({"a": codes, "b": codes[::-1]}, ["a", "b"])
    with pytest.raises(psm.InputError, match="24,010,000 cells .* at most 6"):
        psm.analyze(table)
