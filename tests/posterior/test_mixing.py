"""The diagnostics of latent states, against ArviZ one element at a time."""

import numpy as np
import pytest
from scipy.signal import lfilter

from models.posterior.diagnostics import arviz, diagnose
from models.posterior.mixing import rhat_and_ess

NO_DIVERGENCES = np.zeros((4, 500), dtype=bool)


@pytest.mark.parametrize("length", [100, 501, 1500])
def test_equals_arviz(length):
    noise = np.random.default_rng(length).standard_normal((4, length))
    chains = [lfilter([1], [1, -phi], noise) for phi in (-0.6, 0, 0.5, 0.95, 0.999)]
    chains += [np.exp(3 * noise), noise + np.arange(4)[:, None], noise * np.arange(1, 5)[:, None], noise.round(1)]
    az = arviz()
    expected = [(az.rhat(x), az.ess(x, method="bulk"), az.ess(x, method="tail", prob=(0.05, 0.95))) for x in chains]
    np.testing.assert_allclose(rhat_and_ess(np.array(chains)), expected, rtol=1e-4)


def test_one_stuck_latent_state_fails_the_fit():
    draws = np.random.default_rng(1).standard_normal((4, 500, 40))
    draws[..., 5] = 0  # Known exactly, as a harvest of 0 is.
    assert diagnose({"harvest": draws}, NO_DIVERGENCES).converged
    draws[..., 37] = np.arange(4)[:, None]
    assert "disagree on harvest" in diagnose({"harvest": draws}, NO_DIVERGENCES).verdict


def test_a_first_stage_counts_in_the_verdict():
    draws = {"x": np.random.default_rng(1).standard_normal((4, 500, 2))}
    sound, diverged = diagnose(draws, NO_DIVERGENCES), diagnose(draws, np.arange(2000) < 10)
    assert sound.joined(sound).converged
    assert "10 of the run reconstruction's 2,000 draws diverged" in sound.joined(diverged).verdict
