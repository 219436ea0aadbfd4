"""The hockey stick, R = min(αS, R_max). Its breakpoint is at 1/β spawners, so R_max = α/β."""

from typing import Any

import numpy as np

from data.values import Floats
from models.prose import Equation
from models.spec.curves.base import Curve, Interval


class HockeyStick(Curve):
    name = "hockey-stick"
    rank = 3
    title = "Hockey stick"
    equation = "R = α·min(S, 1/β)"
    loss = "ln[max(1, βS_{y})]"
    solution = (
        "Recruits rise in proportion to spawners up to the breakpoint, 1/β, and stay at α/β beyond it. The breakpoint "
        "is both S_msy and S_max, the fewest spawners that give the most recruits:",
        Equation("S_{msy} = S_{max} = 1/β,   U_{msy} = 1 − 1/α,   S_{eq} = α/β"),
    )
    capacity = "the breakpoint: the fewest spawners that give the most recruits. It is also S_msy"
    meanings = (
        ("beta", "Density dependence: recruits stop rising at 1/β spawners, the breakpoint"),
        ("S_max", "The fewest spawners that give the most recruits: the breakpoint"),
    )
    has_peak = True
    has_breakpoint = True
    is_usual = False
    beta_bend = 50.0

    @property
    def in_prose(self) -> str:
        return "hockey-stick curve"

    def density_dependence(self, x: Any, xp: Any = np) -> Any:
        return xp.log(xp.maximum(x, 1.0))

    def _x_msy(self, ln_alpha: Floats) -> Floats:
        return np.ones_like(ln_alpha)

    def _x_eq(self, ln_alpha: Floats) -> Floats:
        return np.exp(ln_alpha)

    def _x_gen(self, ln_alpha: Floats) -> Floats:
        return np.exp(-ln_alpha)

    def _x_yield(self, ln_alpha: Floats, target: Floats) -> Interval:
        # β·Y is (α − 1)x up to the breakpoint, and α − x beyond it.
        return target / np.expm1(ln_alpha), np.exp(ln_alpha) - target

    def _x_recruitment(self, fraction: float) -> tuple[float, float]:
        return fraction, np.inf


PART = HockeyStick()
