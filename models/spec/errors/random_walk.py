"""A random walk: ln α moves from its first year's value by steps N(0, σ_w), and each year adds N(0, σ).

The walk is integrated out, which avoids its funnel: the residuals have covariance σ²I + σ_w²·min(t, t′), and the
eigenvectors of min(t, t′) whiten that for every σ and σ_w.
"""

from typing import Any

import numpy as np

from data.values import Floats, Ints
from models.prose import Equation, Prose
from models.spec.errors.base import SIGMA, ErrorParameter, ErrorProcess, Values, pad
from models.spec.priors import Prior

SIGMA_W = ErrorParameter(
    "sigma_w",
    "σ_w, yearly drift in ln α",
    0,
    default=Prior(family="normal", a=0, b=1, lower=0),
    meaning="SD of the yearly drift in ln α",
    typical=0.2,
    bend=0.15,
    is_sd=True,
    alternative=("a prior for slow drift", "normal(0, 0.1)"),
)


class RandomWalk(ErrorProcess):
    name, rank, title, choice = "random-walk", 3, "random-walk", "Random walk: productivity drifts"
    terms = (SIGMA, SIGMA_W)
    mean_correction = "ln(mean α) + σ²/2"
    moves_productivity = True

    def timing(self, steps: Ints, size: int, free_start: bool = False) -> dict[str, Floats]:
        elapsed = steps - steps[0]
        eigenvalues, eigenvectors = np.linalg.eigh(np.minimum.outer(elapsed, elapsed).astype(float))
        return {
            **super().timing(steps, size),
            "eigenvalues": pad(np.maximum(eigenvalues, 0), size),
            "eigenvectors": np.pad(eigenvectors, (0, size - len(steps))),
        }

    def whiten(self, residuals: Any, p: Values, timing: Values, xp: Any = np) -> tuple[Any, Any]:
        return residuals @ timing["eigenvectors"], p["sigma"] ** 2 + p["sigma_w"] ** 2 * timing["eigenvalues"]

    def variance(self, p: Values) -> Floats:
        return p["sigma"] ** 2

    def step(self, ln_alpha: Floats, residual: Floats, p: Values, z: Floats) -> tuple[Floats, Floats]:
        return ln_alpha + p["sigma_w"] * z[1], p["sigma"] * z[0]

    def over_two_steps(self, p: Values) -> Values:
        return {**p, "sigma_w": p["sigma_w"] * np.sqrt(2)}

    def describe(self, free_start: bool) -> Prose:
        yield (
            "Productivity drifted as a random walk, also through any missing broods, and the residuals ω were "
            "independent. Normals are written N(mean, SD):"
        )
        yield Equation("ln α_{y} ~ N(ln α_{y−1}, σ_{w}),   ω_{y} ~ N(0, σ)")

    def draw_productivity(self, residuals: Floats, steps: Ints, p: Values, rng: np.random.Generator) -> Floats:
        """By forward filtering and backward sampling, through missing years too."""
        sigma, sigma_w = p["sigma"], p["sigma_w"]
        observed = {int(step - steps[0]): column for column, step in enumerate(steps)}
        length = max(observed) + 1
        mean, variance = np.zeros((2, length, len(sigma)))
        for t in range(1, length):
            mean[t], variance[t] = mean[t - 1], variance[t - 1] + sigma_w**2
            if t in observed:
                gain = variance[t] / (variance[t] + sigma**2)
                mean[t] += gain * (residuals[:, observed[t]] - mean[t])
                variance[t] *= 1 - gain
        walk = rng.standard_normal(mean.shape)
        walk[-1] = mean[-1] + np.sqrt(variance[-1]) * walk[-1]
        for t in range(length - 2, -1, -1):
            gain = variance[t] / (variance[t] + sigma_w**2)
            walk[t] = mean[t] + gain * (walk[t + 1] - mean[t]) + np.sqrt(variance[t] * (1 - gain)) * walk[t]
        return walk.T


PART = RandomWalk()
