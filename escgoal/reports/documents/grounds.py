"""What a goal is judged by when no fit gives its chances: the risks of its lower bound, or else past escapements."""

from contextlib import suppress

import numpy as np

from data.errors import InputError
from data.values import Floats, Ints
from escgoal.reports.chart import BLUE, INK, ORANGE, Axis, Chart
from escgoal.reports.documents.subject import ReportedStock, as_arrays
from escgoal.reports.filled import mark_filled, with_filled_sentence
from escgoal.reports.methods.risk import analysis_of
from escgoal.reports.outline import Figure
from models.classical.risk import RiskAnalysis
from models.numbers import stated_percent


def risks_of(stock: ReportedStock) -> RiskAnalysis | None:
    """If its goal rests on a risk analysis."""
    with suppress(InputError):
        return analysis_of(stock) if stock.method == "risk" else None
    return None


def record_of(stock: ReportedStock) -> tuple[Ints, Floats]:
    """The years and escapements that the stock's method used, or else all."""
    return as_arrays(stock.answer.spawners) if stock.method and stock.answer.spawners else stock.escapements


def grounds_figure(stock: ReportedStock) -> Figure:
    risks = risks_of(stock)
    chart = _risk_chart(stock, risks) if risks else _record_chart(stock)
    return Figure("grounds", chart, f"{chart.title}. {chart.sentence}", 3.0, stock.current, stock.proposed)


def _reach(stock: ReportedStock, limit: float) -> float:
    return 1.08 * max(limit, 1, *(goal.upper or 1.3 * goal.lower for goal in stock.main_goals))


def _record_chart(stock: ReportedStock) -> Chart:
    (years, counts), filled = record_of(stock), stock.table.filled
    order, shares = np.argsort(counts), np.linspace(0, 1, len(counts))
    sentence = with_filled_sentence(f"Each point is a year between {years[0]} and {years[-1]}.", filled, years)
    chart = Chart(f"Escapements of {stock.title} in order of size", sentence, goal_axis="x")
    spawners = Axis("Escapement", range=(0, _reach(stock, counts.max())))
    panel = chart.panel(spawners, Axis("Percentile", "percent", (-0.04, 1.04)))
    panel.line(counts[order], shares, "", BLUE, width=1.5)
    mark_filled(panel, filled, years[order], counts[order], shares)
    panel.points(counts[order], shares, "One year", BLUE, labels=years[order].tolist())
    return chart


def _risk_chart(stock: ReportedStock, risks: RiskAnalysis) -> Chart:
    drop = stock.settings.risk.drop
    curves = risks.curves([drop], up_to=_reach(stock, risks.curves([drop]).thresholds[-1]))
    sentence = f"A concern is raised by {risks.model.k} escapements in a row under the bound."
    chart = Chart(f"Risks of each lower bound for {stock.title}", sentence, goal_axis="x")
    panel = chart.panel(Axis("Lower bound", range=(0, curves.thresholds[-1])), Axis("Risk", "percent", (0, 1.02)))
    panel.line(curves.thresholds, curves.unwarranted_concern, "Unwarranted concern", INK, width=3.2)
    panel.line(
        curves.thresholds, curves.missed_drop[drop], f"Missing a drop of {stated_percent(drop)}", ORANGE, "dash", 3.2
    )
    return chart
