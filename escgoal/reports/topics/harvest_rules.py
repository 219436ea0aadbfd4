"""The tables, figures and sentences of harvest rules side by side."""

from collections.abc import Sequence

import numpy as np

from escgoal.checks.harvest_rules import ProductivityOutcomes, RuleComparison, StrategyOutcome
from escgoal.reports.chart import COLOURS, SYMBOLS, Axis, Chart, nth, series_style
from escgoal.reports.table import Cell, Column, Table
from escgoal.reports.topics.simulation import limit_clauses, line_words, with_change
from models.numbers import fish, stated_percent
from models.simulation.harvest_rule import HarvestRule

_AIMS = {"lower": "the lower bound", "middle": "the middle", "upper": "the upper bound"}


def rule_name(rule: HarvestRule) -> str:
    if rule.name:
        return rule.name
    if rule.line:
        return f"Line to {stated_percent(rule.line[-1][1])} at {fish(rule.line[-1][0])}"
    return f"Aim at {_AIMS[rule.target]}" if rule.aims_at_goal else f"Take {stated_percent(rule.harvest_rate or 0)}"


def rule_names(rules: Sequence[HarvestRule]) -> dict[HarvestRule, str]:
    """Rules that would share a name, as when they differ only in their limits, are numbered."""
    names = [rule_name(rule) for rule in rules]
    numbered = (
        f"{name} ({names[: k + 1].count(name)})" if names.count(name) > 1 else name for k, name in enumerate(names)
    )
    return dict(zip(rules, numbered, strict=True))


def rule_meaning(rule: HarvestRule) -> str:
    if rule.line:
        aim = line_words(rule)
    elif rule.aims_at_goal:
        aim = f"aims at {_AIMS[rule.target]} of the goal"
    else:
        aim = f"aims at {stated_percent(rule.harvest_rate or 0)} of every run"
    return f"The fishery {'; it '.join([aim, *limit_clauses(rule)])}."


def _names(comparison: RuleComparison) -> dict[HarvestRule, str]:
    return rule_names(list(dict.fromkeys(own.rule for own in comparison.strategies)))


def strategy_labels(comparison: RuleComparison) -> list[str]:
    names = _names(comparison)
    return [f"{names[own.rule]}: {own.goal}" if own.goal else names[own.rule] for own in comparison.strategies]


def rule_notes(comparison: RuleComparison) -> list[str]:
    """What each rule is, and how all of them are judged."""
    scenario, lower = comparison.scenario, fish(comparison.reference.lower)
    judged = (
        f"Every row meets the same {scenario.replicates:,} replicates (seed {scenario.seed}), with a forecast error of "
        f"{stated_percent(scenario.rule.forecast_cv)} and an implementation error of "
        f"{stated_percent(scenario.rule.implementation_cv)}. Productivity is held at each level for the whole "
        "projection, good and poor years vary about it, and density dependence is as fitted."
    )
    concern = (
        f"Every row is judged by one lower bound, {lower}. The chance of concern is the chance that escapement is "
        f"under it in {scenario.concern} at some time in {comparison.years[0]}–{comparison.years[1]}."
    )
    return [*(f"{name}. {rule_meaning(rule)}" for rule, name in _names(comparison).items()), judged, concern]


def level_table(comparison: RuleComparison, level: ProductivityOutcomes) -> Table:
    """One row a strategy."""

    def row(index: int, label: str, own: StrategyOutcome) -> list[Cell]:
        harvest = with_change(own.harvest_median, None if index == comparison.baseline else own.harvest_change)
        return [
            label,
            harvest,
            own.years_closed,
            own.years_below,
            own.concern.chance_of_concern,
            own.chance_of_collapse,
        ]

    labels = strategy_labels(comparison)
    shares = (
        "Years closed",
        f"Years under {fish(comparison.reference.lower)}",
        "Chance of concern",
        "Chance of collapse",
    )
    change = f" In parentheses is the typical change in harvest from “{labels[comparison.baseline]}”." * (
        len(labels) > 1
    )
    return Table(
        f"Under {level.name} productivity",
        [
            Column("Rule and goal", "text"),
            Column("Typical mean harvest"),
            *(Column(title, "percent") for title in shares),
        ],
        [row(index, *pair) for index, pair in enumerate(zip(labels, level.outcomes, strict=True))],
        level.definition + change,
        comparison.alerts,
    )


def every_outcome_table(comparison: RuleComparison) -> Table:
    """One row for each strategy at each level of productivity."""
    fields = {
        "harvest_median": Column("Mean harvest, typical"),
        "harvest_low": Column("Low (5%)"),
        "harvest_high": Column("High (95%)"),
        "harvest_change": Column("Harvest change", "percent"),
        "harvest_cv": Column("Harvest CV", "percent"),
        "mean_escapement": Column("Mean escapement"),
        "years_closed": Column("Years closed", "percent"),
        "years_below": Column(f"Years under {fish(comparison.reference.lower)}", "percent"),
        "chance_of_concern": Column("Chance of concern", "percent"),
        "years_of_concern": Column("Years of concern", "percent"),
        "chance_of_run_concern": Column("Chance of concern, on the run", "percent"),
        "chance_of_collapse": Column("Chance of collapse", "percent"),
    }
    rows = [
        [level.name.capitalize(), label, *((vars(own) | vars(own.concern))[name] for name in fields)]
        for level in comparison.levels
        for label, own in zip(strategy_labels(comparison), level.outcomes, strict=True)
    ]
    columns = [Column("Productivity", "text"), Column("Rule and goal", "text"), *fields.values()]
    note = " ".join([*(level.definition for level in comparison.levels), *rule_notes(comparison)])
    return Table("Every outcome of each rule", columns, rows, note, comparison.alerts)


def trade_off_chart(comparison: RuleComparison) -> Chart:
    lower = fish(comparison.reference.lower)
    chart = Chart(
        "Harvest against years of low escapement",
        f"Each symbol is a rule. Higher gives more harvest, and farther left gives fewer years under {lower} spawners.",
        columns=3,
        alerts=comparison.alerts,
    )
    every = [own for level in comparison.levels for own in level.outcomes]
    top, right = (
        1.15 * max(own.harvest_median for own in every) or 1,
        max(0.1, 1.1 * max(own.years_below for own in every)),
    )
    for level in comparison.levels:
        across = Axis(f"Years under {lower}", "percent", (-0.04 * right, right))
        panel = chart.panel(
            across, Axis("" if chart.panels else "Typical mean harvest", range=(0, top)), level.name.capitalize()
        )
        for k, (label, own) in enumerate(zip(strategy_labels(comparison), level.outcomes, strict=True)):
            panel.points([own.years_below], [own.harvest_median], label, nth(COLOURS, k), nth(SYMBOLS, k), size=11)
    return chart


def rates_chart(comparison: RuleComparison) -> Chart:
    chart = Chart(
        "The harvest rate that each rule plans",
        "The rates include each rule's limits. Errors in the forecast and in fishing move a year's rate off its line.",
    )
    aims = [own.rule.aim(own.goal) if own.goal else 0.0 for own in comparison.strategies]
    ends = [own.rule.line[-1][0] for own in comparison.strategies if own.rule.line]
    last = max(3 * max(*aims, comparison.reference.lower), 1.1 * max(ends, default=0))
    runs, no_error = np.linspace(last / 400, last, 400), np.zeros(400)
    panel = chart.panel(Axis("Run", range=(0, last)), Axis("Harvest rate", "percent", (0, 1)))
    for k, (label, own, aim) in enumerate(zip(strategy_labels(comparison), comparison.strategies, aims, strict=True)):
        harvest, _ = own.rule.but(forecast_cv=0, implementation_cv=0).fish(runs, np.array([aim]), no_error, no_error)
        panel.line(runs, harvest / runs, label, **series_style(k))
    return chart
