"""Tables from Python objects."""

import numpy as np
import pandas as pd
import pytest

import pysymmeasure as psm
from tests.samples import CELLS, LEVELS, codes, message, subjects

pytestmark = pytest.mark.usefixtures("quiet")
NAMES = ["before", "after"]


def test_an_array_is_labelled_by_position():
    table = psm.Table(CELLS, variables=NAMES, levels=LEVELS)
    assert (table.variables, table.levels, table.n) == (tuple(NAMES), (tuple(LEVELS),) * 2, 49)
    table.to_array()[0, 0] = 0
    assert table.to_array().tolist() == CELLS
    assert "high" in repr(table)
    with pytest.raises(psm.InputError, match="2 labels for 'row', which has 3"):
        psm.Table(CELLS, levels=["a", "b"])
    with pytest.raises(psm.InputError, match="distinct"):
        psm.Table(CELLS, variables=["a", "a"])


def test_crosstab_margins_are_checked_and_removed():
    frame = subjects()
    with pytest.warns(psm.DataWarning, match="totals"):
        table = psm.Table(pd.crosstab(frame.before, frame.after, margins=True), levels=LEVELS)
    assert (table.variables, table.to_array().tolist()) == (tuple(NAMES), CELLS)


def test_totals_in_a_list_of_cells_are_removed():
    frame = subjects(levels=[8, 9, 10])
    listed = pd.crosstab(frame.before, frame.after, margins=True, margins_name="Sum").stack()
    assert psm.Table(listed).to_array().tolist() == CELLS


def test_all_and_total_can_be_categories():
    shares = ["none", "some", "all"]
    assert psm.Table(pd.DataFrame(CELLS, shares, shares)).to_array().tolist() == CELLS
    losses = ["none", "partial", "total"]
    with pytest.raises(psm.InputError, match="if 'total' is a category, list it in `levels`"):
        psm.Table(pd.DataFrame(CELLS, losses, losses))
    assert psm.Table(pd.DataFrame(CELLS, losses, losses), levels=losses).n == 49


def test_a_frame_without_labels_is_an_array():
    assert psm.Table(pd.DataFrame(CELLS)).levels == psm.Table(CELLS).levels
    table = psm.Table(pd.DataFrame(CELLS, columns=[1, 2, 3]))
    assert psm.symmetry(table).estimate == psm.symmetry(CELLS).estimate


def test_a_frame_of_records_is_not_taken_for_a_cross_table():
    frame = subjects(levels=[1, 2, 3])
    for records in (frame, frame[frame.after > 1], frame.head(3)):
        with pytest.raises(psm.InputError, match="from_records"):
            psm.marginal_point_symmetry(records)


@pytest.mark.parametrize("missing", [None, np.nan, pd.NA, "", " ", -(2**31)])
def test_subjects_with_a_missing_value_are_dropped_and_counted(missing):
    frame = subjects(levels=[1, 2, 3]).astype(object)
    frame.loc[100], frame.loc[101] = [1, missing], [missing, missing]
    with pytest.warns(psm.DataWarning, match="Dropped 2 rows"):
        assert psm.Table.from_records(frame, NAMES).to_array().tolist() == CELLS


def test_none_is_a_category():
    table = psm.Table.from_records(subjects(levels=["None", "Mild", "Severe"]), NAMES)
    assert (table.n, table.notes) == (49, ())


def test_counts_are_frequencies():
    listed = subjects().value_counts().reset_index(name="k")
    assert (
        psm.Table.from_records(listed, NAMES, levels=LEVELS, counts="k").to_array().tolist()
        == CELLS
    )
    listed.loc[1, "k"] = -1
    with pytest.raises(psm.InputError, match="'k' .* in row 2 is negative"):
        psm.Table.from_records(listed, NAMES, counts="k")


def test_weights_are_not_counts():
    frame = subjects().assign(w=np.random.default_rng(0).gamma(2, size=49))
    result, scaled = (
        psm.symmetry(psm.Table.from_records(frame.assign(w=frame.w * k), NAMES, weights="w"))
        for k in (1, 1000)
    )
    assert (result.n, result.standard_error) == (49, pytest.approx(scaled.standard_error))
    assert "weighted" in codes(result)
    equal = psm.Table.from_records(frame.assign(w=3), NAMES, weights="w")
    assert psm.symmetry(equal).standard_error == pytest.approx(
        0.191466 * (49 / 48) ** 0.5, abs=1e-6
    )
    with pytest.raises(psm.InputError, match="weighted"):
        psm.symmetry(equal, n=49)


def test_groups_share_their_categories_and_keep_their_own_sizes():
    frame = subjects().assign(w=1.5)
    frame["arm"] = np.where(frame.before == "low", "a", "b")
    groups = psm.Table.from_records(frame, ["arm", *NAMES], weights="w").split("arm")
    assert {name: (t.n, t.shape) for name, t in groups.items()} == {
        "a": (18, (3, 3)),
        "b": (31, (3, 3)),
    }


def test_thirty_items_need_no_full_table():
    rng = np.random.default_rng(0)
    scores = np.clip(np.rint(rng.normal(2.3, 1, (2000, 1)) + rng.normal(0, 1, (2000, 30))), 0, 4)
    table = psm.Table.from_records(pd.DataFrame(scores), range(30))
    result = psm.marginal_point_symmetry(table, lambda_=1)

    # At λ = 1 the measure is Σ (a - b)² / (a + b) over Σ (a + b). Jackknife it over subjects.
    chosen = scores[:, :, np.newaxis] == np.arange(5)

    def psi(margins):
        a, b = margins[..., :2], margins[..., :2:-1]
        return ((a - b) ** 2 / (a + b)).sum((-1, -2)) / (a + b).sum((-1, -2))

    assert result.estimate == pytest.approx(psi(chosen.sum(0)))
    assert result.standard_error == pytest.approx(
        psi(chosen.sum(0) - chosen).std() * 1999**0.5, rel=0.002
    )
    with pytest.raises(psm.InputError, match="limit is 25,000,000"):
        table.to_array()
    assert sum(part.n for part in table.split("3").values()) == 2000


def test_occupied_cells_give_what_the_full_table_gives():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.binomial(4, 0.6, (500, 8)))
    table = psm.Table.from_records(frame, range(8), levels=range(5))
    listed, full = (psm.marginal_point_symmetry(t, lambda_=0) for t in (table, table.to_array()))
    assert (listed.estimate, listed.standard_error) == pytest.approx(
        (full.estimate, full.standard_error)
    )


@pytest.mark.parametrize("rows", [49, 6000])
def test_an_id_column_is_named_as_the_likely_cause(rows):
    with pytest.raises(psm.InputError, match="'id' has .* ID column"):
        psm.Table.from_records({"id": range(rows), "after": [1] * rows}, ["id", "after"])


@pytest.mark.parametrize(
    ("variables", "options", "text"),
    [
        (["before", "afte"], {}, "names 'afte', but there is no such column"),
        (NAMES, {"weights": np.ones(49)}, "must name a column"),
        (NAMES, {"counts": "after"}, "not a number"),
        ([], {}, "must name columns"),
    ],
)
def test_bad_records(variables, options, text):
    with pytest.raises(psm.InputError, match=text):
        psm.Table.from_records(subjects(), variables, **options)


def test_an_unstacked_series_has_empty_cells():
    frame = subjects([[3, 0], [1, 2]], [1, 2])
    table = psm.Table(frame.value_counts().unstack())
    assert table.to_array().tolist() == [[3, 0], [1, 2]]
    assert "1 empty cell" in message(table, "empty_cells")


def test_variables_cannot_be_swapped_by_naming_them():
    rows = pd.DataFrame({"a": [1, 1, 2], "b": [1, 2, 2]})
    for cells in rows.value_counts(), psm.Table.from_records(rows, ["a", "b"]):
        with pytest.raises(psm.InputError, match="only names them"):
            psm.Table(cells, variables=["b", "a"])


def test_levels_for_a_grouped_table_leave_the_groups_alone():
    rows = {"a": [1, 2, 3, 1], "b": [3, 2, 1, 2], "arm": [1, 1, 2, 2]}
    table = psm.Table(psm.Table.from_records(rows, ["a", "b"], by="arm"), levels=[3, 2, 1])
    assert table.levels == ((3, 2, 1), (3, 2, 1), (1, 2))


def test_counts_that_are_given_another_sample_size_say_so():
    assert [note.code for note in psm.Table([[8, 3], [1, 9]], n=42).notes] == ["sample_size_given"]
