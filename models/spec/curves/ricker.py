"""The Ricker curve, R = αS·exp(−βS)."""

import math
from typing import Any

import numpy as np
from scipy.special import lambertw, wrightomega

from data.values import Floats
from models.prose import Equation
from models.spec.curves.base import Curve, Interval


class Ricker(Curve):
    name = "ricker"
    rank = 1
    title = "Ricker"
    citation = " (Ricker 1954)"
    equation = "R = αS·exp(−βS)"
    loss = "βS_{y}"
    solution = (
        "S_msy is the exact solution of Scheuerell (2016), in which W is Lambert's function:",
        Equation("S_{msy} = [1 − W(exp(1 − ln α))]/β,   U_{msy} = βS_{msy},   S_{eq} = (ln α)/β,   S_{max} = 1/β"),
    )
    capacity = "the number of spawners that gives the most recruits"
    has_peak = True
    beta_bend = 0.4

    def density_dependence(self, x: Any, xp: Any = np) -> Any:
        return x

    def _x_msy(self, ln_alpha: Floats) -> Floats:
        # Scheuerell (2016). Wright's ω(z) is Lambert's W(exp z), without the overflow.
        return 1 - wrightomega(1 - ln_alpha)

    def _x_eq(self, ln_alpha: Floats) -> Floats:
        return ln_alpha

    def _x_gen(self, ln_alpha: Floats) -> Floats:
        return -lambertw(-self._x_msy(ln_alpha) * np.exp(-ln_alpha)).real

    def _x_yield(self, ln_alpha: Floats, target: Floats) -> Interval:
        # g(x) = ln α − x − ln(1 + target/x) is concave, so Newton's steps from outside a root never overshoot it.
        x = np.stack([target / np.expm1(ln_alpha), ln_alpha])
        for _ in range(60):
            step = (ln_alpha - x - np.log1p(target / x)) / (target / (x * (x + target)) - 1)
            x = x - step
            if np.all(np.abs(step) <= 1e-9 * x):
                break
        return x[0], x[1]

    def _x_recruitment(self, fraction: float) -> tuple[float, float]:
        return -lambertw(-fraction / math.e).real, -lambertw(-fraction / math.e, -1).real


PART = Ricker()


def hilborn_s_msy(ln_alpha: Floats, beta: Floats) -> Floats:
    """Hilborn's (1985) approximation, which older reports used. It is meant for 0 < ln α < 3."""
    return np.maximum(np.maximum(ln_alpha, 0) / beta * (0.5 - 0.07 * ln_alpha), 0)
