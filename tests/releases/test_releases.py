"""The claims that users saved with a release still hold.

Each folder here was written with the code of the commit that it is named after.
"""

from pathlib import Path

import pytest

import pysymmeasure as psm
from tests.releases.record import OWN_MEASURES, OWN_MODELS, smoothed

CLAIMS = sorted(Path(__file__).parent.glob("*/*.toml"))


def test_there_are_releases():
    assert {path.parent.name for path in CLAIMS} >= {"9bd42c2", "f2d0193", "35faabf"}


@pytest.mark.parametrize("path", CLAIMS, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_saved_claims_still_pass(path, quiet):
    report = psm.check_claims(path, measures=OWN_MEASURES, models=OWN_MODELS, estimators=[smoothed])
    assert report.passed, report
