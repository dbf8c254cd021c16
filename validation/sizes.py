"""Whether the default tests and intervals of models hold: python -m validation.sizes

Each population is a model's own fit to a sparse, a banded or a lopsided table, so the model is
true. The rows are saved in docs/coverage/model_sizes.csv. Give some words to run only the cases
that have one of them in their names. It fails if a share misses its target beyond its error.
"""

import sys
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from scipy.stats import norm

import pysymmeasure as psm
from pysymmeasure.models.catalogue import MODELS

from .pages import DOCS
from .users_models import USERS_MODELS

SAVED = DOCS / "coverage" / "model_sizes.csv"
ALPHA, MOST_REJECTED, MOST_MISSED, MOST_FLAGGED = 0.05, 0.075, 0.08, 0.05
# Samples are drawn in rounds, until the share is this many errors below its target.
ROUND, MOST_ROUNDS, ERRORS = 200, 4, 1
# Fewer draws than the default make a test a little less powerful, and leave its size as it is.
DRAWS = 99
SUBJECTS = 10**6
USERS = (
    *("linear_asymmetry_2", "moment_equality_2", "zero_covariance"),
    *("extended_nims", "concordance_discordance_equality"),
)


def _probit_terms(i: np.ndarray, j: np.ndarray) -> dict[str, Any]:
    return {"b": j - i}


def _cumulative_log_odds(p: np.ndarray) -> np.ndarray:
    below = p.cumsum(axis=0)[:-1, ::-1].cumsum(axis=1)[:, ::-1].diagonal(1)
    return np.log(below / p.T.cumsum(axis=0)[:-1, ::-1].cumsum(axis=1)[:, ::-1].diagonal(1))


ALL_MODELS: dict[str, Any] = {name: name for name in MODELS if name != "unidiff"}
ALL_MODELS |= {name: USERS_MODELS[name] for name in USERS}
ALL_MODELS["probit"] = psm.pair_model("symmetry", _probit_terms, link=norm.ppf, name="probit")
ALL_MODELS["own_log_odds"] = psm.define_model(
    _cumulative_log_odds, lambda k: {"delta": 1}, name="own_log_odds"
)
ALL_MODELS["quasi_symmetry at 1"] = psm.built_in_model("quasi_symmetry", lambda_=1)
ALL_MODELS["gaussian_symmetry at -0.5"] = psm.built_in_model("gaussian_symmetry", lambda_=-0.5)
NESTED = (
    ("symmetry", "quasi_symmetry"),
    ("conditional_symmetry", "diagonals_parameter_symmetry"),
    ("marginal_homogeneity", "extended_marginal_homogeneity"),
    ("independence", "homogeneous_rc_association"),
)


def _table(size: int, lean: float, falling: float) -> np.ndarray:
    i, j = np.indices((size, size))
    uneven = np.random.default_rng(size).gamma(8, size=(size, size))
    return uneven * np.exp(lean * np.sign(j - i) + lean * (j - i) / size - falling * abs(j - i))


# A table, and the size of a sample.
POPULATIONS = {
    "sparse, 4×4": (_table(4, 0.2, 0.2), 35),
    "sparse, 6×6": (_table(6, 0.2, 0.2), 70),
    "banded, 5×5": (_table(5, 0.2, 1.6), 120),
    "lopsided, 4×4": (_table(4, 1.0, 0.4), 60),
    "sparse, 9×9": (_table(9, 0.2, 0.3), 200),
}
# These call a function of the user's thousands of times in each fit, and get one small table.
SLOW = ("zero_covariance", "concordance_discordance_equality", "own_log_odds")


class Case(NamedTuple):
    what: str
    model: str
    population: str
    given: str = ""


def _true_fit(case: Case) -> psm.ModelFit:
    table = POPULATIONS[case.population][0]
    return psm.fit_model(np.rint(SUBJECTS * table / table.sum()), ALL_MODELS[case.model])


def _verdict(
    case: Case, truth: psm.ModelFit, draw: Callable[[], np.ndarray], seed: int
) -> tuple[bool, bool]:
    """Whether the default result errs on a sample, and whether it is flagged."""
    options = {"n_resamples": DRAWS, "rng": seed}
    fit = partial(psm.fit_model, model=ALL_MODELS[case.model], **options)
    if case.what == "interval":
        name = "phi" if "rc_" in case.model else truth.coefficients.index[-1]
        intervals = fit(draw()).confidence_intervals
        # The default interval contains the plain profile, which is much faster.
        for method in ("profile", "recommended"):
            low, high = intervals(method=method, coefficients=name).iloc[0]
            if low <= truth.coefficients[name] <= high:
                return False, False
        return not np.isnan(low + high), np.isnan(low + high)
    result: Any
    if case.what == "test":
        result = fit(draw())
    elif case.what == "groups":
        result = fit({"a": draw(), "b": draw()}, common=True)
    elif case.what == "proportional":
        result = fit({"a": draw(), "b": draw()}, proportional=True)
    else:
        fits = psm.fit_models(draw(), [case.model, case.given]).values()
        if not all(x.converged for x in fits):
            return False, True
        result = psm.compare_fits(*fits, **options)
    return result.p_value <= ALPHA, not result.reliable


def studied(case: Case) -> dict[str, Any]:
    truth, n = _true_fit(case), POPULATIONS[case.population][1]
    rng, shares = (
        np.random.default_rng([n, *case.model.encode()]),
        truth.fitted.ravel() / truth.fitted.sum(),
    )
    target = MOST_MISSED if case.what == "interval" else MOST_REJECTED

    def draw() -> np.ndarray:
        return rng.multinomial(n, shares).reshape(truth.fitted.shape)

    verdicts: list[tuple[bool, bool]] = []
    for _ in range(MOST_ROUNDS):
        verdicts += [_verdict(case, truth, draw, len(verdicts) + k) for k in range(ROUND)]
        wrong, flagged = np.mean(verdicts, axis=0)
        error = np.sqrt(ALPHA * (1 - ALPHA) / len(verdicts))
        if wrong + ERRORS * error < target:
            break
    row = {"samples": len(verdicts), "wrong": wrong, "flagged": flagged}
    row["holds"] = wrong - 2 * error <= target and flagged < MOST_FLAGGED
    print(*case, *row.values(), flush=True)
    return case._asdict() | row


def cases() -> Iterator[Case]:
    for population in ("sparse, 6×6", "banded, 5×5", "lopsided, 4×4"):
        for model in (x for x in ALL_MODELS if x not in SLOW):
            yield Case("test", model, population)
            has_coefficients = len(_true_fit(Case("", model, population)).coefficients) > 0
            # Most of this one's fits lie at infinity, and an interval takes many seconds.
            if has_coefficients and model != "rc_association":
                yield Case("interval", model, population.replace("6×6", "4×4"))
        yield from (Case("nested", simple, population, general) for simple, general in NESTED)
        for model in ("conditional_symmetry", "quasi_symmetry", "extended_marginal_homogeneity"):
            yield Case("groups", model, population)
        yield Case("proportional", "quasi_symmetry", population)
    yield from (Case("test", model, "sparse, 4×4") for model in SLOW)
    for model in ("symmetry", "conditional_symmetry", "quasi_symmetry", "marginal_homogeneity"):
        yield Case("test", model, "sparse, 9×9")


def _saved_with(row: dict[str, Any]) -> pd.DataFrame:
    """All the saved rows. Each is saved as it comes, since a whole run takes over an hour."""
    earlier = pd.read_csv(SAVED, keep_default_na=False).to_dict("records") if SAVED.exists() else []
    rows, key = pd.DataFrame([*earlier, row]), list(Case._fields)
    rows = rows.drop_duplicates(key, keep="last").sort_values(key)
    rows.round(4).to_csv(SAVED, index=False)
    return rows


def main(words: list[str]) -> int:
    chosen = [x for x in cases() if not words or any(word in " ".join(x) for word in words)]
    if not chosen:
        sys.exit("No case has any of these words.")
    # Those with estimated scores take the longest, so they are started first.
    chosen.sort(key=lambda case: "rc_" not in case.model + case.given)
    workers = Parallel(-1, batch_size=1, return_as="generator_unordered")
    for row in workers(map(delayed(studied), chosen)):
        rows = _saved_with(row)
    print(rows.groupby("what")[["wrong", "flagged"]].describe().round(3).T.to_string())
    return int(not rows.holds.all())


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
