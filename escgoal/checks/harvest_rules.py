"""Harvest rules and goals side by side, on the same replicates, under three levels of productivity."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from data.errors import InputError
from data.files.source import Source
from data.goals import GoalPeriod
from data.harvest_lines import RUN_UNITS, read_harvest_lines
from data.values import Floats
from escgoal.checks.concern import chance_of_concern
from escgoal.checks.simulation import DEFAULT_SCENARIO, Scenario, baseline_of, run_loop, too_few_draws
from escgoal.fits.fitting import Progress
from escgoal.fits.results import Results
from models.classical.productivity import RECENT_BROODS
from models.posterior.goals import Goal
from models.series.annual import require_choice, require_enough
from models.simulation.closed_loop import ROUNDING, Simulation
from models.simulation.concern_chance import ConcernChance
from models.simulation.fitted_population import fitted_population
from models.simulation.harvest_lines import line_warnings
from models.simulation.harvest_rule import HarvestRule
from models.simulation.population import Population
from models.simulation.productivity import LevelName, ProductivityLevel, productivity_levels


@dataclass(frozen=True)
class Strategy:
    """A harvest rule, with the goal that it aims at. A fixed rate or a line has none."""

    rule: HarvestRule
    goal: Goal | None


@dataclass(frozen=True)
class StrategyOutcome:
    """As the simulation's own outcomes, but that every strategy is judged by one lower bound."""

    harvest_median: float
    harvest_low: float
    harvest_high: float
    harvest_cv: float | None
    harvest_change: float | None
    """The median over replicates of its mean harvest against the baseline strategy's, less 1."""
    mean_escapement: float
    years_closed: float
    years_below: float
    chance_of_collapse: float
    concern: ConcernChance


@dataclass(frozen=True)
class ProductivityOutcomes:
    name: LevelName
    years: tuple[int, int]
    definition: str
    outcomes: tuple[StrategyOutcome, ...]
    """One for each strategy."""


@dataclass(frozen=True)
class RuleComparison:
    scenario: Scenario
    years: tuple[int, int]
    strategies: tuple[Strategy, ...]
    baseline: int
    """The place of the strategy that the others are set against: the scenario's own rule, with the `reference`."""
    reference: Goal
    """The current goal, or else the first. Its lower bound judges every strategy."""
    levels: tuple[ProductivityOutcomes, ...]
    warnings: tuple[str, ...]
    alerts: tuple[str, ...]
    """The fit's alerts, and then the warnings."""

    def to_dict(self) -> dict[str, Any]:
        """The `comparison` that `escgoal simulate --compare --json` prints."""

        def row(outcome: StrategyOutcome) -> dict[str, Any]:
            return {name: value for name, value in vars(outcome).items() if name != "concern"} | vars(outcome.concern)

        return {
            "strategies": [
                {"rule": own.rule.model_dump(mode="json"), "goal": own.goal and own.goal.model_dump()}
                for own in self.strategies
            ],
            "baseline": self.baseline,
            "lower_bound": self.reference.lower,
            "productivity": {
                own.name: {"years": [*own.years], "definition": own.definition, "outcomes": [*map(row, own.outcomes)]}
                for own in self.levels
            },
            "warnings": [*self.alerts],
        }


def compare_rules(
    results: Results,
    goals: Sequence[Goal],
    scenario: Scenario = DEFAULT_SCENARIO,
    *,
    history: Sequence[GoalPeriod] = (),
    progress: Progress | None = None,
) -> RuleComparison:
    """Project the stock of `results` under the `scenario`'s `rule` and each of its other `rules`.

    A rule that aims at an escapement is projected with each of `goals`. All meet the same draws and errors, under
    recent, long-term and depressed productivity. `history` and `progress` are as for `simulate`.
    """
    require_enough("A comparison of harvest rules", 1, "goal", len(goals))
    reference, rules = goals[baseline_of(goals)], rules_of(scenario)
    aims: list[Sequence[Goal | None]] = [goals if rule.aims_at_goal else [None] for rule in rules]
    strategies = tuple(Strategy(rule, goal) for rule, own in zip(rules, aims, strict=True) for goal in own)
    baseline = baseline_of(goals) if rules[0].aims_at_goal else 0
    fit, warnings = results.record, list[str]()
    levels = productivity_levels(fit.posterior, fit.spec, RECENT_BROODS, scenario.depressed_share)
    found: list[ProductivityOutcomes] = []
    for level in levels:
        population, judged = population_at(results, scenario, level), []
        for place, (rule, own) in enumerate(zip(rules, aims, strict=True)):
            done = (len(found) * len(rules) + place) / (len(levels) * len(rules))
            candidates = [goal or reference for goal in own]
            simulation = run_loop(population, candidates, scenario.but(rule=rule), _standing_at(done, progress))
            for i in range(len(own)):
                concern = chance_of_concern(fit, simulation, i, reference.lower, scenario.concern, history)
                judged.append(_judged(simulation, i, reference.lower, concern))
            if level.name == "long-term":
                warnings += line_warnings(simulation)
        outcomes = tuple(replace(own, harvest_change=_change(means, judged[baseline][1])) for own, means in judged)
        found.append(ProductivityOutcomes(level.name, level.years, level.definition, outcomes))
    warnings += too_few_draws(population)
    years = int(simulation.years[0]), int(simulation.years[-1])
    alerts = (*results.alerts, *warnings)
    return RuleComparison(scenario, years, strategies, baseline, reference, tuple(found), tuple(warnings), alerts)


def rules_of(scenario: Scenario) -> list[HarvestRule]:
    """Its own rule and then the others, each once. All take its errors, so that they differ in the rule alone."""
    errors = {"forecast_cv": scenario.rule.forecast_cv, "implementation_cv": scenario.rule.implementation_cv}
    distinct: dict[HarvestRule, str] = {}
    for rule in (scenario.rule, *scenario.rules):
        unnamed = rule.but(**errors, name="")
        distinct[unnamed] = distinct.get(unnamed) or rule.name
    return [rule.but(name=name) for rule, name in distinct.items()]


def population_at(results: Results, scenario: Scenario, level: ProductivityLevel) -> Population:
    """The fitted stock with ln α held at this `level`. Its density dependence and process error stay as fitted."""
    fit = results.record
    years = None if fit.posterior.walk_years is None else level.years
    population, _ = fitted_population(
        fit.table, fit.spec, fit.posterior, years, scenario.maturity, scenario.concentration
    )
    # The last brood did as it did, so its residual is measured from the new level.
    shift = level.ln_alpha - np.asarray(population.ln_alpha)
    return replace(population, ln_alpha=level.ln_alpha, last_residual=np.asarray(population.last_residual) - shift)


def read_rules(
    source: Source | Path | str, unit: str = "fish", like: HarvestRule | None = None
) -> tuple[HarvestRule, ...]:
    """The rules in `source`, a table of runs and harvest rates, whose runs are in `unit`: fish, thousands or millions.

    Each has the limits and errors of `like`, or else the defaults.
    """
    require_choice("The unit of the runs", unit, RUN_UNITS)
    file, rules = source if isinstance(source, Source) else Source.from_path(source), []
    for name, line in read_harvest_lines(file, RUN_UNITS[unit]).items():
        try:
            rules.append((like or HarvestRule()).following(line=line, name=name[:80]))
        except InputError as error:
            raise InputError(f"{file.name}, rule “{name:.80}”: {error}") from None
    return tuple(rules)


def _standing_at(done: float, progress: Progress | None) -> Progress:
    """Each of a simulation's steps reports the whole comparison's progress, and so can stop it."""
    return lambda stage, share: progress("Comparing the rules", done) if progress else None


def _judged(simulation: Simulation, index: int, lower: float, concern: ConcernChance) -> tuple[StrategyOutcome, Floats]:
    """The outcome, and each replicate's mean harvest."""
    own = simulation.outcomes[index]
    outcome = StrategyOutcome(
        harvest_median=own.harvest_median,
        harvest_low=own.harvest_low,
        harvest_high=own.harvest_high,
        harvest_cv=own.harvest_cv,
        harvest_change=None,
        mean_escapement=own.mean_escapement,
        years_closed=own.years_closed,
        years_below=float(np.mean(simulation.escapement[index] < lower * (1 - ROUNDING))),
        chance_of_collapse=own.chance_of_collapse,
        concern=concern,
    )
    return outcome, simulation.harvest[index].mean(axis=1)


def _change(own: Floats, other: Floats) -> float | None:
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = float(np.median(np.where(own == other, 1, own / other)))
    return ratio - 1 if np.isfinite(ratio) else None
