"""Three levels at which a simulation can hold a fitted stock's productivity: recent, long-term and depressed."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from data.table import format_years
from data.values import Floats, Ints
from models.numbers import number, percent, stated_percent
from models.posterior.draws import Posterior
from models.posterior.residuals import residuals
from models.spec.model_spec import ModelSpec

LevelName = Literal["recent", "long-term", "depressed"]
_HARDLY_LOWER = 0.85


@dataclass(frozen=True, eq=False)
class ProductivityLevel:
    name: LevelName
    years: tuple[int, int]
    """The first and last brood that it rests on."""
    ln_alpha: Floats = field(repr=False)
    """By draw."""
    definition: str


def productivity_levels(
    posterior: Posterior, spec: ModelSpec, broods: int, depressed_share: float | None = None
) -> tuple[ProductivityLevel, ...]:
    """Recent is the mean of the last so many `broods`, and depressed that of the poorest such stretch.

    With a `depressed_share`, depressed is instead that share of the long-term α.
    """
    years, by_year, long_term = _record(posterior, spec)
    count = min(broods, len(years))
    # One stretch serves every draw, so that it can be named.
    poorest = int(np.argmin(sliding_window_view(by_year.mean(axis=0), count).mean(axis=1)))
    walks = posterior.walk_years is not None
    mean = "the mean of the random walk's ln α over" if walks else "the fitted ln α plus the mean residual of"

    def level(name: LevelName, own: Ints, ln_alpha: Floats, meaning: str) -> ProductivityLevel:
        share = float(np.median(np.exp(ln_alpha - long_term)))
        against = "" if name == "long-term" else f", or {percent(share)} of the long-term value"
        alpha = f"α is then about {number(float(np.exp(np.median(ln_alpha))))} recruits per spawner{against}."
        definition = f"{name.capitalize()} productivity is {meaning}. {alpha}"
        if name == "depressed" and share > _HARDLY_LOWER:
            definition += " That is hardly lower, so it is a weak test of a rule."
        return ProductivityLevel(name, (int(own[0]), int(own[-1])), ln_alpha, definition)

    def stretch(name: LevelName, first: int, which: str) -> ProductivityLevel:
        own = slice(first, first + count)
        meaning = f"{mean} {which} ({format_years(years[own])})"
        return level(name, years[own], by_year[:, own].mean(axis=1), meaning)

    if depressed_share is None:
        depressed = stretch("depressed", poorest, f"the poorest {count} successive broods on record")
    else:
        meaning = f"set at {stated_percent(depressed_share)} of the long-term α"
        depressed = level("depressed", years, long_term + np.log(depressed_share), meaning)
    whole = f"{mean if walks else 'the ln α fitted to'} all broods ({years[0]}–{years[-1]})"
    recent = stretch("recent", len(years) - count, f"the last {count} broods")
    return recent, level("long-term", years, long_term, whole), depressed


def _record(posterior: Posterior, spec: ModelSpec) -> tuple[Ints, Floats, Floats]:
    """The brood years, productivity [draw, year], and its long-term value [draw]."""
    if posterior.walk_years is not None:
        by_year = posterior.flat("ln_alpha_by_year")
        return posterior.walk_years, by_year, by_year.mean(axis=1)
    ln_alpha = posterior.flat("ln_alpha")
    return posterior.brood_years, ln_alpha[:, None] + residuals(posterior, spec), ln_alpha
