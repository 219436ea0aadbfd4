"""A figure in print: serif, legible in greyscale, and drawn by Matplotlib from the same chart as the web page's."""

import io
import math
import re
import textwrap
import threading
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import matplotlib
import matplotlib.figure
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Annotation, Text
from matplotlib.ticker import FuncFormatter, MaxNLocator
from matplotlib.transforms import Bbox

from escgoal.reports.chart import BROWN, GREYS, INK, TAN, Axis, Band, Bars, Line, Panel, Points, Rule
from escgoal.reports.outline import CAUTION, Figure
from escgoal.reports.writers.text import pieces, printable
from models.numbers import on_axis


@dataclass(frozen=True)
class Medium:
    width: float
    """In inches."""
    dpi: int
    fonts: tuple[str, ...]
    """All come with Matplotlib."""
    subscripts: str
    inks: Mapping[str, str]

    def ink(self, colour: str) -> str:
        return self.inks.get(colour, colour)


PAPER = Medium(6.5, 300, ("STIXGeneral", "DejaVu Serif", "DejaVu Sans"), "stix", GREYS)
SLIDE = Medium(8.2, 240, ("DejaVu Sans",), "dejavusans", {})
"""A slide enlarges it by half, which makes its text 15 points."""

# Matplotlib's settings and its parser of subscripts are shared by all threads.
_drawing = threading.Lock()
_SETTINGS: Any = {
    "font.size": 10,
    "text.parse_math": False,
    "text.usetex": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "hatch.linewidth": 0.5,
    "pdf.fonttype": 42,
}
_DASHES = {"dash": (5, 2.5), "dot": (1, 1.8), "dashdot": (5, 2, 1, 2), "longdash": (9, 3), "longdashdot": (9, 2, 1, 2)}
_MARKERS = {"circle": "o", "square": "s", "diamond": "D", "cross": "P", "x": "X", "x-thin": "x"}
_MARKERS |= {"triangle-up": "^", "triangle-down": "v", "triangle-left": "<", "triangle-right": ">"}
_POINTS_PER_PIXEL = 0.6
_YEAR = "year"
_SIDES = (
    ((0, 3), "center", "bottom"),
    ((4, 0), "left", "center"),
    ((-4, 0), "right", "center"),
    ((0, -4), "center", "top"),
)


def draw(
    figure: Figure, formats: Sequence[str] = ("png",), with_alerts: bool = False, medium: Medium = PAPER
) -> list[bytes]:
    """The figure in each format. `with_alerts` writes its warnings on it, for a file that leaves its caption behind."""
    chart = figure.chart
    alerts = "\n".join(textwrap.fill(CAUTION + alert, 115) for alert in chart.alerts if with_alerts)
    fonts: Any = {"font.family": list(medium.fonts), "mathtext.fontset": medium.subscripts}
    with _drawing, matplotlib.rc_context(_SETTINGS | fonts):
        height = figure.height + 0.15 * len(alerts.splitlines())
        sheet = matplotlib.figure.Figure((medium.width, height), medium.dpi, layout="constrained")
        FigureCanvasAgg(sheet)  # Without a canvas, each label that is measured keeps a whole image of its own.
        rows, keys = math.ceil(len(chart.panels) / chart.columns), dict[str, list[Any]]()
        for index, panel in enumerate(chart.panels):
            shared = sheet.axes[0] if chart.share_x and index else None
            axes = sheet.add_subplot(rows, chart.columns, index + 1, sharex=shared)
            _panel(axes, panel, keys, medium)
            _goals(axes, figure, keys, hatched=bool(medium.inks))
            _axis(
                axes,
                "x",
                panel.x,
                int(1.08 * medium.width) // chart.columns + (panel.x.kind != "fish" or chart.columns > 3),
            )
            _axis(axes, "y", panel.y, 6 if rows == 1 else 5)
            if chart.share_x and index + chart.columns < len(chart.panels):
                axes.set_xlabel("")
                axes.tick_params(labelbottom=False)
        keys.pop("", None)
        if chart.legend and len(keys) > (not figure.current and not figure.proposed):
            _add_legend(sheet, keys)
        if alerts:
            sheet.suptitle(alerts, fontsize=8.5, fontweight="bold")
        for text in sheet.findobj(Text):
            _typeset(text)
        sheet.get_layout_engine().execute(sheet)  # type: ignore[union-attr]
        sheet.set_layout_engine("none")  # Laying out is half of the work, and once is enough.
        for axes in sheet.axes:
            _place_years(axes)
        files = [io.BytesIO() for _ in formats]
        for file, kind in zip(files, formats, strict=True):
            sheet.savefig(file, format=kind, dpi=medium.dpi)
    return [file.getvalue() for file in files]


def _add_legend(sheet: Any, keys: dict[str, list[Any]]) -> None:
    """In the fewest rows that fit the figure's width."""
    names, handles = [textwrap.fill(name, 42) for name in keys], [tuple(artists) for artists in keys.values()]
    for columns in dict.fromkeys(math.ceil(len(names) / rows) for rows in range(1, len(names) + 1)):
        look = {"frameon": False, "fontsize": 9, "columnspacing": 1.4}
        legend = sheet.legend(handles, names, loc="outside lower center", ncols=columns, **look)
        if columns == 1 or legend.get_window_extent().width < 0.99 * sheet.bbox.width:
            return
        legend.remove()


def _typeset(text: Text) -> None:
    """Subscripts, but only in text with no character that could mean anything else to the parser."""
    parts = pieces(text.get_text())
    if any(sub for _, sub in parts) and all(re.fullmatch(r"[A-Za-z0-9σ %:,.()/]*", part) for part, _ in parts):
        text.set_text("".join(rf"$_\mathrm{{{part}}}$" if sub else part for part, sub in parts))
        text.set_parse_math(True)
    else:
        text.set_text(printable(text.get_text()))


def _place_years(axes: Any) -> None:
    """Put each year on a free side of its point, the latest first. One with no room is left out."""
    years = [text for text in axes.texts if isinstance(text, Annotation) and text.get_gid() == _YEAR]
    reach = 2.2 * axes.figure.dpi / 72
    points = axes.transData.transform([text.xy for text in years]) if years else ()
    taken = [Bbox([point - reach, point + reach]) for point in points]
    for text in reversed(years):
        for offset, across, up in _SIDES:
            text.set(position=offset, ha=across, va=up)
            box = text.get_window_extent()
            if all(axes.bbox.contains(*corner) for corner in box.get_points()) and not box.count_overlaps(taken):
                taken.append(box)
                break
        else:
            text.remove()


def _dashes(dash: str) -> Any:
    return (0, _DASHES[dash]) if dash in _DASHES else "solid"


def _panel(axes: Any, panel: Panel, keys: dict[str, list[Any]], medium: Medium) -> None:
    """`keys` gathers, by name, one artist of each kind for the legend."""
    if rows := panel.rows:
        axes.set_yticks(range(len(rows)), [textwrap.fill(row, 48) for row in rows], fontsize=9)
    for mark in panel.marks:
        if isinstance(mark, Rule):
            line = axes.axvline if mark.axis == "x" else axes.axhline
            look = {"color": medium.ink(mark.colour), "linestyle": _dashes(mark.dash), "linewidth": 1}
            keys[mark.label] = [line(mark.at, zorder=2.5, **look)]
        else:
            shown = keys.setdefault(mark.name, [])
            shown += [artist for artist in _artists(axes, mark, rows, medium) if type(artist) not in map(type, shown)]
    if panel.y.kind == "number" and not panel.y.log and axes.dataLim.y0 < 0 < axes.dataLim.y1:
        axes.axhline(0, color="0.6", linewidth=0.5, zorder=1)
    axes.set_title(panel.title, loc="left", fontsize=10)


def _artists(axes: Any, mark: Line | Points | Bars | Band, rows: list[str], medium: Medium) -> list[Any]:
    """Draw a mark, and return what stands for it in the legend."""
    x, colour = np.asarray(mark.x, float), medium.ink(mark.colour)
    if isinstance(mark, Band):
        return [axes.fill_between(x, mark.low, mark.high, color=colour, alpha=mark.opacity, linewidth=0)]
    y = np.array([*map(rows.index, np.asarray(mark.y))] if rows else mark.y, float)
    match mark:
        case Line():
            under = [axes.fill_between(x, 0, y, color=colour, alpha=mark.fill, linewidth=0)] if mark.fill else []
            look = {"color": colour, "linestyle": _dashes(mark.dash), "alpha": mark.opacity}
            if rows:  # A thick line's cap would reach past the bound that it stands for.
                look["solid_capstyle"] = "butt"
            return [*under, *axes.plot(x, y, linewidth=_POINTS_PER_PIXEL * mark.width, **look)]
        case Points():
            return [_points(axes, x, y, mark, medium)]
        case Bars() if rows:
            hatch = 2 * mark.pattern
            bars = axes.barh(y, x, color="white" if hatch else colour, hatch=hatch, edgecolor="0", linewidth=0.4)
            axes.bar_label(bars, mark.notes, padding=2, fontsize=8)
            return [bars[0]]
        case Bars():
            # In grayscale, hatching tells the bars apart, and black ones would hide the lines across them.
            hatch = 4 * mark.pattern if medium.inks else ""
            fill = "white" if hatch else "0.55" if colour == "0" else colour
            look = {"color": fill, "hatch": hatch, "edgecolor": "0", "linewidth": 0.4, "zorder": 1.5}
            return [axes.bar(x, y, mark.width or 0.8, bottom=_stacked(axes, x), **look)[0]]


def _stacked(axes: Any, x: Any) -> Any:
    """The height of the bars that already stand at each x."""
    tops = {
        round(bar.get_center()[0], 6): bar.get_y() + bar.get_height()
        for bars in axes.containers
        for bar in getattr(bars, "patches", ())
    }
    return np.nan_to_num([tops.get(round(at, 6), 0) for at in x])


def _points(axes: Any, x: Any, y: Any, points: Points, medium: Medium) -> Any:
    if arms := {f"{along}err": np.abs(np.array(bars, float)) for along, bars in points.error_bars.items()}:
        axes.errorbar(x, y, **arms, fmt="none", ecolor="0.6", elinewidth=0.45, zorder=1.8)
    if texts := points.short_labels if points.show_labels else [text for text, _ in points.notes]:
        for text, *place in zip(texts, x, y, strict=True):
            look = {"fontsize": 7, "color": "0.2", "in_layout": False, "gid": _YEAR if points.show_labels else None}
            axes.annotate(text, place, (2.5, 2.5), "data", "offset points", **look)
    return axes.plot(
        x,
        y,
        linestyle="none",
        marker=_MARKERS.get(points.symbol.removesuffix("-open"), "o"),
        markersize=0.55 * points.size,
        markeredgecolor=medium.ink(INK if points.outlined else points.colour),
        markeredgewidth=0.8,
        markerfacecolor="white" if points.symbol.endswith("-open") else medium.ink(points.colour),
        zorder=3,
    )[0]


def _goals(axes: Any, figure: Figure, keys: dict[str, list[Any]], hatched: bool) -> None:
    """On paper the new goal is `hatched` as well as brown, to tell it from the current one in grayscale."""
    fill = {"facecolor": (BROWN, 0.06), "hatch": "/"} if hatched else {"facecolor": (TAN, 0.22)}
    for goal, colour, look in (
        (figure.current, "0.55", {"facecolor": ("0.5", 0.24), "linewidth": 0}),
        (figure.proposed, BROWN, {"edgecolor": (BROWN, 0.75), **fill}),
    ):
        if goal and goal.upper:
            keys[f"{goal.name}, {goal}"] = [axes.axvspan(goal.lower, goal.upper, zorder=0.5, **look)]
        elif goal:
            dash = _dashes("dashdot" if goal is figure.proposed else "solid")
            bound = axes.axvline(goal.lower, color=colour, linewidth=2.5, linestyle=dash, zorder=0.5)
            keys[f"{goal.name}, {goal}"] = [bound]


def _axis(axes: Any, along: str, axis: Axis, ticks: int) -> None:
    if axis.kind == "category":
        if axis.range:
            axes.set(**{f"{along}lim": axis.range})
        return  # Its ticks are the names of its rows.
    side = getattr(axes, f"{along}axis")
    axes.set(**{f"{along}label": axis.title, f"{along}scale": "log" if axis.log else "linear"})
    if axis.range and axis.range[0] < axis.range[1]:
        axes.set(**{f"{along}lim": axis.range})
    elif axis.kind in ("fish", "percent", "density") and not axis.log and getattr(axes.dataLim, f"{along}0") >= 0:
        axes.set(**{f"{along}lim": (0, None)})
    if not axis.log:
        years = axis.kind == "year"
        side.set_major_locator(MaxNLocator(ticks + 2 if years else ticks, steps=[1, 2, 5, 10], integer=years))
    shape = {"percent": "{:.0%}", "year": "{:.0f}", "number": "{:.4g}"}.get(axis.kind)
    written = (lambda value: shape.format(value + 0.0).replace("-", "−")) if shape else on_axis
    side.set_major_formatter(FuncFormatter(lambda value, _: written(value)))
    if axis.kind == "density":
        side.set_ticks([])
