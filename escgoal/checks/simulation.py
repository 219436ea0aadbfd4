"""Closed-loop simulation of goals from a fit."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, Literal, get_args

import numpy as np
from pydantic import Field

from data.errors import InputError
from data.goals import GoalPeriod
from data.values import Floats, Ints, Value
from escgoal.checks.concern import chance_of_concern
from escgoal.fits.fitting import Progress
from escgoal.fits.results import Results
from models.classical.productivity import RECENT_BROODS
from models.numbers import number
from models.posterior.goals import CURRENT, Goal
from models.series.concern_rule import USUAL_RULE, ConcernRule
from models.simulation import closed_loop
from models.simulation.closed_loop import FAN, Difference, Outcome, Simulation
from models.simulation.concern_chance import ConcernChance
from models.simulation.fitted_population import fitted_population
from models.simulation.harvest_lines import as_line, require_same_units
from models.simulation.harvest_rule import HarvestRule
from models.simulation.population import Population

Quantity = Literal["run", "escapement", "harvest"]
SECTION = "simulation"
"""Where a study saves its scenario."""
FEWEST_DRAWS = 500
MOST_RULES = 8
_ALSO = " = "
_ROUNDING = 0.0201
"""How far a schedule's shares may miss 1, as when they are rounded to whole percents."""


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
    drift: bool = False
    """Under a random walk, let productivity walk on. Otherwise it is held at that of the chosen or the recent years."""
    concern: ConcernRule = USUAL_RULE
    """The rule of the stock-of-concern screen."""
    rules: tuple[HarvestRule, ...] = Field(default=(), max_length=MOST_RULES)
    """Those that `compare_rules` sets beside `rule`. Each keeps its own limits, and takes the errors of `rule`."""
    depressed_share: float | None = Field(default=None, gt=0, le=1)
    """Depressed α as a share of the long-term α. If None, it is that of the poorest broods on record."""
    compares: bool = False
    """Whether the page, the command and the report also give the comparison of rules."""


DEFAULT_SCENARIO = Scenario()


@dataclass(frozen=True, eq=False)
class ProjectionSummary:
    """All that pages and reports show of a projection. It holds no replicate, so a worker can send it back."""

    scenario: Scenario
    years: Ints = field(repr=False)
    outcomes: tuple[Outcome, ...]
    baseline: int
    """The place of the goal that the others are set against: the current goal, or else the first."""
    differences: tuple[Difference, ...]
    """Each goal against the baseline."""
    fans: dict[Quantity, Floats] = field(repr=False)
    """The 5th, 25th, 50th, 75th and 95th percentiles, as [goal, percentile, year]."""
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    """The simulation's own."""
    alerts: list[str]
    """The fit's alerts, and then the simulation's warnings."""
    against_msy: str
    """Why the harvests differ from the fit's MSY, where that is for a median year or for other years."""
    concerns: tuple[ConcernChance, ...]
    """How often the stock would meet the stock-of-concern screen under each goal."""


@dataclass(frozen=True, eq=False)
class Projection(ProjectionSummary):
    results: Results = field(repr=False)
    simulation: Simulation = field(repr=False)
    """Every replicate."""

    def summary(self) -> ProjectionSummary:
        return ProjectionSummary(**{part.name: getattr(self, part.name) for part in fields(ProjectionSummary)})

    def to_dict(self) -> dict[str, Any]:
        """The JSON object that `escgoal simulate --json` prints."""
        goals = [
            {
                **outcome.candidate.model_dump(),
                **{name: value for name, value in vars(outcome).items() if name != "candidate"},
                **vars(self.differences[i]),
                **vars(self.concerns[i]),
                "fans": {
                    quantity: {f"q{q}": row.tolist() for q, row in zip(FAN, fan[i], strict=True)}
                    for quantity, fan in self.fans.items()
                },
            }
            for i, outcome in enumerate(self.outcomes)
        ]
        return {
            "stock": self.results.record.table.name,
            "model": self.results.record.spec.title,
            "scenario": self.scenario.model_dump(mode="json"),
            "years": self.years.tolist(),
            "goals": goals,
            "baseline": self.baseline,
            "notes": [*self.notes, *filter(None, [self.against_msy])],
            "warnings": self.alerts,
        }


def simulate(
    results: Results,
    goals: Sequence[Goal],
    scenario: Scenario = DEFAULT_SCENARIO,
    *,
    history: Sequence[GoalPeriod] = (),
    progress: Progress | None = None,
) -> Projection:
    """Project the stock of `results` from its latest escapements under each of `goals`, which meet the same errors.

    `scenario` holds the harvest rule, the years, the replicates and the seed. `progress` is called between steps with
    a stage and the share of it that is done, and may raise to stop the work. The stock-of-concern screen judges the
    years on record by the `history` of goals, or by each of `goals` if there is none.
    """
    progress = progress or (lambda stage, share: None)
    population, notes = population_of(results, scenario)
    simulation = run_loop(population, goals, scenario, progress)
    warnings = (*simulation.warnings, *too_few_draws(population))
    fans = {}
    for done, quantity in enumerate(quantities := get_args(Quantity)):
        progress("Summarizing each year", done / len(quantities))
        fans[quantity] = simulation.fan(quantity)
    baseline = baseline_of(goals)
    return Projection(
        scenario=scenario,
        years=simulation.years,
        outcomes=simulation.outcomes,
        baseline=baseline,
        differences=tuple(simulation.difference(i, baseline) for i in range(len(goals))),
        fans=fans,
        notes=(*notes, *simulation.notes),
        warnings=warnings,
        alerts=[*results.alerts, *warnings],
        against_msy=_against_msy(results, scenario),
        concerns=tuple(
            chance_of_concern(results.record, simulation, i, goal.lower, scenario.concern, history)
            for i, goal in enumerate(goals)
        ),
        results=results,
        simulation=simulation,
    )


def run_loop(population: Population, goals: Sequence[Goal], scenario: Scenario, progress: Progress) -> Simulation:
    require_same_units(scenario.rule, population)
    size = {"years": scenario.years, "replicates": scenario.replicates, "seed": scenario.seed}
    return as_line(closed_loop.simulate(population, goals, scenario.rule, **size, progress=progress))


def too_few_draws(population: Population) -> list[str]:
    warning = f"The fit has only {population.draws} draws, fewer than the {FEWEST_DRAWS} that a simulation needs."
    return [warning] if population.draws < FEWEST_DRAWS else []


def baseline_of(goals: Sequence[Goal]) -> int:
    """The place of the current goal, or else of the first."""
    return next((i for i, goal in enumerate(goals) if CURRENT in goal.name.split(_ALSO)), 0)


def population_of(results: Results, scenario: Scenario = DEFAULT_SCENARIO) -> tuple[Population, list[str]]:
    """Where a simulation of this fit starts, and notes on how that was found."""
    fit, years = results.record, _held_years(results, scenario)
    return fitted_population(fit.table, fit.spec, fit.posterior, years, scenario.maturity, scenario.concentration)


def _held_years(results: Results, scenario: Scenario) -> tuple[int, int] | None:
    """Left to walk for decades, productivity reaches values that no stock has had, so it is held unless asked."""
    walked = results.record.posterior.walk_years
    if walked is None or scenario.drift:
        return None
    return results.averaged_years if results.productivity_years else (int(walked[-RECENT_BROODS:][0]), int(walked[-1]))


def _against_msy(results: Results, scenario: Scenario) -> str:
    years = _held_years(results, scenario)
    same_years = years == results.averaged_years
    if not results.has_s_msy or (results.basis == "mean" and same_years) or not (years or same_years):
        return ""
    quoted, average = (
        number(float(np.median(read.production.points["MSY"])))
        for read in (results, Results(results.record, "mean", years))
    )
    reasons = []
    if results.basis == "median":
        reasons.append("is for a median year, and good years add more than poor years take away")
    if not same_years and years:
        reasons.append(f"rests on all years' productivity, and the simulation on that of {years[0]}–{years[1]}")
    return (
        f"The fit's MSY of {quoted} {'; it also '.join(reasons)}. The average MSY to set these harvests against is "
        f"{average}."
    )


def goals_to_project(
    candidate: Goal | None, current: Goal | None, pinned: Sequence[Goal], called: str = "Candidate"
) -> list[Goal]:
    """A study's goals, of which the candidate is `called` so. Those with the same bounds share all their names."""
    names: dict[Goal, list[str]] = {}
    for goal in filter(None, (candidate and candidate.but(name=called), current, *pinned)):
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
    if pairs and abs(total / unit - 1) > _ROUNDING:
        raise InputError(f"A maturity schedule must add up to 100 percent, or to 1; got {total:g}.")
    return {age: share / unit for age, share in sorted(pairs)}


def maturity_of(percents: Mapping[int, float]) -> dict[int, float]:
    """A schedule from the percent that returns at each age. An age at 0 is left out, as is a blank one."""
    for age, share in percents.items():
        if not 0 <= share <= 100:
            raise InputError(f"The percent at age {age} must be from 0 to 100; got {share:g}.")
    total = sum(percents.values())
    if percents and abs(total / 100 - 1) > _ROUNDING:
        raise InputError(f"The ages at maturity add up to {total:g}%, and they must add up to 100%.")
    return {age: share / 100 for age, share in sorted(percents.items()) if share}
