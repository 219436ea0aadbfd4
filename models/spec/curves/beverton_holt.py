"""The Beverton-Holt curve, R = αS/(1 + βS)."""

from typing import Any

import numpy as np

from data.values import Floats
from models.prose import Equation
from models.spec.curves.base import Curve, Interval


class BevertonHolt(Curve):
    name = "beverton-holt"
    rank = 2
    title = "Beverton-Holt"
    equation = "R = αS/(1 + βS)"
    loss = "ln(1 + βS_{y})"
    solution = (
        "This curve has no peak, so maximum recruitment is its asymptote, α/β. The reference points are:",
        Equation("S_{msy} = (√α − 1)/β,   U_{msy} = 1 − 1/√α,   S_{eq} = (α − 1)/β"),
    )
    capacity = "the number of spawners that gives half of the most recruits that the stock can produce"
    has_peak = False
    beta_bend = 50.0

    def density_dependence(self, x: Any, xp: Any = np) -> Any:
        return xp.log1p(x)

    def _x_msy(self, ln_alpha: Floats) -> Floats:
        return np.expm1(ln_alpha / 2)

    def _x_eq(self, ln_alpha: Floats) -> Floats:
        return np.expm1(ln_alpha)

    def _x_gen(self, ln_alpha: Floats) -> Floats:
        x = self._x_msy(ln_alpha)
        return x / (np.exp(ln_alpha) - x)

    def _x_yield(self, ln_alpha: Floats, target: Floats) -> Interval:
        # The roots of x² − (α − 1 − target)x + target; the small one comes from their product, to avoid cancellation.
        middle = (np.expm1(ln_alpha) - target) / 2
        high = middle + np.sqrt(np.maximum(middle**2 - target, 0))
        return target / high, high

    def _x_recruitment(self, fraction: float) -> tuple[float, float]:
        # The maximum is the asymptote α/β, so more spawners never hurt.
        return fraction / (1 - fraction), np.inf


PART = BevertonHolt()
