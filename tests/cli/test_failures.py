"""Whatever goes wrong, the command says so in one line, and never with a failed check's code."""

import io
import json
import subprocess
import sys
from pathlib import Path

import pytest

import pysymmeasure as psm
from pysymmeasure.cli import analyze
from tests.samples import CSV, subjects

QUICK = ("--interval", "wald", "--measure", "symmetry", "--lambda", "1")
CLAIM = 'version = 1\n[[claim]]\ncells = [[5, 9], [1, 5]]\nmeasure = "symmetry"\nestimate = "{}"\n'


def assert_refused(outcome, text):
    code, _, errors = outcome
    assert (code, errors.count("\n")) == (2, 1)
    assert text in errors


def test_a_name_may_start_with_a_tilde(run, write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert_refused(run("analyze", "~nobody here.csv"), "Cannot read")
    assert_refused(run("check", "~nobody.toml"), "Cannot read")
    write(CSV, "~$draft.csv")
    assert run("analyze", "~$draft.csv", *QUICK)[0] == 0


@pytest.mark.parametrize("name", ["x" * 300, "table.csv/out.txt", "loop", "a\0b"], ids=len)
def test_a_bad_output_path(run, write, tmp_path, name):
    (tmp_path / "loop").symlink_to("loop")
    assert_refused(
        run("analyze", write(CSV), *QUICK, "--output", f"{tmp_path}/{name}"), "Cannot write"
    )


def test_a_read_only_file_is_not_replaced(run, write):
    kept = write("mine", "out.txt")
    kept.chmod(0o444)
    assert_refused(run("analyze", write(CSV), *QUICK, "--output", kept), "read-only")
    assert kept.read_text() == "mine"


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs Linux's /dev/full")
@pytest.mark.parametrize("redirection", [">/dev/full", ">&-"])
def test_standard_output_that_cannot_be_written(write, redirection):
    command = f'"$0" -m pysymmeasure check "$1" {redirection}'
    arguments = ["sh", "-c", command, sys.executable, write(CLAIM.format("0.64"), "c.toml")]
    done = subprocess.run(arguments, capture_output=True, text=True, check=False)
    assert_refused((done.returncode, "", done.stderr), "Cannot write to standard output")


@pytest.mark.parametrize("parts", [100, 3000, 100_000])
def test_a_very_deep_key(run, write, parts):
    claims = write(CLAIM.format("0.64") + "levels" + ".a" * parts + " = 1\n", "c.toml")
    assert_refused(run("check", claims), "not valid TOML")


@pytest.mark.parametrize("word", ["false", "No", " FALSE. ", "0", "none", "n/a", " "])
def test_a_denial_in_quotes_excuses_nothing(run, write, word):
    claims = write(CLAIM.format("0.11") + f'known_discrepancy = "{word}"\n', "c.toml")
    assert_refused(run("check", claims), "known_discrepancy")


def test_an_old_junit_file_does_not_outlive_an_error(run, write, tmp_path):
    junit = tmp_path / "junit.xml"
    assert run("check", write(CLAIM.format("0.64"), "c.toml"), "--junit", junit)[0] == 0
    assert run("check", write("[[claim", "c.toml"), "--junit", junit)[0] == 2
    assert not junit.exists()
    assert run("check", tmp_path / "c.toml", "--junit", tmp_path / "c.toml")[0] == 2
    assert (tmp_path / "c.toml").read_text() == "[[claim"


def test_a_fault_of_ours_is_no_failed_check(run, write, monkeypatch):
    monkeypatch.setattr(analyze, "analyze", lambda *_, **__: 1 / 0)
    assert_refused(run("analyze", write(CSV)), "ZeroDivisionError")


def test_a_repeated_option_loses_nothing(run, write, tmp_path):
    rows = subjects(levels=[1, 2, 3]).assign(arm=list("ab") * 24 + ["a"], site=[1] * 25 + [2] * 24)
    rows.loc[49] = [99, 1, "a", 1]
    path, claims = write(rows.to_csv(index=False)), tmp_path / "c.toml"
    options = ("--by", "arm", "--by", "site", "--missing", "99", "--save-claims", claims)
    out = run("analyze", path, *QUICK, *options, "--format", "json")[1]
    assert sorted(table["n"] for table in json.loads(out)["tables"]) == [12, 12, 12, 13]
    assert run("check", claims)[0] == 0
    assert_refused(run("analyze", path, "--counts", "a", "--counts", "b"), "given twice")


@pytest.mark.parametrize("encoding", ["cp1252", "cp932", "ascii"])
def test_print_works_on_any_console(monkeypatch, quiet, encoding):
    table = psm.Table([[5, 9], [1, 5]], levels=["é", "低"])
    result = psm.symmetry(table)
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), encoding))
    things = (psm.analyze(table), psm.fit_model(table, "symmetry"), result.confidence_interval())
    print(table, result, result.notes, *things, flush=True)
    assert b"0.640" in sys.stdout.buffer.getvalue()
