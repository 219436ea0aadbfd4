"""What every spawner-recruit curve provides: R = S·exp(ln α − d(βS))."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from data.values import Floats
from models.prose import Equation

Interval = tuple[Floats, Floats]


class Curve(ABC):
    """A curve and its reference points, all broadcast over draws.

    A subclass works in x = βS and may assume ln α > 0. A draw with ln α ≤ 0 cannot replace itself: its reference
    points are 0, and no escapement is enough for its yield.
    """

    name: str
    rank: int
    title: str
    citation = ""
    equation: str
    loss: str
    """d(βS), as a report's equation writes it."""
    solution: tuple[str, Equation]
    """How a report introduces its reference points, and their formulas."""
    capacity: str
    """What 1/β is, to follow "capacity is"."""
    meanings: tuple[tuple[str, str], ...] = ()
    """Each quantity that means something of its own under this curve, with that meaning."""
    has_peak: bool
    """Whether recruitment reaches its maximum at a finite S_max."""
    has_breakpoint = False
    """Whether S_msy is a corner, which fits the data equally well anywhere under the smallest escapement."""
    is_usual = True
    """Whether it is in the usual set of models."""
    beta_bend: float
    """The β·max(S) under which the sampler moves on a log scale."""

    @property
    def in_prose(self) -> str:
        return f"{self.title} curve"

    @abstractmethod
    def density_dependence(self, x: Any, xp: Any = np) -> Any:
        """d(x), the loss of ln(R/S) to density dependence. `xp` is NumPy or jax.numpy."""

    @abstractmethod
    def _x_msy(self, ln_alpha: Floats) -> Floats: ...

    @abstractmethod
    def _x_eq(self, ln_alpha: Floats) -> Floats: ...

    @abstractmethod
    def _x_gen(self, ln_alpha: Floats) -> Floats: ...

    @abstractmethod
    def _x_yield(self, ln_alpha: Floats, target: Floats) -> Interval:
        """Both roots of β·Y = target, for 0 < target < β·MSY."""

    @abstractmethod
    def _x_recruitment(self, fraction: float) -> tuple[float, float]:
        """Both roots of R = fraction·max R, which do not depend on α."""

    def recruits(self, spawners: ArrayLike, ln_alpha: ArrayLike, beta: ArrayLike) -> Floats:
        ln_rs = np.subtract(ln_alpha, self.density_dependence(np.multiply(beta, spawners)))
        return np.multiply(spawners, np.exp(ln_rs))

    def s_msy(self, ln_alpha: ArrayLike, beta: ArrayLike) -> Floats:
        return self._if_viable(self._x_msy, ln_alpha) / np.asarray(beta)

    def s_eq(self, ln_alpha: ArrayLike, beta: ArrayLike) -> Floats:
        return self._if_viable(self._x_eq, ln_alpha) / np.asarray(beta)

    def s_gen(self, ln_alpha: ArrayLike, beta: ArrayLike) -> Floats:
        """The spawners that return S_msy recruits."""
        return self._if_viable(self._x_gen, ln_alpha) / np.asarray(beta)

    def s_max(self, beta: ArrayLike) -> Floats:
        return np.divide(1.0 if self.has_peak else np.inf, beta)

    def u_msy(self, ln_alpha: ArrayLike) -> Floats:
        return self._if_viable(lambda a: -np.expm1(self.density_dependence(self._x_msy(a)) - a), ln_alpha)

    def msy(self, ln_alpha: ArrayLike, beta: ArrayLike) -> Floats:
        return self._if_viable(self._x_max_yield, ln_alpha) / np.asarray(beta)

    def yield_interval(self, ln_alpha: ArrayLike, beta: ArrayLike, fraction: float) -> Interval:
        """The escapements [a, b] that give at least this fraction of MSY; both infinite if there is no yield."""
        viable, safe = _viable(ln_alpha)
        low, high = self._x_yield(safe, fraction * self._x_max_yield(safe))
        return np.where(viable, low, np.inf) / np.asarray(beta), np.where(viable, high, np.inf) / np.asarray(beta)

    def recruitment_interval(self, beta: ArrayLike, fraction: float) -> Interval:
        """The escapements [a, b] that give at least this fraction of maximum recruitment."""
        low, high = self._x_recruitment(fraction)
        return np.divide(low, beta), np.divide(high, beta)

    def _x_max_yield(self, ln_alpha: Floats) -> Floats:
        x = self._x_msy(ln_alpha)
        return x * np.expm1(ln_alpha - self.density_dependence(x))

    @staticmethod
    def _if_viable(formula: Any, ln_alpha: ArrayLike) -> Floats:
        viable, safe = _viable(ln_alpha)
        return np.where(viable, formula(safe), 0.0)


def _viable(ln_alpha: ArrayLike) -> tuple[Any, Floats]:
    """Which draws replace themselves, and ln α with a harmless stand-in for the rest."""
    values = np.asarray(ln_alpha, dtype=np.float64)
    # Under 1e-9 the yield is lost in rounding.
    viable = values > 1e-9
    return viable, np.where(viable, values, 1.0)
