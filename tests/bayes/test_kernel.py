"""The sampler's cache, and what it assumes of NumPyro's private state."""

from collections import OrderedDict

import jax
import numpy as np
from numpyro.infer.hmc import HMCState
from numpyro.infer.hmc_util import HMCAdaptState, dual_averaging
from pytest import approx

from models.bayes.fast.sites import factor, free
from models.bayes.nuts import kernel, programs
from models.bayes.nuts.metric import Metric
from models.bayes.nuts.sampler import Chains
from models.bayes.nuts.state import Chain, DualAveraging, Problem


def test_numpyro_s_dual_averaging_state_is_in_the_order_of_ours():
    """One update by hand: Hoffman and Gelman (2014), algorithm 5, with t₀ = 10, γ = 0.05 and κ = 0.75."""
    changed = "NumPyro has changed its dual averaging: update DualAveraging in models/bayes/nuts/state.py."
    start, update = dual_averaging()
    assert len(start()) == len(DualAveraging._fields), changed
    mean_error = (13 * 0.02 + 0.3) / 14
    log_step = -2 - 4**0.5 / 0.05 * mean_error
    before = DualAveraging(log_step=-1.0, mean_log_step=-1.5, mean_error=0.02, iterations=3, prox_center=-2.0)
    after = DualAveraging(log_step, 4**-0.75 * log_step + (1 - 4**-0.75) * -1.5, mean_error, 4, -2.0)
    assert tuple(update(0.3, before)) == approx(tuple(after)), changed


def test_numpyro_s_kernel_state_has_the_fields_that_we_use():
    changed = "NumPyro has changed its kernel's state: update advance in models/bayes/nuts/kernel.py."
    assert {"z", "z_grad", "diverging", "accept_prob", "adapt_state", "rng_key"} <= set(HMCState._fields), changed
    assert "step_size" in HMCAdaptState._fields, changed


def test_a_chain_starts_where_it_is_put_and_carries_its_gradient_through_a_change_of_metric():
    """The potential is 50(x − 3)² summed, so its gradient is 100(x − 3). A step of 0.1 from the start would fly off."""

    def model(centre):
        factor("density", -50 * ((free("x", (2,)) - centre) ** 2).sum())

    problem = Problem(model, (np.array(3.0),), {"x": np.zeros(2)})
    chains = Chains(problem, 2, np.random.default_rng(1), jax.devices("cpu")[0], lambda *_: None, False)
    start = chains._chains.position
    chains.sample(1)
    assert chains._chains.position == approx(start)
    assert chains._chains.gradient == approx(100 * (start - 3))
    assert chains._chains.potential == approx(50 * ((start - 3) ** 2).sum(axis=1))

    def check(stage, share):
        x = chains._metric.apply(chains._chains.position)
        assert chains._chains.gradient == approx(100 * (x - 3) @ chains._metric.scale)

    chains._progress = check
    chains.warm_up(200, 0.8)
    assert chains._metric.scale == approx(0.1 * np.eye(2), abs=0.01)


def test_a_model_that_cannot_be_one_kernel_still_samples_and_says_so(caplog):
    def model(picks):
        factor("density", -0.5 * (free("x", (2,))[picks] ** 2).sum())  # Its gradient is a scatter.

    problem = Problem(model, (np.array([0, 1, 1, 1, 1]),), {"x": np.zeros(2)})
    chains = Chains(problem, 2, np.random.default_rng(1), jax.devices("cpu")[0], lambda *_: None, False)
    chains.warm_up(200, 0.8)
    assert chains._metric.scale == approx(np.diag([1, 0.5]), abs=0.05)
    assert "does not compile as one kernel" in caplog.text


def test_only_the_programs_used_last_stay_compiled(monkeypatch):
    monkeypatch.setattr(programs, "_compiled", OrderedDict())
    monkeypatch.setattr(programs, "MAX_COMPILED", 2)
    monkeypatch.setattr(kernel, "advance", lambda problem, data, metric, chain, count, target: chain.position + 1)
    monkeypatch.setattr(jax, "clear_caches", lambda: None)  # Later tests would have to trace everything again.
    chain = Chain.starting(np.zeros(1), np.zeros(2, np.uint32))

    def compiles(name):
        announced = []
        problem = Problem(print, (), {"x": np.zeros(1)}, {"name": name})
        programs.compiled(
            problem, Metric.around(np.zeros(1)), chain, jax.devices("cpu")[0], lambda: announced.append(1)
        )
        return bool(announced)

    assert [compiles(name) for name in "abacab"] == [True, True, False, True, False, True]
    assert len(programs._compiled) == 2
