"""Independent errors: ω ~ N(0, σ)."""

from typing import Any

import numpy as np

from data.values import Floats
from models.prose import Equation, Prose
from models.spec.errors.base import SIGMA, ErrorParameter, ErrorProcess, Values


class Independent(ErrorProcess):
    name, rank, title, choice = "independent", 1, "independent", "Independent: each year on its own"
    terms: tuple[ErrorParameter, ...] = (SIGMA,)
    mean_correction = "ln α + σ²/2"

    def whiten(self, residuals: Any, p: Values, timing: Values, xp: Any = np) -> tuple[Any, Any]:
        return residuals, p["sigma"] ** 2

    def variance(self, p: Values) -> Floats:
        return p["sigma"] ** 2

    def step(self, ln_alpha: Floats, residual: Floats, p: Values, z: Floats) -> tuple[Floats, Floats]:
        return ln_alpha, p["sigma"] * z[0]

    def over_two_steps(self, p: Values) -> Values:
        return p

    def describe(self, free_start: bool) -> Prose:
        yield "The residuals ω were independent from brood to brood. Normals are written N(mean, SD):"
        yield Equation("ω_{y} ~ N(0, σ)")


PART = Independent()
