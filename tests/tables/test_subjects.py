"""Long form, selections and their dropouts."""

import numpy as np
import pandas as pd
import pytest

import pysymmeasure as psm
from tests.samples import codes, long_visits, visits

pytestmark = pytest.mark.usefixtures("quiet")
FORM = {"id": "id", "occasion": "week", "response": "grade"}


def crossed(frame, first, second):
    return pd.crosstab(frame[first], frame[second]).to_numpy().tolist()


def test_a_selection_keeps_everyone_who_has_its_variables():
    wide = visits()
    table = psm.Table.from_records(wide, ["0", "4", "12"], by="arm")
    assert table.n == len(wide.dropna())
    for arm, own in wide.groupby("arm"):
        for pair in (("0", "4"), ("12", "4")):
            ways = table.select(*pair).split()[arm], table.split()[arm].select(*pair)
            for part in ways:
                assert part.to_array().tolist() == crossed(own, *pair)
                assert part.dropped == own[list(pair)].isna().any(axis=1).sum() > 0
                assert codes(part) == ["missing_dropped"]


def test_long_form_gives_the_wide_table_in_any_order_of_rows():
    table = psm.Table.from_long(long_visits().sample(frac=1, random_state=0), **FORM)
    assert table.variables == ("0", "4", "12")
    assert table.select(0, 12).to_array().tolist() == crossed(visits(), "0", "12")
    chosen = psm.Table.from_long(long_visits(), **FORM, occasions=[12, 0])
    assert chosen.to_array().tolist() == crossed(visits(), "12", "0")


def test_a_baseline_column_comes_first():
    rows = visits().melt(["id", "0"], ["4", "12"], "week", "grade").rename(columns={"0": "start"})
    table = psm.Table.from_long(rows, **FORM, baseline="start")
    assert table.variables == ("start", "4", "12")
    assert table.select("start", "4").to_array().tolist() == crossed(visits(), "0", "4")


def test_a_subject_twice_on_one_occasion_is_named():
    rows = long_visits()
    with pytest.raises(psm.InputError, match="Subject '7' is there twice on the occasion '0'"):
        psm.Table.from_long(pd.concat([rows, rows.query("id == 7").head(1)]), **FORM)
    with pytest.raises(psm.InputError, match="two values of 'week'|two values of 'site'"):
        psm.Table.from_long(rows.assign(site=rows.week), **FORM, by="site")


def test_pairs_can_have_data_although_nobody_has_every_visit():
    rows = {"a": [1, 2, 1, 2], "b": [2, 2, None, None], "c": [None, None, 1, 1]}
    table = psm.Table.from_records(rows, list("abc"), levels=[1, 2])
    assert (table.n, table.select("a", "c").n) == (0, 2)
    with pytest.raises(psm.InputError, match="Nobody has all"):
        psm.marginal_point_symmetry(table)
    analysis = psm.analyze(table, pairs="all", measures="net_shift")
    assert (list(analysis.tables), codes(analysis)[0]) == (["a → b", "a → c"], "no_subjects")


def test_a_cross_table_can_be_selected_from_and_many_items_stay_a_list():
    cells = np.random.default_rng(0).poisson(3, (2, 3, 4))
    assert psm.Table(cells).select("X3", "X1").to_array().tolist() == cells.sum(axis=1).T.tolist()
    items = pd.DataFrame(np.random.default_rng(0).integers(5, size=(500, 30)))
    table = psm.Table.from_records(items, list(items))
    assert table.select(29, 3).to_array().tolist() == crossed(items, 29, 3)


@pytest.mark.parametrize(
    ("change", "text"),
    [
        ({"stratum": [0] * 99 + [1]}, "only one cluster in the stratum '1'.*Merge"),
        ({"psu": [None] + [1, 2, 3] * 33}, "'psu' .* is missing in row 1"),
    ],
)
def test_a_design_that_gives_no_variance_is_refused(change, text):
    rows = visits().head(100).assign(**{"stratum": 0, "psu": np.arange(100) % 9} | change)
    with pytest.raises(psm.InputError, match=text):
        psm.Table.from_records(rows, ["0", "4"], strata="stratum", clusters="psu")


def test_a_given_covariance_follows_its_cells_when_labels_move_them():
    cells = pd.DataFrame([[20, 9, 4], [3, 25, 11], [1, 2, 30]], [1, 2, 3], [1, 2, 3])
    expected = psm.net_shift(cells)
    for frame in (cells, cells[[3, 1, 2]], cells.iloc[::-1]):
        shares = frame.to_numpy().ravel() / 105
        covariance = (np.diag(shares) - np.outer(shares, shares)) / 105
        table = psm.Table(frame / 105, covariance=2 * covariance, df=20)
        result = psm.net_shift(table)
        assert result.standard_error == pytest.approx(2**0.5 * expected.standard_error)
        assert result.confidence_interval(method="wald").high - result.estimate == pytest.approx(
            2.085963 * result.standard_error
        )
        assert result.confidence_interval(method="inversion", rng=1).low > 0
    assert psm.net_shift(psm.Table(cells / 105, n=105)).standard_error == expected.standard_error
    scaled = psm.net_shift(psm.Table(cells / 105, n=104))
    assert scaled.standard_error == pytest.approx(expected.standard_error * (105 / 104) ** 0.5)


@pytest.mark.parametrize(
    ("options", "text"),
    [
        ({"covariance": np.eye(3)}, "must be 4×4"),
        ({"covariance": np.eye(4) * 30}, "not that of proportions"),
        ({"covariance": -np.eye(4) / 100}, "negative variance"),
        ({"covariance": np.eye(4) / 100}, "empty cell a variance"),
        ({"df": 3}, "goes with `covariance`"),
    ],
)
def test_a_covariance_that_cannot_be_right_is_refused(options, text):
    with pytest.raises(psm.InputError, match=text):
        psm.Table([[0.5, 0], [0.2, 0.3]], **options)


@pytest.mark.parametrize(("written", "meant"), [("2", 2), ("２", 2), ("02", 4)])
def test_an_id_is_one_as_a_number_as_text_and_in_full_width(written, meant):
    def tables(fifth_id):
        frame = pd.DataFrame({"id": [1, 2, 3, 1, fifth_id, 3], "week": [0, 0, 0, 4, 4, 4]})
        frame = frame.assign(grade=[1, 1, 2, 2, 1, 1], later=[2, 2, 1, 2, 2, 1])
        clustered = psm.Table.from_records(frame, ["grade", "later"], clusters="id")
        return psm.Table.from_long(frame, **FORM).n, psm.net_shift(clustered).standard_error

    assert tables(2)[0] == 3 and tables(4)[0] == 2 and tables(2)[1] != tables(4)[1]
    assert tables(written) == tables(meant)
