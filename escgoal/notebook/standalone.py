"""A chart as a figure that needs no page around it.

The app writes a chart's title, sentence and warnings beside it, and a script fits it to its room. Here the figure
carries its own words, and has a fixed size for which they are laid out.
"""

import math
import textwrap
from collections.abc import Iterator
from itertools import repeat

import numpy as np

from escgoal.reports.chart import BROWN, TAN, Chart, markup
from escgoal.reports.plotly_figure import Json, plotly_figure, translucent
from models.posterior.goals import Goal

WIDTH, _LEFT, _RIGHT, _BELOW = 860, 80, 24, 56
_LETTERS, _LINE = 108, 17
"""Of a line of text, allowing for a wide font; and its height in pixels."""
_WARNING = "#9A3412"


def standalone(chart: Chart, heading: str, goal: Goal | None) -> Json:
    figure = plotly_figure(chart)
    layout = figure["layout"]
    if goal:
        _shade(figure, chart, goal)
    lines = [
        *(f"<b>{line}</b>" for line in _wrapped(chart.title, 80)),
        *_wrapped(heading),
        *_wrapped(chart.sentence),
        *(
            f'<span style="color:{_WARNING}">{line}</span>'
            for alert in chart.alerts
            for line in _wrapped(f"Warning: {alert}")
        ),
    ]
    rows = math.ceil(len(chart.panels) / chart.columns)
    high = 170 * rows + 30 if chart.columns > 1 else 240 + 150 * rows
    above, below = _LINE * len(lines) + 48, _BELOW + _legend_height(figure)
    layout.update(
        template="none",  # The app has none either.
        width=WIDTH,
        height=above + high + below,
        margin={"l": _LEFT, "r": _RIGHT, "t": above, "b": below},
        # A title of several lines hangs from the baseline of its first.
        title={
            "text": "<br>".join(lines),
            "font": {"size": 13},
            "x": 0.015,
            "y": 1,
            "yanchor": "top",
            "pad": {"t": 24},
        },
        legend=layout["legend"] | {"yref": "paper", "y": -_BELOW / high},
    )
    del layout["meta"]
    for name, axis in layout.items():
        if name.startswith("xaxis") and chart.columns > 2:
            axis["nticks"] = 3  # More would be turned on end, and run into the panel below.
    _thin_years(figure, high)
    return figure


def _wrapped(text: str, letters: int = _LETTERS) -> Iterator[str]:
    # In a notebook, Plotly hands text with dollar signs to MathJax.
    return (markup(line).replace("$", "&#36;") for line in textwrap.wrap(text, letters))


def _legend_height(figure: Json) -> int:
    layout = figure["layout"]
    marks = [*figure["data"], *layout["shapes"]] if layout["showlegend"] else []
    widths = [7 * len(mark["name"]) + 50 for mark in marks if mark["showlegend"]]
    if not widths:
        return 0
    room = WIDTH - _LEFT - _RIGHT
    # Entries that do not fit one row are set in columns as wide as the widest.
    return 14 + 22 * (1 if sum(widths) < room else math.ceil(len(widths) / max(1, room // max(widths))))


def _shade(figure: Json, chart: Chart, goal: Goal) -> None:
    """In every panel, on an axis that is widened if the goal lies beyond it."""
    layout, along = figure["layout"], chart.goal_axis or "x"
    across = "y" if along == "x" else "x"
    for index in range(len(chart.panels)):
        suffix = str(index + 1) if index else ""
        axis = layout[f"{along}axis{suffix}"]
        own = [trace for trace in figure["data"] if trace[f"{along}axis"] == f"{along}{suffix}"]
        usual = axis["range"][1] if "range" in axis else 1.05 * max(_reach(trace, along) for trace in own)
        end = max(usual, 1.08 * (goal.upper or goal.lower))
        axis["range"] = [0, end]
        layout["shapes"].append(
            {
                "type": "rect",
                "layer": "below",
                **{f"{along}ref": f"{along}{suffix}", f"{along}0": goal.lower, f"{along}1": goal.upper or end},
                **{f"{across}ref": f"{across}{suffix} domain", f"{across}0": 0, f"{across}1": 1},
                "fillcolor": translucent(TAN, 0.2),
                "line": {"color": BROWN, "width": 0.5},
                "name": markup(f"{goal.name or 'Goal'}, {goal}").replace("$", "&#36;"),
                "showlegend": not index,
            }
        )
    layout["showlegend"] = True


def _reach(trace: Json, along: str) -> float:
    arms = trace.get(f"error_{along}", {}).get("array", repeat(0))
    return max(((at or 0) + (arm or 0) for at, arm in zip(trace[along], arms, strict=False)), default=0)


def _thin_years(figure: Json, high: int) -> None:
    """Label each point, the latest first, only where that covers no other point or label. The rest show on hover."""
    layout = figure["layout"]
    for trace in figure["data"]:
        if trace.pop("meta", None) != "years":
            continue
        x, y = (
            _pixels(trace[along], layout[trace[f"{along}axis"].replace(along, f"{along}axis")], size)
            for along, size in (("x", WIDTH - _LEFT - _RIGHT), ("y", high))
        )
        labeled = np.zeros(len(x), dtype=bool)
        for at in reversed(range(len(x))):
            apart, over = np.abs(x - x[at]), y - y[at]
            covers_point = (apart < 13) & (over > 2) & (over < 21)
            meets_label = labeled & (apart < 21) & (np.abs(over) < 12)
            labeled[at] = not (covers_point | meets_label).any()
        trace["text"] = [text if shown else "" for text, shown in zip(trace["text"], labeled, strict=True)]


def _pixels(values: list[float | None], axis: Json, size: int) -> np.ndarray:
    at = np.array(values, dtype=float)
    at = np.log10(at) if axis.get("type") == "log" else at
    low, high = axis.get("range") or (np.nanmin(at), np.nanmax(at))
    return (at - low) / ((high - low) or 1) * size * (axis["domain"][1] - axis["domain"][0])
