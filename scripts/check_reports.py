"""Compile the LaTeX reports and open the HTML ones: python scripts/check_reports.py FOLDER

It leaves pictures of them in FOLDER. It needs pdflatex, lualatex, pdftoppm and chromium on the
PATH, and the font Noto Sans CJK JP.
"""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np

import pysymmeasure as psm

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))
from tests.samples import AWKWARD, arthritis, awkward_tables, exams, laboratory
from validation.coverage.populations import heavy_tailed

PREAMBLES = {
    "pdflatex": r"\usepackage[T1]{fontenc}",
    "lualatex": r"\usepackage{fontspec}\setmainfont{Noto Sans CJK JP}",
}


def run(*command: str) -> str:
    done = subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace")
    if done.returncode:
        sys.exit(f"{done.stdout[-2000:]}{done.stderr[-2000:]}\nFailed: {' '.join(command)}")
    return done.stdout


def compile_latex(name: str, body: str, engine: str) -> None:
    Path(f"{name}.tex").write_text(
        rf"\documentclass{{article}}\usepackage{{booktabs}}"
        f"{PREAMBLES[engine]}\n\\begin{{document}}\n{body}\\end{{document}}\n",
        encoding="utf-8",
    )
    log = run(engine, "-interaction=nonstopmode", "-halt-on-error", f"{name}.tex")
    run("pdftoppm", "-png", "-r", "70", f"{name}.pdf", name)
    print(f"{name}.tex compiles with {engine}; lines too wide: {log.count('Overfull')}.")


def open_page(name: str, html: str) -> str:
    """Take a picture of the page, and return the document as the browser built it."""
    page = Path(f"{name}.html").resolve()
    page.write_text(html, encoding="utf-8")
    flags = (
        "headless disable-gpu no-first-run disable-background-networking disable-component-update"
    )
    browser = ["chromium", *(f"--{flag}" for flag in flags.split()), "--user-data-dir=browser"]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        browser.append("--no-sandbox")
    run(*browser, "--window-size=1000,12000", f"--screenshot={name}-page.png", page.as_uri())
    return run(*browser, "--dump-dom", page.as_uri())


Path(sys.argv[1]).mkdir(exist_ok=True)
os.chdir(sys.argv[1])
countries = [name for name in psm.datasets.names() if name.startswith("mobility_")]
confusions = heavy_tailed(100, "all pairs")
classes = np.random.default_rng(0).multinomial(20_000, (confusions / confusions.sum()).ravel())
usual = {
    "one-table": psm.datasets.load("vision_women"),
    "two-arms": {arm: psm.datasets.load(f"insomnia_{arm}") for arm in ("active", "placebo")},
    "six-groups": {name.removeprefix("mobility_"): psm.datasets.load(name) for name in countries},
    "100-classes": psm.Table(classes.reshape(100, 100), levels=[f"class {i}" for i in range(100)]),
}
for name, tables in usual.items():
    analysis = psm.analyze(tables, intervals=["wald", "recommended"]).full()
    compile_latex(name, analysis.to_latex(), "pdflatex")
    open_page(name, analysis.to_html())

long_form = {"id": ["subject", "parameter"], "occasion": "visit", "response": "grade"}
parameters = psm.Table.from_long(laboratory(8), **long_form, by=["parameter", "arm"])
shapes = {
    "two-by-two": psm.analyze(psm.Table([[18, 11], [3, 14]], levels=["no", "yes"])),
    "visits": psm.analyze(arthritis(), measures="net_shift"),
    "parameters": psm.analyze(parameters, within="parameter", reference="placebo"),
    "raters": psm.analyze(exams(), pairs="all"),
    "nominal": psm.analyze(psm.Table(usual["one-table"].to_array(), ordered=False)),
}
for name, analysis in shapes.items():
    compile_latex(name, analysis.to_latex(), "pdflatex")
    open_page(name, analysis.to_html())

awkward = psm.analyze(awkward_tables(), lambdas=[0, 1]).full()
latin = [label if label.isascii() else "é ß często" for label in AWKWARD]
cells = awkward.tables[next(iter(awkward.tables))].to_array()

compile_latex(
    "latin",
    psm.analyze(psm.Table(cells, levels=latin), measures="all").full().to_latex(),
    "pdflatex",
)
compile_latex("awkward", awkward.to_latex(), "lualatex")
document = open_page("awkward", awkward.to_html())
if "<script" in document or "&lt;script&gt;" not in document:
    sys.exit("A label did not stay text in the browser.")
print("The pages open, and the labels stay text.")
