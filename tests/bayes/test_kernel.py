"""The sampler's cache, and what it assumes of NumPyro's private state."""

from collections import OrderedDict

import jax
import numpy as np
from numpyro.infer.hmc import HMCState
from numpyro.infer.hmc_util import HMCAdaptState, dual_averaging
from pytest import approx

from models.bayes.nuts import kernel
from models.bayes.nuts.kernel import Chain, DualAveraging, Problem
from models.bayes.nuts.metric import Metric


def test_numpyro_s_dual_averaging_state_is_in_the_order_of_ours():
    """One update by hand: Hoffman and Gelman (2014), algorithm 5, with t₀ = 10, γ = 0.05 and κ = 0.75."""
    changed = "NumPyro has changed its dual averaging: update DualAveraging in models/bayes/nuts/kernel.py."
    start, update = dual_averaging()
    assert len(start()) == len(DualAveraging._fields), changed
    mean_error = (13 * 0.02 + 0.3) / 14
    log_step = -2 - 4**0.5 / 0.05 * mean_error
    before = DualAveraging(log_step=-1.0, mean_log_step=-1.5, mean_error=0.02, iterations=3, prox_center=-2.0)
    after = DualAveraging(log_step, 4**-0.75 * log_step + (1 - 4**-0.75) * -1.5, mean_error, 4, -2.0)
    assert tuple(update(0.3, before)) == approx(tuple(after)), changed


def test_numpyro_s_kernel_state_has_the_fields_that_we_use():
    changed = "NumPyro has changed its kernel's state: update _advance in models/bayes/nuts/kernel.py."
    assert {"z", "z_grad", "diverging", "accept_prob", "adapt_state", "rng_key"} <= set(HMCState._fields), changed
    assert "step_size" in HMCAdaptState._fields, changed


def test_only_the_programs_used_last_stay_compiled(monkeypatch):
    monkeypatch.setattr(kernel, "_compiled", OrderedDict())
    monkeypatch.setattr(kernel, "MAX_COMPILED", 2)
    monkeypatch.setattr(kernel, "_advance", lambda problem, data, metric, chain, count, target: chain)
    monkeypatch.setattr(jax, "clear_caches", lambda: None)  # Later tests would have to trace everything again.
    chain = Chain(np.zeros(1), np.zeros(2, np.uint32), DualAveraging.around(np.zeros(())))

    def compiles(name):
        announced = []
        problem = Problem(print, (), {"x": np.zeros(1)}, {"name": name})
        kernel.compiled(problem, Metric.around(np.zeros(1)), chain, jax.devices("cpu")[0], lambda: announced.append(1))
        return bool(announced)

    assert [compiles(name) for name in "abacab"] == [True, True, False, True, False, True]
    assert len(kernel._compiled) == 2
