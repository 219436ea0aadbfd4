"""Where the state-space model's sampler starts, and the units that it moves in.

The observations alone give each year's abundance and ages roughly. Measured from those guesses in units of their
errors, the latent states are close to independent standard normals. All these maps are linear, so they change the
sampler's speed and never the posterior.
"""

from dataclasses import dataclass

import numpy as np

from data.values import Bools, Floats
from models.structures.runs import Runs
from models.structures.state_space import LN_Q_SD

_UNSEEN_SD = 0.8
"""How far a log abundance that nobody observed may be from the usual one."""
_BORROWED_FISH = 12.0
"""The sample size that other years' ages are worth."""


@dataclass(frozen=True)
class SpawnerGuess:
    """ln q = ln_q + q_unit·z and ln S = ln_spawners + shear·z + sd·x, for standard normal z and x."""

    ln_spawners: Floats
    sd: Floats
    shear: Floats
    """[index, year]: escapements seen only through an index move together, against its ln q."""
    ln_q: Floats
    q_unit: Floats
    observed: Bools


def guess_spawners(runs: Runs) -> SpawnerGuess:
    """Weighted least squares on the logarithms of the counts and the indices."""
    inriver = runs.inriver.value
    spawned = np.maximum(inriver - runs.inriver_harvest, 0.1 * inriver)
    counted = np.where(runs.escapement.known, runs.escapement.ln(), np.log(spawned))
    weight = runs.escapement.precision + runs.inriver.precision * np.nan_to_num(spawned / inriver) ** 2
    weights = np.array([index.precision for index in runs.indices.values()]).reshape(-1, len(counted))
    values = np.array([index.ln() for index in runs.indices.values()]).reshape(weights.shape)

    precision = _UNSEEN_SD**-2 + weight + weights.sum(axis=0)
    total = np.nanmean(counted) * _UNSEEN_SD**-2 + weight * np.nan_to_num(counted) + (weights * values).sum(axis=0)
    at_unit_q, pull = total / precision, weights / precision
    covariance = np.linalg.inv(np.diag(weights.sum(axis=1) + LN_Q_SD**-2) - pull @ weights.T)
    ln_q, q_unit = covariance @ np.sum(weights * (values - at_unit_q), axis=1), np.linalg.cholesky(covariance)
    observed = weight + weights.sum(axis=0) > 0
    return SpawnerGuess(at_unit_q - ln_q @ pull, precision**-0.5, -q_unit.T @ pull, ln_q, q_unit, observed)


def guess_harvest(runs: Runs, spawners: SpawnerGuess) -> tuple[Floats, Floats]:
    """ln H and its SD. An unmeasured harvest is guessed at the usual harvest rate."""
    measured = runs.harvest.positive
    odds = np.median((runs.harvest.ln() - spawners.ln_spawners)[measured]) if measured.any() else -1.0
    guess = np.where(measured, runs.harvest.ln(), spawners.ln_spawners + odds)
    return guess, np.where(measured, runs.harvest.log_sd, _UNSEEN_SD)


def usual_shares(counts: Floats) -> Floats:
    totals = counts.sum(axis=0) + 0.5
    return totals / totals.sum()


def composition_axes(counts: Floats, usual: Floats) -> tuple[Floats, Floats]:
    """Log shares by age = centre [row, age] + axes [row, age, age − 1]·x, up to each row's constant."""
    fish = counts + _BORROWED_FISH * usual
    shares = fish / fish.sum(axis=1, keepdims=True)
    # Ratios to the commonest age; a symmetric root leaves each rare age's long tail on an axis of its own.
    others = np.delete(np.arange(len(usual)), usual.argmax())
    sd = (np.maximum(fish, 0.5) * (1 - shares))[:, others] ** -0.5
    odds = np.sqrt(shares / (1 - shares))[:, others]
    correlation = -odds[:, :, None] * odds[:, None, :]
    correlation[:, np.arange(len(others)), np.arange(len(others))] = 1
    values, vectors = np.linalg.eigh(correlation)
    axes = np.zeros((*shares.shape, len(others)))
    axes[:, others] = sd[:, :, None] * (vectors * values[:, None] ** -0.5) @ vectors.transpose(0, 2, 1)
    return np.log(shares), axes


def unseen_ages(ages: int) -> Floats:
    """[incomplete brood, age]: 1 where that brood returns outside the years. The first broods, then the last."""
    age, brood = np.arange(ages), np.arange(ages - 1)[:, None]
    return np.concatenate([age < ages - 1 - brood, age >= ages - 1 - brood]).astype(float)
