"""Figures and tables of the risk analysis."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from data.errors import InputError
from data.table import Filled, format_years
from escgoal.methods.risk import PART, risk, risk_range
from escgoal.reports.chart import BLUE, BROWN, GREY, INK, ORANGE, Axis, Chart, series_style
from escgoal.reports.documents.figures import figure_of
from escgoal.reports.documents.method_results import Exhibits, add_method_results
from escgoal.reports.documents.subject import ReportedStock
from escgoal.reports.filled import mark_filled, with_filled_note
from escgoal.reports.outline import Outline
from escgoal.reports.table import Cell, Column, Table
from models.classical.risk import DROPS, RiskAnalysis
from models.numbers import fish, number, percent, stated_percent
from models.posterior.goals import Goal

CHANCE = Axis("Risk", "percent", (0, 1.02))

HEADING = "Risk analysis"
ABOUT = (
    "The method is that of Moffitt et al. (2014), and takes escapements to be lognormal. A concern is raised when "
    "several escapements in a row are under a lower bound. The concern is unwarranted if the stock is as it has "
    "always been. A drop is missed if mean escapement has fallen and no concern is raised. A higher bound raises the "
    "first risk and lowers the second."
)


def chance(share: float) -> str:
    """A small risk needs a decimal, and is never quite 0."""
    return "under 0.1%" if share < 0.001 else "over 99.9%" if share > 0.999 else percent(share, decimals=1)


def drops_with(drop: float) -> list[float]:
    return sorted({*DROPS, drop})


def risk_sentence(analysis: RiskAnalysis, threshold: float, drop: float) -> str:
    return (
        f"With a lower bound of {fish(threshold)}, the risk of an unwarranted concern is "
        f"{chance(float(analysis.unwarranted_concern(threshold)))}, and the risk of missing a drop of "
        f"{stated_percent(drop)} in mean escapement is {chance(float(analysis.missed_drop(threshold, drop)))}."
    )


def observed_sentence(analysis: RiskAnalysis, threshold: float) -> str:
    seen, k = analysis.observed(threshold), analysis.model.k
    text = f"Escapement was below {fish(threshold)} in {seen.years_below} of {len(analysis.years)} years"
    if seen.frequency is None:
        return f"{text}. The record has no {k} years running."
    share = percent(seen.frequency, decimals=1)
    return f"{text}, and all through {seen.windows_below} of {seen.windows} {k}-year spans ({share})."


def risk_chart(analysis: RiskAnalysis, threshold: float, drop: float) -> Chart:
    """Both risks by threshold. The first rule is the threshold, on which the page puts its handle."""
    curves = analysis.curves(drops_with(drop))
    if threshold > curves.thresholds[-1]:
        curves = analysis.curves(drops_with(drop), up_to=1.1 * threshold)
    balance = analysis.balance(drop)
    chart = Chart(
        "Risks by lower bound",
        f"A concern is {analysis.model.k} years running below the bound. For a drop of {stated_percent(drop)}, "
        f"the two risks are equal ({chance(balance.risk)}) at {fish(balance.threshold)}.",
        alerts=analysis.warnings,
    )
    panel = chart.panel(Axis("Lower bound (spawners)", range=(0, curves.thresholds[-1])), CHANCE)
    panel.rule("x", threshold, f"Lower bound of {fish(threshold)}", BROWN, "solid")
    panel.line(curves.thresholds, curves.unwarranted_concern, "Unwarranted concern", INK, width=3.2)
    for index, (size, risks) in enumerate(curves.missed_drop.items(), 1):
        name, width = f"Missing a drop of {stated_percent(size)}", 3.2 if size == drop else 1.5
        panel.line(curves.thresholds, risks, name, width=width, **series_style(index))
    if analysis.observed(threshold).windows:
        seen = [analysis.observed(at).frequency or 0 for at in curves.thresholds[3::4]]
        panel.points(curves.thresholds[3::4], seen, "Observed concerns", GREY, "circle-open", size=5)
    panel.points([balance.threshold], [balance.risk], "Equal risks", INK, "diamond", size=11)
    return chart


def threshold_chart(analysis: RiskAnalysis, threshold: float, filled: Filled | None = None) -> Chart:
    chart = Chart("Escapements and the lower bound", observed_sentence(analysis, threshold), alerts=analysis.warnings)
    panel = chart.panel(Axis("Year", "year"), Axis("Escapement"))
    low = analysis.escapement < threshold
    panel.bars(analysis.years[~low], analysis.escapement[~low], "At or above", BLUE)
    panel.bars(analysis.years[low], analysis.escapement[low], "Below", ORANGE, "/")
    mark_filled(panel, filled, analysis.years, analysis.years, analysis.escapement)
    panel.line([analysis.years[0] - 1, analysis.years[-1] + 1], [threshold] * 2, f"Bound of {fish(threshold)}", BROWN)
    return chart


def correlation_chart(analysis: RiskAnalysis) -> Chart:
    if (correlations := analysis.correlogram) is None:
        raise InputError("Too few years are neighbors to show autocorrelation.")
    chart = Chart("Autocorrelation of ln(escapement)", analysis.why, columns=2, alerts=analysis.warnings)
    for title, values in (("ACF", correlations.acf), ("PACF", correlations.pacf)):
        panel = chart.panel(Axis("Lag (years)", "year"), Axis("", "number", (-1, 1)), title)
        panel.band(correlations.lags, -correlations.band, correlations.band, "95% band if independent", GREY)
        panel.bars(correlations.lags, values, "Correlation", BLUE, width=0.45)
    return chart


def risk_table(analysis: RiskAnalysis, threshold: float, drop: float, filled: Filled | None = None) -> Table:
    rows: list[list[Cell]] = []
    for size in drops_with(drop):
        balance = analysis.balance(size)
        missed = float(analysis.missed_drop(threshold, size))
        rows.append([stated_percent(size), missed, balance.threshold if balance.risk else "a wide span", balance.risk])
    table = Table(
        "Risks by size of drop",
        [
            Column("Drop", "text"),
            Column(f"Risk of missing it at {fish(threshold)}", "percent"),
            Column("Balancing bound", "fish"),
            Column("Each risk there", "percent"),
        ],
        rows,
        f"At {fish(threshold)}, the risk of an unwarranted concern is "
        f"{chance(float(analysis.unwarranted_concern(threshold)))}. The lowest escapement on record is "
        f"{percent(analysis.largest_drop)} below the mean, which is a guide to the drop worth detecting.",
        analysis.warnings,
    )
    return with_filled_note(table, filled, analysis.years)


def assumptions_table(analysis: RiskAnalysis) -> Table:
    model, normality, correlations = analysis.model, analysis.normality, analysis.correlogram
    rows: list[list[Cell]] = [
        ["Normality: Kolmogorov-Smirnov", normality.statistic, normality.p],
        ["Normality: Lilliefors", normality.statistic, normality.lilliefors_p],
    ]
    if correlations:
        rows.append(["Lag-1 correlation", float(correlations.acf[0]), correlations.lag1_p])
    errors = "independent years" if model.phi is None else f"AR1 with φ = {number(model.phi)}"
    return Table(
        "Tests of ln(escapement)",
        [Column("Test", "text"), Column("Statistic"), Column("p")],
        rows,
        f"The model of {model.n} years has mean {model.mean:.3f} ({fish(np.exp(model.mean))} fish), "
        f"σ = {number(model.sigma)} and {errors}.",
        analysis.warnings,
    )


def goal_risks_table(analysis: RiskAnalysis, goals: Sequence[Goal], drop: float) -> Table:
    risks = ("Risk of an unwarranted concern", f"Risk of missing a drop of {stated_percent(drop)}")
    return Table(
        "Risks of each goal",
        [Column("Goal", "text"), Column("Lower bound", "fish"), *(Column(title, "percent") for title in risks)],
        [
            [
                *(goal.name or str(goal), goal.lower),
                *(float(analysis.unwarranted_concern(goal.lower)), float(analysis.missed_drop(goal.lower, drop))),
            ]
            for goal in goals
        ],
        f"A concern is {analysis.model.k} escapements in a row under the lower bound.",
    )


def analysis_of(stock: ReportedStock) -> RiskAnalysis:
    settings = stock.settings.risk
    return risk(stock.series_for(PART), stock.spec.years, errors=settings.errors, k=settings.k)


def add_results(outline: Outline, stock: ReportedStock) -> None:
    found, settings = analysis_of(stock), stock.settings.risk
    drop, filled = settings.drop, stock.table.filled
    span = risk_range(found, drop, settings.threshold)
    bound, chosen = span.lower or 0, "balances the two risks" if settings.threshold is None else "was chosen"
    exhibits: Exhibits = {
        "A higher bound raises one risk and lowers the other": [
            replace(figure_of(stock, "risks", risk_chart(found, bound, drop)), height=3.6),
            risk_table(found, bound, drop, filled),
        ]
    }
    if stock.goals:
        exhibits["Each goal was judged at its lower bound"] = [goal_risks_table(found, stock.goals, drop)]
    tested = "The escapements were tested for normality and autocorrelation"
    exhibits[tested] = [assumptions_table(found)]
    if found.correlogram:
        caption = "Autocorrelation (ACF) and partial autocorrelation (PACF) of ln(escapement)"
        exhibits[tested].append(figure_of(stock, "autocorrelation", correlation_chart(found), caption))
    said = (
        f"The analysis used the escapements of {format_years(found.years)}. {found.why} "
        f"{risk_sentence(found, bound, drop)} That bound {chosen}. {observed_sentence(found, bound)}"
    )
    add_method_results(outline, said, span.warnings, found.notes, exhibits)
