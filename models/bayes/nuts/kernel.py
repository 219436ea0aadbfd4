"""NumPyro's NUTS, compiled once for each model and shape, with data, priors and tuning as arguments."""

import threading
from collections import OrderedDict
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax.flatten_util import ravel_pytree
from numpyro import handlers
from numpyro.infer.hmc import hmc
from numpyro.infer.hmc_util import dual_averaging
from numpyro.infer.util import potential_energy

from data.values import Floats
from models.bayes.nuts.metric import Metric

MAX_COMPILED = 12
"""Compiled programs hold memory, so only the latest few are kept."""


@dataclass(frozen=True)
class Problem:
    """A posterior to sample. The model is called as `model(data, **options)`."""

    model: Callable[..., None]
    data: Any
    start: dict[str, Floats]
    """A plausible value for every sample site. All sites are unconstrained."""
    options: dict[str, Any] = field(default_factory=dict)
    """Hashable choices that change the program; all else belongs in `data`."""
    jitter: float = 1.0
    """Chains start uniformly within this distance of `start`."""

    @property
    def flat_start(self) -> Floats:
        return np.concatenate([np.ravel(self.start[name]) for name in sorted(self.start)])


class Chain(NamedTuple):
    """All that a chain carries from one stretch of iterations to the next."""

    position: Any
    """In the metric's coordinates."""
    key: Any
    averaging: Any
    """State of the step size's dual averaging, which starts with ln(step size) and its running average."""


class Stretch(NamedTuple):
    """What each iteration leaves behind."""

    position: Any
    gradient: Any
    diverging: Any
    sites: Any
    """The model's deterministic sites."""


def bucket(length: int, sizes: tuple[int, ...]) -> int:
    """The padded size for this many years. Stocks in one bucket share a compiled program."""
    return next((size for size in sizes if size >= length), length)


def stretch_length(problem: Problem) -> int:
    """Iterations a call: enough to hide its overhead, few enough to report progress and stop promptly."""
    return 1000 if problem.flat_start.size <= 16 else 100


def _advance(problem: Problem, data: Any, metric: Metric, chain: Chain, count: Any, target: Any) -> tuple[Any, Any]:
    """Take `count` iterations, adapting the step size if there is a target acceptance rate above 0."""
    model = partial(problem.model, **problem.options)
    unravel = ravel_pytree(problem.start)[1]

    def potential(position: jax.Array) -> jax.Array:
        return potential_energy(model, (data,), {}, unravel(metric.apply(position)))

    def sites(position: jax.Array) -> dict[str, jax.Array]:
        trace = handlers.trace(handlers.substitute(model, unravel(metric.apply(position)))).get_trace(data)
        return {name: site["value"] for name, site in trace.items() if site["type"] == "deterministic"}

    def keep(state: Any) -> Stretch:
        return Stretch(state.z, state.z_grad, state.diverging, sites(state.z))

    init_kernel, sample_kernel = hmc(potential, algo="NUTS")
    _, update_averaging = dual_averaging()
    key = jax.random.wrap_key_data(chain.key)
    first = init_kernel(
        chain.position, 0, adapt_step_size=False, adapt_mass_matrix=False, trajectory_length=None, rng_key=key
    )._replace(rng_key=key)

    def iterate(i: jax.Array, carried: tuple[Any, Any, Stretch]) -> tuple[Any, Any, Stretch]:
        state, averaging, kept = carried
        state = sample_kernel(state._replace(adapt_state=state.adapt_state._replace(step_size=jnp.exp(averaging[0]))))
        adapted = update_averaging(target - state.accept_prob, averaging)
        averaging = jax.tree.map(partial(jnp.where, target > 0), adapted, averaging)
        return state, averaging, jax.tree.map(lambda rows, row: rows.at[i].set(row), kept, keep(state))

    length = stretch_length(problem)
    empty = jax.tree.map(lambda row: jnp.zeros((length, *row.shape), row.dtype), jax.eval_shape(keep, first))
    last, averaging, kept = jax.lax.fori_loop(0, count, iterate, (first, chain.averaging, empty))
    return Chain(last.z, jax.random.key_data(last.rng_key), averaging), kept


_compiled: OrderedDict[Any, Any] = OrderedDict()
# NumPyro's handler stack is one global list, so models are never traced on two threads at once.
_tracing = threading.Lock()


def compiled(problem: Problem, metric: Metric, chain: Chain, device: Any, on_compile: Callable[[], None]) -> Any:
    """The program `(data, metric, chain, count, target) -> (chain, stretch)`. A batch of chains runs vectorised."""
    arguments = (problem.data, metric, chain, np.int64(0), np.float64(0))
    leaves, structure = jax.tree.flatten((arguments, problem.start))
    key = (problem.model, tuple(problem.options.items()), structure, tuple(map(np.shape, leaves)), device)
    with _tracing:
        if key not in _compiled:
            on_compile()
            advance: Any = partial(_advance, problem)
            if chain.position.ndim == 2:
                advance = jax.vmap(advance, in_axes=(None, None, 0, None, None))
            with jax.default_device(device):
                _compiled[key] = jax.jit(advance).lower(*arguments).compile()
            jax.clear_caches()  # JAX's own caches would keep every program that it ever traced.
            if len(_compiled) > MAX_COMPILED:
                _compiled.popitem(last=False)
        _compiled.move_to_end(key)
        return _compiled[key]
