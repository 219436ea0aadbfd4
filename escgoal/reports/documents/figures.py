"""A report's figures, in the conventions of the Alaska Department of Fish and Game.

The previous analysis is dashed and hollow, and this one solid. The current goal is grey, and a new one brown.
"""

from collections.abc import Callable

import numpy as np

from data.values import Floats
from escgoal.labels import basis_of, on_basis
from escgoal.reports.chart import BROWN, GREY, INK, Axis, Chart, Panel
from escgoal.reports.documents.blocks import Figure
from escgoal.reports.documents.subject import Stock, Subject
from escgoal.reports.fit_charts import BAND, spawner_limit
from escgoal.reports.goal_charts import profile_limit
from models.classical.performance import goal_performance
from models.posterior.profiles import profiles
from models.posterior.reference_points import Production

PALE, TAN = "#D0D0D0", "#BF812D"
THIS_ANALYSIS = "This analysis"
MOST_LABELS = 60
"""Beyond this many broods, their years would hide them."""


def escapement_figure(subject: Stock) -> Figure:
    (years, counts), history = subject.escapements, sorted(subject.choices.goal_history, key=lambda goal: goal.year)
    below = np.array([row.outcome == "below" for row in goal_performance(years, counts, history).rows])
    caption = f"Escapement{' (posterior medians)' * subject.estimated}, {years[0]}–{years[-1]}."
    chart = Chart("Escapement", "", alerts=subject.alerts if subject.estimated else ())
    end = max([years[-1], *(goal.year for goal in history)]) + 0.5
    room = max(2, 0.06 * (end - years[0])) if subject.proposed else 0
    panel = chart.panel(Axis("Year", "year", (years[0] - 1, end + 0.5 + room)), Axis("Escapement"))
    for rows, name, colour in ((~below, "Escapement", PALE), (below, "Under that year's lower bound", "#404040")):
        if rows.any():
            marker = {"color": colour, "line": {"color": INK, "width": 0.5}}
            panel.bars(years[rows], counts[rows], name, marker=marker, width=0.75)
    for goal, until in zip(history, [*(goal.year - 0.5 for goal in history[1:]), end], strict=False):
        if goal.lower > 0 and until > years[0]:
            _goal_period(panel, (goal.year - 0.5, until), goal.lower, goal.upper, "Goal in force", GREY)
    if history:
        caption += " Grey lines and bands mark the goal in force; a bar is dark if under that year's lower bound."
    if new := subject.proposed:
        _goal_period(panel, (end + 0.5, end + 0.5 + room), new.lower, new.upper, f"{new.name}, {new}", BROWN)
        caption += " The proposed goal is at the right, brown and dashed."
    return Figure("escapement", chart, caption, 3.2)


def _goal_period(
    panel: Panel, span: tuple[float, float], lower: float, upper: float | None, name: str, colour: str
) -> None:
    if upper:
        panel.band(span, [lower] * 2, [upper] * 2, name, TAN if colour == BROWN else colour, 0.25)
    for bound in filter(None, (lower, upper)):
        panel.line(span, [bound] * 2, name, colour, "dash" if colour == BROWN else "solid")


def curve_figure(subject: Subject, as_yield: bool) -> Figure:
    """The spawner-recruit curve, or the same less spawners: yield."""
    results, broods = subject.results, subject.record.posterior.broods
    grid = _reach(subject, spawner_limit(results)) * np.linspace(0, 1, 80) ** 1.5

    def bands(production: Production, spawners: Floats) -> Floats:
        return np.quantile(production.recruits(spawners), BAND, axis=1) - spawners * as_yield

    low, _, high = bands(results.production, grid)
    observed = broods.recruits - broods.spawners * as_yield
    top = max(observed.max(), min(high.max(), 2 * broods.recruits.max()), 0)
    bottom = min(observed.min(), 0)
    margin = 0.1 * (top - bottom)
    yields = on_basis("yield", results.basis)
    name, title = ("expected-yield", yields) if as_yield else ("spawner-recruit", "Spawners and recruits")
    chart = Chart(title, "", goal_axis="x", alerts=results.alerts)
    y = Axis("Yield" if as_yield else "Recruits", range=(bottom - margin * as_yield, top + margin))
    panel = chart.panel(Axis("Spawners", range=(0, grid[-1])), y)
    panel.band(grid, low, high, "90% credible interval", INK, 0.06)
    for edge in (low, high):
        panel.line(grid, edge, "90% credible interval", INK, "dot", 1)
    panel.line(grid, grid * (not as_yield), "" if as_yield else "Replacement", GREY, width=1)
    _analyses(panel, subject, grid, lambda production, at: bands(production, at)[1])
    points = _broods(panel, subject, as_yield)
    what = f"{yields} (recruits less spawners)" if as_yield else "Recruits"
    caption = f"{what} against spawners, based on {basis_of(results)}. The solid curve is the posterior median."
    if subject.record.spec.covariates:
        caption += " It holds each covariate at its reference value, and the broods are not adjusted."
    return _with_goals(subject, name, chart, f"{caption} {points}", 3.6)


def profile_figure(subject: Subject, share: float) -> Figure:
    results = subject.results
    grid = np.linspace(0, _reach(subject, profile_limit(results)), 301)
    chart = Chart(f"Chance of {share:g}% of MSY", "", goal_axis="x", alerts=results.alerts)
    panel = chart.panel(Axis("Spawners", range=(0, grid[-1])), Axis(chart.title, "percent", (0, 1.04)))
    _analyses(panel, subject, grid, lambda production, at: profiles(production, share)["yield"].at(at))
    caption = (
        f"Optimal yield profile: the chance that an escapement gives at least {share:g}% of maximum "
        f"sustained yield, based on {basis_of(results)}."
    )
    return _with_goals(subject, "yield-profile", chart, caption, 3.0)


def borrowed_figure(subject: Subject, name: str, chart: Chart, caption: str = "") -> Figure:
    """One of the app's charts. For an unconverged fit, its sentence and reference points would pass as findings."""
    sentence = chart.sentence if subject.analysis.converged else ""
    if not subject.analysis.converged:
        for panel in chart.panels:
            panel.rules = [rule for rule in panel.rules if rule[-1] != "dot"]  # Reference points are dotted.
    rows = -(-len(chart.panels) // chart.columns)
    height = min(7.2, 0.4 + 1.4 * rows if chart.columns > 1 else 2.2 + 0.9 * rows)
    height = max(height, 1.2 + 0.2 * chart.categories)
    goals = (subject.current, subject.proposed) if chart.goal_axis == "x" else (None, None)
    return Figure(name.replace("_", "-"), chart, f"{caption or chart.title}. {sentence}".strip(), height, *goals)


def _reach(subject: Subject, limit: float) -> float:
    """An escapement axis that also holds the goals, unless they lie far beyond it."""
    bounds = [goal.upper or goal.lower for goal in (subject.current, subject.proposed) if goal]
    return max([limit, *(min(1.08 * bound, 4 * limit) for bound in bounds)])


def _analyses(panel: Panel, subject: Subject, grid: Floats, curve: Callable[[Production, Floats], Floats]) -> None:
    """This analysis and any previous one, each with a diamond at its S_msy if the data bound it."""
    for analysis, name, dash, marked, symbol in (
        (subject.previous, "Previous analysis", "dash", "Previous S_msy", "diamond-open"),
        (subject.analysis, THIS_ANALYSIS, "solid", "S_msy", "diamond"),
    ):
        if analysis:
            panel.line(grid, curve(analysis.production, grid), name, INK, dash)
            if analysis.converged and analysis.has_s_msy:
                at, marker = np.array([analysis.production.s_msy]), {"color": INK, "symbol": symbol, "size": 13}
                panel.points(at, curve(analysis.production, at), marked, marker=marker)


def _broods(panel: Panel, subject: Subject, as_yield: bool) -> str:
    """Add the broods, and return what the caption should say of them."""
    posterior, through = subject.record.posterior, subject.previous_through
    years, latent = posterior.brood_years, "spawners" in posterior.draws
    spawners, recruits = posterior.abundance("spawners"), posterior.abundance("recruits")
    x, y = np.quantile(spawners, BAND, axis=0), np.quantile(recruits - spawners * as_yield, BAND, axis=0)
    earlier = years <= (through or 0)
    for rows, name, symbol in (
        (earlier, f"Broods to {through}", "circle-open"),
        (~earlier, f"Broods after {through}" if earlier.any() else "Broods", "circle"),
    ):
        if rows.any():
            panel.points(
                x[1, rows],
                y[1, rows],
                name,
                INK,
                symbol,
                labels=years[rows].tolist(),
                show_labels=len(years) <= MOST_LABELS,
                x_limits=(x[0, rows], x[2, rows]) if latent else None,
                y_limits=(y[0, rows], y[2, rows]) if latent else None,
            )
    text = f"Circles are the broods of {years[0]}–{years[-1]}{', as posterior medians with 90% intervals' * latent}"
    return text + ("; hollow ones were also in the previous analysis." if earlier.any() else ".")


def _with_goals(subject: Subject, name: str, chart: Chart, caption: str, height: float) -> Figure:
    caption += f" The dashed curve is the previous analysis ({subject.previous_name})." * bool(subject.previous)
    caption += " The current goal is marked in grey." * bool(subject.current)
    caption += " The proposed goal is marked in brown." * bool(subject.proposed)
    return Figure(name, chart, caption, height, subject.current, subject.proposed)
