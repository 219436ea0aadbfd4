"""What every error process provides.

Each is Gaussian, so one linear map turns its residuals into independent normals. That map is all that a model needs,
and it runs under NumPy and JAX alike (`xp`).
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from data.values import Bools, Floats, Ints
from models.prose import Prose
from models.spec.priors import Prior, Term

Values = Mapping[str, Any]
"""Arrays of NumPy or JAX, by name."""


@dataclass(frozen=True, kw_only=True)
class ErrorParameter(Term):
    meaning: str
    typical: float
    """Where the sampler starts."""
    bend: float
    """How near a bound the sampler begins to move it on a log or logit scale."""
    is_sd: bool = False
    alternative: tuple[str, str] | None = None
    """A prior that a reviewer might defend, in words and as text, for the sensitivity checks."""

    @property
    def range(self) -> str:
        return "0 or more" if self.is_sd else f"between {self.lower:g} and {self.upper:g}".replace("-", "−")

    def allows(self, values: Floats) -> Bools:
        return values >= 0 if self.is_sd else (self.lower < values) & (values < self.upper)


SIGMA = ErrorParameter(
    "sigma",
    "σ, SD of process error",
    0,
    default=Prior(family="normal", a=0, b=2, lower=0),
    meaning="SD of process error: how much ln(R/S) varies among broods",
    typical=0.6,
    bend=2.0,
    is_sd=True,
)


def pad(values: Any, size: int, filler: float = 0.0) -> Floats:
    """Lengthen the first axis with a finite filler: a masked NaN would still poison gradients."""
    values = np.asarray(values, dtype=np.float64)
    return np.concatenate([values, np.full((size - len(values), *values.shape[1:]), filler)])


class ErrorProcess(ABC):
    name: str
    rank: int
    title: str
    choice: str
    """How the model's form offers it."""
    terms: tuple[ErrorParameter, ...]
    mean_correction: str
    """ln α′, as a report writes it."""
    has_free_start = False
    """Whether the spec's `ar1_start` bears on it."""
    moves_productivity = False
    """Whether ln α differs by year. If so, `draw_productivity` gives it."""

    @property
    def parameters(self) -> tuple[str, ...]:
        return tuple(term.parameter for term in self.terms)

    def timing(self, steps: Ints, size: int, free_start: bool = False) -> dict[str, Floats]:
        """The arrays that `whiten` needs, for residuals at these ascending time steps, padded to `size`."""
        return {"mask": pad(np.ones(len(steps)), size)}

    @abstractmethod
    def whiten(self, residuals: Any, p: Values, timing: Values, xp: Any = np) -> tuple[Any, Any]:
        """Independent innovations (time on the last axis) and the variance of each."""

    @abstractmethod
    def variance(self, p: Values) -> Floats:
        """Long-run variance of ω about the curve, which sets mean recruitment and the prediction band."""

    @abstractmethod
    def step(self, ln_alpha: Floats, residual: Floats, p: Values, z: Floats) -> tuple[Floats, Floats]:
        """For a simulation, the next brood's ln α and ω, given two rows of standard normals."""

    @abstractmethod
    def over_two_steps(self, p: Values) -> Values:
        """The parameters for every second brood: a pink salmon line that was fitted by the year."""

    @abstractmethod
    def describe(self, free_start: bool) -> Prose: ...

    def draw_productivity(self, residuals: Floats, steps: Ints, p: Values, rng: np.random.Generator) -> Floats:
        """ln α less its first value [draw, step], given residuals [draw, observed step] about that value."""
        raise NotImplementedError


def gaussian_log_density(innovations: Any, variance: Any, mask: Any, xp: Any = np) -> Any:
    """Of one series. XLA takes logarithms one at a time, so each of these covers four variances."""
    factors = xp.where(mask > 0, 2 * np.pi * variance, 1.0)
    a, b, c, d = xp.pad(factors, (0, -len(mask) % 4), constant_values=1.0).reshape(4, -1)
    log_determinant = xp.sum(xp.log(xp.maximum(a * b * c * d, np.finfo(float).tiny)))
    return -0.5 * (xp.sum(mask * innovations**2 / variance) + log_determinant)
