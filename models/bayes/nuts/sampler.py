"""Warm-up and sampling of several chains, in blocks, so that a fit can report progress and be stopped."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager

import jax
import numpy as np
from numpy.random import Generator

from data.errors import InputError
from models.bayes.nuts.metric import Metric
from models.bayes.nuts.programs import compiled
from models.bayes.nuts.state import Chain, DualAveraging, Problem, Trace
from models.bayes.nuts.store import ProgramStore
from models.machine import usable_cores

Progress = Callable[[str, float], None]
"""Told the stage and the share of it that is done. It may raise to stop the fit."""

# Shares of the warm-up. The metric is learnt after each window but the last, which settles the step size.
_WINDOWS = (0.1, 0.1, 0.2, 0.35, 0.25)


def find_device(choice: str) -> jax.Device:
    """The JAX device for `auto`, `cpu` or `gpu`."""
    if choice != "cpu":
        try:
            return jax.devices("gpu")[0]
        except RuntimeError:
            if choice == "gpu":
                raise InputError(
                    "A GPU was asked for, but JAX finds none. Install JAX's CUDA build, or use the device cpu or auto."
                ) from None
    return jax.devices("cpu")[0]


class Chains:
    """Chains on one posterior. Their draws depend on the seed, and not on the number of threads."""

    def __init__(
        self,
        problem: Problem,
        count: int,
        rng: Generator,
        device: jax.Device,
        progress: Progress,
        vectorised: bool,
        store: ProgramStore | None = None,
    ) -> None:
        self._problem, self._progress, self._vectorised = problem, progress, vectorised
        self._threads = min(count, usable_cores())
        self._metric = Metric.around(problem.flat_start)
        self._chains = Chain.starting(
            rng.uniform(-1, 1, (count, problem.flat_start.size)), rng.integers(2**32, size=(count, 2), dtype=np.uint32)
        )
        example = self._chains if self._vectorised else _pick(self._chains, 0)
        with _in_double_precision():
            self._program = compiled(
                problem, self._metric, example, device, lambda: progress("Compiling the model", 0), store
            )
            self._data = jax.device_put(problem.data, device)

    def warm_up(self, iterations: int, target_accept: float, stage: str = "Warming up") -> None:
        done = 0.0
        for window, share in enumerate(_WINDOWS, 1):
            seen = self._run(round(iterations * share), target_accept, stage, done, share)
            done += share
            position, gradient = self._chains.position, self._chains.gradient
            if window < len(_WINDOWS):
                # The first iterations still show where the chains began.
                settled = slice(seen.position.shape[1] // (2 if window <= 2 else 8), None)
                before = self._metric
                self._metric = before.learn(*(np.concatenate(x[:, settled]) for x in (seen.position, seen.gradient)))
                position = self._metric.invert(before.apply(position))
                gradient = self._metric.rescale(before.unscale(gradient))
            log_step = np.full(len(position), np.median(self._chains.averaging.mean_log_step))
            self._chains = self._chains._replace(
                position=position, gradient=gradient, averaging=DualAveraging.around(log_step)
            )

    def sample(self, iterations: int, stage: str = "Sampling") -> Trace:
        """The next iterations of every chain, as arrays [chain, iteration, ...]."""
        return self._run(iterations, 0.0, stage, 0.0, 1.0)

    def _run(self, iterations: int, target: float, stage: str, done: float, share: float) -> Trace:
        length = self._problem.block_length
        blocks = []
        with ThreadPoolExecutor(self._threads) as threads:
            for first in range(0, iterations, length):
                self._progress(stage, done + share * first / iterations)
                trace = self._block(min(length, iterations - first), target, threads)
                # Only the warm-up needs positions and gradients, which are most of a large model's memory.
                blocks.append(trace if target else trace._replace(position=np.empty((0, 0)), gradient=np.empty((0, 0))))
        return jax.tree.map(lambda *parts: np.concatenate(parts, axis=1), *blocks)

    def _block(self, count: int, target: float, threads: ThreadPoolExecutor) -> Trace:
        def advance(chain: Chain) -> tuple[Chain, Trace]:
            with _in_double_precision():
                result = self._program(self._data, self._metric, chain, np.int64(count), np.float64(target))
                return jax.tree.map(np.asarray, result)

        if self._vectorised:
            self._chains, trace = advance(self._chains)
        else:
            results = threads.map(advance, [_pick(self._chains, i) for i in range(len(self._chains.key))])
            self._chains, trace = jax.tree.map(lambda *parts: np.stack(parts), *results)
        return jax.tree.map(lambda rows: rows[:, :count], trace)


def _in_double_precision() -> AbstractContextManager[object]:
    """A notebook's own models may have turned it off. This holds for one thread, and leaves their setting alone."""
    return jax.enable_x64(True)


def _pick(chains: Chain, index: int) -> Chain:
    return jax.tree.map(lambda rows: rows[index], chains)
