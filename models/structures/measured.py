"""A yearly series that is observed with lognormal error."""

from typing import NamedTuple, Self

import numpy as np

from data.table import format_years
from data.values import Bools, Floats, Ints

SMALLEST_CV = 0.001
"""Stands in for a CV of 0, which has no density."""


class Measured(NamedTuple):
    value: Floats
    """NaN where missing."""
    cv: Floats

    @classmethod
    def missing(cls, length: int) -> Self:
        return cls(np.full(length, np.nan), np.full(length, np.nan))

    @classmethod
    def of_draws(cls, draws: Floats) -> Self:
        """The posterior mean and CV of draws [draw, year]."""
        mean = draws.mean(axis=0)
        return cls(mean, np.divide(draws.std(axis=0), mean, out=np.zeros_like(mean), where=mean > 0))

    @property
    def known(self) -> Bools:
        return ~np.isnan(self.value)

    @property
    def positive(self) -> Bools:
        return self.value > 0

    @property
    def log_sd(self) -> Floats:
        return np.sqrt(np.log1p(np.maximum(self.cv, SMALLEST_CV) ** 2))

    @property
    def precision(self) -> Floats:
        """Of the logarithm; 0 where there is none."""
        return np.where(self.positive, self.log_sd**-2.0, 0.0)

    def ln(self, scale: float = 1.0) -> Floats:
        """The logarithm in units of `scale`; 0 where there is none."""
        return np.log(np.where(self.positive, self.value / scale, 1.0))

    def only(self, years: Bools) -> "Measured":
        return Measured(np.where(years, self.value, np.nan), np.where(years, self.cv, np.nan))

    def with_default_cv(self, default: float, role: str, years: Ints, notes: list[str]) -> "Measured":
        lacking = self.positive & np.isnan(self.cv)
        if lacking.any():
            notes.append(f"No CV is given for {role} in {format_years(years[lacking])}, so {default:g} is used.")
        return Measured(self.value, np.where(lacking, default, self.cv))
