"""Splitting a combined goal among component stocks by their share of mean escapement (Moffitt et al. 2014)."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from data.errors import InputError
from data.table import format_years
from data.values import Floats, Ints
from models.numbers import percent
from models.series.annual import checked_counts, checked_years, left_out, require_enough

FEWEST_YEARS = 3


@dataclass(frozen=True)
class ComponentGoal:
    name: str
    expansion: float
    """Fish for each fish of the component's index."""
    share: float
    lowest_share: float
    highest_share: float
    """With `lowest_share`, the range over single years."""
    lower: float
    upper: float | None
    """With `lower`, the goal in fish."""
    index_lower: float
    index_upper: float | None
    """With `index_lower`, the goal in the units that the component is counted in."""
    fish: Floats = field(repr=False)
    """Its expanded escapement in each year used."""


@dataclass(frozen=True)
class GoalSplit:
    components: tuple[ComponentGoal, ...]
    years: Ints
    why: str
    notes: tuple[str, ...]


def split_goal(
    lower: float,
    upper: float | None,
    years: ArrayLike,
    escapements: Mapping[str, ArrayLike],
    expansions: Mapping[str, float] | None = None,
) -> GoalSplit:
    """Share out a goal in fish. Each component's counts are multiplied by its expansion, 1 unless given."""
    if not 0 < lower < np.inf:
        raise InputError(f"The goal's lower bound must be a number of fish above 0; got {lower:,g}.")
    if upper is not None and not lower <= upper < np.inf:
        raise InputError(f"The goal's upper bound must be at least its lower bound, {lower:,.0f}; got {upper:,.0f}.")
    require_enough("Splitting a goal", 2, "component stocks", len(escapements))
    factors = dict.fromkeys(escapements, 1.0) | dict(expansions or {})
    for name, factor in factors.items():
        if name not in escapements:
            raise InputError(f"There is an expansion for {name!r}, but the components are {', '.join(escapements)}.")
        if not 0 < factor < np.inf:
            raise InputError(f"The expansion for {name} must be above 0; got {factor:g}.")

    years = checked_years(years)
    fish = np.array([checked_counts(name, counts, years) * factors[name] for name, counts in escapements.items()])
    total = fish.sum(axis=0)
    usable = total > 0
    usable_years = "years in which every component was counted and the total is above 0"
    require_enough("Splitting a goal", FEWEST_YEARS, usable_years, usable.sum())
    components = []
    for (name, factor), counts in zip(factors.items(), fish[:, usable], strict=True):
        share, shares = float(counts.sum() / total[usable].sum()), counts / total[usable]
        components.append(
            ComponentGoal(
                name=name,
                expansion=factor,
                share=share,
                lowest_share=float(shares.min()),
                highest_share=float(shares.max()),
                lower=lower * share,
                upper=None if upper is None else upper * share,
                index_lower=lower * share / factor,
                index_upper=None if upper is None else upper * share / factor,
                fish=counts,
            )
        )
    listed = ", ".join(f"{component.name} {percent(component.share, decimals=1)}" for component in components)
    notes = left_out(years, np.isnan(total), "not every component was counted")
    notes += left_out(years, total == 0, "the total escapement is 0")
    why = f"The shares of mean escapement in {format_years(years[usable])} are {listed}."
    return GoalSplit(tuple(components), years[usable], why, notes)
