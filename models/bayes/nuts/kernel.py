"""NumPyro's NUTS as one program for each model and shape, with data, priors and tuning as arguments."""

from collections.abc import Callable
from functools import partial

import jax
import jax.numpy as jnp
from jax.flatten_util import ravel_pytree
from numpyro import handlers
from numpyro.infer.hmc import HMCState, hmc
from numpyro.infer.hmc_util import dual_averaging
from numpyro.infer.util import ParamInfo, potential_energy

from data.values import Floats
from models.bayes.nuts.metric import Metric
from models.bayes.nuts.state import UNEVALUATED, Chain, DualAveraging, Problem, Trace

MOST_DOUBLINGS = 10


def advance(
    problem: Problem, data: tuple, metric: Metric, chain: Chain, count: int, target: float
) -> tuple[Chain, Trace]:
    """Take `count` iterations, adapting the step size if there is a target acceptance rate above 0."""
    model = partial(problem.model, **problem.options)
    unravel: Callable[..., dict[str, jax.Array]] = ravel_pytree(problem.start)[1]

    def potential(position: Floats) -> jax.Array:
        return potential_energy(model, data, {}, unravel(metric.apply(position)))

    @jax.jit  # So that it is traced once, for its shapes and for the loop.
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
    # Given the gradient, the program needs only one copy of the model's, which is most of the time to compile it.
    start = ParamInfo(chain.position, chain.potential, chain.gradient)
    fixed = {"adapt_step_size": False, "adapt_mass_matrix": False, "trajectory_length": None}
    # A new chain's first iteration is NumPyro's one of warm-up: a single step of length 0, which finds the gradient.
    first = init_kernel(start, 1, max_tree_depth=(1, MOST_DOUBLINGS), rng_key=key, **fixed)
    first = first._replace(rng_key=key, i=jnp.where(chain.potential == UNEVALUATED, 0, 1).astype(first.i.dtype))

    def iterate(i: int, carry: tuple[HMCState, DualAveraging, Trace]) -> tuple[HMCState, DualAveraging, Trace]:
        state, averaging, trace = carry
        tuning = state.adapt_state._replace(step_size=jnp.where(state.i == 0, 0.0, jnp.exp(averaging.log_step)))
        state = sample_kernel(state._replace(adapt_state=tuning))
        adapted = DualAveraging(*update_averaging(target - state.accept_prob, averaging))
        averaging = jax.tree.map(partial(jnp.where, target > 0), adapted, averaging)
        return state, averaging, jax.tree.map(lambda rows, row: rows.at[i].set(row), trace, record(state))

    length = problem.block_length
    empty = jax.tree.map(lambda row: jnp.zeros((length, *row.shape), row.dtype), record.eval_shape(first))
    last, averaging, trace = jax.lax.fori_loop(0, count, iterate, (first, chain.averaging, empty))
    return Chain(last.z, last.potential_energy, last.z_grad, jax.random.key_data(last.rng_key), averaging), trace
