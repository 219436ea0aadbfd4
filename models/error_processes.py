"""How the residuals ω of ln(R/S) hang together in time: independent, AR1, or a random walk in ln α.

Each process is Gaussian, so one linear map turns its residuals into independent standard normals. That map is all
that a model needs, and it runs under NumPy and JAX alike (`xp`).
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any

import numpy as np

from data.values import Floats, Ints

FREE_START_SD = 10.0
"""SD of ω₀ under the free AR1 start, as in the Stikine 2024 report."""

_FOREVER = 1e9


def pad(values: Any, size: int, filler: float = 0.0) -> Floats:
    """Lengthen the first axis with a finite filler: a masked NaN would still poison gradients."""
    values = np.asarray(values, dtype=np.float64)
    return np.concatenate([values, np.full((size - len(values), *values.shape[1:]), filler)])


class ErrorProcess(ABC):
    name: str
    title: str
    parameters: tuple[str, ...]

    def layout(self, steps: Ints, size: int, free_start: bool = False) -> dict[str, Floats]:
        """The arrays that `whiten` needs, for residuals at these ascending time steps, padded to `size`."""
        return {"mask": pad(np.ones(len(steps)), size)}

    @abstractmethod
    def whiten(self, residuals: Any, p: Mapping[str, Any], layout: Mapping[str, Any], xp: Any = np) -> tuple[Any, Any]:
        """Independent innovations (time on the last axis) and the variance of each."""

    def variance(self, p: Mapping[str, Floats]) -> Floats:
        """Long-run variance of ω about the curve, which sets mean recruitment and the prediction band."""
        return p["sigma"] ** 2

    def log_density(self, residuals: Any, p: Mapping[str, Any], layout: Mapping[str, Any], xp: Any = np) -> Any:
        return gaussian_log_density(*self.whiten(residuals, p, layout, xp), layout["mask"], xp)


def gaussian_log_density(innovations: Any, variance: Any, mask: Any, xp: Any = np) -> Any:
    return -0.5 * xp.sum(mask * (innovations**2 / variance + xp.log(2 * np.pi * variance)), axis=-1)


class Independent(ErrorProcess):
    name = "independent"
    title = "independent"
    parameters = ("sigma",)

    def whiten(self, residuals: Any, p: Mapping[str, Any], layout: Mapping[str, Any], xp: Any = np) -> tuple[Any, Any]:
        return residuals, p["sigma"] ** 2


class AR1(ErrorProcess):
    """ω carries over as φ^g across g steps, with variance σ²(1 − φ^2g)/(1 − φ²)."""

    name = "ar1"
    title = "AR1"
    parameters = ("sigma", "phi")

    def layout(self, steps: Ints, size: int, free_start: bool = False) -> dict[str, Floats]:
        # A stationary start is a residual after an endless gap.
        gap = pad([_FOREVER, *np.diff(steps)], size, 1.0)
        return {**super().layout(steps, size), "gap": gap, "odd_gap": gap % 2, "free": pad([free_start], size)}

    def whiten(self, residuals: Any, p: Mapping[str, Any], layout: Mapping[str, Any], xp: Any = np) -> tuple[Any, Any]:
        sigma, phi = p["sigma"], p["phi"]
        decay = xp.exp(layout["gap"] * 0.5 * xp.log(phi**2 + 1e-300))
        carry = xp.where((layout["odd_gap"] > 0) & (phi < 0), -decay, decay)
        variance = xp.where(
            layout["free"] > 0, sigma**2 + (FREE_START_SD * phi) ** 2, sigma**2 * (1 - decay**2) / (1 - phi**2)
        )
        previous = xp.concatenate([xp.zeros_like(residuals[..., :1]), residuals[..., :-1]], axis=-1)
        return residuals - carry * previous, variance

    def variance(self, p: Mapping[str, Floats]) -> Floats:
        return p["sigma"] ** 2 / np.maximum(1 - p["phi"] ** 2, np.finfo(float).tiny ** 0.5)


class RandomWalk(ErrorProcess):
    """ln α walks from its first year's value with steps N(0, σ_w), and each year adds N(0, σ).

    The walk is integrated out, which avoids its funnel: the residuals have covariance σ²I + σ_w²·min(t, t′), and
    the eigenvectors of min(t, t′) whiten that for every σ and σ_w.
    """

    name = "random-walk"
    title = "random-walk"
    parameters = ("sigma", "sigma_w")

    def layout(self, steps: Ints, size: int, free_start: bool = False) -> dict[str, Floats]:
        elapsed = steps - steps[0]
        eigenvalues, eigenvectors = np.linalg.eigh(np.minimum.outer(elapsed, elapsed).astype(float))
        return {
            **super().layout(steps, size),
            "eigenvalues": pad(np.maximum(eigenvalues, 0), size),
            "eigenvectors": np.pad(eigenvectors, (0, size - len(steps))),
        }

    def whiten(self, residuals: Any, p: Mapping[str, Any], layout: Mapping[str, Any], xp: Any = np) -> tuple[Any, Any]:
        return residuals @ layout["eigenvectors"], p["sigma"] ** 2 + p["sigma_w"] ** 2 * layout["eigenvalues"]


def draw_walk(residuals: Floats, steps: Ints, sigma: Floats, sigma_w: Floats, rng: np.random.Generator) -> Floats:
    """The walk itself at every step from the first to the last, given residuals [draw, observed step].

    Forward filtering, backward sampling; the walk starts at 0 and steps through missing years.
    """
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


ERROR_PROCESSES: dict[str, ErrorProcess] = {process.name: process for process in (Independent(), AR1(), RandomWalk())}
