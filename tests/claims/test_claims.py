from xml.etree import ElementTree

import pytest

import pysymmeasure as psm
from tests.samples import CSV, subjects

START = 'version = 1\n[[claim]]\nid = "a"\n'
JAPAN = START + 'dataset = "mobility_japan_a"\nmeasure = "symmetry"\nlambda = 0\n'
INSOMNIA = (
    START
    + 'dataset = "insomnia_active"\nmeasure = "directional_marginal_point_symmetry"\n'
    + "direction = [1, 0]\n"
)


@pytest.mark.parametrize(
    ("claim", "passed"),
    [
        (
            JAPAN + 'estimate = "0.252"\nstandard_error = "0.025"\ninterval = ["0.203", "0.301"]',
            True,
        ),
        (JAPAN + "estimate = 0.25", True),
        (JAPAN + "estimate = 0.250", False),
        (JAPAN + 'estimate = "0.253"', False),
        (JAPAN + 'estimate = "2.52e-1"', True),
        (JAPAN + 'interval = ["0.203", "0.302"]', False),
        (JAPAN + 'interval = ["0.211", "0.293"]\nconfidence_level = 0.9', True),
        (JAPAN + "estimate = 0.26\ntolerance = 0.01", True),
        (JAPAN + "estimate = 0.25\ntolerance = 0.001", False),
        (JAPAN + 'estimate = "0.3000"\nknown_discrepancy = true', True),
        (JAPAN + 'estimate = "0.252"\nknown_discrepancy = "stale"', False),
        (
            JAPAN + 'estimate = "0.300"\nknown_discrepancy = true\nrecomputed.estimate = "0.252"',
            True,
        ),
        (
            JAPAN + 'estimate = "0.300"\nknown_discrepancy = true\nrecomputed.estimate = "0.200"',
            False,
        ),
        (
            JAPAN
            + "estimate = 0.9\nstandard_error = 0.9\nknown_discrepancy = true\n"
            + "recomputed.estimate = 0.252",
            False,
        ),
        (INSOMNIA + 'component = "follow_up"\nestimate = "0.584"', True),
        (
            START
            + 'cells = [[0.4, 0.3], [0.1, 0.2]]\nmeasure = "symmetry"\nn = 10\n'
            + "standard_error = 0.43",
            True,
        ),
        (
            START + 'cells = [[0.4, 0.3], [0.1, 0.2]]\nmeasure = "symmetry"\nstandard_error = 0.43',
            False,
        ),
        (
            START
            + 'cells = [[5, 0], [0, 5]]\nmeasure = "symmetry"\nestimate = 0\n'
            + "known_discrepancy = true",
            False,
        ),
    ],
)
def test_a_claim_holds_at_its_printed_precision(write, run, claim, passed):
    path = write(claim, "claims.toml")
    report = psm.check_claims(path)
    assert report.passed is bool(report) is passed
    assert run("check", path)[0] == (0 if passed else 1)


@pytest.mark.parametrize(
    ("claim", "text"),
    [
        ("", "no claims"),
        ("version = 1", "no claims"),
        ("version = [", "not valid TOML"),
        (JAPAN.replace("version = 1", "") + "estimate = 0.252", "version = 2"),
        (JAPAN.replace("version = 1", "version = 3") + "estimate = 0.252", "versions 1 and 2"),
        (JAPAN.replace("[claim]", "[claims]"), "Unknown key 'claims'"),
        (JAPAN, "nothing to check"),
        (JAPAN + "estimate = 0.252\nstandard_eror = 9", "Did you mean 'standard_error'"),
        (JAPAN + 'estimate = "about 0.25"', "`estimate` must be a number"),
        (JAPAN + "estimate = nan", "`estimate` must be a number"),
        (JAPAN + "interval = [0.2]", "two limits"),
        (JAPAN + "estimate = 1\ntolerance = inf", "tolerance"),
        (JAPAN + "estimate = 0.252\nd = 0.9", "no parameter 'd'"),
        (JAPAN + 'estimate = 0.252\nweights = "w"', "`weights` goes with `data`"),
        (JAPAN + 'estimate = 0.252\ngroup = "a"', "`by` and `group`"),
        (JAPAN + 'estimate = 0.252\ncomponent = "father"', "no components"),
        (JAPAN + 'simulate = "coverage"\nn = 50\ncoverage = 0.9', "needs a `seed`"),
        (JAPAN + "estimate = 0.252\ncells = [[1]]", "exactly one of"),
        (JAPAN + "estimate = 0.252\n" + JAPAN[12:] + "estimate = 0.252", "same `id`"),
        (INSOMNIA + 'component = "before"\nestimate = 0', "initial, follow_up"),
        (
            START + 'data = "absent.csv"\nmeasure = "symmetry"\nestimate = 0',
            "claim 'a'.*absent.csv",
        ),
    ],
)
def test_a_doubtful_file_is_an_error_and_never_a_pass(write, run, claim, text):
    path = write(claim, "claims.toml")
    with pytest.raises(psm.InputError, match=text):
        psm.check_claims(path)
    assert run("check", path)[0] == 2


def test_a_failure_shows_printed_beside_computed_and_is_in_the_junit_file(write, run, tmp_path):
    write(CSV)
    body = 'data = "table.csv"\nmeasure = "symmetry"\nestimate = "0.238"\n'
    path = write(
        START.replace('"a"', '"<a> & \\u0001"') + body + JAPAN[12:] + "estimate = 0.252",
        "claims.toml",
    )
    code, out, _ = run("check", path, "--junit", tmp_path / "out.xml")
    assert code == 1
    assert "0.238  0.228070" in out
    suite = ElementTree.parse(tmp_path / "out.xml").find("testsuite")
    assert (suite.get("tests"), suite.get("failures"), suite[0].get("name")) == (
        "2",
        "1",
        "<a> & �",
    )
    assert "printed 0.238, computed 0.22807" in suite[0].find("failure").text
    for kept in (path, tmp_path / "table.csv"):
        assert run("check", path, "--junit", kept)[0] == 2


@pytest.mark.parametrize(
    "levels",
    [["--levels"], ["--levels-of", "after", "low", "mid", "high", "--levels-of", "before"]],
)
def test_saved_claims_hold_until_the_data_change(write, run, tmp_path, levels):
    frame = subjects().assign(arm=["a", "b"] * 24 + ["a"])
    data = write(frame.to_csv(index=False))
    (tmp_path / "paper").mkdir()
    claims = tmp_path / "paper" / "claims.toml"
    options = ["--by", "arm", "--lambda", "0", *levels, "low", "mid", "high"]
    assert run("analyze", data, *options, "--save-claims", claims)[0] == 0
    assert 'data = "../table.csv"' in claims.read_text(encoding="utf-8")
    assert run("check", claims)[0] == 0
    write(frame.to_csv(index=False) + "low,high,a\n")
    assert run("check", claims)[0] == 1


def test_reproduce_accounts_for_every_published_number(run):
    code, out, _ = run("reproduce")
    assert code == 0
    assert "holding: 392; known discrepancies: 47; failing: 0" in out
    assert "18 more values" in out


def test_beside_resampled_numbers_the_tolerance_is_for_those_alone(write):
    text = (
        'estimate = 0.26\nmethod = "bootstrap"\nseed = 1\ninterval = [0.2, 0.3]\ntolerance = 0.02'
    )
    frame = psm.check_claims(write(JAPAN + text, "claims.toml")).to_frame()
    assert frame.status.tolist() == ["fails", "holds", "holds"]


def test_the_sample_size_can_be_claimed_and_n_says_when_it_replaces_it(write):
    assert psm.check_claims(write(JAPAN + "sample_size = 1867", "claims.toml")).passed
    assert not psm.check_claims(write(JAPAN + "sample_size = 1866\ntolerance = 5", "claims.toml"))
    report = psm.check_claims(write(JAPAN + "estimate = 0.252\nn = 500", "claims.toml"))
    assert "use `sample_size`" in report.notes[0].message


def test_saving_replaces_only_what_it_saved(run, write):
    path = write(JAPAN, "claims.toml")
    command = ["analyze", "--dataset", "spending_1984", "--interval", "wald", "--save-claims", path]
    assert (run(*command)[0], path.read_text()) == (2, JAPAN)
    path.unlink()
    assert run(*command)[0] == run(*command)[0] == 0
