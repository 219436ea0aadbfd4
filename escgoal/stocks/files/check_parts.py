"""The parts of a study that hold its sensitivity checks and predictive scores."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, get_args

import numpy as np
from pydantic import ConfigDict, Field

from data.values import Value
from escgoal.checks.sensitivity import Refit, Summary
from escgoal.checks.variations import Check, Variation
from escgoal.stocks.files.arrays import from_npy, to_npy
from escgoal.stocks.saved_checks import Method, Predictions, RefitConditions, SavedPredictions, SavedRefits, new_key
from models.posterior.goals import Estimate
from models.posterior.predictive import Prediction
from models.posterior.profiles import Profile
from models.spec.model_spec import Basis, ModelSpec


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
    outdated_mean: bool | None = None
    """Format 2 does not say, and there it holds of every random walk."""


class _UncheckedRefits(Value):
    fit: str
    percent: float
    productivity_years: tuple[int, int] | None
    refits: tuple[Any, ...]


class _Refits(_UncheckedRefits):
    refits: tuple[_Refit, ...]


class _Predictions(_Computed):
    fit: str
    method: Method
    made: tuple[Prediction, ...]
    faults: tuple[str, ...]


def refit_parts(saved: SavedRefits) -> dict[str, Callable[[], bytes]]:
    stem = f"refits-{saved.key}"
    return {f"{stem}.json": partial(_refits_json, saved), f"{stem}.npy": partial(_profiles_npy, saved)}


def _refits_json(saved: SavedRefits) -> bytes:
    def summary(own: Summary) -> _Summary:
        figures = {name: getattr(own, name) for name in _Summary.model_fields if name != "points"}
        return _Summary(**figures, points=len(own.profile.starts))

    refits = tuple(
        _Refit(
            **vars(refit.variation),
            converged=refit.converged,
            fault=refit.fault,
            outdated_mean=refit.outdated_mean,
            summaries={basis: summary(own) for basis, own in refit.summaries.items()},
        )
        for refit in saved.refits
    )
    return _Refits(**saved.conditions._asdict(), refits=refits).model_dump_json().encode()


def _profiles_npy(saved: SavedRefits) -> bytes:
    profiles = (summary.profile for refit in saved.refits for summary in refit.summaries.values())
    return to_npy(np.hstack([np.empty((2, 0)), *(np.stack([own.starts, own.ends]) for own in profiles)]))


def read_refits(read: Callable[[str], bytes], key: str) -> tuple[SavedRefits, list[tuple[str, Exception]]]:
    """The refits that can be read, and the label and fault of each other one."""
    stated = _UncheckedRefits.model_validate_json(read(f"refits-{key}.json"))
    edges = from_npy(read(f"refits-{key}.npy"))
    refits: list[Refit] = []
    refused: list[tuple[str, Exception]] = []
    for entry, profiles in zip(stated.refits, _profiles_by_refit(stated.refits, edges), strict=True):
        try:
            refits.append(_refit(_Refit.model_validate(entry), profiles))
        except ValueError as error:
            refused.append((f"{entry.get('label', '')!s:.100}" if isinstance(entry, dict) else "", error))
    conditions = RefitConditions(stated.fit, stated.percent, stated.productivity_years)
    # A part never changes under its name, so what is left of it needs another.
    return SavedRefits(conditions, tuple(refits), new_key() if refused else key), refused


def _profiles_by_refit(entries: Sequence[Any], edges: Any) -> list[Any]:
    """Each refit's columns. If one does not say how many it has, it has those that the others leave."""
    if edges.ndim != 2 or len(edges) != 2 or edges.dtype.kind != "f":
        raise ValueError("the profiles of the refits have the wrong shape")
    stated = [_points(entry) for entry in entries]
    spare = edges.shape[1] - sum(filter(None, stated))
    if stated.count(None) > 1 or spare < 0 or (spare and None not in stated):
        raise ValueError("the profiles of the refits have the wrong shape")
    return np.split(edges, np.cumsum([spare if n is None else n for n in stated], dtype=int), axis=1)[:-1]


def _points(entry: Any) -> int | None:
    try:
        points = [summary["points"] for summary in entry["summaries"].values()]
        whole = entry["fault"] or len(points) >= len(get_args(Basis))
    except (LookupError, TypeError, AttributeError):
        return None
    return sum(points) if whole and all(isinstance(n, int) and n > 0 for n in points) else None


def _refit(stated: _Refit, edges: Any) -> Refit:
    if not stated.fault and len(stated.summaries) < len(get_args(Basis)):
        raise ValueError("it has no result")
    summaries, first = {}, 0
    for basis, own in stated.summaries.items():
        profile = Profile(*edges[:, first : first + own.points])
        summaries[basis] = Summary(own.s_msy, own.s_msy_error, own.ess, profile, own.has_yield, own.bounded)
        first += own.points
    variation = Variation(stated.check, stated.label, stated.spec, stated.year, stated.detail)
    outdated = stated.outdated_mean
    if outdated is None:
        outdated = bool(summaries and stated.spec and stated.spec.errors == "random-walk")
    return Refit(variation, summaries, stated.converged, stated.fault, outdated)


def prediction_parts(saved: SavedPredictions) -> dict[str, Callable[[], bytes]]:
    def make() -> bytes:
        return _Predictions(fit=saved.fit, method=saved.method, **vars(saved.predictions)).model_dump_json().encode()

    return {f"predictions-{saved.key}.json": make}


def read_predictions(read: Callable[[str], bytes], key: str) -> SavedPredictions:
    stated = _Predictions.model_validate_json(read(f"predictions-{key}.json"))
    return SavedPredictions(stated.fit, stated.method, Predictions(stated.made, stated.faults), key)
