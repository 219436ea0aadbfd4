"""The least-squares line of escapement on an index, through the origin or with an intercept."""

from dataclasses import dataclass
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from data.values import Floats

Form = Literal["proportional", "linear"]
LEVEL = 0.9
"""Of every interval of a calibration."""


@dataclass(frozen=True)
class Regression:
    """Its errors are taken to be independent and normal, with one variance."""

    form: Form
    slope: float
    intercept: float
    slope_se: float
    sigma: float
    """The SD of the residuals, in fish."""
    r2: float
    """About the mean escapement in both forms, so that they can be compared. Through the origin it may be negative."""
    pairs: int
    pivot: float
    """The index at which the line is best known: 0 through the origin, and otherwise the mean."""

    @classmethod
    def of(cls, index: Floats, escapement: Floats, form: Form) -> Self:
        pivot, height = (index.mean(), escapement.mean()) if form == "linear" else (0.0, 0.0)
        x, y = index - pivot, escapement - height
        slope = (x @ y) / (x @ x)
        squares = np.sum((y - slope * x) ** 2)
        sigma = np.sqrt(squares / _degrees_of_freedom(len(x), form))
        return cls(
            form=form,
            slope=float(slope),
            intercept=float(height - slope * pivot),
            slope_se=float(sigma / np.sqrt(x @ x)),
            sigma=float(sigma),
            r2=float(1 - squares / np.sum((escapement - escapement.mean()) ** 2)),
            pairs=len(x),
            pivot=float(pivot),
        )

    def predict(self, index: ArrayLike) -> Floats:
        return self.intercept + self.slope * np.asarray(index, np.float64)

    def line_se(self, index: ArrayLike) -> Floats:
        """The standard error of the mean escapement at an index."""
        at_pivot = self.sigma / np.sqrt(self.pairs) if self.form == "linear" else 0.0
        return np.hypot(at_pivot, self.slope_se * (np.asarray(index, np.float64) - self.pivot))

    def prediction_se(self, index: ArrayLike) -> Floats:
        """The standard error of one year's escapement at an index."""
        return np.hypot(self.sigma, self.line_se(index))

    def limits(self, index: ArrayLike, se: Floats) -> tuple[Floats, Floats]:
        """Student's interval about the line for this standard error. No escapement is under 0."""
        from scipy.special import stdtrit  # Reading a table needs no SciPy.

        reach = stdtrit(_degrees_of_freedom(self.pairs, self.form), (1 + LEVEL) / 2) * se
        return np.maximum(self.predict(index) - reach, 0), self.predict(index) + reach

    @property
    def intercept_se(self) -> float:
        return float(self.line_se(0))

    @property
    def intercept_p(self) -> float | None:
        """The two-sided p-value of an intercept of 0. None if there is no intercept, or no scatter to test it by."""
        if not self.intercept_se:
            return None
        from scipy.special import stdtr

        return float(2 * stdtr(_degrees_of_freedom(self.pairs, self.form), -abs(self.intercept) / self.intercept_se))


def _degrees_of_freedom(pairs: int, form: Form) -> int:
    return pairs - (2 if form == "linear" else 1)
