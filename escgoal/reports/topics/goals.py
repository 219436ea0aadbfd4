"""The profiles, the goal ranges and what a goal achieves, in figures, tables and sentences."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from data.values import Floats
from escgoal.fits.adjustment import FEWEST_BROODS, MOST_BROODS
from escgoal.fits.labels import basis_of, in_the_long_run, on_basis
from escgoal.fits.ranges import goal_ranges, thumb_goals
from escgoal.fits.results import PERCENTS, Results
from escgoal.reports.chart import BLUE, INK, ORANGE, Axis, Chart, series_style
from escgoal.reports.print_conventions import InPrint, reach
from escgoal.reports.table import Cell, Column, Table
from escgoal.reports.topics.curve import mark_s_msy, spawner_grid, spawner_limit
from models.numbers import fish, number, percent
from models.posterior.goals import Estimate, Goal, target_chances
from models.posterior.profiles import ProfileKind

MAXIMUM = {"yield": "MSY", "recruitment": "maximum recruitment"}
_BOUNDS = (Column("Lower bound", "fish"), Column("Upper bound", "fish"))
_WHERE = {"at_lower": "at the lower bound", "at_upper": "at the upper bound", "mean": "on average"}


def goal_range_table(
    results: Results, kind: ProfileKind = "yield", percents: Iterable[float] = PERCENTS, chances: Iterable[float] = ()
) -> Table:
    """One row for each of `goal_ranges`."""
    rows: list[list[Cell]] = []
    for row in goal_ranges(results, kind, percents, chances):
        # A percent column would show 97.5% as 98%.
        chance = f"{row.probability:g}%" if row.probability % 1 else row.probability / 100
        standard: list[Cell] = [f"{row.percent:g}%", chance]
        if row.goal:
            rows.append([*standard, row.goal.lower, row.goal.upper or "no limit"])
        else:
            peak = _peak(results, kind, row.percent, [row.probability])
            rows.append([*standard, "not attainable", peak and f"peak {peak}"])
    return Table(
        f"Goal ranges for {kind}",
        [Column(f"Share of {MAXIMUM[kind]}", "text"), Column("Chance", "percent"), *_BOUNDS],
        rows,
        f"The lowest and highest escapement with at least this chance of at least this share of {MAXIMUM[kind]}, "
        f"to three significant figures. Based on {basis_of(results)}.",
        results.alerts,
    )


def range_grid(
    results: Results, kind: ProfileKind = "yield", percents: Iterable[float] = PERCENTS, chances: Iterable[float] = ()
) -> Table:
    """The same ranges with a row for each chance and a column for each share, and then each profile's peak."""
    ranges = goal_ranges(results, kind, percents, chances)
    cells = {(own.probability, own.percent): own.goal for own in ranges}
    probabilities, shares = (list(dict.fromkeys(keys)) for keys in zip(*cells, strict=True))
    rows: list[list[Cell]] = [[f"{p:g}%", *(str(cells[p, q] or "") or None for q in shares)] for p in probabilities]
    rows.append(["Highest", *(_peak(results, kind, q, [p for p in probabilities if not cells[p, q]]) for q in shares)])
    return Table(
        f"Goal ranges for {kind}",
        [Column("Chance", "text"), *(Column(f"{share:g}% of {MAXIMUM[kind]}") for share in shares)],
        rows,
        f"Each range holds the escapements with at least this chance of at least this share of {MAXIMUM[kind]}. A dash "
        f"means that none has. Based on {basis_of(results)}.",
        results.alerts,
    )


def _peak(results: Results, kind: ProfileKind, share: float, missed: Sequence[float]) -> str | None:
    """A peak just short of a chance that is `missed` must not round up to it."""
    peak, at = results.profiles(share)[kind].peak()
    text = percent(peak) if round(100 * peak) < min(missed, default=101) else f"{math.floor(1000 * peak) / 10}%"
    return f"{text} at {number(at)}" if peak else None


def thumb_table(results: Results, share: float = 90) -> Table:
    """One row for each of `thumb_goals`."""
    return Table(
        "Rules of thumb",
        [Column("Rule", "text"), *_BOUNDS, Column(f"Chance of {share:g}% of MSY", "percent")],
        [[g.name, g.lower, g.upper, results.chances(g, share)["yield_mean"]] for g in thumb_goals(results)],
        f"The chance is averaged over the range. Based on {basis_of(results)}.",
        results.alerts,
    )


def goal_sentence(results: Results, goal: Goal, share: float = 90) -> str:
    """What a goal means, for a Board member."""
    if not results.has_yield:
        return "This stock shows no sustainable yield, so no goal can be expected to provide a harvest."
    chances = {key: percent(value) for key, value in results.chances(goal, share).items() if value is not None}
    best = f"the chance of at least {share:g}% of the largest sustainable harvest"
    if goal.upper is None:
        gain = f"With {fish(goal.lower)} spawners, {best} is {chances['yield_at_lower']}."
    else:
        gain = f"Over a goal of {goal} spawners, {best} averages {chances['yield_mean']}."
    return (
        f"{gain} At the lower bound, the chance of overfishing (too few spawners for that harvest) is "
        f"{chances['overfishing_at_lower']}."
    )


def adjusted_sentence(
    results: Results, goal: Goal, share: float = 90, called: str = "", current: Goal | None = None
) -> str:
    """What the record of real stocks says of the two chances in `goal_sentence`.

    The goal may be `called` by name. Any `current` goal is adjusted too, so that like is compared with like.
    """
    if results.withheld:
        return ""
    if results.adjustment.k is None:
        return (
            f"Such chances proved too sure for real stocks with {FEWEST_BROODS} to {MOST_BROODS} broods, and no "
            f"adjustment has been measured for {results.adjustment.unmeasured}."
        )

    def both(own: Goal) -> list[str]:
        chances = results.chances(own, share, adjusted=True) or {}
        keys = ("yield_mean" if own.upper else "yield_at_lower", "overfishing_at_lower")
        return [percent(chances[key] or 0) for key in keys]

    (harvest, risk), lead = both(goal), "Because real stocks with short records have proved harder to predict,"
    whose = f"{called}'s" if called else "the"
    said = f"{lead} {whose} adjusted chance of that harvest is {harvest}, and of overfishing {risk}"
    return said + (
        " (for the current goal, {} and {}).".format(*both(current))
        if current and not goal.has_bounds_of(current)
        else "."
    )


def chance_sentences(results: Results, goal: Goal, share: float = 90) -> str:
    """A goal's standard chances, and then the adjusted ones."""
    return f"{goal_sentence(results, goal, share)} {adjusted_sentence(results, goal, share)}".rstrip()


def trade_off(results: Results, current: Goal, proposed: Goal, share: float = 90, called: str = "the what-if") -> str:
    """What moving from one goal to another gains and costs, for a Board member."""
    if not results.has_yield:
        return goal_sentence(results, proposed, share)
    before, after = results.chances(current, share), results.chances(proposed, share)

    def change(key: str, what: str) -> str:
        old, new = before[key] or 0.0, after[key] or 0.0
        if percent(old) == percent(new):
            return f"leaves the chance of {what} at {percent(new)}"
        return f"{'raises' if new > old else 'lowers'} the chance of {what} from {percent(old)} to {percent(new)}"

    best, sentences = f"at least {share:g}% of the largest sustainable harvest", []
    if current.upper and proposed.upper and not current.has_bounds_of(proposed):
        sentences.append(f"Averaged over its range, {called} {change('yield_mean', best)}.")
    if proposed.lower != current.lower:
        move = "Lowering" if proposed.lower < current.lower else "Raising"
        effect = change("overfishing_at_lower", "overfishing there")
        sentences.append(f"{move} the lower bound to {fish(proposed.lower)} {effect}.")
        sentences.append(f"Overfishing means too few spawners for {'that harvest' if sentences[1:] else best}.")
    return " ".join(sentences) or goal_sentence(results, proposed, share)


def candidate_table(
    results: Results,
    goals: Sequence[Goal],
    share: float = 90,
    yield_target: float | None = None,
    recruit_target: float | None = None,
) -> Table:
    """Goals side by side, one a column."""
    columns = [_measures(results, goal, share, yield_target, recruit_target) for goal in goals]
    adjusted = "Adjusted chances allow for how real stocks later turned out. " * bool(results.adjusted_profiles(share))
    return Table(
        "Goals side by side",
        [Column("Measure", "text"), *(Column(goal.name or str(goal), "percent") for goal in goals)],
        [[measure, *(column[measure] for column in columns)] for measure in (columns[0] if columns else ())],
        f"Overfishing is too few spawners for {share:g}% of MSY. {adjusted}"
        "Averages spread escapement evenly over the range; a goal with no upper bound is judged at its lower bound. "
        f"Brackets hold 90% credible intervals. Based on {basis_of(results)}.",
        results.alerts,
    )


def _measures(
    results: Results, goal: Goal, share: float, yield_target: float | None, recruit_target: float | None
) -> dict[str, Cell]:
    chances, production = results.chances(goal, share), results.production
    measures: dict[str, Cell] = {"Spawners": str(goal)}
    for kind, what in (
        ("yield", f"Chance of {share:g}% of MSY"),
        ("overfishing", "Chance of overfishing"),
        ("recruitment", f"Chance of {share:g}% of maximum recruitment"),
    ):
        for key, where in _WHERE.items():
            measures[f"{what} {where}"] = chances[f"{kind}_{key}"]
        if kind == "yield":
            measures[f"{what} at its peak within the goal"] = chances["yield_peak"]
    if adjusted := results.chances(goal, share, adjusted=True):
        measures[f"Adjusted chance of {share:g}% of MSY on average"] = adjusted["yield_mean"]
        measures["Adjusted chance of overfishing at the lower bound"] = adjusted["overfishing_at_lower"]
    measures |= {f"Expected share of MSY {_WHERE[key]}": value for key, value in results.share_of_msy(goal).items()}
    for noun, estimate in zip(("yield", "run"), results.outcome(goal), strict=True):
        measures[on_basis(noun, results.basis)] = interval_text(estimate)
    multiples = (f"{bound / production.s_msy:.2f}" for bound in (goal.lower, goal.upper) if bound and production.s_msy)
    measures["Bounds as multiples of S_msy"] = "–".join(multiples) or None
    for target, noun in ((yield_target, "yield"), (recruit_target, "run")):
        if target is not None:
            what = f"Chance of a {noun} of {fish(target)} or more"
            both = target_chances(goal, production, target, is_yield=noun == "yield")
            measures[f"{what} {in_the_long_run(results.basis)}"], measures[f"{what} in a single year"] = both
    return measures


def interval_text(estimate: Estimate) -> str:
    """Unbreakable spaces put the interval on a line of its own where the column is narrow."""
    return f"{number(estimate.median)} ({number(estimate.low)}\u00a0to\u00a0{number(estimate.high)})".replace("-", "−")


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


def profiles_chart(results: Results, share: float = 90, adjusted: bool = False) -> Chart:
    """All three profiles on one axis of escapement, with the lines for `share` in bold, and also `adjusted`."""
    chart = Chart("Profiles", peak_sentence(results, share), share_x=True, goal_axis="x", alerts=results.alerts)
    grid, shares = profile_grid(results), [share, *sorted(set(PERCENTS) - {share}, reverse=True)]
    widened = results.adjusted_profiles(share) if adjusted else None
    overlays = {"yield": widened.yield_at, "overfishing": widened.overfishing_at} if widened else {}
    for kind, title in _TITLES.items():
        panel = chart.panel(Axis("Spawners", range=(0, profile_limit(results))), CHANCE, title)
        for index, q in enumerate(shares):
            chances = results.profiles(q)[kind].at(grid)
            panel.line(grid, chances, f"{q:g}%", width=1.8 if index else 3.2, **series_style(index))
        if kind in overlays:
            panel.line(grid, overlays[kind](grid), f"{share:g}%, adjusted", INK, "dashdot", 2.2)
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
