"""The sampler's compiled programs: the latest few in memory, and all of them on disk."""

import logging
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from functools import partial
from typing import Any

import jax
import numpy as np
from jax.experimental.xla_metadata import set_xla_metadata
from jax.stages import Compiled

from models.bayes.nuts.metric import Metric
from models.bayes.nuts.state import Chain, Problem, Trace
from models.bayes.nuts.store import ProgramStore

log = logging.getLogger("escgoal.sampler")

MAX_COMPILED = 6
"""Compiled programs hold memory, so only the latest few are cached."""
# Operations this small gain nothing from threads, or from summing in stages.
_CPU_OPTIONS: dict[str, Any] = {
    "xla_cpu_multi_thread_eigen": False,
    "xla_disable_hlo_passes": "tree_reduction_rewriter",
}
_SETTINGS = ("jax_enable_x64", "jax_default_prng_impl", "jax_threefry_partitionable", "jax_default_matmul_precision")
"""JAX's settings that change what a program computes. A notebook can change them between two fits."""

# Not `lru_cache`, which could announce a compilation only by holding on to the fit that asked for it.
_compiled: OrderedDict[Hashable, Compiled] = OrderedDict()
# NumPyro's handler stack is one global list, so models are never traced on two threads at once.
_tracing = threading.Lock()


def compiled(
    problem: Problem,
    metric: Metric,
    chain: Chain,
    device: jax.Device,
    announce: Callable[[], None],
    store: ProgramStore | None = None,
) -> Compiled:
    """The program `(data, metric, chain, count, target) -> (chain, trace)`. A batch of chains runs vectorised."""
    arguments = (problem.data, metric, chain, np.int64(0), np.float64(0))
    leaves, structure = jax.tree.flatten((arguments, problem.start))
    shapes = tuple((np.shape(leaf), np.result_type(leaf).str) for leaf in leaves)
    settings = tuple(jax.config.values.get(name) for name in _SETTINGS)
    key = (problem.model, tuple(problem.options.items()), structure, shapes, settings, device)

    build = partial(_compile, problem, arguments, device)
    with _tracing:
        if key not in _compiled:
            if store:
                name = repr((problem.model.__module__, problem.model.__qualname__, *key[1:-1]))
                _compiled[key] = store.program(name, arguments, device, build, announce)
            else:
                announce()
                _compiled[key] = build()
            if len(_compiled) > MAX_COMPILED:
                _compiled.popitem(last=False)
        _compiled.move_to_end(key)
        return _compiled[key]


def _compile(problem: Problem, arguments: tuple, device: jax.Device) -> Compiled:
    from models.bayes.nuts import kernel  # It imports NumPyro, which a program from the disk does not need.

    advance: Callable[..., tuple[Chain, Trace]] = partial(kernel.advance, problem)
    if vectorised := arguments[2].position.ndim == 2:
        advance = jax.vmap(advance, in_axes=(None, None, 0, None, None))
    program = None
    with jax.default_device(device):
        if device.platform == "cpu" and not vectorised:
            try:
                program = jax.jit(_as_one_kernel(advance)).lower(*arguments).compile(_CPU_OPTIONS)
            except jax.errors.JaxRuntimeError:  # It has an operation, such as a scatter, that needs its own kernel.
                log.warning("%s does not compile as one kernel, so it will sample slowly.", problem.model.__name__)
        program = program or jax.jit(advance).lower(*arguments).compile()
    jax.clear_caches()  # JAX's own caches would keep every program that it ever traced.
    return program


def _as_one_kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """XLA's CPU runtime pays a toll for each operation, which swamps models this small. One kernel pays it once.

    XLA marks its own small loops this way. Unlike a flag, the mark works if JAX is already running, and touches no
    other program.
    """

    def marked(*arguments: Any) -> Any:
        return set_xla_metadata(jax.jit(function)(*arguments), xla_cpu_small_call="true", inlineable="false")

    return marked
