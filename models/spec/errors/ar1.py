"""AR1 errors: ω carries over as φ^g across g steps, with variance σ²(1 − φ^2g)/(1 − φ²)."""

from typing import Any

import numpy as np

from data.values import Floats, Ints
from models.prose import Equation, Prose
from models.spec.errors.base import SIGMA, ErrorParameter, ErrorProcess, Values, pad
from models.spec.priors import Prior

FREE_START_SD = 10.0
"""SD of ω₀ under the free AR1 start, as in the Stikine 2024 report."""

_FOREVER = 1e9

PHI = ErrorParameter(
    "phi",
    "φ, autocorrelation between years",
    -1,
    1,
    default=Prior(family="uniform", a=-0.98, b=0.98),
    meaning="Autocorrelation: the share of a brood's residual that carries into the next",
    typical=0.2,
    bend=0.6,
    alternative=("a prior for weak carry-over", "normal(0, 0.3)"),
)


class AR1(ErrorProcess):
    name, rank, title, choice = "ar1", 2, "AR1", "AR1: good and poor years come in runs"
    terms = (SIGMA, PHI)
    mean_correction = "ln α + σ²/[2(1 − φ²)]"
    has_free_start = True

    def timing(self, steps: Ints, size: int, free_start: bool = False) -> dict[str, Floats]:
        # A stationary start is a residual after an endless gap.
        gap = pad([_FOREVER, *np.diff(steps)], size, 1.0)
        return {**super().timing(steps, size), "gap": gap, "odd_gap": gap % 2, "free": pad([free_start], size)}

    def whiten(self, residuals: Any, p: Values, timing: Values, xp: Any = np) -> tuple[Any, Any]:
        sigma, phi = p["sigma"], p["phi"]
        decay = xp.exp(timing["gap"] * 0.5 * xp.log(phi**2 + 1e-300))
        carry = xp.where((timing["odd_gap"] > 0) & (phi < 0), -decay, decay)
        variance = xp.where(
            timing["free"] > 0, sigma**2 + (FREE_START_SD * phi) ** 2, sigma**2 * (1 - decay**2) / (1 - phi**2)
        )
        previous = xp.concatenate([xp.zeros_like(residuals[..., :1]), residuals[..., :-1]], axis=-1)
        return residuals - carry * previous, variance

    def variance(self, p: Values) -> Floats:
        return p["sigma"] ** 2 / np.maximum(1 - p["phi"] ** 2, np.finfo(float).tiny ** 0.5)

    def step(self, ln_alpha: Floats, residual: Floats, p: Values, z: Floats) -> tuple[Floats, Floats]:
        return ln_alpha, p["phi"] * residual + p["sigma"] * z[0]

    def over_two_steps(self, p: Values) -> Values:
        return {"sigma": p["sigma"] * np.hypot(1, p["phi"]), "phi": p["phi"] ** 2}

    def describe(self, free_start: bool) -> Prose:
        yield "The residuals ω followed a first-order autoregressive (AR1) process. Normals are written N(mean, SD):"
        yield Equation("ω_{y} = φω_{y−1} + ε_{y},   ε_{y} ~ N(0, σ)")
        start = (
            f"The residual before the first brood was free, with an N(0, {FREE_START_SD:g}) prior."
            if free_start
            else "The first residual came from the stationary distribution, with variance σ²/(1 − φ²)."
        )
        yield f"{start} Across any gap in the broods, the correlation decayed by a factor of φ for each step."


PART = AR1()
