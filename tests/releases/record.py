"""Record what a release promises: python -m tests.releases.record FOLDER

Run it with the release's own code on the path. The tests make the same calls with today's code.
"""

import contextlib
import inspect
import io
import json
import re
import shutil
import sys
import warnings
from pathlib import Path

import numpy as np

import pysymmeasure as psm
from pysymmeasure.cli.main import main

TRIAL = Path(__file__).resolve().parents[2] / "examples" / "insomnia_trial.csv"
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
}
DATASETS = [
    *("insomnia_active", "insomnia_placebo", "mobility_britain", "mobility_denmark"),
    *(f"mobility_japan_{name}" for name in ("1955", "1975", "a", "b")),
    *("spending_1984", "spending_2016", "temperature_2010", "temperature_2016"),
]


def output_of(command):
    with contextlib.redirect_stdout(io.StringIO()) as output, contextlib.suppress(SystemExit):
        assert main(command.split()) == 0
    return output.getvalue()


def results():
    """One of each kind of result that Python gives."""
    active, placebo = (psm.datasets.load(f"insomnia_{arm}") for arm in ("active", "placebo"))
    result = psm.marginal_point_symmetry(active, lambda_=0)
    own = psm.define_measure(lambda p: p.trace(), name="agreement")
    return {
        "Table": active,
        "MeasureResult": result,
        "own MeasureResult": own(active),
        "ConfidenceInterval": result.confidence_interval(0.9),
        "Note": psm.symmetry(active).notes[0],
        "Comparison": psm.compare_measures(psm.symmetry(active), psm.symmetry(placebo), rng=1),
        "Analysis": psm.analyze({"a": active, "p": placebo}, measures=own),
        "BatchResult": psm.evaluate_batch("symmetry", [active.to_array(), placebo.to_array()]),
        "ModelFit": psm.fit_model(active, "conditional_symmetry"),
        "HypothesisTest": psm.symmetry_test(active),
        "ClaimsReport": psm.check_claims("one_table.toml"),
    }


def stored_forms():
    """The dict and the frames of each result."""
    found = results()
    frames = {name: r.to_frame() for name, r in found.items() if hasattr(r, "to_frame")}
    del frames["ClaimsReport"]
    frames |= {
        "claims": found["ClaimsReport"].to_frame().head(2),
        "contributions": found["MeasureResult"].contributions,
        "differences": found["Analysis"].differences,
        "fits": found["Analysis"].fits,
        "pairs": found["HypothesisTest"].pairs,
        "parameters": found["ModelFit"].parameters,
        "simulation": psm.simulate_measure("symmetry", found["Table"], n=99, rng=1).head(0),
    }
    return {
        "dicts": {name: r.to_dict() for name, r in found.items() if hasattr(r, "to_dict")},
        "frames": {name: frame.to_csv(index=False) for name, frame in frames.items()},
    }


def parameters_of(function):
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def interface():
    """The public names, the parameters of all that users call, and the command line's flags."""
    public = {name: getattr(psm, name) for name in psm.__all__}
    calls = {name: f for name, f in public.items() if inspect.isfunction(f)}
    calls |= {name: public[name] for name in ("Table", "Note", "ConfidenceInterval")}
    calls |= {"datasets.load": psm.datasets.load, "datasets.names": psm.datasets.names}
    attributes = {}
    for kind, result in results().items():
        attributes[kind] = [name for name in dir(result) if not name.startswith("_")]
        members = {name: getattr(type(result), name, None) for name in attributes[kind]}
        calls |= {f"{kind}.{name}": f for name, f in members.items() if callable(f)}
    return {
        "names": sorted(public),
        "datasets": psm.datasets.names(),
        "attributes": attributes,
        "flags": {
            command: sorted(set(re.findall(r"--[a-z-]+\w", output_of(f"{command} --help"))))
            for command in ("", "analyze", "check", "reproduce")
        },
        "signatures": {name: parameters_of(function) for name, function in calls.items()},
    }


def record():
    shutil.copy(TRIAL, "trial.csv")
    rng = np.random.default_rng(0)
    rows = zip(*rng.integers(1, 4, (2, 60)), rng.uniform(0.5, 3, 60).round(2), strict=True)
    Path("survey.csv").write_text(
        "before,after,w\n" + "".join(f"{a},{b},{w}\n" for a, b, w in rows)
    )
    for name, command in COMMANDS.items():
        output_of(f"analyze {command} --output {name}.json --save-claims {name}.toml")
        output_of(f"analyze {command} --output {name}.csv")
    for name in DATASETS:
        output_of(f"analyze --dataset {name} --lambda 0 --lambda 1 --save-claims {name}.toml")
    for name, content in (("interface", interface()), ("python", stored_forms())):
        Path(f"{name}.json").write_text(json.dumps(content, indent=1), encoding="utf-8")


if __name__ == "__main__":
    warnings.simplefilter("ignore", psm.DataWarning)
    Path(sys.argv[1]).mkdir()
    with contextlib.chdir(sys.argv[1]):
        record()
