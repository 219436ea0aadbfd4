"""Every method's range side by side, and the methods that the data support."""

from collections.abc import Sequence

from escgoal.methods.method import MethodRange, range_warnings
from escgoal.methods.registry import METHOD_TITLES
from escgoal.methods.support import Support
from escgoal.reports.chart import BLUE, GREY, ORANGE, Axis, Chart
from escgoal.reports.table import Column, Table
from models.numbers import number, significant
from models.posterior.goals import Goal

WARNED = "⚠"


def ranges_chart(ranges: Sequence[MethodRange], current: Goal | None = None) -> Chart:
    """One bar for each method that gives a range. A lower bound alone runs on as a dotted arrow."""
    drawn = [row for row in ranges if row.lower is not None]
    chart = Chart("Each method's range", _agreement(drawn), goal_axis="x", alerts=range_warnings(ranges), legend=False)
    rows = [(row, ORANGE if row.warnings else BLUE) for row in drawn]
    if current:
        rows.append((MethodRange("Current goal", str(current), current.lower, current.upper), GREY))
    end = max(((row.upper or 2 * (row.lower or 0)) for row, _ in rows), default=1) * 1.08
    panel = chart.panel(Axis("Spawners", range=(0, end)), Axis("", "category", (len(rows) - 0.4, -0.7)))
    for row, colour in rows:
        label, lower = f"{_label(row)}: {current if colour == GREY else _bounds(row)}", row.lower or 0
        if row.upper is None:
            panel.line([lower, 0.97 * end], [label] * 2, "", colour, "dot", 3, hover=False)
            panel.points([0.97 * end], [label], "", colour, "triangle-right", hover=False)
        else:
            panel.line([lower, row.upper], [label] * 2, "", colour, width=9)
        ends = [lower] if row.upper is None else [lower, row.upper]
        panel.points(ends, [label] * len(ends), "", colour, "square", size=12)
        if row.s_msy:
            panel.points(
                [row.s_msy], [label], "S_msy", "white", "diamond", size=12, outlined=True, role="reference point"
            )
    return chart


def _label(row: MethodRange) -> str:
    return f"{WARNED} {row.title}" if row.warnings else row.title


def _bounds(row: MethodRange) -> str:
    """They stand with the row's name, since a goal's lines would cross them beside its bar."""
    lower = number(significant(row.lower or 0))
    return f"{lower}–{number(significant(row.upper))}" if row.upper else f"{lower} or more"


def _agreement(drawn: Sequence[MethodRange]) -> str:
    if not drawn:
        return "No method gives a range for these data."
    key = " ◇ is S_msy." if any(row.s_msy for row in drawn) else ""
    key += f" {WARNED} marks a warning." if any(row.warnings for row in drawn) else ""
    if len(drawn) == 1:
        return f"Only one method gives a range.{key}"
    lowers, uppers = [row.lower or 0 for row in drawn], [row.upper for row in drawn if row.upper]
    if not uppers:
        shared = "none gives an upper bound"
    elif max(lowers) < min(uppers):
        shared = f"every range holds {number(max(lowers))}–{number(min(uppers))}"
    else:
        shared = "no escapement is in every range"
    return f"Lower bounds run from {number(min(lowers))} to {number(max(lowers))} spawners, and {shared}.{key}"


def ranges_table(ranges: Sequence[MethodRange]) -> Table:
    """One row for each range."""
    return Table(
        "Ranges by method",
        [Column("Method", "text"), Column("Lower", "fish"), Column("Upper", "fish"), Column("Rests on", "text")],
        [
            [_label(row), *(bound and significant(bound) for bound in (row.lower, row.upper)), row.rests_on]
            for row in ranges
        ],
        "Bounds are spawners, to three significant figures.",
        range_warnings(ranges),
    )


def support_table(support: Support) -> Table:
    estimated = dict.fromkeys(support.estimated, "from the fit's estimates")
    return Table(
        "Methods that these data support",
        [Column("Method", "text"), Column("Supported", "text"), Column("Why not", "text")],
        [
            [METHOD_TITLES[name], "no" if why else estimated.get(name, "yes"), why or ""]
            for name, why in support.refusals.items()
        ],
        support.why,
    )
