"""Several fits side by side, in tables and overlays, with the previous analysis dashed and hollow."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from data.errors import InputError
from escgoal.comparisons.comparison import NO_UNCERTAINTY, Analysis, Comparison
from escgoal.fits.chances import tabulated
from escgoal.fits.labels import basis_of, label
from escgoal.fits.ranges import rounded_goal
from escgoal.reports.chart import COLOURS, GREY, INK, Axis, Chart, Panel, density, nth
from escgoal.reports.filled import mark_filled
from escgoal.reports.table import Cell, Column, Table
from escgoal.reports.topics.curve import brood_groups, spawner_limit
from escgoal.reports.topics.goals import CHANCE, interval_text
from models.numbers import fish, number, percent
from models.posterior.goals import goal_chances
from models.posterior.profiles import ProfileKind

_FIT = Column("Fit", "text")
_POINTS = ("S_eq", "S_gen", "U_msy", "MSY")
_PROBABILITIES = (50, 70, 90)


def reference_table(comparison: Comparison) -> Table:
    rows: list[list[Cell]] = []
    for analysis in require_shown(comparison):
        medians, low, high = analysis.medians, None, None
        if analysis.has_uncertainty:
            low, high = analysis.estimates["S_msy"].low, analysis.estimates["S_msy"].high
        s_msy: list[Cell] = [medians["S_msy"], low, high]
        if not analysis.has_s_msy:
            s_msy = ["not bounded", low, None] if analysis.has_yield else ["no yield", None, None]
        # The harvest rate does not depend on β, which is what the data fail to bound.
        quoted = _POINTS if analysis.has_s_msy else ("U_msy",) if analysis.has_yield else ()
        if _is_unsettled_previous(analysis):
            s_msy, quoted = ["not converged", None, None], ()
        others = (medians[name] if name in quoted else None for name in _POINTS)
        rows.append([analysis.name, *s_msy, *others, "; ".join(analysis.flags)])
    return Table(
        "Reference points",
        [_FIT, *map(Column, ("S_msy", "5%", "95%", *_POINTS)), Column("Warnings", "text")],
        rows,
        f"Posterior medians, with the 90% credible interval of S_msy. {basis_note(comparison)}{_published(comparison)}",
        comparison.alerts,
    )


def _is_unsettled_previous(analysis: Analysis) -> bool:
    """A study's own fit keeps its numbers, for finding out why it did not converge. These would only mislead."""
    return analysis.previous is not None and not analysis.converged


def _published(comparison: Comparison) -> str:
    previous = comparison.previous
    return f" {NO_UNCERTAINTY}" if previous and not previous.has_uncertainty else ""


def parameters_table(comparison: Comparison) -> Table:
    shown = require_shown(comparison)
    names = dict.fromkeys(name for analysis in shown for name in _parameters(analysis))

    def cell(analysis: Analysis, name: str) -> Cell:
        if name not in analysis.draws or _is_unsettled_previous(analysis):
            return None
        return interval_text(analysis.estimates[name]) if analysis.has_uncertainty else number(analysis.medians[name])

    return Table(
        "Parameters",
        [_FIT, *(Column(label(name)) for name in names)],
        [[analysis.name, *(cell(analysis, name) for name in names)] for analysis in shown],
        "Posterior medians, with 90% credible intervals. ln α is that of median recruitment, and under a random walk "
        "its average over years. β is per fish, and means different things in different curves."
        + _published(comparison),
        comparison.alerts,
    )


def _parameters(analysis: Analysis) -> list[str]:
    if analysis.fitted:
        return list(analysis.fitted.record.spec.parameters)
    return [name for name in ("ln_alpha", "beta", "sigma", "phi") if name in analysis.draws]


def ranges_table(comparison: Comparison) -> Table:
    share, goal = comparison.percent, comparison.goal
    probabilities = tabulated(comparison.chances, _PROBABILITIES)
    columns = [_FIT, *(Column(f"Range at {p:g}%") for p in probabilities), Column("Peak", "percent")]
    note = f"The escapements with at least this chance of {share:g}% of MSY, and the highest chance of it anywhere."
    if goal:
        columns += [Column(f"Goal: chance of {share:g}% of MSY", "percent"), Column("Goal: overfishing", "percent")]
        note += f" The goal is {goal}; its chance of overfishing is that at the lower bound."
    rows: list[list[Cell]] = []
    for analysis in require_shown(comparison):
        if not analysis.has_uncertainty or _is_unsettled_previous(analysis):
            rows.append([analysis.marked_name, *[None] * (len(columns) - 1)])
            continue
        profiles = analysis.profiles(share)
        ranges = (profiles["yield"].range_for(p / 100) for p in probabilities)
        row: list[Cell] = [analysis.marked_name]
        row += [str((ends and rounded_goal(*ends)) or "not attainable") for ends in ranges]
        row.append(profiles["yield"].peak()[0])
        if goal:
            chances = goal_chances(goal, profiles)
            row += [chances["yield_mean" if goal.upper else "yield_at_lower"], chances["overfishing_at_lower"]]
        rows.append(row)
    if comparison.alerts:
        note += " ⚠ marks a fit with a warning."
    note += f" {basis_note(comparison)}{_published(comparison)}"
    return Table("Goal ranges", columns, rows, note, comparison.alerts)


def differences_table(comparison: Comparison) -> Table:
    differences = comparison.differences()
    if len(differences) < 2:
        raise InputError("With two or more fits, the settings on which they differ are listed here.")
    names = list(next(iter(differences.values())))
    return Table(
        "What differs",
        [_FIT, *(Column(name, "text") for name in names)],
        [[fit, *settings.values()] for fit, settings in differences.items()],
        "Every other setting is the same wherever it applies." if names else "These fits have the same settings.",
    )


# The plain dash is reserved for the previous analysis. Six colours and five dashes repeat only after thirty fits.
_COLOURS, _DASHES = COLOURS[:6], ("solid", "dot", "dashdot", "2px,6px", "14px,3px,2px,3px,2px,3px")


def colour_of(place: int, analysis: Analysis) -> str:
    return nth(_COLOURS, place) if analysis.results else INK


def basis_note(comparison: Comparison) -> str:
    """What the numbers rest on, with the years of productivity of each random walk."""
    plain = f"{comparison.on_screen.basis} recruitment"
    fits = [a.fitted for a in comparison.shown if a.fitted]
    walks = " or ".join(dict.fromkeys(basis_of(fit).partition(", ")[2] for fit in fits if fit.averaged_years))
    steady = "; a Larkin curve is that of a constant escapement" * any(fit.record.spec.lags for fit in fits)
    return f"Based on {plain}{f'; a random walk takes the {walks}' if walks else ''}{steady}."


def s_msy_sentence(comparison: Comparison) -> str:
    shown = require_shown(comparison)
    quoted = sorted((a for a in shown if not a.withheld), key=lambda a: a.production.s_msy)
    sentences = []
    if len(quoted) == 1:
        sentences.append(f"S_msy is about {number(quoted[0].production.s_msy)} ({quoted[0].marked_name}).")
    elif quoted:
        low, high = (f"{number(a.production.s_msy)} ({a.marked_name})" for a in (quoted[0], quoted[-1]))
        sentences.append(f"S_msy runs from {low} to {high}.")
    if others := [a for a in shown if a not in quoted]:
        reasons = " or ".join(dict.fromkeys(a.flags[0] for a in others))
        verb = "gives" if len(others) == 1 else "give"
        sentences.append(f"{len(others)} of {len(shown)} {verb} no figure to rely on: {reasons}.")
    return " ".join([*sentences, basis_note(comparison)])


def curves_overlay(comparison: Comparison) -> Chart:
    results, broods = comparison.on_screen, comparison.on_screen.record.posterior.broods
    published = ", or for published values their own curve" if _has_published(comparison) else ""
    sentence = f"Each line is a posterior median{published}. {s_msy_sentence(comparison)}"
    chart = _chart("Spawner-recruit curves", sentence, comparison)
    limit = spawner_limit(results)
    highest = max(np.interp(np.linspace(0, limit, 40), *a.curve).max() for a in comparison.shown)
    top = 1.08 * max(broods.recruits.max(), min(highest, 2 * broods.recruits.max()))
    panel = chart.panel(Axis("Spawners", range=(0, limit)), Axis("Recruits", range=(0, top)))
    _lines(panel, comparison, lambda analysis: analysis.curve)
    panel.line((0, limit), (0, limit), "Replacement", GREY, width=1)
    years = broods.years.tolist()
    mark_filled(panel, results.record.table.filled, years, broods.spawners, broods.recruits)
    for rows, name, symbol in brood_groups(broods.years, comparison.previous, "Broods of the fit on screen"):
        panel.points(broods.spawners[rows], broods.recruits[rows], name, GREY, symbol, broods.years[rows].tolist())
    return chart


def profiles_overlay(comparison: Comparison, kind: ProfileKind = "yield") -> Chart:
    share, limit = comparison.percent, _limit(comparison, 2.3)
    title = {
        "yield": f"Chance of at least {share:g}% of MSY",
        "recruitment": f"Chance of at least {share:g}% of maximum recruitment",
        "overfishing": f"Chance of overfishing: too few spawners for {share:g}% of MSY",
    }[kind]
    comparison, left_out = _with_uncertainty(comparison)
    chart = _chart(title, f"{_profile_sentence(comparison, kind)} {basis_note(comparison)}{left_out}", comparison)
    grid = np.linspace(0, limit, 161)
    panel = chart.panel(Axis("Spawners", range=(0, limit)), CHANCE)
    _lines(panel, comparison, lambda analysis: (grid, analysis.profiles(share)[kind].at(grid)))
    return chart


def _profile_sentence(comparison: Comparison, kind: ProfileKind) -> str:
    goal, settled = comparison.goal, [a for a in comparison.shown if a.converged]
    if not settled:
        return "None of these fits has converged."
    profiles = {analysis.marked_name: analysis.profiles(comparison.percent)[kind] for analysis in settled}
    if goal is None:
        if kind == "overfishing":
            return "Set a what-if in the Goal step to compare the risk at its lower bound."
        subject, chances = "At its peak the chance", {name: p.peak()[0] for name, p in profiles.items()}
    elif goal.upper is None or kind == "overfishing":
        subject = f"At the lower bound of {fish(goal.lower)} the chance"
        chances = {name: float(p.at(goal.lower)) for name, p in profiles.items()}
    else:
        subject = f"Over the goal of {goal} the average chance"
        chances = {name: p.mean(goal.lower, goal.upper) for name, p in profiles.items()}
    extremes = min(chances, key=chances.__getitem__), max(chances, key=chances.__getitem__)
    low, high = (f"{percent(chances[name])} ({name})" for name in extremes)
    return f"{subject} is {low}." if low == high else f"{subject} runs from {low} to {high}."


def s_msy_overlay(comparison: Comparison) -> Chart:
    comparison, left_out = _with_uncertainty(comparison)
    sentence = f"{s_msy_sentence(comparison)} Each curve is scaled to its own peak; draws with no yield lie at 0."
    chart, limit = _chart("Posteriors of S_msy", sentence + left_out, comparison), _limit(comparison, 2.0)
    panel = chart.panel(Axis("S_msy (spawners)", range=(0, limit)), Axis("Relative density", "density"))
    _lines(panel, comparison, lambda analysis: density(analysis.draws["S_msy"], 0, limit))
    return chart


def s_msy_intervals(comparison: Comparison) -> Chart:
    """One row a fit, which stays readable however many there are."""
    key = "Medians with 90% intervals; an arrow marks one that the data do not bound."
    if _has_published(comparison):
        key += " A published value has no interval."
    chart = _chart("S_msy by fit", f"{key} {s_msy_sentence(comparison)}", comparison)
    chart.legend = False
    widest = max(np.quantile(a.draws["S_msy"], 0.95) for a in comparison.shown)
    limit = max(_limit(comparison, 1.5), min(1.05 * widest, 2.1 * comparison.on_screen.largest_spawners))
    panel = chart.panel(Axis("S_msy (spawners)", range=(0, limit)), Axis("", "category"))
    for place, analysis in reversed(list(comparison.placed())):
        colour, name = colour_of(place, analysis), analysis.marked_name
        if not analysis.has_uncertainty:
            panel.points([analysis.medians["S_msy"]], [name], name, colour, "circle-open", ["Published value"])
            continue
        s_msy = analysis.estimates["S_msy"]
        ends = np.minimum([s_msy.low, s_msy.high], 0.985 * limit)
        panel.line(ends, [name, name], name, colour, "solid" if analysis.results else "dash", hover=False)
        if analysis.has_s_msy:
            symbol = "circle" if analysis.results else "circle-open"
            interval = [f"90% interval {number(s_msy.low)} to {number(s_msy.high)}"]
            panel.points([s_msy.median], [name], name, colour, symbol, interval)
        elif analysis.has_yield:
            panel.points(ends[1:], [name], name, colour, "triangle-right", hover="Not bounded")
    return chart


def require_shown(comparison: Comparison) -> list[Analysis]:
    if not comparison.shown:
        raise InputError("Tick a fit in the list to show it here.")
    return comparison.shown


def _has_published(comparison: Comparison) -> bool:
    return not all(analysis.has_uncertainty for analysis in comparison.shown)


def _with_uncertainty(comparison: Comparison) -> tuple[Comparison, str]:
    """The comparison without any published values, and a sentence to add if it had some."""
    published = {analysis.name for analysis in require_shown(comparison) if not analysis.has_uncertainty}
    if len(published) == len(comparison.shown):
        raise InputError(f"{NO_UNCERTAINTY} Tick a fit in the list to show it here.")
    left_out = " The previous analysis is not drawn, since published values carry no measure of uncertainty."
    return replace(comparison, hidden=comparison.hidden | published), left_out if published else ""


def _chart(title: str, sentence: str, comparison: Comparison) -> Chart:
    return Chart(title, sentence, goal_axis="x", alerts=comparison.alerts)


def _limit(comparison: Comparison, multiple: float) -> float:
    """The right end of an axis. Fits that the data do not bound would squeeze the rest into a corner."""
    largest = comparison.on_screen.largest_spawners
    reach = [multiple * np.quantile(a.draws["S_msy"], 0.85) for a in require_shown(comparison) if a.has_s_msy]
    goal = comparison.goal
    wanted = max(max(reach, default=2 * largest), 1.1 * (goal.upper or goal.lower) if goal else 0)
    return float(min(wanted, 3 * largest))


def _lines(panel: Panel, comparison: Comparison, points: Callable[[Analysis], Any]) -> None:
    for place, analysis in comparison.placed():
        dash = nth(_DASHES, place) if analysis.results else "dash"
        width = 3.6 if analysis.name == comparison.active else 2
        x, y = points(analysis)
        panel.line(x, y, analysis.marked_name, colour_of(place, analysis), dash, width)
