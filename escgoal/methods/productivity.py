"""Productivity by year from a random-walk fit, and the fit read for each period of it."""

from dataclasses import dataclass

import numpy as np
from pydantic import Field

from data.errors import InputError
from data.values import Floats, Ints, Value
from escgoal.fits.results import Results
from escgoal.methods.method import Method
from escgoal.methods.support import check_fit
from models.classical.productivity import CUTOFF, RECENT_BROODS, SIGNIFICANCE, RegimeShifts, supported_regimes
from models.series.annual import require_whole


class ProductivitySettings(Value):
    recent: int = Field(default=RECENT_BROODS, ge=1, le=100)
    cutoff: int = Field(default=CUTOFF, ge=2, le=100)
    p: float = Field(default=SIGNIFICANCE, gt=0, lt=1)


@dataclass(frozen=True)
class Period:
    name: str
    first_year: int
    last_year: int
    results: Results
    """The fit with ln α averaged over these years."""

    @property
    def title(self) -> str:
        return f"{self.name}, {self.first_year}–{self.last_year}"


@dataclass(frozen=True)
class Productivity:
    years: Ints
    alpha: Floats
    """exp of the posterior mean of ln α: recruits per spawner at low abundance, in a median year."""
    low: Floats
    high: Floats
    """With `low`, α's 90% interval."""
    shifts: RegimeShifts
    periods: tuple[Period, ...]
    """All years, the last few, then each regime if there are several."""


def productivity(
    results: Results, *, recent: int = RECENT_BROODS, cutoff: int = CUTOFF, p: float = SIGNIFICANCE
) -> Productivity:
    """α by year from a random walk's `results`, which are read for all broods, the last `recent` and each regime.

    STARS proposes the regimes: a shift must hold for `cutoff` years, at the significance level `p`.
    """
    record = results.record
    if (years := record.posterior.walk_years) is None:
        raise InputError(f"Productivity by year needs a fit with random-walk errors; got {record.spec.errors}.")
    draws = record.posterior.flat("ln_alpha_by_year")
    require_whole("The number of recent broods", recent, 1, len(years))
    mean = draws.mean(axis=0)
    shifts = supported_regimes(years, draws, cutoff, p)

    def period(name: str, first: int, last: int) -> Period:
        span = None if (first, last) == (years[0], years[-1]) else (int(first), int(last))
        return Period(name, int(first), int(last), Results(record, results.basis, span))

    periods = [period("All years", years[0], years[-1]), period(f"Last {recent}", years[-recent], years[-1])]
    if len(shifts.regimes) > 1:
        periods += [
            period(
                f"Regime {number}{' (provisional)' if regime.provisional else ''}", regime.first_year, regime.last_year
            )
            for number, regime in enumerate(shifts.regimes, 1)
        ]
    low, high = np.exp(np.quantile(draws, [0.05, 0.95], axis=0))
    return Productivity(years, np.exp(mean), low, high, shifts, tuple(periods))


PART = Method(
    name="productivity",
    rank=5,
    title="Changing productivity",
    settings=ProductivitySettings,
    check=lambda table, spec: check_fit(table, spec, "random-walk"),
    goal_range=None,
    reads_fit=True,
)
