"""The parts of a study that hold its sensitivity checks and predictive scores."""

from collections.abc import Callable
from functools import partial
from typing import get_args

import numpy as np
from pydantic import ConfigDict, Field

from data.values import Value
from escgoal.comparing.firmness import Refit, Summary
from escgoal.comparing.variations import Check, Variation
from escgoal.studies.arrays import from_npy, to_npy
from escgoal.studies.kept import Footing, KeptPredictions, KeptRefits, Method, Predictions
from models.candidates import Estimate
from models.predictive import Prediction
from models.profiles import Profile
from models.spec import Basis, ModelSpec


class _Computed(Value):
    """A Pareto k or an S_msy may be infinite, which JSON can hold only as text."""

    model_config = ConfigDict(allow_inf_nan=True, ser_json_inf_nan="strings")


class _Summary(_Computed):
    s_msy: Estimate
    s_msy_error: float
    ess: float = Field(gt=0)
    has_yield: bool
    bounded: bool
    points: int = Field(gt=0)
    """How many of the next columns of the `.npy` part are its profile's starts and ends."""


class _Refit(Value):
    check: Check
    label: str = Field(min_length=1)
    spec: ModelSpec | None
    year: int | None
    detail: str
    converged: bool
    fault: str
    summaries: dict[Basis, _Summary]


class _Refits(Value):
    fit: str
    percent: float
    productivity_years: tuple[int, int] | None
    refits: tuple[_Refit, ...]


class _Predictions(_Computed):
    fit: str
    method: Method
    made: tuple[Prediction, ...]
    faults: tuple[str, ...]


def refit_parts(kept: KeptRefits) -> dict[str, Callable[[], bytes]]:
    stem = f"refits-{kept.key}"
    return {f"{stem}.json": partial(_refits_json, kept), f"{stem}.npy": partial(_profiles_npy, kept)}


def _refits_json(kept: KeptRefits) -> bytes:
    def summary(own: Summary) -> _Summary:
        figures = {name: getattr(own, name) for name in _Summary.model_fields if name != "points"}
        return _Summary(**figures, points=len(own.profile.starts))

    refits = tuple(
        _Refit(
            **vars(refit.variation),
            converged=refit.converged,
            fault=refit.fault,
            summaries={basis: summary(own) for basis, own in refit.summaries.items()},
        )
        for refit in kept.refits
    )
    return _Refits(**kept.footing._asdict(), refits=refits).model_dump_json().encode()


def _profiles_npy(kept: KeptRefits) -> bytes:
    profiles = (summary.profile for refit in kept.refits for summary in refit.summaries.values())
    return to_npy(np.hstack([np.empty((2, 0)), *(np.stack([own.starts, own.ends]) for own in profiles)]))


def read_refits(read: Callable[[str], bytes], key: str) -> KeptRefits:
    stated, edges = _Refits.model_validate_json(read(f"refits-{key}.json")), from_npy(read(f"refits-{key}.npy"))
    points = [summary.points for refit in stated.refits for summary in refit.summaries.values()]
    if edges.shape != (2, sum(points)) or edges.dtype.kind != "f":
        raise ValueError("the profiles of the refits have the wrong shape")
    if any(not refit.fault and len(refit.summaries) < len(get_args(Basis)) for refit in stated.refits):
        raise ValueError("a refit has no result")
    profiles = (Profile(*own) for own in np.split(edges, np.cumsum(points, dtype=int)[:-1], axis=1))

    def summary(own: _Summary) -> Summary:
        return Summary(own.s_msy, own.s_msy_error, own.ess, next(profiles), own.has_yield, own.bounded)

    refits = tuple(
        Refit(
            Variation(refit.check, refit.label, refit.spec, refit.year, refit.detail),
            {basis: summary(own) for basis, own in refit.summaries.items()},
            refit.converged,
            refit.fault,
        )
        for refit in stated.refits
    )
    return KeptRefits(Footing(stated.fit, stated.percent, stated.productivity_years), refits, key)


def prediction_parts(kept: KeptPredictions) -> dict[str, Callable[[], bytes]]:
    def make() -> bytes:
        return _Predictions(fit=kept.fit, method=kept.method, **vars(kept.predictions)).model_dump_json().encode()

    return {f"predictions-{kept.key}.json": make}


def read_predictions(read: Callable[[str], bytes], key: str) -> KeptPredictions:
    stated = _Predictions.model_validate_json(read(f"predictions-{key}.json"))
    return KeptPredictions(stated.fit, stated.method, Predictions(stated.made, stated.faults), key)
