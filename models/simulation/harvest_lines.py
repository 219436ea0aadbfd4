"""What a simulation must check and say when its harvest rule is a line from run to harvest rate."""

from dataclasses import replace

import numpy as np

from data.errors import InputError
from models.numbers import number, percent
from models.simulation.closed_loop import Simulation
from models.simulation.harvest_rule import HarvestRule
from models.simulation.population import Population

_OTHER_UNITS = 100
"""A line that is this many times smaller or larger than the stock is in other units."""
_OFF_THE_LINE = 0.95


def require_same_units(rule: HarvestRule, population: Population) -> None:
    """Published rules often give runs in millions. Read as fish, such a line would quietly be a fixed rate."""
    if not rule.line:
        return
    usual = float(np.nanmedian(np.asarray(population.escapements, dtype=np.float64)))
    runs = [run for run, _ in rule.line if run > 0]
    if usual > 0 and not (runs[-1] * _OTHER_UNITS > usual > runs[0] / _OTHER_UNITS):
        raise InputError(
            f"{_called(rule)} is for runs of {rule.line[0][0]:,.10g} to {runs[-1]:,.10g}, but this stock's recent "
            f"escapements are about {number(usual)}. The line is for another stock, or its runs are in other units."
        )


def as_line(simulation: Simulation) -> Simulation:
    """The simulation with no escapement targets and with its own remarks, if its rule is a line."""
    rule = simulation.rule
    if not rule.line:
        return simulation
    note = "A line from run to harvest rate ignores the goal: candidates differ only in how escapement is judged."
    return replace(
        simulation,
        outcomes=tuple(replace(outcome, target=None) for outcome in simulation.outcomes),
        notes=(*simulation.notes, note),
        warnings=(*simulation.warnings, *line_warnings(simulation)),
    )


def line_warnings(simulation: Simulation) -> tuple[str, ...]:
    rule, run = simulation.rule, simulation.run
    outside = float(np.mean((run < rule.line[0][0]) | (run > rule.line[-1][0]))) if rule.line else 0
    if outside < _OFF_THE_LINE:
        return ()
    return (
        f"{_called(rule)} does not cover {percent(outside)} of the simulated runs. Those are fished at the rate of its "
        "nearest end.",
    )


def _called(rule: HarvestRule) -> str:
    return f"The line “{rule.name}”" if rule.name else "The harvest rule's line"
