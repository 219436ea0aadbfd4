"""What the sampler is given, what a chain carries and what it leaves behind."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, Self

import jax
import numpy as np
from numpy.typing import NDArray

from data.values import Floats, Ints

UNEVALUATED = 1e100
"""The potential energy of a chain that has not yet moved. Its first step is accepted, and brings the true one."""


@dataclass(frozen=True)
class Problem:
    """A posterior to sample. The model is called as `model(*data, **options)`."""

    model: Callable[..., None]
    data: tuple[object, ...]
    start: dict[str, Floats]
    """A plausible value for every sample site. All are unconstrained, and the order of their names fixes the draws."""
    options: Mapping[str, Hashable] = field(default_factory=dict)
    """Choices that change the program; all else belongs in `data`."""

    @property
    def flat_start(self) -> Floats:
        return np.concatenate([np.ravel(self.start[name]) for name in sorted(self.start)])

    @property
    def block_length(self) -> int:
        """Iterations a call: enough to hide its overhead, few enough to report progress and stop promptly."""
        return 1250 if self.flat_start.size <= 16 else 250 if self.flat_start.size <= 400 else 100


class DualAveraging(NamedTuple):
    """The state of the step size's adaptation (Hoffman and Gelman 2014), in the order of NumPyro's private tuple."""

    log_step: Floats
    mean_log_step: Floats
    mean_error: Floats
    iterations: Ints
    prox_center: Floats

    @classmethod
    def around(cls, log_step: Floats) -> Self:
        return cls(log_step, log_step, np.zeros_like(log_step), np.zeros(log_step.shape, np.int64), log_step)


class Chain(NamedTuple):
    """All that a chain carries from one block of iterations to the next. Its position is in the metric's units."""

    position: Floats
    potential: Floats
    gradient: Floats
    key: NDArray[np.uint32] | jax.Array
    averaging: DualAveraging

    @classmethod
    def starting(cls, position: Floats, key: NDArray[np.uint32]) -> Self:
        """One chain, or a batch of them along the first axis."""
        batch = position.shape[:-1]
        averaging = DualAveraging.around(np.full(batch, np.log(0.1)))
        return cls(position, np.full(batch, UNEVALUATED), np.zeros_like(position), key, averaging)


class Trace(NamedTuple):
    """What each iteration leaves behind, with the model's deterministic sites."""

    position: Floats
    gradient: Floats
    stats: dict[str, Floats]
    """The sampler's own statistics, by ArviZ's names."""
    sites: dict[str, Floats]


def bucket(length: int, sizes: tuple[int, ...]) -> int:
    """The padded size for this many years. Stocks in one bucket share a compiled program."""
    return next((size for size in sizes if size >= length), length)
