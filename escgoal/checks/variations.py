"""The refits that test a fit: without each year, without its latest years, and under other assumptions."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, get_args

from data.errors import InputError
from data.table import YearSelection
from escgoal.checks.refits import on_years
from escgoal.fits.differences import fitted_years, settings_of
from escgoal.fits.record import FitRecord
from models.numbers import significant
from models.spec.model_spec import ModelSpec
from models.spec.presets import PRESETS
from models.spec.priors import Prior
from models.spec.terms import prior_for, replacing, term_of
from models.structures import validate

Check = Literal["drop-one", "retrospective", "priors"]
CHECKS: tuple[Check, ...] = get_args(Check)
PEELS = 10
FEWEST_LEFT = 10
"""A retrospective keeps at least this many years."""


@dataclass(frozen=True)
class Variation:
    check: Check
    label: str
    """Completes a sentence such as "S_msy is higher ...": `without 1989`."""
    spec: ModelSpec | None
    """None if the data cannot support it, and then `detail` says why."""
    year: int | None = None
    """The year left out, or the last year used."""
    detail: str = ""


def variations(record: FitRecord, checks: Iterable[str] = CHECKS, peels: int = PEELS) -> list[Variation]:
    """The refits for these checks. A retrospective drops up to `peels` of the latest years, one more each time."""
    record.spec.require_alone()
    checks = set(checks)
    if not checks or not checks <= set(CHECKS):
        raise InputError(
            f"Choose one or more checks from {', '.join(CHECKS)}; got {', '.join(sorted(checks)) or 'none'}."
        )
    if peels < 1:
        raise InputError(f"A retrospective drops at least 1 year; got {peels}.")
    years, chosen = fitted_years(record), record.spec.years
    planned = []
    if "drop-one" in checks:
        for year in years:
            without = chosen.but(excluded=sorted({*chosen.excluded, year}))
            planned.append(_on_years(record, without, "drop-one", f"without {year}", year))
    if "retrospective" in checks:
        for year in years[FEWEST_LEFT - 1 : -1][-peels:]:
            planned.append(_on_years(record, chosen.but(last=year), "retrospective", f"with data to {year}", year))
    if "priors" in checks:
        seen = [settings_of(record.spec)]
        for label, spec in _assumptions(record):
            if (settings := settings_of(spec)) not in seen:
                seen.append(settings)
                changed = (name for name in settings if settings[name] != seen[0][name])
                detail = "; ".join(f"{name.removeprefix('Prior on ')}: {settings[name]}" for name in changed)
                planned.append(Variation("priors", label, spec, detail=detail))
    if not planned:
        raise InputError(f"A retrospective needs more than {FEWEST_LEFT} years; this fit has {len(years)}.")
    return planned


def count_missing(record: FitRecord, made: Sequence[Variation]) -> int:
    """How many refits would complete the checks that these belong to. A retrospective goes back as far as they do."""
    missing, years = 0, fitted_years(record)
    for check in {variation.check for variation in made}:
        own = [variation for variation in made if variation.check == check]
        if check == "priors":
            planned = len(variations(record, [check]))
        elif check == "retrospective":
            planned = sum(year >= min(variation.year or 0 for variation in own) for year in years[:-1])
        else:
            planned = len(years)
        missing += max(0, planned - len(own))
    return missing


def _on_years(record: FitRecord, years: YearSelection, check: Check, label: str, year: int) -> Variation:
    try:
        spec = on_years(record, years)
        if check == "retrospective":  # An earlier end can leave, say, no absolute count.
            validate(record.table, spec)
        return Variation(check, label, spec, year)
    except InputError as error:
        return Variation(check, label, None, year, str(error))


def _assumptions(record: FitRecord) -> Iterator[tuple[str, ModelSpec]]:
    """Whole sets of priors, then one at a time the alternatives that a reviewer might defend."""
    spec, largest = record.spec, significant(record.posterior.largest_spawners)
    yield "with the default priors", spec.but(priors={})
    yield "with flat priors", spec.but(priors=PRESETS["stikine-2024"].priors)
    vague = prior_for("sigma", spec.priors)[1].family == "gamma_precision"
    alternatives = [
        ("a prior for low productivity", "ln_alpha", "normal(1, 0.5)"),
        ("a prior for high productivity", "ln_alpha", "normal(2, 0.5)"),
        ("a lognormal prior on capacity", "S_max", f"lognormal({largest}, 1)"),
        ("a flat prior on capacity", "S_max", f"uniform(0, {3 * largest})"),
        ("a flat prior on σ", "sigma", "uniform(0, 10)")
        if vague
        else ("a gamma prior on 1/σ²", "sigma", "gamma_precision(0.001, 0.001)"),
        *((t.alternative[0], t.parameter, t.alternative[1]) for t in spec.process.terms if t.alternative),
    ]
    for covariate in spec.covariates:
        label = f"a prior for a small effect of {covariate.column.removeprefix('cov_')}"
        alternatives.append((label, covariate.parameter, "normal(0, 0.1)"))
    for label, term, prior in alternatives:
        if spec.uses(term_of(term).parameter):
            yield f"with {label}", spec.but(priors=replacing(spec.priors, {term: Prior.parse(prior)}))
    if spec.lags:
        weak = {f"{lag}_scaled": Prior.parse("normal(0, 0.25)") for lag in spec.lag_parameters}
        yield "with a prior for weak brood interaction", spec.but(priors=replacing(spec.priors, weak))
    start = "stationary" if spec.ar1_start == "free" else "free"
    yield f"with a {start} AR1 start", spec.but(ar1_start=start)
