"""How a short record's fit is scored against what came later. Every interval is the central 90%."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import logsumexp
from scipy.stats import norm

from benchmarks.hindcast_fits import Fit, Stock
from data.values import Floats

OFFSET = 0.05
"""This share of the short record's largest escapement is added before taking logs, since S_msy can be 0."""


def interval_score(low: float, high: float, outcome: ArrayLike) -> Floats:
    """The width, plus 20 times any distance by which the outcome is missed. Lower is better."""
    return high - low + 20 * (np.maximum(low - np.asarray(outcome), 0) + np.maximum(np.asarray(outcome) - high, 0))


def s_msy_quantiles(fits: Sequence[Fit]) -> Floats:
    """The 5%, 50% and 95% points of the fits' pooled draws."""
    return np.quantile(np.concatenate([fit.draws["S_msy"] for fit in fits]), [0.05, 0.5, 0.95])


def on_log_scale(spawners: ArrayLike, stock: Stock, length: int) -> Floats:
    return np.log(np.asarray(spawners) + OFFSET * stock.spawners[:length].max())


def later_broods(fits: Sequence[Fit], stock: Stock, length: int) -> tuple[float, float]:
    """The mean log density of the later broods' ln R, and the share of them inside their prediction intervals.

    Each is predicted from its spawners and the first broods alone, as the band about a fitted curve predicts it.
    """
    middle = np.hstack([fit.production.ln_median_recruits(stock.spawners[length:]) for fit in fits])
    sd = np.sqrt(np.concatenate([fit.production.variance for fit in fits]))
    z = (np.log(stock.recruits[length:, None]) - middle) / sd
    log_density = logsumexp(norm.logpdf(z) - np.log(sd), axis=1) - np.log(len(sd))
    below = norm.cdf(z).mean(axis=1)
    return float(log_density.mean()), float(np.mean((below >= 0.05) & (below <= 0.95)))


def mean_and_error(by_stock: ArrayLike, decimals: int = 2) -> str:
    values = np.asarray(by_stock, float)
    error = values.std(ddof=1) / np.sqrt(len(values))
    return f"{values.mean():+.{decimals}f} ± {error:.{decimals}f}".replace("-", "−")
