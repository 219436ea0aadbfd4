"""Closed-loop simulation of goals from a fit."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, get_args

from pydantic import Field

from data.errors import InputError
from data.values import Floats, Value
from escgoal.results import Results
from escgoal.studies.study import CURRENT
from models import simulation
from models.candidates import Goal
from models.fitted_population import fitted_population
from models.harvest_rule import HarvestRule
from models.population import Population
from models.simulation import FAN, Simulation

Quantity = Literal["run", "escapement", "harvest"]
SECTION = "simulation"
"""Where a study keeps its scenario."""
FEWEST_DRAWS = 500
_ALSO = " = "


class Scenario(Value):
    """Everything besides the fit and the goals that decides a simulation."""

    rule: HarvestRule = HarvestRule()
    years: int = Field(default=50, ge=6, le=200)
    replicates: int = Field(default=1000, ge=FEWEST_DRAWS, le=20_000)
    seed: int = Field(default=1, ge=0, lt=2**32)
    maturity: dict[int, float] = Field(default_factory=dict)
    """The share of a brood that returns at each total age. If empty, it comes from the fit or the table."""
    concentration: float | None = Field(default=None, ge=1)
    """The Dirichlet's D, in place of the stock's own: the higher, the less maturity varies among broods."""


DEFAULT_SCENARIO = Scenario()


@dataclass(frozen=True, eq=False)
class Projection:
    results: Results = field(repr=False)
    scenario: Scenario
    simulation: Simulation
    """Every replicate, and each goal's outcome."""
    fans: dict[Quantity, Floats] = field(repr=False)
    """The 5th, 25th, 50th, 75th and 95th percentiles, as [goal, percentile, year]."""
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    """The simulation's own. The fit's are `results.alerts`."""

    @property
    def alerts(self) -> list[str]:
        return [*self.results.alerts, *self.warnings]

    @property
    def baseline(self) -> int:
        """The place of the goal that the others are set against: the current goal, or else the first."""
        names = (outcome.candidate.name.split(_ALSO) for outcome in self.simulation.outcomes)
        return next((index for index, own in enumerate(names) if CURRENT in own), 0)

    def to_dict(self) -> dict[str, Any]:
        """The JSON object that `escgoal simulate --json` prints."""
        goals = [
            {
                **outcome.candidate.model_dump(),
                **{name: value for name, value in vars(outcome).items() if name != "candidate"},
                **vars(self.simulation.difference(i, self.baseline)),
                "fans": {
                    quantity: {f"q{q}": row.tolist() for q, row in zip(FAN, fan[i], strict=True)}
                    for quantity, fan in self.fans.items()
                },
            }
            for i, outcome in enumerate(self.simulation.outcomes)
        ]
        return {
            "stock": self.results.record.table.name,
            "model": self.results.record.spec.title,
            "scenario": self.scenario.model_dump(mode="json"),
            "years": self.simulation.years.tolist(),
            "goals": goals,
            "baseline": self.baseline,
            "notes": list(self.notes),
            "warnings": self.alerts,
        }


def simulate(results: Results, goals: Sequence[Goal], scenario: Scenario = DEFAULT_SCENARIO) -> Projection:
    """Project the fitted stock under each goal, from its latest escapements. All goals meet the same errors."""
    population, notes = population_of(results, scenario)
    made = simulation.simulate(
        population, goals, scenario.rule, years=scenario.years, replicates=scenario.replicates, seed=scenario.seed
    )
    warnings = made.warnings
    if population.draws < FEWEST_DRAWS:
        warnings += (f"The fit has only {population.draws} draws; a simulation should rest on {FEWEST_DRAWS} or more.",)
    fans = {quantity: made.fan(quantity) for quantity in get_args(Quantity)}
    return Projection(results, scenario, made, fans, (*notes, *made.notes), warnings)


def population_of(results: Results, scenario: Scenario = DEFAULT_SCENARIO) -> tuple[Population, list[str]]:
    """Where a simulation of this fit starts, and notes on how that was found."""
    fit = results.record
    return fitted_population(
        fit.table, fit.spec, fit.posterior, results.productivity_years, scenario.maturity, scenario.concentration
    )


def goals_to_project(candidate: Goal | None, current: Goal | None, pinned: Sequence[Goal]) -> list[Goal]:
    """A study's goals. Those with the same bounds become one, under all their names."""
    names: dict[Goal, list[str]] = {}
    for goal in filter(None, (candidate and candidate.but(name="Candidate"), current, *pinned)):
        names.setdefault(goal.but(name=""), []).append(goal.name)
    return [goal.but(name=_ALSO.join(filter(None, shared))[:80]) for goal, shared in names.items()]


def parse_maturity(text: str) -> dict[int, float]:
    """A schedule such as `4=20, 5=65, 6=15`, in percents or in shares of 1. Blank gives none."""
    entry = r"(\d{1,2})\s*[=:]\s*(\d+\.?\d*|\.\d+)\s*%?"
    if not re.fullmatch(rf"\s*({entry}([,;\s]+|$))*", text[:200]) or len(text) > 200:
        raise InputError(f"Write a maturity schedule as total age=percent, like 4=20, 5=65, 6=15; got {text[:60]!r}.")
    pairs = [(int(age), float(share)) for age, share in re.findall(entry, text)]
    if len(dict(pairs)) < len(pairs):
        raise InputError(f"A maturity schedule gives each age once; got {text!r}.")
    total = sum(share for _, share in pairs)
    unit = 1 if total < 2 and "%" not in text else 100
    if pairs and abs(total / unit - 1) > 0.0201:
        raise InputError(f"A maturity schedule must add up to 100 percent, or to 1; got {total:g}.")
    return {age: share / unit for age, share in sorted(pairs)}


def format_maturity(maturity: dict[int, float]) -> str:
    return ", ".join(f"{age}={100 * share:g}" for age, share in maturity.items())
