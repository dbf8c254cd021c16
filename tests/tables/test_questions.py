"""A guess that could change a number is a question, from any source, and its advice works."""

import io
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest

import pysymmeasure as psm
from pysymmeasure.models.catalogue import MODELS
from tests.samples import subjects

pytestmark = pytest.mark.usefixtures("quiet")
CELLS = np.array([[20, 9, 4], [3, 25, 11], [1, 2, 30]])
GRADES, BOTH = ["low", "medium", "high"], ["before", "after"]
RIGHT = psm.symmetry(CELLS).estimate
SHIFT = 18 / 105


def rows(levels=GRADES, *more):
    added = pd.DataFrame(more, columns=BOTH)
    return pd.concat([subjects(CELLS, levels).astype(object), added], ignore_index=True)


def as_file(frame, index=False, **options):
    return psm.read_table(io.StringIO(frame.to_csv(index=index)), **options)


def crossed(frame):
    return pd.crosstab(frame.before, frame.after)


SOURCES = {
    "records": lambda frame, **options: psm.Table.from_records(frame, BOTH, **options),
    "file of records": lambda frame, **options: as_file(frame, **options),
    "crosstab": lambda frame, **options: psm.Table(crossed(frame), **options),
    "file of a crosstab": lambda frame, **options: as_file(crossed(frame), True, **options),
}


class Case(NamedTuple):
    """With `advice`, the table has `n` subjects in `size` categories."""

    frame: pd.DataFrame
    cause: str
    advice: dict
    n: int = 105
    size: int = 3


YES_NO = pd.DataFrame(
    [("yes", "yes"), ("yes", "no"), ("no", "no"), ("no", "yes")] * 9, columns=BOTH
)
SHORT = YES_NO.assign(after=YES_NO.after.str[0].str.upper())
CASES = {
    "a code": Case(rows([1, 2, 3], *[(1, 99)] * 9), "'99'", {"missing": 99}),
    "a code that is a category": Case(rows([1, 2, 99]), "'99'", {"levels": [1, 2, 99]}),
    "a word": Case(rows(GRADES, ("low", "Unknown")), "'Unknown'", {"missing": "Unknown"}),
    "lost": Case(rows(GRADES, ("low", "lost")), "'lost'", {"missing": "lost"}),
    "lost to follow-up": Case(
        rows(GRADES, ("low", "Lost to follow-up")), "follow-up", {"missing": "lost to follow up"}
    ),
    "a typo": Case(
        rows(GRADES, ("meduim", "low")), "'meduim'", {"levels": [*GRADES, "meduim"]}, 106, 4
    ),
    "an abbreviation": Case(
        rows(GRADES, *[("med.", "med.")] * 30), "'med.'", {"levels": [*GRADES, "med."]}, 135, 4
    ),
    "initials in later rows": Case(
        pd.concat([YES_NO, SHORT]), "one category", {"levels": ["yes", "no", "Y", "N"]}, 72, 4
    ),
    "initials in one variable": Case(SHORT, "'Y'", {"levels": [["no", "yes"], ["N", "Y"]]}, 36, 2),
    "genotypes": Case(rows(["AA", "Aa", "aa"]), "'A[Aa]'", {"levels": ["AA", "Aa", "aa"]}),
    "1.1 and 1.10": Case(
        rows(["1.1", "1.10", "1.2"]), "'1.10'", {"levels": ["1.1", "1.10", "1.2"]}
    ),
    "shifted codes": Case(
        rows([1, 2, 3]).assign(before=lambda x: x.before - 1),
        "from 0",
        {"levels": range(4)},
        105,
        4,
    ),
}


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize("name", CASES)
def test_every_source_asks_and_the_advice_works(name, source):
    case, make = CASES[name], SOURCES[source]
    (option,) = case.advice
    with pytest.raises(psm.InputError, match=f"{case.cause}.*`{option}`"):
        make(case.frame)
    table = make(case.frame, **case.advice)
    assert (table.n, len(table.levels[0])) == (case.n, case.size)


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize(
    "frame",
    [
        rows(GRADES, *[("high", "dead")] * 9),
        rows(["Iceland", "Ireland", "Niger"], *[("Nigeria", "Nigeria")] * 9),
        rows(["A", "AB", "B"]),
        rows(["A", "AA", "AAA"]),
        rows(["A", "Aa1", "Baa"]),
        rows(["no", "none", "not often"]),
        rows(["low", "lower", "lowest"]),
        rows(["I", "II", "III"]),
        rows(["type A", "type B", "type C"], ("type D", "type A")),
        rows(["won", "drawn", "lost"]),
        rows(["NAN", "KIT", "REX"]),
        rows([0, 1, 2], *[(x, x) for x in range(3, 7)], (9, 7), (6, 8), (6, 9)),
    ],
    ids=lambda frame: str(frame.before.iloc[0]),
)
def test_ordinary_labels_are_left_alone(frame, source):
    assert SOURCES[source](frame).n == len(frame)


def test_a_full_width_digit_is_that_digit():
    table = psm.Table.from_records(rows(["0", "1", "2"], ("\uff10", "1")), ["before", "after"])
    assert table.to_array()[0].tolist() == [20, 10, 4]


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize(
    "labels",
    [
        ["<20", "20-60", ">60"],
        ["0", "1-2", "10+"],
        ["under 5 years", "5 to 17 years", "18 years and over"],
        ["grade 2", "grade 9", "grade 10"],
        ["stage IV", "stage V", "stage IX"],
        ["2: mild", "3: grave", "10: dead"],
        ["(-5.0, 2.0]", "(2.0, 10.0]", "(10.0, 20.0]"],
    ],
    ids=lambda labels: labels[0],
)
def test_labels_that_carry_numbers_need_no_question(labels, source):
    assert psm.net_shift(SOURCES[source](rows(labels))).estimate == pytest.approx(SHIFT)


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize(
    "labels",
    [GRADES, ["6 months", "1 year", "2 years"], ["none", "grade 1", "grade 2"], ["-", "++", "+"]],
    ids=lambda labels: labels[0],
)
def test_a_doubt_about_the_order_stops_only_what_needs_it(labels, source):
    table = SOURCES[source](rows(labels))
    assert psm.symmetry(table).estimate == pytest.approx(RIGHT)
    with pytest.raises(psm.InputError, match="depends on the order.*`levels`"):
        psm.net_shift(table)
    settled = SOURCES[source](rows(labels), levels=labels)
    assert psm.net_shift(settled).estimate == pytest.approx(SHIFT)


def test_an_analysis_says_which_option_brings_the_rest():
    text = " ".join(str(psm.analyze(crossed(rows()))).split())
    assert "Symmetry 0.368" in text
    assert "`levels`" in text
    assert "Net shift" not in text and "towards" not in text


def test_an_order_can_be_confirmed_and_two_categories_need_none(run, write):
    frame = pd.DataFrame(CELLS, list("ABC"), list("ABC"))
    with pytest.raises(psm.InputError, match="`ordered=True`"):
        psm.net_shift(frame)
    assert psm.net_shift(psm.Table(frame, ordered=True)).estimate == pytest.approx(SHIFT)
    assert (
        "--ordered" in run("analyze", write(frame.to_csv()), "--measure", "symmetry", "--full")[1]
    )
    assert "0.171" in run("analyze", write(frame.to_csv()), "--ordered")[1]
    for make in SOURCES.values():
        result = psm.net_shift(make(pd.concat([YES_NO, YES_NO.iloc[[3] * 4]])))
        assert result.estimate == pytest.approx(0.1)
        assert "towards yes" in " ".join(str(result).split())


@pytest.mark.parametrize("source", SOURCES)
def test_a_gap_is_asked_about_where_midpoints_or_distances_matter(source):
    table = SOURCES[source](rows([1, 2, 4]))
    assert psm.net_shift(table).estimate == pytest.approx(SHIFT)
    assert psm.fit_model(table, "conditional_symmetry").df == 2
    assert psm.fit_model(table, "ordinal_quasi_symmetry", scores=[1, 2, 4]).df == 2
    with pytest.raises(psm.InputError, match="have a gap.*`levels`"):
        psm.point_symmetry(table)
    with pytest.raises(psm.InputError, match="have a gap.*`levels`"):
        psm.fit_model(table, "linear_diagonals_parameter_symmetry")
    filled = np.insert(np.insert(CELLS, 2, 0, axis=0), 2, 0, axis=1)
    settled = SOURCES[source](rows([1, 2, 4]), levels=range(1, 5))
    assert psm.point_symmetry(settled).estimate == psm.point_symmetry(filled).estimate


def test_a_model_that_is_not_asked_about_gaps_does_not_depend_on_them():
    filled = np.insert(np.insert(CELLS, 2, 0, axis=0), 2, 0, axis=1)
    for name in (name for name, model in MODELS.items() if not model.uses_distances):
        plain, padded = (psm.fit_model(cells, name).g_squared for cells in (CELLS, filled))
        assert padded == pytest.approx(plain, abs=1e-5), name


@pytest.mark.parametrize("source", SOURCES)
def test_a_variable_takes_the_categories_of_one_that_has_them_all(source):
    frame = rows([1, 2, 3], (4, 3), (4, 1))
    result = psm.marginal_point_symmetry(SOURCES[source](frame))
    square = psm.Table.from_records(frame, BOTH, levels=range(1, 5))
    assert result.estimate == psm.marginal_point_symmetry(square).estimate
    apart = SOURCES[source](frame, levels=[[1, 2, 3, 4], [1, 2, 3]])
    assert psm.marginal_point_symmetry(apart).estimate != result.estimate


@pytest.mark.parametrize("name", ["Freq", "n", "patients", "x"])
@pytest.mark.parametrize("arms", [1, 2])
def test_a_list_of_cells_is_not_counted_as_subjects(name, arms):
    cells = rows().value_counts().rename(name).reset_index()
    frame = pd.concat([cells.assign(arm=arm) for arm in "ab"[:arms]])
    with pytest.raises(psm.InputError, match=f"'{name}'.*`counts`.*`counts=False`"):
        psm.Table.from_records(frame, BOTH)
    if arms > 1:
        with pytest.raises(psm.InputError, match=f"'{name}'.*`counts`"):
            as_file(frame, variables=BOTH)
    for make in (psm.Table.from_records, as_file):
        assert make(frame, variables=BOTH, counts=name).n == 105 * arms
        assert make(frame, variables=BOTH, counts=False).n == 9 * arms


def test_columns_are_what_they_hold_whatever_they_are_called():
    staged = rows([1, 2, 3]).assign(N=np.arange(105) % 4)
    assert as_file(staged, variables=BOTH).n == psm.Table.from_records(staged, BOTH).n == 105
    pairs = pd.DataFrame([(1, 0)] * 14 + [(0, 1)] * 4 + [(0, 0)] * 9, columns=["case", "control"])
    assert as_file(pairs).to_array().tolist() == [[9, 4], [14, 0]]
    aged = pd.DataFrame({"before": [1, 1, 2, 2, 3], "after": [2, 3, 2, 3, 3], "age": range(50, 55)})
    with pytest.raises(psm.InputError, match="'age'.*`layout` 'subjects'"):
        as_file(aged, variables=BOTH)
    assert as_file(aged, variables=BOTH, layout="subjects").n == 5
    shouted = rows().rename(columns=str.upper)
    assert as_file(shouted, variables=BOTH).n == psm.Table.from_records(shouted, BOTH).n == 105


def test_an_id_that_repeats_is_asked_about():
    twice = pd.concat([rows().rename_axis("id").reset_index()] * 2)
    for make in (psm.Table.from_records, as_file):
        with pytest.raises(psm.InputError, match="'id' repeats.*`clusters`.*`skip_columns`"):
            make(twice, variables=BOTH)
        clustered = psm.symmetry(make(twice, variables=BOTH, clusters="id"))
        assert clustered.standard_error == pytest.approx(psm.symmetry(CELLS).standard_error, 0.01)
    assert as_file(twice, skip_columns="id").n == 210


def test_groups_with_the_same_ids_are_compared_only_within():
    one = rows([1, 2, 3]).rename_axis("id").reset_index().assign(arm=lambda x: x.id % 2)
    wide = pd.concat([one.assign(test="ALT"), one.assign(test="AST")])
    long = wide.melt(["id", "arm", "test"], var_name="visit")
    form = {"id": "id", "occasion": "visit", "response": "value"}
    for make, frame, options in (
        (psm.Table.from_records, wide, {"variables": BOTH}),
        (psm.Table.from_long, long, form),
        (as_file, long, form),
    ):
        table = make(frame, **options, by=["test", "arm"])
        with pytest.raises(psm.InputError, match="'id' occur in several groups.*`within`"):
            psm.analyze(table)
        later = psm.analyze(table, measures="net_shift", within="test")
        at_once = psm.analyze(make(frame, **options, by="arm", within="test"), measures="net_shift")
        assert later.differences.estimate.tolist() == at_once.differences.estimate.tolist()
        assert len(later.differences) == 2


def test_several_controls_for_a_case_are_refused_by_name():
    frame = pd.DataFrame({"matched_set": np.arange(54) // 3, "ill": [1, 0, 0] * 18})
    frame["exposed"] = np.arange(54) % 2
    for options in ({}, {"id": "matched_set", "occasion": "ill", "response": "exposed"}):
        with pytest.raises(psm.InputError, match="Several controls.*conditional logistic"):
            as_file(frame, **options)


@pytest.mark.parametrize(
    ("first", "last", "is_asked"),
    [
        ("pre", "post", True),
        ("one", "two", True),
        ("baseline", "end", False),
        ("day 7", "day 14", False),
    ],
)
def test_sorted_occasions(first, last, is_asked):
    wide = rows([1, 2, 3]).set_axis([first, last], axis=1).rename_axis("id").reset_index()
    long = wide.melt("id", var_name="time").sort_values(["id", "time"])
    form = {"id": "id", "occasion": "time", "response": "value"}
    for make in (psm.Table.from_long, as_file):
        if is_asked:
            with pytest.raises(psm.InputError, match="`occasions`"):
                make(long, **form)
        table = make(long, **form, occasions=[first, last] if is_asked else None)
        assert psm.net_shift(table).estimate == pytest.approx(SHIFT)


TABLE = ",low,medium,high\nlow,20,9,4\nmedium,3,25,11\nhigh,1,2,30\n"
LIST = rows([1, 2, 3]).to_csv(index=False, header=False)
STACKED = "arm,before,low,medium,high\n" + "".join(
    f"{arm},{line}\n" for arm in "ab" for line in TABLE.splitlines()[1:]
)


@pytest.mark.parametrize(
    ("content", "given", "cause", "advice", "n"),
    [
        ("3,5,8\n1,6,7\n4,11,15\n", {}, "totals", {"skip_rows": 3, "skip_columns": 3}, 15),
        (TABLE.replace("medium,3,", "medium,"), {}, "Line 3 is shorter", {"zeros": True}, 102),
        (TABLE.replace(",4\n", ",.\n"), {}, "line 2, column 4", {"zeros": True}, 101),
        (",a,b,c\na,75,15,10\nb,20,60,20\nc,10,15,74\n", {}, "100", {"levels": [*"abc"]}, 299),
        ("1,2\n" + LIST, {"layout": "subjects"}, "Line 1", {"header_row": 1}, 105),
        (
            "very high,very low\n" + rows().to_csv(index=False, header=False),
            {},
            "Line 1",
            {"header_row": "none"},
            106,
        ),
        (
            ",low,,high,\n,Estimate,MOE,Estimate,MOE\nlow,20,5,9,3\nhigh,3,1,25,6\n",
            {},
            "'Estimate'",
            {"skip_rows": 2, "skip_columns": [3, 5]},
            57,
        ),
        (STACKED, {}, "stacked", {"skip_rows": [5, 6, 7], "skip_columns": 1}, 105),
        (
            ",low,high,remark\nlow,20,9,few data\nhigh,3,25,checked\n",
            {},
            "'remark'",
            {"skip_columns": "remark"},
            57,
        ),
        (
            "before,after,n,source\nno,no,5,x\nno,yes,7,x\nyes,no,3,x\nyes,yes,9,x\n",
            {},
            "'source'",
            {"variables": ["before", "after"]},
            24,
        ),
    ],
    ids=lambda value: value[:12] if isinstance(value, str) else "",
)
def test_the_advice_about_a_file_works(content, given, cause, advice, n):
    with pytest.raises(psm.InputError, match=cause) as refusal:
        psm.read_table(io.StringIO(content), **given)
    assert all(f"`{option}" in str(refusal.value) for option in advice)
    assert psm.read_table(io.StringIO(content), **given, **advice).n == n


def test_a_blank_cell_is_0_and_each_dropped_text_is_named():
    assert psm.read_table(io.StringIO(TABLE.replace(",4\n", ",\n"))).n == 101
    table = as_file(rows(GRADES, ("low", "n/a"), (".", "low"), ("#DIV/0!", "")))
    assert table.dropped == 3
    assert all(f"'{text}'" in table.notes[0].message for text in ("n/a", ".", "#DIV/0!"))


def test_an_array_with_its_margins_is_asked_about():
    with_margins = np.array([[3, 5, 8], [1, 6, 7], [4, 11, 15]])
    for cells in (with_margins, with_margins / 15):
        with pytest.raises(psm.InputError, match="look like totals.*`levels`"):
            psm.symmetry(cells)
    assert psm.Table(with_margins, levels=GRADES).n == 60
    assert psm.symmetry(with_margins / 60).estimate > 0


@pytest.mark.parametrize("n", [4, 8, 20, 40, 60, 300])
def test_drawn_arrays_are_hardly_ever_refused(n):
    """The second population is the worst: its own last row and column are the sums."""
    rng = np.random.default_rng(n)
    for margin in ([1, 1, 1], [1, 1, 2]):
        shares = np.outer(margin, margin).ravel()
        tables = rng.multinomial(n, shares / shares.sum(), 200_000).reshape(-1, 3, 3)
        has_sums = (tables[:, -1] == tables[:, :-1].sum(axis=1)).all(axis=1)
        refused = 0
        for cells in tables[has_sums | (tables.sum(axis=2) == 100).all(axis=1)][:3000]:
            try:
                psm.Table(cells)
            except psm.InputError:
                refused += 1
        assert refused < len(tables) / 10_000


def test_a_claim_of_version_1_is_read_under_the_old_guesses(tmp_path):
    frames = {
        "coded": (rows([1, 2, 3], *[(1, 99)] * 9), {"levels": [[1, 2, 3], [1, 2, 3, 99]]}),
        "named": (rows([1, 2, 3], *[(1, "NAN")] * 9), {"missing": "NAN"}),
        "nested": (
            rows([1, 2, 3], (4, 3)),
            {"levels": {"before": range(1, 5), "after": [1, 2, 3]}},
        ),
    }
    text = "version = 1\n"
    for name, (frame, guesses) in frames.items():
        frame.to_csv(tmp_path / f"{name}.csv", index=False)
        then = psm.marginal_point_symmetry(psm.Table.from_records(frame, BOTH, **guesses)).estimate
        text += f'[[claim]]\ndata = "{name}.csv"\nmeasure = "marginal_point_symmetry"\n'
        text += f'estimate = "{then:.8f}"\n'
    (tmp_path / "claims.toml").write_text(text)
    assert psm.check_claims(tmp_path / "claims.toml").passed


@pytest.mark.parametrize("frame", [rows([1, 2, 3], (4, 3)), rows(["<20", "20-60", ">60"])])
def test_a_claim_on_a_table_that_was_rearranged_holds(frame, tmp_path):
    crossed(frame).to_csv(tmp_path / "table.csv")
    result = psm.marginal_point_symmetry(psm.read_table(tmp_path / "table.csv"))
    psm.save_claims(result, tmp_path / "claims.toml")
    assert psm.check_claims(tmp_path / "claims.toml").passed
