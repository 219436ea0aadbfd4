"""How well a brood model predicts a year that it has not seen.

The residuals of every error process are multivariate normal. With precision matrix Q and g = Qω, year i given all
the others is normal with variance 1/Q_ii, and misses its mean by g_i/Q_ii (Bürkner, Gabry and Vehtari 2021).
Densities are those of ln R given S.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp, ndtr

from data.values import Floats, Ints
from models.posterior.diagnostics import smooth_weights
from models.posterior.draws import Posterior
from models.posterior.fitted_data import Broods
from models.posterior.mixing import rhat_and_ess
from models.posterior.residuals import observed_level
from models.spec.model_spec import ModelSpec

_CELLS = 1_000_000
"""Entries of the draws' whitening matrices that are held at a time."""


@dataclass(frozen=True)
class Prediction:
    """One brood year, as predicted without it."""

    year: int
    log_density: float
    quantile: float
    """Where the observed recruits fell in the predictive distribution."""
    pareto_k: float | None = None
    reliable: bool = True
    """False if the importance weights are too uneven, or the refit did not converge."""


def conditionals(
    residuals: Floats, noise: Mapping[str, Floats], steps: Ints, spec: ModelSpec, of: slice = slice(None)
) -> tuple[Floats, Floats]:
    """Log density and z score [draw, year] of the years `of`, each given all the other residuals [draw, year]."""
    process = spec.process
    timing = process.timing(steps, len(steps), spec.ar1_start == "free")
    units = np.eye(len(steps))[None, of]
    block = max(1, _CELLS // units.size)
    diagonals, pulls = [], []
    for first in range(0, len(residuals), block):
        rows = slice(first, first + block)
        p = {name: noise[name][rows, None, None] for name in process.parameters}
        # Whitening is linear, so whitening the unit vectors gives its matrix W, and Q = W·diag(1/variance)·Wᵀ.
        whitening, variance = process.whiten(units, p, timing)
        innovations, _ = process.whiten(residuals[rows, None], p, timing)
        weighted = whitening / variance
        diagonals.append(np.sum(weighted * whitening, axis=-1))
        pulls.append(np.sum(weighted * innovations, axis=-1))
    precision = np.concatenate(diagonals)
    z = np.concatenate(pulls) / np.sqrt(precision)
    return 0.5 * (np.log(precision / (2 * np.pi)) - z**2), z


def pareto_k_limit(draws: int) -> float:
    """The k above which importance sampling with this many draws is unreliable (Vehtari et al. 2024)."""
    return float(min(1 - 1 / np.log10(draws), 0.7))


def pointwise_log_density(posterior: Posterior, spec: ModelSpec) -> Floats:
    """[chain, draw, brood], each brood given all the others, which is what leaving one out calls for."""
    log_density, _ = _given_the_rest(posterior, spec, posterior.broods, slice(None))
    return log_density.reshape(*posterior.draws["beta"].shape, -1)


def leave_one_out(posterior: Posterior, spec: ModelSpec) -> list[Prediction]:
    """Every brood year given all the others, by Pareto-smoothed importance sampling."""
    log_density, z = _given_the_rest(posterior, spec, posterior.broods, slice(None))
    by_chain = log_density.T.reshape(-1, *posterior.draws["beta"].shape)
    efficiency = float(rhat_and_ess(np.ascontiguousarray(by_chain))[:, 1].mean()) / len(z)
    log_weights, pareto_k = smooth_weights(log_density.T, efficiency if efficiency > 0 else 1.0)
    scores = logsumexp(log_weights + log_density.T, axis=1)
    quantiles = np.sum(np.exp(log_weights) * ndtr(z.T), axis=1)
    return [
        Prediction(int(year), float(score), float(quantile), float(k), bool(k <= pareto_k_limit(len(z))))
        for year, score, quantile, k in zip(posterior.brood_years, scores, quantiles, pareto_k, strict=True)
    ]


def one_step_ahead(posterior: Posterior, spec: ModelSpec, broods: Broods) -> Prediction:
    """The last of these broods, from a posterior fitted to those before it with the same covariate references."""
    log_density, z = _given_the_rest(posterior, spec, broods, slice(-1, None))
    score = float(logsumexp(log_density) - np.log(len(z)))
    return Prediction(int(broods.years[-1]), score, float(ndtr(z).mean()), reliable=posterior.diagnostics.converged)


def _given_the_rest(posterior: Posterior, spec: ModelSpec, broods: Broods, of: slice) -> tuple[Floats, Floats]:
    draws = {name: posterior.flat(name) for name in spec.parameters}
    # A random walk stays in the residuals, integrated out: its drawn path has seen the year to be predicted.
    residuals = observed_level(draws, broods, spec) - draws["ln_alpha"][:, None]
    return conditionals(residuals, draws, broods.steps, spec, of)
