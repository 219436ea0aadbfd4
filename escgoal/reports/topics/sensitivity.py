"""What a sensitivity analysis found, in sentences, a table and figures."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from data.errors import InputError
from escgoal.checks.sensitivity import CHANCES, Change, Figure, Sensitivity, Summary
from escgoal.checks.variations import Check, Variation
from escgoal.fits.labels import basis_of
from escgoal.reports.chart import BLUE, GREEN, GREY, ORANGE, Axis, Chart
from escgoal.reports.table import Cell, Column, Table
from models.numbers import fish, number, percent

CHECK_TITLES: dict[Check, str] = {
    "drop-one": "Leaving out one year",
    "retrospective": "Leaving out the latest years",
    "priors": "Other priors and assumptions",
}
_SUBJECTS = {None: "No refit", "drop-one": "No one year", "retrospective": "No earlier end", "priors": "No assumption"}
_KINDS = {
    "drop-one": "each without one year",
    "retrospective": "each ending a year earlier",
    "priors": "under other priors and assumptions",
}


def refit_counts(variations: Iterable[Variation]) -> str:
    """Completes "The model was refitted ..."."""
    counts = Counter(variation.check for variation in variations)
    listed = ", ".join(f"{n} {_KINDS[check].removeprefix('each ' if n == 1 else '')}" for check, n in counts.items())
    return f"{'once' if counts.total() == 1 else f'{counts.total()} times'}: {listed}"


def s_msy_finding(sensitivity: Sensitivity, check: Check | None = None) -> str:
    """The refit, of one check or of all, that moves S_msy most."""
    settled = [change for change in sensitivity.of_check(check) if change.converged]
    if not settled:
        return "None of these refits converged, so they show nothing."
    if not (change := sensitivity.largest("S_msy", check)):
        noise = max(change.noise["S_msy"] for change in settled)
        return f"{_SUBJECTS[check]} moves S_msy by more than the sampler's own noise, which is up to {percent(noise)}."
    move, summary = change.moves["S_msy"], change.summary
    opening = f"S_msy moves most {change.variation.label}"
    if not summary.has_yield:
        return f"{opening}: the stock then shows no sustainable yield."
    text = f"{opening}: {'up' if move > 0 else 'down'} {percent(abs(move))}"
    if not sensitivity.base.bounded:
        return f"{text}, though the data do not bound it."
    if not summary.bounded:
        return f"{text} from {number(sensitivity.base.s_msy.median)}, and the data then no longer bound it."
    return f"{text}, from {number(sensitivity.base.s_msy.median)} to {number(summary.s_msy.median)}."


def findings(sensitivity: Sensitivity) -> list[str]:
    """Which year or assumption moves S_msy most, how that compares with its uncertainty, and what moves the goal."""
    settled = [change for change in sensitivity.changes if change.converged]
    if not settled:
        return [s_msy_finding(sensitivity)]
    headline = [s_msy_finding(sensitivity), *_single_year(sensitivity), _in_context(sensitivity, settled)]
    return [" ".join(headline), *_range(sensitivity, settled), *_goal(sensitivity)]


def _single_year(sensitivity: Sensitivity) -> list[str]:
    """The year that matters most, where something else matters more."""
    change = sensitivity.largest("S_msy", "drop-one")
    if change is None or change is sensitivity.largest("S_msy"):
        return []
    move = change.moves["S_msy"]
    way = "up" if move > 0 else "down"
    return [f"Of single years, leaving out {change.variation.year} moves it most: {way} {percent(abs(move))}."]


def _in_context(sensitivity: Sensitivity, settled: list[Change]) -> str:
    base = sensitivity.base.s_msy
    if not sensitivity.base.bounded:
        return "With S_msy not bounded by the data, the priors matter more than any figure here suggests."
    outside = sum(not base.low <= change.summary.s_msy.median <= base.high for change in settled)
    interval = f"the fit's own 90% interval, {number(base.low)} to {number(base.high)}"
    if len(settled) == 1:
        text = f"The one refit {'puts it outside' if outside else 'keeps it within'} {interval}."
    elif outside:
        text = f"{outside} of {len(settled)} refits put it outside {interval}."
    else:
        text = f"All {len(settled)} refits keep it within {interval}."
    if loose := sum(change.summary.has_yield and not change.summary.bounded for change in settled):
        text += f" In {loose} of them the data no longer bound it."
    return text


def _range(sensitivity: Sensitivity, settled: list[Change]) -> list[str]:
    if not {"lower", "upper"} <= set(sensitivity.figures):
        return [f"This fit has no goal range to follow: its chance of {sensitivity.percent:g}% of MSY peaks under 55%."]
    lower, upper = (number(sensitivity.figures[name].value) for name in ("lower", "upper"))
    text = f"The range with a {sensitivity.probability}% chance of {sensitivity.percent:g}% of MSY is {lower}–{upper}."
    for name in ("lower", "upper"):
        if change := sensitivity.largest(name):
            text += f" Its {name} bound moves most {change.variation.label}, to {number(change.figures[name].value)}."
        else:
            text += f" No refit moves its {name} bound by more than noise."
    if lost := [change.variation.label for change in settled if "lower" not in change.figures]:
        text += f" No escapement reaches that chance {'; '.join(lost) if len(lost) < 4 else f'in {len(lost)} refits'}."
    return [text]


def _goal(sensitivity: Sensitivity) -> list[str]:
    if not (goal := sensitivity.goal):
        return []
    chance = "average chance" if goal.upper else "chance"
    subjects = {
        "yield_chance": f"For the goal of {goal}, the {chance} of {sensitivity.percent:g}% of MSY",
        "overfishing_chance": f"The chance of overfishing at {fish(goal.lower)}",
    }
    sentences = []
    for name, subject in subjects.items():
        before, change = percent(sensitivity.figures[name].value), sensitivity.largest(name)
        sentences.append(
            f"{subject} moves most {change.variation.label}: from {before} to {percent(change.figures[name].value)}."
            if change
            else f"{subject} stays at {before}, give or take the sampler's noise."
        )
    return [" ".join(sentences)]


def sensitivity_table(sensitivity: Sensitivity) -> Table:
    """The fit itself, then every refit."""
    standard = f"{sensitivity.percent:g}% of MSY"
    extra = {"lower": Column("Lower bound"), "upper": Column("Upper bound")} if sensitivity.probability else {}
    note = f"The bounds hold the escapements with a {sensitivity.probability}% chance of {standard}. " if extra else ""
    if sensitivity.goal:
        titles = (f"Goal: chance of {standard}", "Goal: overfishing")
        extra |= {name: Column(title, "percent") for name, title in zip(CHANCES, titles, strict=True)}
        note += f"The goal is {sensitivity.goal}; its chance of overfishing is that at the lower bound. "

    def row(label: str, summary: Summary, figures: dict[str, Figure], move: float | None, remark: str) -> list[Cell]:
        s_msy = "no yield" if not summary.has_yield else summary.s_msy.median if summary.bounded else "not bounded"
        return [label, s_msy, move, *(figures[name].value if name in figures else None for name in extra), remark]

    rows = [row("The fit itself", sensitivity.base, sensitivity.figures, None, "")]
    for change in sensitivity.changes:
        status = "not converged" if not change.converged else "" if change.is_real("S_msy") else "within noise"
        remark = "; ".join(filter(None, (status, change.variation.detail)))
        rows.append(row(refit_name(change), change.summary, change.figures, change.moves["S_msy"], remark))
    s_msy_columns = Column("S_msy"), Column("Change", "percent")
    return Table(
        "Every refit",
        [Column("Refit", "text"), *s_msy_columns, *extra.values(), Column("Note", "text")],
        rows,
        f"{note}Noise is the Monte Carlo error of two fits. Based on {basis_of(sensitivity.results)}.",
        [*sensitivity.results.alerts, *sensitivity.warnings],
    )


def refit_name(change: Change) -> str:
    label = change.variation.label
    return label[0].upper() + label[1:]


MOST_OF_A_CHECK = 4


def movers_chart(sensitivity: Sensitivity) -> Chart:
    """The refits of each check that move S_msy most, as bars."""
    movers: list[Change] = []
    for check in CHECK_TITLES:
        settled = (change for change in sensitivity.of_check(check) if change.converged)
        movers += sorted(settled, key=lambda change: -abs(change.moves["S_msy"]))[:MOST_OF_A_CHECK]
    if not movers:
        raise InputError("None of the refits converged. Fit the model with more draws, then try again.")
    movers.sort(key=lambda change: abs(change.moves["S_msy"]))
    sentence = f"The {MOST_OF_A_CHECK} largest moves of each check. A gray bar is within the sampler's own noise."
    chart = _chart("What moves S_msy most", sentence, sensitivity)
    moves = [change.moves["S_msy"] for change in movers]
    reach = 1.25 * max(0.05, *np.abs(moves))
    panel = chart.panel(Axis("Change in S_msy", "percent", (-reach, reach)), Axis("", "category"))
    styles = dict(zip(CHECK_TITLES, ((BLUE, ""), (ORANGE, "/"), (GREEN, ".")), strict=True))
    # One trace a bar keeps the bars in order of size across the checks.
    for change, move in zip(movers, moves, strict=True):
        check, real = change.variation.check, change.is_real("S_msy")
        name, (colour, pattern) = (CHECK_TITLES[check], styles[check]) if real else ("Within noise", ("#B8C0CA", ""))
        text = f"{move:+.0%}{'' if change.summary.bounded else ' ⚠'}".replace("-", "−") if real else "noise"
        panel.bars([move], [refit_name(change)], name, colour, pattern, notes=[text])
    if any(change.is_real("S_msy") and not change.summary.bounded for change in movers):
        chart.sentence += " ⚠ marks a refit in which the data do not bound S_msy."
    return chart


def check_chart(sensitivity: Sensitivity, check: Check) -> Chart:
    """S_msy and the goal range in every refit of one check, against the fit's own."""
    if not (changes := sensitivity.of_check(check)):
        raise InputError(f"{CHECK_TITLES[check]}: there are no such refits to show.")
    sentence = f"{s_msy_finding(sensitivity, check)} Lines mark the fit's own values."
    chart = _chart(CHECK_TITLES[check], sentence, sensitivity)
    top = max(max(c.figures[n].value for n in ("S_msy", "upper") if n in c.figures) for c in changes)
    top = max(top, sensitivity.figures.get("upper", sensitivity.figures["S_msy"]).value)
    spawners = Axis("Spawners", range=(0, 1.12 * min(top, 4 * sensitivity.base.s_msy.median)))
    by_year = check != "priors"
    if by_year:
        panel = chart.panel(Axis("Year left out" if check == "drop-one" else "Last year kept", "year"), spawners)
    else:
        panel, changes = chart.panel(spawners, Axis("", "category")), changes[::-1]

    def draw(figure: str, name: str, colour: str, symbol: str, where: Callable[[Change], bool]) -> None:
        if chosen := [change for change in changes if figure in change.figures and where(change)]:
            places: Sequence[Any] = [c.variation.year if by_year else refit_name(c) for c in chosen]
            values = [change.figures[figure].value for change in chosen]
            x, y = (places, values) if by_year else (values, places)
            panel.points(x, y, name, colour, symbol, [c.variation.detail or refit_name(c) for c in chosen])

    draw("S_msy", "S_msy", BLUE, "circle", lambda c: c.converged and c.summary.bounded)
    draw("S_msy", "S_msy, not bounded", BLUE, "circle-open", lambda c: c.converged and not c.summary.bounded)
    draw("S_msy", "Not converged", ORANGE, "x", lambda c: not c.converged)
    span = f"Range with a {sensitivity.probability}% chance of {sensitivity.percent:g}% of MSY"
    symbols = ("triangle-up", "triangle-down") if by_year else ("triangle-right", "triangle-left")
    for figure, symbol in zip(("lower", "upper"), symbols, strict=True):
        draw(figure, span, GREY, symbol, lambda c: c.converged)
    for figure, colour, dash in (("S_msy", BLUE, "solid"), ("lower", GREY, "dot"), ("upper", GREY, "dot")):
        if figure in sensitivity.figures:
            panel.rule("y" if by_year else "x", sensitivity.figures[figure].value, "", colour, dash, "reference point")
    return chart


def _chart(title: str, sentence: str, sensitivity: Sensitivity) -> Chart:
    alerts = [*sensitivity.results.alerts, *sensitivity.warnings]
    return Chart(title, f"{sentence} Based on {basis_of(sensitivity.results)}.", alerts=alerts)
