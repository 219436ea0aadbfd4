"""Whether the intervals are honest: fit simulated stocks, and rank each true value among its posterior draws.

Run `python -m benchmarks.calibration [STUDY ...]`. Results go to calibration.json beside this file as they come, and
a second run resumes from there; `--fresh` starts the studies again. No fit is dropped, converged or not.
"""

import zlib
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import escgoal
from benchmarks import calibration_stocks as stocks
from benchmarks.calibration_curves import PRIORS, Relation
from benchmarks.calibration_tables import RANKS, coverage_table, rank_table
from benchmarks.trials import Trials
from escgoal import Covariate, ModelSpec, Prior


@dataclass(frozen=True)
class Study:
    title: str
    simulate: Callable[[np.random.Generator, str], stocks.Stock]
    errors: str
    true_priors: bool
    """The fit is given the priors that the truth was drawn from, so every rank must be uniform."""
    structure: str = "brood"
    model: dict[str, Any] = field(default_factory=dict)
    """What else the fit's spec has, if it is not a plain Ricker curve."""

    @property
    def size(self) -> int:
        if "lags" in self.model and not self.true_priors:
            return 400
        return 200 if self.structure == "state-space" or self.model else 1000 if self.true_priors else 300


_miscounted = partial(stocks.fished_broods, counting_cv=0.3)

STUDIES = {
    "independent": Study("Independent", stocks.designed_broods, "independent", True),
    "ar1": Study("AR1", stocks.designed_broods, "ar1", True),
    "random-walk": Study("Random walk", stocks.designed_broods, "random-walk", True),
    "state-space": Study("State-space, AR1", stocks.prior_runs, "ar1", True, "state-space"),
    "default-independent": Study("Independent", stocks.fished_broods, "independent", False),
    "default-ar1": Study("AR1", stocks.fished_broods, "ar1", False),
    "default-random-walk": Study("Random walk", stocks.fished_broods, "random-walk", False),
    "default-state-space": Study("State-space, AR1", stocks.fished_runs, "ar1", False, "state-space"),
    "default-miscounted": Study("AR1, spawners miscounted (CV 0.3)", _miscounted, "ar1", False),
    "default-measurement-error": Study(
        "Measurement error, AR1, spawners miscounted (CV 0.3)", _miscounted, "ar1", False, "measurement-error"
    ),
}

_RELATIONS = {
    "beverton-holt": ("Beverton-Holt, AR1", Relation("beverton-holt"), {"curve": "beverton-holt"}),
    "hockey-stick": ("Hockey stick, AR1", Relation("hockey-stick"), {"curve": "hockey-stick"}),
    "larkin": ("Larkin (3 lags), AR1", Relation(lags=3), {"lags": 3}),
    "covariate": ("AR1 with a covariate", Relation(has_covariate=True), {"covariates": [Covariate(column="cov_sst")]}),
}
for _key, (_title, _relation, _model) in _RELATIONS.items():
    STUDIES[_key] = Study(_title, _relation.designed, "ar1", True, model=_model)
    STUDIES[f"default-{_key}"] = Study(_title, _relation.fished, "ar1", False, model=_model)
_OTHER_LAGS = {
    "needless-lags": ("no brood interaction", Relation()),
    "one-lag": ("one lag", Relation(lags=1)),
    "cycles": ("strong cycles", Relation(lags=3, cycles=True)),
}
for _key, (_title, _relation) in _OTHER_LAGS.items():
    _title = f"Larkin (3 lags), AR1, on stocks with {_title}"
    STUDIES[f"default-{_key}"] = Study(_title, _relation.fished, "ar1", False, model={"lags": 3})


def trial(key: str, number: int) -> dict[str, int]:
    """One stock's ranks, and how its fit went. It depends only on the study's key and the stock's number."""
    study, rng = STUDIES[key], np.random.default_rng([zlib.crc32(key.encode()), number])
    stock = study.simulate(rng, study.errors)
    priors = stocks.true_priors(study.errors) | PRIORS if study.true_priors else {}
    spec = ModelSpec.of(
        structure=study.structure,
        errors=study.errors,
        priors={name: Prior.parse(text) for name, text in priors.items()},
        seed=number,
        **study.model,
    )
    return ranked(escgoal.Results(escgoal.fit(stock.table, spec)), stock.truth, rng)


def ranked(results: escgoal.Results, truth: dict[str, float], rng: np.random.Generator) -> dict[str, int]:
    """Each true value's rank among its draws, and how the fit went."""
    found = {}
    for name, true in truth.items():
        draws = results.draws[name]
        # Draws with no yield tie at an S_msy of 0, and ties are broken at random.
        below = np.sum(draws < true) + rng.random() * (np.sum(draws == true) + 1)
        found[name] = int(RANKS * below / (len(draws) + 1))
    return found | {
        "true_S_msy": round(truth["S_msy"]),
        "median_S_msy": round(results.production.s_msy),
        "converged": int(results.record.diagnostics.converged),
    }


TRIALS = Trials(Path(__file__).with_suffix(".json"), trial, {key: study.size for key, study in STUDIES.items()})


def tables() -> dict[str, str]:
    """The stored results as Markdown."""
    stored = TRIALS.load()
    exact, default = (
        {study.title: stored[key] for key, study in STUDIES.items() if key in stored and study.true_priors == wanted}
        for wanted in (True, False)
    )
    return {
        "coverage": coverage_table(exact),
        "ranks": rank_table(exact),
        "default-coverage": coverage_table(default),
    }


if __name__ == "__main__":
    TRIALS.main(__doc__, tables)
