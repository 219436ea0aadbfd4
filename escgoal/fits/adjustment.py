"""How far a fit's probabilities are adjusted for the record of real stocks (benchmarks/hindcast_chances.py)."""

import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from escgoal.fits.record import FitRecord
from models.spec.model_spec import Basis
from models.spec.presets import informative_priors

MEASURED = Path(__file__).with_name("adjustment.json")
FEWEST_BROODS, MOST_BROODS = 10, 30


@dataclass(frozen=True)
class Adjustment:
    k: float | None
    """The SD of the log of the factor on each draw's capacity; None if it was not measured for such a fit."""
    unmeasured: str = ""
    """The kind of fit that it was then not measured for."""


def adjustment_for(record: FitRecord, basis: Basis) -> Adjustment:
    """Between two lengths of record that were measured, k is interpolated."""
    spec, broods = record.spec, len(record.posterior.brood_years)
    unlike = {
        f"a {spec.structure} fit": spec.structure != "brood",
        f"a {spec.curve_in_prose}": spec.curve != "ricker" or spec.lags,
        "a pooled fit": spec.pool,
        f"{spec.process.title} errors": spec.errors not in _measured(),
        "a fit with covariates": spec.covariates,
        "a fit with informative priors": informative_priors(spec),
        "a shorter record": broods < FEWEST_BROODS,
        "a longer record": broods > MOST_BROODS,
    }
    if kind := next((kind for kind, is_so in unlike.items() if is_so), None):
        return Adjustment(None, kind)
    by_length = _measured()[spec.errors][basis]
    return Adjustment(float(np.interp(broods, [int(length) for length in by_length], list(by_length.values()))))


@cache
def _measured() -> dict[str, dict[str, dict[str, float]]]:
    """k by error process, basis and number of broods."""
    return json.loads(MEASURED.read_text(encoding="utf-8"))
