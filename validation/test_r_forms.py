"""R's objects have Python's numbers, in their frames, their text and their methods."""

import json
import subprocess

import numpy as np
import pandas as pd
import pytest
from hypothesis import settings

from tests.results.test_forms import DECIMAL, KINDS, SCHEMA, drawn_subjects

from .pages import ROOT

pytestmark = pytest.mark.filterwarnings("ignore::pysymmeasure.DataWarning")
# R's methods show these rows, each with its best interval.
SHOWN = {"fit": ["coefficient"], "fits": ["coefficient"], "groups": ["effect"]} | {
    kind: ["measure"] for kind in ("one table", "arms", "visits")
}


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    """Drawn subjects, with R's forms of each kind of result on them."""
    folder, count = tmp_path_factory.mktemp("forms"), max(2, settings().max_examples // 60)
    drawn = {
        folder / f"{seed}.csv": drawn_subjects(seed, (60, 400)[seed % 2], 3 + seed % 2)
        for seed in range(count)
    }
    for path, rows in drawn.items():
        rows.to_csv(path, index=False)
    subprocess.run(["Rscript", "validation/r_forms.R", *drawn], cwd=ROOT, check=True)
    return [
        (rows, json.loads(path.with_suffix(".csv.json").read_text("utf-8")))
        for path, rows in drawn.items()
    ]


def assert_same(in_r, in_python):
    finite = np.where(np.isfinite(np.array(in_python, float)), in_python, np.nan)
    np.testing.assert_allclose(np.array(in_r, float), finite.astype(float), rtol=1e-12)


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "size"])
def test_each_number_is_equal_in_r(kind, samples):
    for rows, in_r in samples:
        result, forms = KINDS[kind](rows), in_r[kind]
        frame, r_frame = result.to_frame(components=True), pd.DataFrame(forms["rows"])
        assert r_frame.title.tolist() == frame.title.tolist()
        assert_same(r_frame.reindex(columns=SCHEMA), frame[SCHEMA].astype(float))
        if "p_value" in forms:
            assert_same(
                [forms["statistic"], forms["p_value"]], [frame.statistic[0], result.p_value]
            )
            continue
        assert DECIMAL.findall(forms["text"]) == DECIMAL.findall(str(result)) != []

        shown = frame[frame.kind.isin(SHOWN.get(kind, ["measure", "difference", "contrast"]))]
        shown = shown[shown.method != "wald"] if kind == "arms" else shown
        tidy = pd.DataFrame(forms.get("tidy", {"estimate": []}))
        assert_same([*forms.get("coef", {}).values()], shown.estimate)
        assert_same(tidy.estimate, shown.estimate)
        if kind not in ("fit", "fits") and len(shown):
            for side in ("low", "high"):
                assert_same([*pd.Series(forms[side])], shown[side])
                assert_same(tidy[f"conf.{side}"], shown[side])
