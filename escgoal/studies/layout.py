"""The parts of a study, the same in a study file and in the server's store: JSON, plain arrays, and the uploads."""

import hashlib
import json
import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field, ValidationError

from data.errors import InputError
from data.source import Source
from data.table import StockTable
from data.values import Value, describe
from escgoal.record import FitRecord, Provenance, versions
from escgoal.studies.arrays import from_npy, to_npy
from escgoal.studies.kept_layout import prediction_parts, read_predictions, read_refits, refit_parts
from escgoal.studies.study import MAX_FITS, Choices, NamedFit, PreviousAnalysis, Study
from models.diagnostics import Diagnostics
from models.posterior import Posterior
from models.spec import ModelSpec

FORMAT_VERSION = 2
MANIFEST = "study.json"

_Key = Annotated[str, Field(pattern=r"^[0-9a-f]{16,64}$")]


class _Entry(Value):
    name: str
    key: _Key


class _Manifest(Value):
    format: Literal["escgoal-study"] = "escgoal-study"
    format_version: int = FORMAT_VERSION
    versions: dict[str, str]
    choices: Choices
    sources: tuple[_Entry, ...]
    fits: tuple[_Entry, ...] = Field(max_length=MAX_FITS)
    previous: _Entry | None
    refits: tuple[_Key, ...] = ()
    predictions: tuple[_Key, ...] = ()
    """Format 1 has neither these nor `refits`."""


class _Fit(Value):
    table: StockTable
    spec: ModelSpec
    provenance: Provenance
    diagnostics: Diagnostics
    notes: tuple[str, ...]
    dims: dict[str, tuple[str, ...]]
    draws: tuple[str, ...]
    """Array i of this list is the part `draws-i.npy`; likewise for `known`."""
    known: tuple[str, ...]


_PREVIOUS = ("ln_alpha", "beta", "sigma", "phi")


def parts(study: Study) -> dict[str, Callable[[], bytes]]:
    """Each part's name and how to make it, the manifest last. Only the manifest ever changes under its name."""
    found: dict[str, Callable[[], bytes]] = {}
    sources = tuple(_Entry(name=s.name, key=hashlib.sha256(s.content).hexdigest()) for s in study.sources)
    for entry, source in zip(sources, study.sources, strict=True):
        found[f"source-{entry.key}"] = partial(bytes, source.content)
    for fit in study.fits:
        posterior = fit.record.posterior
        found[f"fit-{fit.key}.json"] = partial(_fit_json, fit.record)
        for group, arrays in (("draws", posterior.draws), ("known", posterior.known)):
            found |= {f"fit-{fit.key}-{group}-{i}.npy": partial(to_npy, a) for i, a in enumerate(arrays.values())}
    if previous := study.previous:
        found |= {f"previous-{previous.key}-{name}.npy": partial(to_npy, previous.draws[name]) for name in _PREVIOUS}
    present = {fit.key for fit in study.fits}
    refits = [kept for kept in study.refits if kept.footing.fit in present]
    predictions = [kept for kept in study.predictions if kept.fit in present]
    for more in (*map(refit_parts, refits), *map(prediction_parts, predictions)):
        found |= more
    manifest = _Manifest(
        versions=versions(),
        choices=study.choices,
        sources=sources,
        fits=tuple(_Entry(name=fit.name, key=fit.key) for fit in study.fits),
        previous=_Entry(name=previous.name, key=previous.key) if previous else None,
        refits=tuple(kept.key for kept in refits),
        predictions=tuple(kept.key for kept in predictions),
    )
    return {**found, MANIFEST: lambda: manifest.model_dump_json(indent=1).encode()}


def assemble(read: Callable[[str], bytes]) -> Study:
    """The study whose parts `read` gives by name. Whatever is wrong with them is an `InputError`."""
    try:
        return _assemble(read)
    except InputError:
        raise
    except ValidationError as error:
        raise InputError(f"The study is damaged. {describe(error):.400}") from None
    except (LookupError, OSError, ValueError, TypeError, EOFError, RecursionError) as error:
        cause = error.strerror if isinstance(error, OSError) else error
        raise InputError(f"The study is damaged: a part is missing or unreadable ({cause!s:.200}).") from None


def _assemble(read: Callable[[str], bytes]) -> Study:
    stated = json.loads(read(MANIFEST))
    if stated["format_version"] > FORMAT_VERSION:
        raise InputError(
            f"This study was saved by a newer escgoal, in format {stated['format_version']}; this one reads up to "
            f"format {FORMAT_VERSION}. Update escgoal to open it."
        )
    manifest = _Manifest(**stated)
    previous = None
    if entry := manifest.previous:
        draws = {name: from_npy(read(f"previous-{entry.key}-{name}.npy")) for name in _PREVIOUS}
        if len({values.shape for values in draws.values()}) > 1 or draws["beta"].ndim != 1:
            raise ValueError("the previous analysis has draws of unequal length")
        previous = PreviousAnalysis(entry.name, draws, entry.key)
    return Study(
        tuple(Source(entry.name, read(f"source-{entry.key}")) for entry in manifest.sources),
        manifest.choices,
        tuple(NamedFit(entry.name, _record(read, f"fit-{entry.key}"), entry.key) for entry in manifest.fits),
        previous,
        tuple(read_refits(read, key) for key in manifest.refits),
        tuple(read_predictions(read, key) for key in manifest.predictions),
    )


def _fit_json(record: FitRecord) -> bytes:
    posterior = record.posterior
    described = _Fit(
        table=record.table,
        spec=record.spec,
        provenance=record.provenance,
        diagnostics=posterior.diagnostics,
        notes=posterior.notes,
        dims=posterior.dims,
        draws=tuple(posterior.draws),
        known=tuple(posterior.known),
    )
    return described.model_dump_json().encode()


def _record(read: Callable[[str], bytes], stem: str) -> FitRecord:
    fit = _Fit.model_validate_json(read(f"{stem}.json"))
    draws, known = (
        {name: from_npy(read(f"{stem}-{group}-{i}.npy")) for i, name in enumerate(names)}
        for group, names in (("draws", fit.draws), ("known", fit.known))
    )
    _check_arrays(fit, draws, known)
    return FitRecord(fit.table, fit.spec, Posterior(draws, known, fit.diagnostics, fit.dims, fit.notes), fit.provenance)


def _check_arrays(fit: _Fit, draws: Mapping[str, Any], known: Mapping[str, Any]) -> None:
    for name in {*draws, *fit.spec.parameters}:
        expected = (*draws["beta"].shape, *(len(known[dim]) for dim in fit.dims.get(name, ())))
        if draws[name].shape != expected or math.prod(expected[:2]) != fit.diagnostics.draws:
            raise ValueError(f"the draws of {name} have the wrong shape")
    if not all(np.isfinite(draws[name]).all() for name in fit.spec.parameters):
        raise ValueError("some draws are not numbers")
    if len({len(known[name]) for name in ("brood_year", "step", "spawners", "recruits", "covariates")}) > 1:
        raise ValueError("the broods have unequal lengths")
