"""Figures of the profiles and of yield and recruit targets."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from data.values import Floats
from escgoal.labels import basis_of, in_the_long_run
from escgoal.reports.chart import BLUE, ORANGE, Axis, Chart, series_style
from escgoal.reports.fit_charts import mark_s_msy, spawner_grid, spawner_limit
from escgoal.reports.print_conventions import InPrint, reach
from escgoal.results import PERCENTS, Results
from models.numbers import fish, number, percent
from models.posterior.goals import Goal
from models.posterior.profiles import ProfileKind

CHANCE = Axis("Chance", "percent", (0, 1.04))

_TITLES: dict[ProfileKind, str] = {
    "yield": "Yield: at least this share of MSY",
    "recruitment": "Recruitment: at least this share of the maximum",
    "overfishing": "Overfishing: too few spawners for this share of MSY",
}


def profile_limit(results: Results) -> float:
    """The right end of a profile's axis: where the yield profiles have died away, within reason."""
    if not results.has_yield:
        return spawner_limit(results)
    return float(min(np.quantile(results.draws["S_msy"], 0.85) * 2.3, 3 * results.largest_spawners))


def profile_grid(results: Results) -> Floats:
    """Fine along the axis, and coarse far beyond it for a goal that lies there."""
    limit = profile_limit(results)
    return np.concatenate([np.linspace(0, limit, 241), np.linspace(limit, 5 * limit, 81)[1:]])


def peak_sentence(results: Results, share: float) -> str:
    if not results.has_yield:
        return f"Based on {basis_of(results)}, the stock shows no sustainable yield."
    peak, at = results.profiles(share)["yield"].peak()
    where = f"{percent(peak)}, near {number(at)} spawners"
    text = f"Based on {basis_of(results)}, the chance of {share:g}% of MSY peaks at {where}"
    if not results.s_msy_is_bounded:
        return f"{text}; the data do not bound S_msy, so the right side rests on the prior."
    return f"{text}."


def profiles_chart(results: Results, share: float = 90) -> Chart:
    """All three profiles on one axis of escapement, with the lines for `share` in bold."""
    chart = Chart("Profiles", peak_sentence(results, share), share_x=True, goal_axis="x", alerts=results.alerts)
    grid, shares = profile_grid(results), [share, *sorted(set(PERCENTS) - {share}, reverse=True)]
    for kind, title in _TITLES.items():
        panel = chart.panel(Axis("Spawners", range=(0, profile_limit(results))), CHANCE, title)
        for index, q in enumerate(shares):
            chances = results.profiles(q)[kind].at(grid)
            panel.line(grid, chances, f"{q:g}%", width=1.8 if index else 3.2, **series_style(index))
        mark_s_msy(panel, results)
    return chart


def yield_profile_chart(results: Results, share: float, in_print: InPrint) -> Chart:
    """The yield profile alone, beside that of any previous analysis."""
    title, grid = f"Chance of {share:g}% of MSY", np.linspace(0, in_print.reach(profile_limit(results)), 301)
    chart = Chart(title, f"Based on {basis_of(results)}.", goal_axis="x", alerts=results.alerts)
    panel = chart.panel(Axis("Spawners", range=(0, grid[-1])), replace(CHANCE, title=title))
    in_print.add_curves(panel, grid, lambda fit, at: fit.profiles(share)["yield"].at(at))
    return chart


def board_profile_chart(results: Results, share: float, goals: Sequence[Goal]) -> Chart:
    """The same without jargon, on an axis that holds the `goals`."""
    grid = np.linspace(0, reach(profile_limit(results), goals), 301)
    title = f"Chance of at least {share:g}% of the largest sustainable harvest"
    chart = Chart(title, f"Based on {basis_of(results)}.", goal_axis="x", alerts=results.alerts)
    chance = replace(CHANCE, title="Chance of a high harvest")
    panel = chart.panel(Axis("Fish let up the river to spawn", range=(0, grid[-1])), chance)
    panel.line(grid, results.profiles(share)["yield"].at(grid), "", width=5, role="fitted curve")
    return chart


def target_chart(results: Results, yield_target: float | None, recruit_target: float | None) -> Chart:
    """The chance of beating each target that is set, by escapement."""
    grid, production = spawner_grid(results), results.production
    chart = Chart("Chance of beating a target", "", goal_axis="x", alerts=results.alerts)
    panel = chart.panel(Axis("Spawners", range=(0, grid[-1])), CHANCE)
    sentences, usually = [], in_the_long_run(results.basis)
    for target, noun, colour in ((yield_target, "yield", BLUE), (recruit_target, "run", ORANGE)):
        if target is not None:
            needed = target + (grid if noun == "yield" else np.zeros_like(grid))
            single = production.chance_in_one_year(grid, needed)
            panel.line(grid, production.chance_on_average(grid, needed), f"{noun.capitalize()}, {usually}", colour)
            panel.line(grid, single, f"{noun.capitalize()}, in a single year", colour, "dash")
            sentences.append(
                f"The chance of a {noun} of {fish(target)} or more in a single year is at best {percent(single.max())}."
            )
    chart.sentence = " ".join([*sentences, f"The solid lines rest on {basis_of(results)}."])
    return chart
