"""What the offline report and the offline deck share: one page that asks for nothing, and its tables and figures."""

import base64
import hashlib
import json
from collections.abc import Sequence
from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path
from string import Template
from typing import Any

from htmltools import Tag, TagChild, TagList, tags

from escgoal.reports.chart import BROWN, GREY, TAN, markup
from escgoal.reports.outline import Figure
from escgoal.reports.plotly_figure import translucent
from escgoal.reports.table import Table
from escgoal.reports.writers.text import aligns_right, pieces, printable


def asset(name: str) -> str:
    return (files("escgoal.reports") / "assets" / name).read_text(encoding="utf-8")


def offline_page(title: str, body: TagChild, scripts: Sequence[str], styles: Sequence[str], data: object) -> str:
    """`scripts` and `styles` name assets. The scripts find the `data` in the element of that id."""
    plotly = Path(getattr(find_spec("plotly"), "origin", "")).parent / "package_data" / "plotly.min.js"
    code = {"plotly": plotly.read_text(encoding="utf-8"), "script": "\n".join(map(asset, scripts))}
    hashes = (base64.b64encode(hashlib.sha256(text.encode()).digest()).decode() for text in code.values())
    return Template(asset("page.html")).substitute(
        code,
        hashes=" ".join(f"'sha256-{digest}'" for digest in hashes),
        style="\n".join(map(asset, styles)),
        title=TagList(printable(title)),
        body=TagList(body),
        # With no "<" in it, nothing can end the script element early.
        data=json.dumps(data, allow_nan=False, separators=(",", ":")).replace("<", "\\u003c"),
    )


def rich(text: str, equation: bool = False) -> Tag:
    return tags.span(*(tags.sub(part) if is_subscript else part for part, is_subscript in pieces(text, equation)))


def table_grid(table: Table, *caption: TagChild, row_headers: bool = False, **attributes: str) -> Tag:
    sides = ["number" if aligns_right(column, index) else None for index, column in enumerate(table.columns)]

    def cell(text: str, place: int, in_head: bool) -> Tag:
        if text and (in_head or (row_headers and not place)):
            return tags.th(rich(text), class_=sides[place], scope="col" if in_head else "row")
        return tags.td(rich(text), class_=sides[place])

    def row(texts: list[str], in_head: bool = False) -> Tag:
        return tags.tr(*(cell(text, place, in_head) for place, text in enumerate(texts)))

    return tags.table(
        *caption, tags.thead(row(table.header, True)), tags.tbody(*map(row, table.text_rows())), **attributes
    )


def with_goals(figure: Figure) -> dict[str, Any]:
    """Plotly's figure, with the goals shaded in each of its panels."""
    drawn = figure.chart.figure()
    for goal, colour, dash, fill in (
        (figure.current, GREY, "solid", translucent(GREY, 0.22)),
        (figure.proposed, BROWN, "dashdot", translucent(TAN, 0.17)),
    ):
        if goal:
            shade: dict[str, Any] = {
                "type": "rect" if goal.upper else "line",
                "name": markup(f"{goal.name}, {goal}"),
                "layer": "below",
                "fillcolor": fill,
                "line": {"color": colour, "width": 0 if goal.upper and colour == GREY else 2, "dash": dash},
                "x0": goal.lower,
                "x1": goal.upper or goal.lower,
                "y0": 0,
                "y1": 1,
            }
            for panel in ("", *range(2, len(figure.chart.panels) + 1)):
                place = {"xref": f"x{panel}", "yref": f"y{panel} domain", "showlegend": not panel}
                drawn["layout"]["shapes"].append(shade | place)
    return drawn
