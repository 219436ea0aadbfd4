"""A chart as Plotly's figure. It makes plain dictionaries, which are many times quicker than graph objects."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from escgoal.reports.chart import INK, Axis, Band, Bars, Chart, Line, Mark, Panel, Points, Rule, Series, markup
from models.numbers import on_axis

Json = dict[str, Any]

_LEGEND = {"orientation": "h", "yref": "container", "y": 1, "yanchor": "top", "x": 0, "traceorder": "normal"}
_HATCH = {"fillmode": "overlay", "fgcolor": "white", "solidity": 0.15, "size": 6}
_GAPS = {2: 0.1, 3: 0.085}
"""The share of a figure's width between its columns, which must hold the next axis's numbers."""
_FORMATS: dict[str, Json] = {
    "fish": {"tickformat": ",~r", "hoverformat": ",.0f", "rangemode": "tozero"},
    "percent": {"tickformat": ".0%", "hoverformat": ".1%", "rangemode": "tozero"},
    "year": {"tickformat": "d", "hoverformat": "d", "showgrid": False},
    "number": {"hoverformat": ".3~g", "exponentformat": "e"},
    "category": {"type": "category"},
    "density": {"showticklabels": False, "showgrid": False, "hoverformat": ".2f", "rangemode": "tozero"},
}


def plotly_figure(chart: Chart) -> Json:
    layout: Json = {
        "font": {"family": "system-ui, 'Segoe UI', Roboto, Helvetica, Arial, sans-serif", "size": 13, "color": INK},
        "margin": {"l": 10, "r": 16, "t": 24, "b": 10},
        "legend": dict(_LEGEND),
        "showlegend": chart.legend,
        "barmode": "relative",
        "hovermode": "closest",
        "plot_bgcolor": "white",
        "shapes": [],
        "annotations": [],
        # For assets/figures.js, which lays the panels out again for the room that they get.
        "meta": {
            "panels": len(chart.panels),
            "columns": chart.columns,
            "share_x": chart.share_x,
            "bare": all(panel.y.kind == "density" for panel in chart.panels),
        },
    }
    data, listed = [], set()
    for index, panel in enumerate(chart.panels):
        traces = [trace for mark in panel.marks for trace in _traces(mark, panel)]
        x, y = _place(chart, index, traces, layout)
        for trace in traces:
            if show := trace.get("showlegend", bool(trace["name"]) and trace["name"] not in listed):
                listed.add(trace["name"])
            data.append({**trace, "xaxis": x, "yaxis": y, "showlegend": show})
        for rule in (_rule(mark, x, y) for mark in panel.marks if isinstance(mark, Rule)):
            layout["shapes"].append(rule | {"showlegend": bool(rule["name"]) and rule["name"] not in listed})
            listed.add(rule["name"])
        if panel.title:
            corner = {"xref": f"{x} domain", "yref": f"{y} domain", "x": 0, "y": 1}
            title = {"text": f"<b>{markup(panel.title)}</b>", "xanchor": "left", "yanchor": "bottom"}
            layout["annotations"].append({**corner, **title, "showarrow": False})
    return {"data": data, "layout": layout}


def translucent(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour.removeprefix("#"))
    return f"rgba({red},{green},{blue},{opacity})"


def _traces(mark: Mark, panel: Panel) -> list[Json]:
    match mark:
        case Line():
            return [_series(mark, panel) | _line(mark)]
        case Points():
            return [_series(mark, panel) | _points(mark)]
        case Bars():
            return [_series(mark, panel) | _bars(mark, panel)]
        case Band():
            edges = (Line(mark.x, y, mark.name, mark.colour, width=0) for y in (mark.low, mark.high))
            low, high = (_series(edge, panel) | _line(edge) for edge in edges)
            fill = {"fill": "tonexty", "fillcolor": translucent(mark.colour, mark.opacity)}
            return [low | {"showlegend": False}, high | fill]
        case Rule():
            return []  # Plotly has it as a shape.


def _series(mark: Series, panel: Panel) -> Json:
    trace = {"x": _plain(mark.x), "y": _plain(mark.y), "name": markup(mark.name), "legendgroup": mark.name}
    if not mark.hover:
        return trace | {"type": "scatter", "hoverinfo": "skip", "hovertemplate": None}
    lines = ["<b>%{customdata}</b>"] if isinstance(mark, Points) and mark.labels else []
    for axis, value in ((panel.x, "%{x}"), (panel.y, "%{y}")):
        lines.append(f"{markup(axis.title).replace('%{', '% {')}: {value}" if axis.title else value)
    values = "<br>".join(lines) + "<extra>%{fullData.name}</extra>"
    hover = f"{markup(mark.hover)}<extra></extra>" if isinstance(mark.hover, str) else values
    return trace | {"type": "scatter", "hovertemplate": hover}


def _line(line: Line) -> Json:
    stroke = {"color": line.colour, "dash": line.dash, "width": line.width, "simplify": False}
    trace: Json = {"mode": "lines", "line": stroke}
    if line.opacity < 1:
        trace.update(opacity=line.opacity)
    if line.fill:
        trace.update(fill="tozeroy", fillcolor=translucent(line.colour, line.fill))
    if line.symbol:
        trace.update(mode="lines+markers", marker={"symbol": line.symbol, "size": line.symbol_size})
    return trace


def _points(points: Points) -> Json:
    trace: Json = {"mode": "markers", "marker": {"color": points.colour, "symbol": points.symbol, "size": points.size}}
    if points.outlined:
        trace["marker"]["line"] = {"color": INK, "width": 1.5}
    if points.labels:
        trace.update(customdata=_plain([*map(str, points.labels)]), text=_plain(points.short_labels))
    if points.show_labels:
        trace.update(mode="markers+text", textposition="top center", textfont={"size": 11, "color": "#4B5563"})
        trace["meta"] = "years"  # assets/figures.js moves these, and notes, clear of each other.
    if points.notes:
        trace["meta"] = "notes"
        trace["text"] = [markup(text).replace("\n", "<br>") for text, _ in points.notes]
        trace.update(mode="markers+text" if points.size else "text", textposition=[side for _, side in points.notes])
    for axis, (down, up) in points.error_bars.items():
        arms = {"arrayminus": _plain(down), "array": _plain(up)}
        trace[f"error_{axis}"] = {**arms, "color": "#9AA3AE", "thickness": 1, "width": 0}
    return trace


def _bars(bars: Bars, panel: Panel) -> Json:
    look = {"line": {"color": INK, "width": 0.5}} if bars.outlined else {"pattern": {"shape": bars.pattern, **_HATCH}}
    trace: Json = {"type": "bar", "marker": {"color": bars.colour, **look}}
    if bars.width:
        trace.update(width=bars.width)
    if panel.y.kind == "category":
        trace.update(orientation="h")
    if bars.notes:
        trace.update(text=_plain(bars.notes), textposition="outside", cliponaxis=False)
    return trace


def _rule(rule: Rule, x: str, y: str) -> Json:
    at = float(rule.at)
    if rule.axis == "x":
        place = {"xref": x, "x0": at, "x1": at, "yref": f"{y} domain", "y0": 0, "y1": 1}
    else:
        place = {"yref": y, "y0": at, "y1": at, "xref": f"{x} domain", "x0": 0, "x1": 1}
    stroke = {"color": rule.colour, "dash": rule.dash, "width": 1.5}
    return {"type": "line", **place, "line": stroke, "name": markup(rule.label)}


def _place(chart: Chart, index: int, traces: list[Json], layout: Json) -> tuple[str, str]:
    """Add a panel's axes to the layout, and return their names."""
    rows, (row, column) = math.ceil(len(chart.panels) / chart.columns), divmod(index, chart.columns)
    suffix = str(index + 1) if index else ""
    x, y = _axis(chart.panels[index].x), _axis(chart.panels[index].y)
    for along, axis, stated in (("x", x, chart.panels[index].x), ("y", y, chart.panels[index].y)):
        if stated.kind == "fish":
            values = stated.range or [at for trace in traces for at in trace[along] if at]
            axis.update(_millions(max(map(abs, values), default=0), min(values, default=0) < 0))
    x["autotickangles"] = [0, 90]
    years = [at for trace in traces for at in trace["x"] if isinstance(at, float)]
    if chart.panels[index].x.kind == "year" and years and max(years) - min(years) < 10:
        x["dtick"] = 1  # Plotly would put ticks at half years.
    x.update(anchor=f"y{suffix}", domain=_span(column, chart.columns, _GAPS.get(chart.columns, 0.05)))
    top = 0.96 if chart.legend and chart.panels[0].title else 1.0  # A title would run into the legend.
    up = _span(rows - 1 - row, rows, (0.22 if chart.share_x else 0.42) / rows)
    y.update(anchor=f"x{suffix}", domain=[top * edge for edge in up])
    if chart.share_x:
        x.update({"matches": "x"} if index else {})
        x.update({"title": None, "showticklabels": False} if index + chart.columns < len(chart.panels) else {})
    layout.update({f"xaxis{suffix}": x, f"yaxis{suffix}": y})
    return f"x{suffix}", f"y{suffix}"


def _axis(axis: Axis) -> Json:
    frame = {"title": {"text": markup(axis.title), "standoff": 8}, "automargin": True, "gridcolor": "#E8EBEF"}
    limits = {"range": _plain(np.log10(axis.range) if axis.log else axis.range)} if axis.range else {}
    scale = {"type": "log", "dtick": "D2", "tickformat": ",~r"} if axis.log else {}
    return {**frame, "zerolinecolor": "#B8C0CA", "ticklabelstandoff": 4, **_FORMATS[axis.kind], **limits, **scale}


def _millions(largest: float, signed: bool) -> Json:
    """Plotly has no such format, so each tick that it may choose gets an alias. A goal can widen an axis fourfold."""
    if not 2.5e5 <= largest < 1e12:
        return {}
    step = 10 ** math.floor(math.log10(largest / 12))
    ticks = {*range(step, int(1.3 * largest), step), *range(5 * step, int(4.5 * largest), 5 * step)}
    ticks |= {first * 10**power for first in (1, 2, 5) for power in range(6, len(str(step)))}
    signs = (1, -1) if signed else (1,)
    large = [sign * tick for tick in sorted(ticks) if tick >= 1e6 for sign in signs]
    return {"labelalias": {f"{tick:,}".replace("-", "−"): on_axis(tick) for tick in large}} if large else {}


def _span(place: int, count: int, gap: float) -> list[float]:
    size = (1 - gap * (count - 1)) / count
    return [place * (size + gap), min(1.0, place * (size + gap) + size)]


def _plain(values: ArrayLike) -> list[Any]:
    """JSON values: null for what is not finite, and no more digits than a plot can use."""
    array = np.asarray(values)
    if array.dtype.kind in "US":
        return [markup(str(value)) for value in array]
    return [float(f"{value:.8g}") if math.isfinite(value) else None for value in array.astype(float).tolist()]
