"""A stock's size from its habitat: Chinook salmon from watershed area, and sockeye salmon from a lake's productivity.

The regressions are those of Parken, McNicol and Irvine (2006), refitted by least squares to their 25 stocks.
"""

import math
from dataclasses import dataclass
from statistics import NormalDist
from typing import Literal

from scipy.special import stdtrit

from models.numbers import significant
from models.spec.priors import Prior

LifeHistory = Literal["stream", "ocean"]

SPAWNERS_PER_TONNE = 187.0
"""S_max for each tonne of carbon that a lake fixes in a year, as Fisheries and Oceans Canada's analyses use it."""

_UPPER_TAIL = 0.95
_Z = NormalDist().inv_cdf(_UPPER_TAIL)


@dataclass(frozen=True)
class Prediction:
    """Spawners. The 90% interval is for one new stock, is centered on the median, and is None if it is not known."""

    estimate: float
    median: float
    low: float | None = None
    high: float | None = None

    def prior(self, source: str) -> Prior | None:
        """The lognormal with the same median and 90% interval."""
        if self.high is None:
            return None
        log_sd = math.log(self.high / self.median) / _Z
        return Prior.of(family="lognormal", a=significant(self.median), b=significant(log_sd), source=source)


@dataclass(frozen=True)
class Line:
    """ln S = intercept + slope·ln(km²), with this residual variance."""

    intercept: float
    slope: float
    variance: float


@dataclass(frozen=True)
class WatershedRegression:
    stocks: int
    smallest_km2: float
    largest_km2: float
    mean_ln_area: float
    sum_of_squares: float
    """Of ln area about its mean."""
    lines: dict[str, Line]

    def predict(self, quantity: str, km2: float) -> Prediction:
        """The estimate is the mean, as the paper gives it. The interval adds the line's error to a stock's scatter."""
        line, ln_area = self.lines[quantity], math.log(km2)
        median = math.exp(line.intercept + line.slope * ln_area)
        leverage = 1 / self.stocks + (ln_area - self.mean_ln_area) ** 2 / self.sum_of_squares
        factor = math.exp(stdtrit(self.stocks - 2, _UPPER_TAIL) * math.sqrt(line.variance * (1 + leverage)))
        return Prediction(median * math.exp(line.variance / 2), median, median / factor, median * factor)


# The paper has no line for S_max = 1/β. On a Ricker curve S_msy/S_eq = [1 − W(exp(1 − ln α))]/ln α, which gives each
# stock's ln α, and then 1/β = S_eq/ln α. Those values are regressed in their turn. Combining the two predictions
# instead would give no interval, since their errors are nearly the same error.
REGRESSIONS: dict[LifeHistory, WatershedRegression] = {
    "stream": WatershedRegression(
        stocks=13,
        smallest_km2=93,
        largest_km2=114_434,
        mean_ln_area=7.4435,
        sum_of_squares=59.240,
        lines={
            "S_msy": Line(2.91906, 0.69198, 0.29302),
            "S_eq": Line(3.89545, 0.69236, 0.23988),
            "S_max": Line(3.28069, 0.70168, 0.45487),
        },
    ),
    "ocean": WatershedRegression(
        stocks=12,
        smallest_km2=176,
        largest_km2=7_611,
        mean_ln_area=7.2223,
        sum_of_squares=11.790,
        lines={
            "S_msy": Line(2.19581, 0.91401, 0.14629),
            "S_eq": Line(3.51752, 0.87794, 0.13261),
            "S_max": Line(2.10874, 0.96581, 0.18123),
        },
    ),
}


def lake_capacity(tonnes: float, spawners_per_tonne: float, cv: float | None) -> Prediction:
    """S_max. The model has no error of its own, so there is an interval only with the analyst's lognormal `cv`."""
    capacity = tonnes * spawners_per_tonne
    if cv is None:
        return Prediction(capacity, capacity)
    factor = math.exp(_Z * math.sqrt(math.log1p(cv**2)))
    return Prediction(capacity, capacity, capacity / factor, capacity * factor)
