"""Figures and tables of productivity that changes with time."""

from collections.abc import Sequence

import numpy as np

from data.errors import InputError
from data.table import StockTable
from escgoal.fits.results import Results
from escgoal.methods.method import fit_range
from escgoal.methods.productivity import Period, Productivity, productivity
from escgoal.methods.series import is_fitted_to
from escgoal.reports.chart import ORANGE, Axis, Chart, series_style
from escgoal.reports.documents.figures import figure_of
from escgoal.reports.documents.method_results import Exhibits, add_method_results
from escgoal.reports.documents.subject import ReportedStock
from escgoal.reports.outline import Outline
from escgoal.reports.table import Cell, Column, Table
from escgoal.reports.topics.curve import walk_chart
from escgoal.reports.topics.goals import CHANCE, profile_limit
from escgoal.stocks.study import NamedFit
from models.numbers import number
from models.spec.model_spec import ModelSpec

HEADING = "Changing productivity"
ABOUT = (
    "Productivity, α, was allowed to follow a random walk from one brood to the next. Shifts between regimes were "
    "proposed by sequential t-tests (STARS), and were kept only if the posterior supported them. The same fit was "
    "then read with ln α averaged over each period."
)


def period_alerts(walk: Productivity) -> list[str]:
    """Those of the whole fit, then those that only a period has."""
    general = walk.periods[0].results.alerts
    special = (f"{p.title}: {alert}" for p in walk.periods for alert in p.results.alerts if alert not in general)
    return [*general, *special]


def alpha_chart(walk: Productivity) -> Chart:
    best, worst = walk.alpha.argmax(), walk.alpha.argmin()
    chart = walk_chart(walk.periods[0].results)
    chart.sentence = (
        f"α was highest in {walk.years[best]} ({number(walk.alpha[best])} recruits per spawner, in a median year) "
        f"and lowest in {walk.years[worst]} ({number(walk.alpha[worst])})."
    )
    (panel,) = chart.panels
    for regime in walk.shifts.regimes:
        name, dash = ("Provisional regime", "dot") if regime.provisional else ("Regime's mean", "dash")
        name = name if len(walk.shifts.regimes) > 1 else "Mean of all years"
        panel.line([regime.first_year - 0.5, regime.last_year + 0.5], [np.exp(regime.mean)] * 2, name, ORANGE, dash)
    return chart


def period_profiles_chart(walk: Productivity, share: float = 90) -> Chart:
    whole = walk.periods[0].results
    s_msy = [value for period in walk.periods if (value := _s_msy(period))]
    spread = f"S_msy runs from {number(min(s_msy))} to {number(max(s_msy))}" if s_msy else "No period bounds S_msy"
    if len(set(map(number, s_msy))) == 1:
        spread = f"S_msy is about {number(s_msy[0])}"
    chart = Chart(
        f"Chance of {share:g}% of MSY, by period",
        f"{spread}, based on {whole.basis} recruitment. Each period is judged against its own MSY.",
        goal_axis="x",
        alerts=period_alerts(walk),
    )
    grid = np.linspace(0, max(profile_limit(period.results) for period in walk.periods), 200)
    panel = chart.panel(Axis("Spawners", range=(0, grid[-1])), CHANCE)
    for index, period in enumerate(walk.periods):
        name = f"{period.first_year}–{period.last_year}" if index > 1 else period.name
        panel.line(grid, period.results.profiles(share)["yield"].at(grid), name, **series_style(index))
    return chart


def _s_msy(period: Period) -> float | None:
    results = period.results
    return results.production.s_msy if results.has_s_msy else None


def periods_table(walk: Productivity) -> Table:
    """One row for each period."""
    rows: list[list[Cell]] = []
    for period in walk.periods:
        summary, span = period.results.summary, fit_range(period.title, period.results)
        points: list[Cell] = [None] * 5
        if s_msy := _s_msy(period):
            interval = "–".join(number(summary["S_msy"][limit] or 0) for limit in ("q5", "q95"))
            points = [s_msy, interval, *(summary[name]["median"] for name in ("U_msy", "MSY", "S_gen"))]
        standard = span.rests_on.partition(";")[0]
        rows.append([period.title, summary["alpha"]["median"], *points, span.lower, span.upper, standard])
    names = ("α", "S_msy", "90% interval", "U_msy", "MSY", "S_gen", "Lower", "Upper")
    return Table(
        "Reference points by period",
        [Column("Period", "text"), *map(Column, names), Column("The range has", "text")],
        rows,
        f"Posterior medians from one fit, with ln α averaged over the period. "
        f"Based on {walk.periods[0].results.basis} recruitment.",
        period_alerts(walk),
    )


def alpha_table(walk: Productivity) -> Table:
    regimes = walk.shifts.regimes
    rows: list[list[Cell]] = []
    for year, *alphas in zip(*(x.tolist() for x in (walk.years, walk.alpha, walk.low, walk.high)), strict=True):
        place = sum(regime.first_year <= year for regime in regimes)
        rows.append([year, *alphas, place, float(np.exp(regimes[place - 1].mean))])
    return Table(
        "α by brood year",
        [Column("Brood year", "year"), *map(Column, ("α", "5%", "95%", "Regime", "Regime's α"))],
        rows,
        f"α is exp of the posterior mean of ln α, for median recruitment. {walk.shifts.why}",
        walk.periods[0].results.alerts,
    )


def walk_among(fits: Sequence[NamedFit], active: str | None, table: StockTable, spec: ModelSpec) -> NamedFit | None:
    """The `active` fit if it is a random walk, or else the latest of these data, by preference with the same curve."""
    walks = [fit for fit in fits if fit.record.spec.process.moves_productivity]
    return max(
        (fit for fit in reversed(walks) if is_fitted_to(fit.record, table, spec.years)),
        key=lambda fit: (fit.name == active, fit.record.spec.curve == spec.curve),
        default=None,
    )


def add_results(outline: Outline, stock: ReportedStock) -> None:
    fit = walk_among(stock.study.fits, stock.choices.active, stock.table, stock.spec)
    if fit is None:
        raise InputError("It needs a fit of these data in which productivity follows a random walk, and there is none.")
    walk = productivity(Results(fit.record, stock.choices.basis), **dict(stock.settings.productivity))
    profiles = period_profiles_chart(walk, stock.choices.percent)
    exhibits: Exhibits = {
        "Productivity is shown by brood year": [figure_of(stock, "regimes", alpha_chart(walk))],
        "Each period has its own reference points and profile": [
            periods_table(walk),
            figure_of(stock, "period-profiles", profiles),
        ],
    }
    said = f"These results are of the fit “{fit.name}”. {walk.shifts.why}"
    add_method_results(outline, said, period_alerts(walk), walk.shifts.notes, exhibits)
    outline.set_aside("Annual estimates", "The regimes are listed by brood year", alpha_table(walk))
