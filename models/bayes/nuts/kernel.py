"""NumPyro's NUTS, compiled once for each model and shape, with data, priors and tuning as arguments."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple, Self

import jax
import jax.numpy as jnp
import numpy as np
from jax.flatten_util import ravel_pytree
from jax.stages import Compiled
from numpy.typing import NDArray
from numpyro import handlers
from numpyro.infer.hmc import HMCState, hmc
from numpyro.infer.hmc_util import dual_averaging
from numpyro.infer.util import potential_energy

from data.values import Floats, Ints
from models.bayes.nuts.metric import Metric

MAX_COMPILED = 12
"""Compiled programs hold memory, so only the latest few are cached."""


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
        return 1000 if self.flat_start.size <= 16 else 100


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
    key: NDArray[np.uint32] | jax.Array
    averaging: DualAveraging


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


def _advance(
    problem: Problem, data: tuple, metric: Metric, chain: Chain, count: int, target: float
) -> tuple[Chain, Trace]:
    """Take `count` iterations, adapting the step size if there is a target acceptance rate above 0."""
    model = partial(problem.model, **problem.options)
    unravel: Callable[..., dict[str, jax.Array]] = ravel_pytree(problem.start)[1]

    def potential(position: Floats) -> jax.Array:
        return potential_energy(model, data, {}, unravel(metric.apply(position)))

    def record(state: HMCState) -> Trace:
        sites = handlers.trace(handlers.substitute(model, unravel(metric.apply(state.z)))).get_trace(*data)
        deterministic = {name: site["value"] for name, site in sites.items() if site["type"] == "deterministic"}
        stats = {
            "diverging": state.diverging,
            "energy": state.energy,
            "lp": -state.potential_energy,
            "n_steps": state.num_steps,
            "acceptance_rate": state.accept_prob,
            "step_size": state.adapt_state.step_size,
        }
        return Trace(state.z, state.z_grad, stats, deterministic)

    init_kernel, sample_kernel = hmc(potential, algo="NUTS")
    _, update_averaging = dual_averaging()
    key = jax.random.wrap_key_data(jnp.asarray(chain.key))
    first = init_kernel(
        chain.position, 0, adapt_step_size=False, adapt_mass_matrix=False, trajectory_length=None, rng_key=key
    )._replace(rng_key=key)

    def iterate(i: int, carry: tuple[HMCState, DualAveraging, Trace]) -> tuple[HMCState, DualAveraging, Trace]:
        state, averaging, trace = carry
        tuning = state.adapt_state._replace(step_size=jnp.exp(averaging.log_step))
        state = sample_kernel(state._replace(adapt_state=tuning))
        adapted = DualAveraging(*update_averaging(target - state.accept_prob, averaging))
        averaging = jax.tree.map(partial(jnp.where, target > 0), adapted, averaging)
        return state, averaging, jax.tree.map(lambda rows, row: rows.at[i].set(row), trace, record(state))

    length = problem.block_length
    empty = jax.tree.map(lambda row: jnp.zeros((length, *row.shape), row.dtype), jax.eval_shape(record, first))
    last, averaging, trace = jax.lax.fori_loop(0, count, iterate, (first, chain.averaging, empty))
    return Chain(last.z, jax.random.key_data(last.rng_key), averaging), trace


# Not `lru_cache`, which could announce a compilation only by holding on to the fit that asked for it.
_compiled: OrderedDict[Hashable, Compiled] = OrderedDict()
# NumPyro's handler stack is one global list, so models are never traced on two threads at once.
_tracing = threading.Lock()


def compiled(
    problem: Problem, metric: Metric, chain: Chain, device: jax.Device, announce: Callable[[], None]
) -> Compiled:
    """The program `(data, metric, chain, count, target) -> (chain, trace)`. A batch of chains runs vectorised."""
    arguments = (problem.data, metric, chain, np.int64(0), np.float64(0))
    leaves, structure = jax.tree.flatten((arguments, problem.start))
    key = (problem.model, tuple(problem.options.items()), structure, tuple(map(np.shape, leaves)), device)
    with _tracing:
        if key not in _compiled:
            announce()
            advance: Callable[..., tuple[Chain, Trace]] = partial(_advance, problem)
            if chain.position.ndim == 2:
                advance = jax.vmap(advance, in_axes=(None, None, 0, None, None))
            with jax.default_device(device):
                _compiled[key] = jax.jit(advance).lower(*arguments).compile()
            jax.clear_caches()  # JAX's own caches would keep every program that it ever traced.
            if len(_compiled) > MAX_COMPILED:
                _compiled.popitem(last=False)
        _compiled.move_to_end(key)
        return _compiled[key]
