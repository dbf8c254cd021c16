import ast
import io
import json
import sys
from pathlib import Path

import pandas as pd
import pytest

import pysymmeasure as psm
from pysymmeasure.cli.messages import FLAGS
from tests.samples import CSV

WALD = ("--interval", "wald")


def test_help_and_version(run):
    assert run("--version")[:2] == (0, f"pysymmeasure {psm.__version__}\n")
    assert "reproduce" in run("--help")[1]
    assert "insomnia_active" in run("analyze", "--help")[1]


def test_text_shows_the_published_value(run):
    code, out, _ = run("analyze", "--dataset", "insomnia_active", "--full", *WALD)
    assert code == 0
    assert ["1,0", "0.564", "0.056", "(0.454,", "0.675)"] in [
        line.split() for line in out.splitlines()
    ]


def test_json_is_strict_and_has_the_promised_fields(run, write):
    out = run("analyze", write("5,2,1\n2,5,4\n3,1,5"), "--format", "json", "--lambda", "-0.5")[1]
    document = json.loads(out, parse_constant=pytest.fail)
    tied = document["results"][1]
    assert document["format_version"] == 2
    assert [tied[key] for key in ("measure", "lambda", "estimate", "standard_error", "n")] == [
        "partial_symmetry",
        -0.5,
        0,
        None,
        28,
    ]
    assert "tied_pair" in [note["code"] for note in tied["notes"]]


def test_csv_has_every_digit_and_says_what_was_left_out(run, write):
    _, out, err = run("analyze", write("1,5,9\n7,3,2"), "--format", "csv", "--lambda", "1", *WALD)
    frame = pd.read_csv(io.StringIO(out), dtype=object)
    assert float(frame.estimate[0]) == psm.marginal_point_symmetry([[1, 5, 9], [7, 3, 2]]).estimate
    assert "symmetry cannot be used" in err


def test_claims_from_standard_input_hold_their_own_cells(run, monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(CSV.encode())))
    _, out, _ = run("analyze", "-", "--full", *WALD, "--save-claims", tmp_path / "claims.toml")
    assert "Read standard input" in out
    assert psm.check_claims(tmp_path / "claims.toml").passed


def test_the_format_follows_the_ending_of_the_output(run, write, tmp_path):
    assert run("analyze", write(CSV), *WALD, "--output", tmp_path / "out.json") == (0, "", "")
    assert json.loads((tmp_path / "out.json").read_bytes())["tables"][0]["n"] == 49


@pytest.mark.parametrize(
    ("arguments", "text"),
    [
        (["--lambda", "-1"], "--lambda must be above -1"),
        (["--direction", "1,2"], "not a list of 0s and 1s"),
        (["--measure", "symetry"], "Did you mean 'symmetry'"),
        (["--levels", "low", "mid"], "not in --levels"),
        (["--seed", "-1"], "--seed must"),
        (["--by", "arm"], "--by names 'arm'"),
        (["--full", "--summary"], "not both"),
        (["--sheet", "1"], "not an Excel file"),
        (["--dataset", "insomnia_active"], "not allowed with"),
        (["--output", "absent/out.txt"], "does not exist"),
    ],
)
def test_bad_input_exits_with_2_and_a_message(run, write, arguments, text):
    code, out, err = run("analyze", write(CSV), *arguments)
    assert (code, out) == (2, "")
    assert text in err


@pytest.mark.parametrize("flag", ["--output", "--save-claims"])
def test_the_input_is_never_overwritten(run, write, tmp_path, flag):
    path = write(CSV)
    (tmp_path / "link.csv").symlink_to(path)
    (tmp_path / "hard.csv").hardlink_to(path)
    for name in ("table.csv", "link.csv", "hard.csv"):
        assert "would overwrite" in run("analyze", path, flag, tmp_path / name)[2]
    assert path.read_text() == CSV


def test_a_failed_write_leaves_the_old_file_and_nothing_else(run, write, monkeypatch, tmp_path):
    def disk_is_full(_):
        raise OSError(28, "No space left on device")

    old = write("old", "out.txt")
    monkeypatch.setattr("os.fsync", disk_is_full)
    code, _, err = run("analyze", "--dataset", "spending_1984", *WALD, "--output", old)
    assert (code, old.read_text(), list(tmp_path.iterdir())) == (2, "old", [old])
    assert "No space left" in err


def test_a_label_that_looks_like_an_argument_stays_as_it_is(run, write):
    table = write(",`levels`,rng must\n`levels`,5,2\nrng must,1,7\n")
    out = run("analyze", table, "--full", *WALD)[1]
    assert "`levels`  rng must" in out
    assert "--seed" not in out
    error = run("analyze", table, "--levels", "a", "b")[2]
    assert "not in --levels: '`levels`', 'rng must'" in error


def test_no_message_spells_out_an_argument_that_has_a_flag():
    package = Path(psm.__file__).parent
    for path in set(package.rglob("*.py")) - {
        *package.glob("interop/*"),
        *package.glob("claims/*"),
    }:
        nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
        docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
        texts = [n.value for n in set(nodes) - docstrings if isinstance(n, ast.Constant)]
        # The `pairs` of a measure or a test is not the argument of analyze.
        assert [
            text for text in texts for name in FLAGS.keys() - {"pairs"} if f"`{name}`" in str(text)
        ] == []
