"""Autocorrelation of a yearly series, from true neighbours only: years across a gap are never paired."""

from dataclasses import dataclass

import numpy as np

from data.table import year_step
from data.values import Floats, Ints
from models.series.annual import on_calendar

FEWEST_PAIRS = 5
MOST_LAGS = 15
SIGNIFICANCE = 0.05


@dataclass(frozen=True)
class Correlogram:
    lags: Ints
    """In years, from one step up."""
    acf: Floats
    pacf: Floats
    band: Floats
    """Without serial correlation, 95% of values lie within ± this."""
    pairs: Ints
    lag1_p: float
    """Two-sided. In a series without gaps this is the Ljung-Box test at lag 1."""

    @property
    def is_significant(self) -> bool:
        """Whether the correlation at lag 1 is beyond chance."""
        return self.lag1_p < SIGNIFICANCE


def correlogram(years: Ints, values: Floats) -> Correlogram | None:
    """The ACF and PACF, or None if too few years are neighbours."""
    from scipy.linalg import solve_toeplitz
    from scipy.special import ndtr, ndtri

    series = on_calendar(years, values)
    seen, n = ~np.isnan(series), len(values)
    pairs = np.array([np.sum(seen[lag:] & seen[:-lag]) for lag in range(1, min(MOST_LAGS, n // 2) + 1)])
    count = int(np.cumprod(pairs >= FEWEST_PAIRS).sum())
    if count == 0:
        return None
    # A missing year counts as the mean, so it adds nothing to any sum.
    centred = np.nan_to_num(series - np.nanmean(series))
    products = np.correlate(centred, centred, "full")[len(centred) - 1 :][: count + 1]
    correlations = products / products[0]
    partial = [solve_toeplitz(correlations[:k], correlations[1 : k + 1], False)[-1] for k in range(1, count + 1)]
    error = np.sqrt(pairs[:count] / (n * (n + 2)))
    return Correlogram(
        lags=np.arange(1, count + 1) * year_step(years),
        acf=correlations[1:],
        pacf=np.array(partial),
        band=ndtri(0.975) * error,
        pairs=pairs[:count],
        lag1_p=float(2 * ndtr(-abs(correlations[1]) / error[0])),
    )
