"""Maximum-likelihood linear regression with AR1 errors, in a series that may have gaps.

For a given φ the rest is least squares.
"""

from dataclasses import dataclass

import numpy as np

from data.table import year_step
from data.values import Floats, Ints
from models.spec.errors.ar1 import AR1

PHI_LIMIT = 0.98


@dataclass(frozen=True)
class Regression:
    coefficients: Floats
    phi: float
    sigma: float
    nll: float
    innovations: Floats
    """The errors with their serial correlation taken out; each has SD σ."""


def whiten(years: Ints, columns: Floats, phi: float, stationary: bool = False) -> tuple[Floats, float]:
    """Columns transformed so that their errors are independent with SD σ, and what that adds to −ln L.

    The first error has the stationary SD, or else σ.
    """
    process = AR1()
    timing = process.timing(years // year_step(years), len(years))
    if not stationary:
        # One step on from an error of 0.
        timing["gap"][0] = 1
    innovations, variance = process.whiten(columns.T, {"sigma": 1.0, "phi": phi}, timing)
    return (innovations / np.sqrt(variance)).T, float(np.log(variance).sum() / 2)


def regress(years: Ints, response: Floats, design: Floats, phi: float = 0.0, stationary: bool = False) -> Regression:
    """The best fit at a given φ."""
    white, penalty = whiten(years, np.column_stack([response, design]), phi, stationary)
    coefficients = np.linalg.lstsq(white[:, 1:], white[:, 0])[0].astype(np.float64)
    innovations = white[:, 0] - white[:, 1:] @ coefficients
    variance = max(float(np.mean(innovations**2)), np.finfo(float).tiny)
    nll = len(years) / 2 * (np.log(2 * np.pi * variance) + 1) + penalty
    return Regression(coefficients, phi, variance**0.5, float(nll), innovations)


def regress_ar1(years: Ints, response: Floats, design: Floats, stationary: bool = False) -> Regression:
    """The best fit over φ."""
    from scipy.optimize import minimize_scalar

    def nll(phi: float) -> float:
        return regress(years, response, design, phi, stationary).nll

    # The likelihood can have two peaks in φ, so a grid finds the higher one first.
    grid = np.linspace(-PHI_LIMIT, PHI_LIMIT, 99)
    best = int(np.argmin([nll(phi) for phi in grid]))
    bounds = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
    phi = minimize_scalar(nll, bounds=bounds, method="bounded", options={"xatol": 1e-7}).x
    return regress(years, response, design, float(phi), stationary)
