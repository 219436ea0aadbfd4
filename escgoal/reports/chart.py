"""A small builder of Plotly figures. It makes plain dictionaries, which are many times quicker than graph objects."""

import html
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

# Okabe and Ito's colours, which colour-blind readers can tell apart. Series differ by dash or symbol too.
BLUE, ORANGE, GREEN, PURPLE, SKY, GOLD = "#0072B2", "#D55E00", "#009E73", "#AA4499", "#56B4E9", "#E69F00"
INK, GREY, BROWN = "#1F2933", "#6B7280", "#8C510A"
COLOURS = (BLUE, ORANGE, GREEN, PURPLE, GOLD, SKY, INK)
DASHES = ("solid", "dash", "dot", "dashdot", "longdash", "longdashdot")
SYMBOLS = ("circle", "square", "diamond", "triangle-up", "cross", "x")

NO_HOVER: dict[str, Any] = {"hoverinfo": "skip", "hovertemplate": None}

_HATCH = {"fillmode": "overlay", "fgcolor": "white", "solidity": 0.15, "size": 6}
_GAPS = {2: 0.1, 3: 0.085}
"""The share of a figure's width between its columns, which must hold the next axis's numbers."""
_FORMATS: dict[str, dict[str, Any]] = {
    "fish": {"tickformat": ",~r", "hoverformat": ",.0f", "rangemode": "tozero"},
    "percent": {"tickformat": ".0%", "hoverformat": ".1%", "rangemode": "tozero"},
    "year": {"tickformat": "d", "hoverformat": "d", "showgrid": False},
    "number": {"hoverformat": ".3~g", "exponentformat": "e"},
    "category": {"type": "category"},
    "density": {"showticklabels": False, "showgrid": False, "hoverformat": ".2f", "rangemode": "tozero"},
}


def markup(text: str) -> str:
    """Text as safe HTML for Plotly or the page, with the subscripts of S_msy and its kin."""
    return re.sub(r"\b([SUσ])_(msy|max|eq|gen|w)\b", r"\1<sub>\2</sub>", html.escape(text, quote=False))


def series_style(index: int) -> dict[str, Any]:
    """A colour and dash for the n-th of several lines."""
    return {"colour": COLOURS[index % len(COLOURS)], "dash": DASHES[index % len(DASHES)]}


@dataclass(frozen=True)
class Axis:
    title: str
    kind: Literal["fish", "percent", "year", "number", "category", "density"] = "fish"
    range: tuple[float, float] | None = None
    log: bool = False

    def layout(self) -> dict[str, Any]:
        found = {"title": {"text": markup(self.title), "standoff": 8}, "automargin": True, "gridcolor": "#E8EBEF"}
        limits = {"range": _plain(np.log10(self.range) if self.log else self.range)} if self.range else {}
        scale = {"type": "log", "dtick": "D2", "tickformat": ",~r"} if self.log else {}
        return {**found, "zerolinecolor": "#B8C0CA", "ticklabelstandoff": 4, **_FORMATS[self.kind], **limits, **scale}


@dataclass
class Panel:
    """One pair of axes. A series with a name appears once in the legend; `options` go to Plotly as they are."""

    x: Axis
    y: Axis
    title: str = ""
    traces: list[dict[str, Any]] = field(default_factory=list)
    rules: list[tuple[str, float, str, str, str]] = field(default_factory=list)

    def line(
        self,
        x: ArrayLike,
        y: ArrayLike,
        name: str,
        colour: str = BLUE,
        dash: str = "solid",
        width: float = 2.5,
        **options: Any,
    ) -> None:
        self._add(
            x,
            y,
            name,
            **{"mode": "lines", "line": {"color": colour, "dash": dash, "width": width, "simplify": False}, **options},
        )

    def band(
        self, x: ArrayLike, low: ArrayLike, high: ArrayLike, name: str, colour: str = BLUE, opacity: float = 0.2
    ) -> None:
        red, green, blue = (int(colour[i : i + 2], 16) for i in (1, 3, 5))
        self.line(x, low, name, colour, width=0, showlegend=False)
        self.line(x, high, name, colour, width=0, fill="tonexty", fillcolor=f"rgba({red},{green},{blue},{opacity})")

    def points(
        self,
        x: ArrayLike,
        y: ArrayLike,
        name: str,
        colour: str = INK,
        symbol: str = "circle",
        labels: Sequence[object] | None = None,
        show_labels: bool = False,
        x_limits: tuple[ArrayLike, ArrayLike] | None = None,
        y_limits: tuple[ArrayLike, ArrayLike] | None = None,
        **options: Any,
    ) -> None:
        """Markers, with `labels` on hover (and beside them if shown) and error bars out to the limits."""
        trace: dict[str, Any] = {"mode": "markers", "marker": {"color": colour, "symbol": symbol, "size": 8}}
        if labels is not None:
            trace["customdata"] = [markup(str(label)) for label in labels]
            # Two digits of a year leave room for its neighbours; the hover has all four.
            trace["text"] = [re.sub(r"^\d\d(\d\d)$", r"’\1", label) for label in trace["customdata"]]
        if show_labels:
            trace.update(mode="markers+text", textposition="top center", textfont={"size": 10, "color": "#4B5563"})
        for axis, centre, limits in (("x", x, x_limits), ("y", y, y_limits)):
            if limits is not None:
                arms = {
                    "arrayminus": _plain(np.subtract(centre, limits[0])),
                    "array": _plain(np.subtract(limits[1], centre)),
                }
                trace[f"error_{axis}"] = {**arms, "color": "#9AA3AE", "thickness": 1, "width": 0}
        self._add(x, y, name, **{**trace, **options})

    def bars(
        self, x: ArrayLike, y: ArrayLike, name: str, colour: str = BLUE, pattern: str = "", **options: Any
    ) -> None:
        """Bars; several series in one chart stack."""
        self._add(
            x,
            y,
            name,
            **{"type": "bar", "marker": {"color": colour, "pattern": {"shape": pattern, **_HATCH}}, **options},
        )

    def rule(self, axis: Literal["x", "y"], at: float, label: str = "", colour: str = GREY, dash: str = "dash") -> None:
        """A line right across the panel at this x or y."""
        self.rules.append((axis, float(at), label, colour, dash))

    def _add(self, x: ArrayLike, y: ArrayLike, name: str, **trace: Any) -> None:
        values = "<br>".join(
            f"{markup(axis.title).replace('%{', '% {')}{': ' * bool(axis.title)}%{{{letter}}}"
            for letter, axis in (("x", self.x), ("y", self.y))
        )
        hover = "<b>%{customdata}</b><br>" * ("customdata" in trace) + values + "<extra>%{fullData.name}</extra>"
        named = {"name": markup(name), "legendgroup": name, "hovertemplate": hover}
        self.traces.append({"type": "scatter", "x": _plain(x), "y": _plain(y), **named, **trace})


@dataclass
class Chart:
    title: str
    sentence: str
    """What the figure shows for this stock, in plain words."""
    panels: list[Panel] = field(default_factory=list)
    columns: int = 1
    share_x: bool = False
    goal_axis: Literal["x", "y"] | None = None
    """The axis that is escapement, along which the page shades the candidate goal."""
    alerts: Sequence[str] = ()
    legend: bool = True

    def panel(self, x: Axis, y: Axis, title: str = "") -> Panel:
        self.panels.append(Panel(x, y, title))
        return self.panels[-1]

    @property
    def categories(self) -> int:
        """How many named rows it has, each of which needs a line's height."""
        listing = (panel for panel in self.panels if panel.y.kind == "category")
        return len({name for panel in listing for trace in panel.traces for name in trace["y"]})

    def figure(self) -> dict[str, Any]:
        """Plotly's figure, as JSON types only; `plotly.graph_objects.Figure` accepts it."""
        layout: dict[str, Any] = {
            "font": {"family": "system-ui, 'Segoe UI', Roboto, Helvetica, Arial, sans-serif", "size": 13, "color": INK},
            "margin": {"l": 10, "r": 16, "t": 24, "b": 10},
            "legend": {
                "orientation": "h",
                "yref": "container",
                "y": 1,
                "yanchor": "top",
                "x": 0,
                "traceorder": "normal",
            },
            "showlegend": self.legend,
            "barmode": "relative",
            "hovermode": "closest",
            "plot_bgcolor": "white",
            "shapes": [],
            "annotations": [],
        }
        data, listed = [], set()
        for index, panel in enumerate(self.panels):
            x, y = self._place(index, layout)
            for trace in panel.traces:
                show = trace.get("showlegend", bool(trace["name"]) and trace["name"] not in listed)
                listed |= {trace["name"]} if show else set()
                data.append({**trace, "xaxis": x, "yaxis": y, "showlegend": show})
            layout["shapes"] += [_rule(x, y, *rule) for rule in panel.rules]
            if panel.title:
                place = {
                    "xref": f"{x} domain",
                    "yref": f"{y} domain",
                    "x": 0,
                    "y": 1,
                    "xanchor": "left",
                    "yanchor": "bottom",
                }
                layout["annotations"].append({**place, "text": f"<b>{markup(panel.title)}</b>", "showarrow": False})
        return {"data": data, "layout": layout}

    def _place(self, index: int, layout: dict[str, Any]) -> tuple[str, str]:
        """Add a panel's axes to the layout, and return their names."""
        rows, (row, column) = math.ceil(len(self.panels) / self.columns), divmod(index, self.columns)
        suffix = str(index + 1) if index else ""
        x, y = self.panels[index].x.layout(), self.panels[index].y.layout()
        years = [at for trace in self.panels[index].traces for at in trace["x"] if isinstance(at, float)]
        if self.panels[index].x.kind == "year" and years and max(years) - min(years) < 10:
            x["dtick"] = 1  # Plotly would put ticks at half years.
        x.update(anchor=f"y{suffix}", domain=_span(column, self.columns, _GAPS.get(self.columns, 0.05)))
        top = 0.96 if self.legend and self.panels[0].title else 1.0  # A title would run into the legend.
        up = _span(rows - 1 - row, rows, (0.22 if self.share_x else 0.42) / rows)
        y.update(anchor=f"x{suffix}", domain=[top * edge for edge in up])
        if self.share_x:
            x.update({"matches": "x"} if index else {})
            x.update({"title": None, "showticklabels": False} if index + self.columns < len(self.panels) else {})
        layout.update({f"xaxis{suffix}": x, f"yaxis{suffix}": y})
        return f"x{suffix}", f"y{suffix}"


def _span(place: int, count: int, gap: float) -> list[float]:
    size = (1 - gap * (count - 1)) / count
    return [place * (size + gap), min(1.0, place * (size + gap) + size)]


def _rule(x: str, y: str, axis: str, at: float, label: str, colour: str, dash: str) -> dict[str, Any]:
    if axis == "x":
        place = {"xref": x, "x0": at, "x1": at, "yref": f"{y} domain", "y0": 0, "y1": 1}
        anchor = {"textangle": 0, "xanchor": "left", "yanchor": "top"}
    else:
        place = {"yref": y, "y0": at, "y1": at, "xref": f"{x} domain", "x0": 0, "x1": 1}
        anchor = {"xanchor": "right", "yanchor": "bottom"}
    text = {"text": markup(label), "textposition": "end", "font": {"color": colour, "size": 12}, **anchor}
    return {"type": "line", **place, "line": {"color": colour, "dash": dash, "width": 1.5}, "label": text}


def _plain(values: ArrayLike) -> list[Any]:
    """JSON values: null for what is not finite, and no more digits than a plot can use."""
    array = np.asarray(values)
    if array.dtype.kind in "US":
        return [markup(str(value)) for value in array]
    return [float(f"{value:.8g}") if math.isfinite(value) else None for value in array.astype(float).tolist()]


def density(draws: ArrayLike, low: float, high: float, bins: int = 100) -> tuple[Any, Any]:
    """A smoothed histogram between two limits, scaled to a peak of 1."""
    from scipy.ndimage import gaussian_filter1d

    counts, edges = np.histogram(np.asarray(draws, float), bins, (low, high))
    smooth = gaussian_filter1d(counts.astype(float), bins / 50)
    return (edges[1:] + edges[:-1]) / 2, smooth / max(smooth.max(), 1e-300)
