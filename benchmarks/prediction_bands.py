"""How often a calibration's 90% intervals hold the truth, on simulated files that are read as a user's would be.

Run `python -m benchmarks.prediction_bands`.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

import escgoal
from benchmarks.markdown import table
from data.files.source import Source
from data.options import ReadOptions
from data.prepare.regression import Form
from data.reader import read_stock
from data.values import Floats

SLOPE, TYPICAL_INDEX, INDEX_LOG_SD, FILLED_YEARS = 2.0, 60_000, 0.5, 20
STOCKS = 2000
Errors = Callable[[Floats, np.random.Generator], Floats]
"""From the mean escapements to the true ones."""


def constant(mean: Floats, rng: np.random.Generator) -> Floats:
    return np.abs(rng.normal(mean, 12_000))


def growing(mean: Floats, rng: np.random.Generator) -> Floats:
    """A CV of 0.2 in every year."""
    log_sd = np.sqrt(np.log1p(0.2**2))
    return mean * rng.lognormal(-(log_sd**2) / 2, log_sd, len(mean))


class Coverage(NamedTuple):
    all_years: float
    smallest_third: float
    largest_third: float
    bound: float
    """Of the interval of a goal's bound at the typical index."""
    refused: int


def coverage(errors: Errors, form: Form, pairs: int, stocks: int = STOCKS) -> Coverage:
    rng, held, bounds = np.random.default_rng(1), [], []
    for _ in range(stocks):
        index = TYPICAL_INDEX * rng.lognormal(0, INDEX_LOG_SD, FILLED_YEARS + pairs)
        truth = errors(SLOPE * index, rng)
        rows = (f"{1970 + i},{x:.0f},{f'{truth[i]:.0f}' if i >= FILLED_YEARS else ''}\n" for i, x in enumerate(index))
        source = Source.from_text("river.csv", "year,index_weir,escapement\n" + "".join(rows))
        try:
            joined = escgoal.calibrate(read_stock([source], ReadOptions()), "weir", form=form)
        except escgoal.InputError:
            continue
        inside = np.array([row.low <= truth[i] <= row.high for i, row in enumerate(joined.filled)])
        held.append(inside[np.argsort(index[:FILLED_YEARS])])
        bound = joined.convert_goal(TYPICAL_INDEX).lower
        bounds.append(bound.low <= SLOPE * TYPICAL_INDEX <= bound.high)
    by_size, third = np.mean(held, axis=0), round(FILLED_YEARS / 3)
    shares = (by_size.mean(), by_size[:third].mean(), by_size[-third:].mean(), np.mean(bounds))
    everywhere, smallest, largest, at_bound = map(float, shares)
    return Coverage(everywhere, smallest, largest, at_bound, stocks - len(held))


def main() -> None:
    forms: tuple[Form, ...] = ("proportional", "linear")
    rows = []
    for title, errors in (("Constant", constant), ("Growing with the run", growing)):
        for form in forms:
            for pairs in (5, 11):
                *shares, refused = coverage(errors, form, pairs)
                rows.append([title, form.capitalize(), pairs, *(f"{share:.0%}" for share in shares), refused])
    header = ("Errors", "Form", "Pairs", "All filled years", "Smallest third", "Largest third", "A goal's bound")
    print(table((*header, "Refused"), rows))


if __name__ == "__main__":
    main()
