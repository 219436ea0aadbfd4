"""A fitted stock as the starting point of a simulation."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from data.errors import InputError
from data.values import Floats, Ints
from models.series.annual import require_choice, require_enough, require_whole
from models.spec.curves import CURVES
from models.spec.errors import ErrorProcess

# At this concentration, maturity varies by under 0.2 percentage points.
STEADY_MATURITY = 1e5


@dataclass(frozen=True, kw_only=True)
class Population:
    """Posterior draws and the latest years. Every array may lack its draws axis, and then holds for all draws."""

    curve: str
    ln_alpha: ArrayLike
    """Never bias-corrected. For a random walk, its value in the brood of the last residual."""
    beta: ArrayLike
    beta_lags: ArrayLike = ()
    """[draw, lag], brood interaction: the fall in ln(R/S) per spawner 1, 2, ... steps before."""
    process: ErrorProcess
    noise: Mapping[str, ArrayLike]
    """The parameters of the process."""
    last_residual: ArrayLike = 0.0
    residual_lag: int = 0
    """How many steps the last residual's brood is before `last_year`."""
    last_year: int
    escapements: ArrayLike
    """[draw, step], one for every step up to `last_year` and at least a lifetime of them; NaN where not counted."""
    recruits: ArrayLike | None = None
    """[draw, step], the whole return of each of those broods; NaN where it is not yet known."""
    ages: tuple[int, ...]
    maturity: ArrayLike
    """[draw, age], the mean share of a brood that returns at each age."""
    concentration: ArrayLike | None = None
    """The Dirichlet's D; None if maturity does not vary."""
    step: int = 1
    """2 for a pink salmon line."""

    def __post_init__(self) -> None:
        require_choice("The curve", self.curve, CURVES)
        require_whole("The step in years", self.step, 1, 2)
        require_whole("The number of steps since the last residual", self.residual_lag, 0, 200)
        for age in self.ages:
            require_whole("An age at return", age, 1, 12)
        if not self.ages or len(set(self.ages)) < len(self.ages):
            raise InputError(f"A simulation needs the ages at return, each given once; got {list(self.ages)}.")
        if any(age % self.step for age in self.ages):
            raise InputError(f"The fish of one odd or even line must return at even ages; got {list(self.ages)}.")
        self._check_parameters()
        self._check_maturity()
        self._check_history()
        if len(self._draw_counts() - {1}) > 1 or 0 in self._draw_counts():
            raise InputError(f"Every parameter needs the same number of draws; got {sorted(self._draw_counts())}.")

    @property
    def lifetime(self) -> int:
        """The oldest age, in steps."""
        return max(self.ages) // self.step

    @property
    def lags(self) -> int:
        return self._table("beta_lags").shape[1]

    @property
    def draws(self) -> int:
        return max(self._draw_counts())

    def parameter(self, name: str, draws: Ints) -> Floats:
        """One value for each of these draws."""
        values = self.noise[name] if name in self.noise else getattr(self, name)
        return np.broadcast_to(np.asarray(values, dtype=np.float64), self.draws)[draws]

    def rows(self, name: str, draws: Ints) -> Floats:
        """One row for each of these draws."""
        table = self._table(name)
        return np.broadcast_to(table, (self.draws, table.shape[1]))[draws]

    def _table(self, name: str) -> Floats:
        values = getattr(self, name)
        if values is None:
            return np.full(self._table("escapements").shape[1], np.nan)[None]
        return np.atleast_2d(np.asarray(values, dtype=np.float64))

    def _draw_counts(self) -> set[int]:
        scalars: list[Any] = [self.ln_alpha, self.beta, self.last_residual, self.concentration, *self.noise.values()]
        tables = "escapements", "recruits", "maturity", "beta_lags"
        return set(map(np.size, scalars)) | {len(self._table(name)) for name in tables}

    def _check_parameters(self) -> None:
        checks: tuple[tuple[str, ArrayLike, str, Callable[[Floats], Any]], ...] = (
            ("ln α", self.ln_alpha, "finite", np.isfinite),
            ("The last residual", self.last_residual, "finite", np.isfinite),
            ("β", self.beta, "above 0", lambda x: x > 0),
            ("The β of a lag", self.beta_lags, "0 or more", lambda x: x >= 0),
            *((term.symbol, self.noise[term.parameter], term.range, term.allows) for term in self.process.terms),
            ("D", 1 if self.concentration is None else self.concentration, "1 or more", lambda x: x >= 1),
        )
        for name, values, allowed, holds in checks:
            numbers = np.asarray(values, dtype=np.float64)
            bad = ~(np.isfinite(numbers) & holds(numbers))
            if bad.any():
                raise InputError(f"{name} must be {allowed}; got {numbers[bad][0]:g}.")

    def _check_maturity(self) -> None:
        maturity = self._table("maturity")
        if maturity.shape[1] != len(self.ages):
            raise InputError(f"Maturity needs a share for each of the {len(self.ages)} ages; got {maturity.shape[1]}.")
        # Shares rounded to whole percentages may miss 1 by a little.
        bad = ~((maturity >= 0).all(axis=1) & (np.abs(maturity.sum(axis=1) - 1) < 0.0201))
        if bad.any():
            shares = ", ".join(f"{share:g}" for share in maturity[bad][0])
            raise InputError(f"The shares of a maturity schedule must be 0 or more and sum to 1; got {shares}.")

    def _check_history(self) -> None:
        escapements, recruits = self._table("escapements"), self._table("recruits")
        if escapements.shape[1] < self.lifetime:
            raise InputError(
                f"Fish that return at age {max(self.ages)} need the last {self.lifetime} escapements to start from; "
                f"got {escapements.shape[1]}."
            )
        if recruits.shape[1] != escapements.shape[1]:
            raise InputError(f"There are {escapements.shape[1]} escapements but {recruits.shape[1]} broods' recruits.")
        for name, counts in (("Escapements", escapements), ("Recruits", recruits)):
            bad = (counts < 0) | np.isinf(counts)
            if bad.any():
                raise InputError(f"{name} must be finite and 0 or more; got {counts[bad][0]:,g}.")
        if np.isnan(escapements[:, -self.lifetime :]).all(axis=1).any():
            raise InputError(f"A simulation needs an escapement in the {max(self.ages)} years up to {self.last_year}.")


def estimate_maturity(returns_by_age: ArrayLike) -> tuple[Floats, float | None]:
    """Mean maturity and its concentration D from returns [brood, age], by moments, using the complete broods.

    A Dirichlet share has variance π(1 − π)/(D + 1). D is None if the shares do not vary, and at least 1.
    """
    returns = np.atleast_2d(np.asarray(returns_by_age, dtype=np.float64))
    if (returns < 0).any():
        raise InputError(f"Returns must be 0 or more; got {np.nanmin(returns):,g}.")
    returns = returns[returns.sum(axis=1) > 0]
    require_enough("A maturity schedule", 3, "broods with returns at every age", len(returns))
    shares = returns / returns.sum(axis=1, keepdims=True)
    mean, variance = shares.mean(axis=0), shares.var(axis=0, ddof=1).sum()
    most = np.sum(mean * (1 - mean))
    return mean, None if variance * STEADY_MATURITY <= most else max(float(most / variance - 1), 1.0)
