"""Whether two columns or tables hold the same numbers, or two tables are of the same stock."""

import numpy as np

from data.table import StockTable
from data.values import Floats

FEWEST_SHARED_YEARS = 5


def mostly_equal(first: Floats, second: Floats | float, tolerance: float = 0.05, most: float = 0.5) -> bool:
    """Whether they agree in more than this share, `most`, of the rows where both are above 0."""
    known = (first > 0) & (second > 0)
    return bool(known.any() and np.mean((np.abs(first - second) <= tolerance * second)[known]) > most)


def same_table(first: StockTable, second: StockTable) -> bool:
    """Whether two tables hold the same numbers, whatever their names and notes."""
    return all(getattr(first, name) == getattr(second, name) for name in ("years", "columns", "return_age"))


def same_stock(first: StockTable, second: StockTable) -> bool:
    """Whether two tables are of one stock, though one may revise or extend the other. Their names count for nothing.

    Their escapements must agree within 1%, which allows for rounding, in most of the years that both have.
    """
    if same_table(first, second):
        return True
    if first.filled and second.filled:  # One more pair of counts moves every filled escapement.
        first, second = first.as_counted(), second.as_counted()
    _, in_first, in_second = np.intersect1d(first.year_array, second.year_array, return_indices=True)
    # A table may have few counts or none, and rest on an index. Harvests are no guide, since stocks can share them.
    others = [(first.values(role), second.values(role)) for role in ("inriver_run", "tributary_run", *first.indices)]
    for ours, theirs in ((first.spawners, second.spawners), *others):
        ours, theirs = ours[in_first], theirs[in_second]
        if np.sum((ours > 0) & (theirs > 0)) >= FEWEST_SHARED_YEARS:
            return mostly_equal(ours, theirs, 0.01)
    return False
