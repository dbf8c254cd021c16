"""Save claims of every kind, as a release's users could: python -m tests.releases.record FOLDER

Run it with the release's own code on the path. The tests check the claims with today's code.
"""

import contextlib
import io
import shlex
import shutil
import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import pysymmeasure as psm
from pysymmeasure.cli.main import main

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
OWN_MEASURES = [
    psm.define_measure(
        lambda p, k: p.trace() ** k, name="powered", parameters={"k": 1}, bounds=(0, 1)
    ),
    psm.pair_measure("symmetry", mean="harmonic", name="harmonic"),
    psm.define_measure(
        lambda p: p[0, -1] + p[-1, 0],
        name="corner",
        bounds=(0, 1),
        components=lambda p: {"upper": p[0, -1], "lower": p[-1, 0]},
    ),
]
OWN_MODELS = [
    psm.pair_model("symmetry", lambda i, j: {"near": j - i == 1, "far": j - i > 1}, name="two"),
    psm.define_model(lambda p: p[0].sum() - p[:, 0].sum(), name="same top"),
]


def smoothed(counts):
    return psm.symmetry(counts + 0.5).estimate


FEW_RUNS = {"replications": 40, "rng": 1}
EVERY_METHOD = "--interval wald --interval inversion --interval bootstrap"
COMMANDS = {
    "one_table": f"--dataset mobility_japan_1955 --d 0.999 --lambda 0 --lambda 1 {EVERY_METHOD}",
    "two_arms": "trial.csv --by arm --counts patients --levels <20 20-30 30-60 >60 --lambda 0.6",
    "weighted": "survey.csv --variables before after --weights w --levels 1 2 3 --lambda 1",
    "further": "--dataset insomnia_active --lambda 1 --measure point_symmetry --measure "
    "conditional_symmetry --measure cumulative_symmetry --measure marginal_homogeneity --measure "
    "ordinal_marginal_homogeneity --measure directional_symmetry --measure "
    "directional_marginal_homogeneity",
    "three_way": "--dataset spending_2016 --direction 1,0,1 --lambda -0.4 --confidence-level 0.9",
    "long_form": "visits.csv --id patient --occasion month --response score --baseline baseline "
    "--by arm --measure net_shift --interval wald",
    "design": "clusters.csv --variables before after --weights w --strata region --clusters "
    "school --by sex --missing 9 --measure net_shift --measure symmetry --lambda 1 --interval wald",
    "no_options": "guessed.csv --measure relative_position --interval wald",
    "within": "laboratory.csv --id subject --occasion visit --response grade --by arm "
    "--within parameter --levels low normal high --occasions Baseline 'Week 4' --summary",
    "selected": "visits.csv --variables baseline score --where month=5 --nominal --lambda 1",
}


def output_of(command):
    with contextlib.redirect_stdout(io.StringIO()) as output, contextlib.suppress(SystemExit):
        assert main(shlex.split(command)) == 0
    return output.getvalue()


def claimed_results():
    """Every kind of result that has claims, on every kind of table that claims can name."""
    rows = pd.read_csv("clusters.csv")
    design = {"weights": "w", "strata": "region", "clusters": "school", "by": "sex", "missing": 9}
    visits = {"id": "patient", "occasion": "month", "response": "score", "by": "arm"}
    sources = {
        "survey file": psm.read_table("clusters.csv", variables=["before", "after"], **design),
        "survey frame": psm.Table.from_records(rows, ["before", "after"], **design),
    }
    pairs = {name: list(table.split().values()) for name, table in sources.items()}
    for name, table in {
        "visits file": psm.read_table("visits.csv", **visits),
        "visits frame": psm.Table.from_long(pd.read_csv("visits.csv"), **visits),
    }.items():
        pairs[name] = [table.split()["drug"].select(1, month) for month in (3, 5)]
    claimed = {}
    for name, tables in pairs.items():
        first, second = map(psm.net_shift, tables)
        joint = psm.joint_estimates({"first": first, "second": second})
        claimed[name] = [
            *(joint, joint.contrast([1, -2]), joint.equality_test(), joint.region()),
            joint.test([[1, 0], [1, -1]]),
            psm.compare_measures(first, second, n_resamples=199, rng=1),
            psm.symmetry_test(tables[0]),
            psm.marginal_homogeneity_test(tables[0]),
        ]
    cells = np.array([[10, 6, 2], [2, 10, 6], [1, 2, 10]])
    shares = cells.ravel() / 49
    covariance = (np.diag(shares) - np.outer(shares, shares)) / 30
    given = psm.Table(cells / 49, covariance=covariance, df=12)
    fits = [psm.fit_model(cells, model) for model in ("symmetry", "diagonals_parameter_symmetry")]
    denmark = psm.datasets.load("mobility_denmark")
    return claimed | {
        "given": [psm.symmetry(given), psm.symmetry_test(given), psm.symmetry(cells / 49, n=70)],
        "fits": [*fits, psm.compare_fits(*fits)],
        "own": [OWN_MEASURES[0](cells, k=3), OWN_MEASURES[1](denmark, lambda_=0)],
        "components": OWN_MEASURES[2](cells),
        "few resamples": [
            psm.compare_measures(psm.symmetry(cells), psm.symmetry(denmark), n_resamples=99, rng=x)
            for x in (2, None)
        ],
        "intervals": [
            psm.symmetry(denmark).confidence_interval(method=method, n_resamples=499, rng=1)
            for method in ("wald", "inversion", "bootstrap")
        ],
        "tests": [
            psm.symmetry_test(denmark, method="exact", n_resamples=999, rng=1),
            psm.symmetry_test([[8, 3], [1, 9]], method="exact", alternative="greater"),
            psm.marginal_homogeneity_test(denmark, method="bhapkar"),
            psm.partial_symmetry_test(denmark),
        ],
        "summary": psm.analyze(cells, measures="net_shift", intervals="wald").summary(),
        "studies": [
            psm.simulate_measure("symmetry", cells, n=40, replications=200, rng=1),
            psm.simulate_power(
                "net_shift", {"a": cells, "b": cells.T}, n=30, replications=40, rng=1
            ),
            psm.required_sample_size("symmetry_test", cells, replications=200, rng=1),
            psm.simulate_measure("symmetry", cells, n=40, methods="recommended", **FEW_RUNS),
            psm.simulate_measure("symmetry", cells, n=40, estimator=smoothed, **FEW_RUNS),
        ],
    }


def claimed_models():
    vision = psm.datasets.load("vision_women")
    arms = {arm: psm.datasets.load(f"insomnia_{arm}") for arm in ("active", "placebo")}
    apart, alike = (psm.fit_model(arms, "conditional_symmetry", common=x) for x in (None, True))
    in_dollars = psm.fit_model(vision, "ordinal_quasi_symmetry", scores=[5e3, 15e3, 35e3, 75e3])
    own = [psm.fit_model(vision, model) for model in OWN_MODELS]
    return {
        "groups": [apart, alike, psm.compare_fits(alike, apart)],
        "limits": [alike.confidence_intervals(method=x) for x in ("profile", "wald")],
        "small coefficient": [in_dollars, in_dollars.confidence_intervals()],
        "own models": [*own, own[0].confidence_intervals(0.9)],
        "several": psm.fit_models(vision, ["symmetry", "quasi_symmetry", "marginal_homogeneity"]),
        "boundary": psm.fit_model([[5, 3, 1], [0, 4, 2], [0, 0, 6]], "conditional_symmetry"),
        "model power": psm.simulate_power("conditional_symmetry", vision, n=300, **FEW_RUNS),
    }


def write_data():
    shutil.copy(EXAMPLES / "insomnia_trial.csv", "trial.csv")
    shutil.copy(EXAMPLES / "arthritis.csv", "visits.csv")
    shutil.copy(EXAMPLES / "laboratory.csv", "laboratory.csv")
    rng = np.random.default_rng(0)
    rows = zip(*rng.integers(1, 4, (2, 60)), rng.uniform(0.5, 3, 60).round(2), strict=True)
    Path("survey.csv").write_text(
        "before,after,w\n" + "".join(f"{a},{b},{w}\n" for a, b, w in rows)
    )
    school = np.arange(240) // 10
    answers = rng.choice([1, 2, 3, 9], (240, 2), p=[0.4, 0.3, 0.25, 0.05])
    pd.DataFrame(answers, columns=["before", "after"]).assign(
        school=school, region=school // 8, w=1 + school % 3, sex=rng.choice(["f", "m"], 240)
    ).to_csv("clusters.csv", index=False)
    # Its encoding, separator, title, layout and totals are all left to the reader.
    Path("guessed.csv").write_bytes(
        "Douleur\r\n\r\n;léger;modéré;sévère;Total\r\nléger;10;6;2;18\r\nmodéré;2;10;6;18\r\n"
        "sévère;1;2;10;13\r\nTotal;13;18;18;49\r\n".encode("cp1252")
    )


def record():
    write_data()
    psm.save_claims(claimed_results(), "every_kind.toml")
    psm.save_claims(claimed_models(), "models.toml")
    for name, command in COMMANDS.items():
        output_of(f"analyze {command} --save-claims {name}.toml")


if __name__ == "__main__":
    warnings.simplefilter("ignore", psm.DataWarning)
    Path(sys.argv[1]).mkdir()
    with contextlib.chdir(sys.argv[1]):
        record()
