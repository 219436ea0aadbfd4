"""A chart as panels of marks, which plotly_figure.py draws for the screen and documents/printing.py for print."""

import html
import re
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any, Concatenate, Literal, ParamSpec, Self, TypedDict

import numpy as np
from numpy.typing import ArrayLike

# Okabe and Ito's colours, which colour-blind readers can tell apart. Series differ by dash or symbol too.
BLUE, ORANGE, GREEN, PURPLE, SKY, GOLD = "#0072B2", "#D55E00", "#009E73", "#AA4499", "#56B4E9", "#E69F00"
INK, GREY, PALE, BROWN, TAN = "#1F2933", "#6B7280", "#D0D0D0", "#8C510A", "#BF812D"
COLOURS = (BLUE, ORANGE, GREEN, PURPLE, GOLD, SKY, INK)
GREYS = {INK: "0", BLUE: "0", ORANGE: "0.3", GREEN: "0.45", PURPLE: "0.2", GOLD: "0.5", SKY: "0.6", GREY: "0.45"}
"""What each colour becomes in print."""
DASHES = ("solid", "dash", "dot", "dashdot", "longdash", "longdashdot")
SYMBOLS = ("circle", "square", "diamond", "triangle-up", "cross", "x")

Role = Literal["reference point", "fitted curve"]
"""What a mark stands for, where a report must pick it out whatever it looks like."""
Limits = tuple[ArrayLike, ArrayLike]
Fields = ParamSpec("Fields")


def markup(text: str) -> str:
    """Text as safe HTML for Plotly or the page, with the subscripts of S_msy and its kin."""
    return re.sub(r"\b([SUσ])_(msy|max|eq|gen|w)\b", r"\1<sub>\2</sub>", html.escape(text, quote=False))


class LineStyle(TypedDict):
    colour: str
    dash: str


def nth(looks: Sequence[str], index: int) -> str:
    """Colours, dashes or symbols in turn, starting again when they run out."""
    return looks[index % len(looks)]


def series_style(index: int) -> LineStyle:
    """A colour and dash for the n-th of several lines."""
    return {"colour": nth(COLOURS, index), "dash": nth(DASHES, index)}


@dataclass(frozen=True)
class Axis:
    title: str
    kind: Literal["fish", "percent", "year", "number", "category", "density"] = "fish"
    range: tuple[float, float] | None = None
    log: bool = False


@dataclass(frozen=True)
class Series:
    """Values by position. A name appears once in the legend, and NaN leaves a gap."""

    x: ArrayLike
    y: ArrayLike
    name: str
    colour: str = BLUE
    _: KW_ONLY
    role: Role | None = None
    hover: bool | str = True
    """Whether pointing at it gives its values, or the words to give instead."""


@dataclass(frozen=True)
class Line(Series):
    dash: str = "solid"
    width: float = 2.5
    opacity: float = 1
    fill: float = 0
    """The opacity of the area under it."""
    symbol: str | None = None
    symbol_size: float = 6


@dataclass(frozen=True)
class Points(Series):
    colour: str = INK
    symbol: str = "circle"
    labels: Sequence[object] = ()
    """Given on hover, and beside the points too if `show_labels`."""
    show_labels: bool = False
    x_limits: Limits | None = None
    y_limits: Limits | None = None
    size: float = 8
    outlined: bool = False
    notes: Sequence[tuple[str, str]] = ()
    """A text for each point, and the side on which it stands, such as "top right"."""

    @property
    def short_labels(self) -> list[str]:
        """Two digits of a year leave room for its neighbours."""
        return [re.sub(r"^\d\d(\d\d)$", r"’\1", str(label)) for label in self.labels]

    @property
    def error_bars(self) -> dict[str, Limits]:
        """For each axis that has limits, the distances down and up to them."""
        axes = (("x", self.x, self.x_limits), ("y", self.y, self.y_limits))
        return {axis: (np.subtract(at, ends[0]), np.subtract(ends[1], at)) for axis, at, ends in axes if ends}


@dataclass(frozen=True)
class Bars(Series):
    """Several series in one panel stack. They lie on their side if y is a category."""

    pattern: str = ""
    width: float | None = None
    outlined: bool = False
    """An outline takes the place of a pattern."""
    notes: Sequence[str] = ()
    """A text for the end of each bar."""


@dataclass(frozen=True)
class Band:
    x: ArrayLike
    low: ArrayLike
    high: ArrayLike
    name: str
    colour: str = BLUE
    opacity: float = 0.2
    role: Role | None = None


@dataclass(frozen=True)
class Rule:
    """A line right across the panel at this x or y. Its label goes in the legend, where nothing can cross it."""

    axis: Literal["x", "y"]
    at: float
    label: str = ""
    colour: str = GREY
    dash: str = "dash"
    role: Role | None = None


Mark = Line | Points | Bars | Band | Rule


def _adder(kind: Callable[Fields, Mark]) -> Callable[Concatenate["Panel", Fields], None]:
    """A method that takes a mark's fields and adds that mark."""
    return lambda panel, /, *args, **kwargs: panel.marks.append(kind(*args, **kwargs))


@dataclass
class Panel:
    """One pair of axes, with its marks in the order of drawing."""

    x: Axis
    y: Axis
    title: str = ""
    marks: list[Mark] = field(default_factory=list)

    line = _adder(Line)
    points = _adder(Points)
    bars = _adder(Bars)
    band = _adder(Band)
    rule = _adder(Rule)

    @property
    def rows(self) -> list[str]:
        """The names along y, if it is a category."""
        series = [mark for mark in self.marks if isinstance(mark, Series) and self.y.kind == "category"]
        return list(dict.fromkeys(str(name) for mark in series for name in np.asarray(mark.y)))


@dataclass
class Chart:
    title: str
    sentence: str
    """What the figure shows for this stock, in plain words."""
    panels: list[Panel] = field(default_factory=list)
    columns: int = 1
    share_x: bool = False
    goal_axis: Literal["x", "y"] | None = None
    """The axis that is escapement, along which the page shades the what-if."""
    alerts: Sequence[str] = ()
    legend: bool = True

    def panel(self, x: Axis, y: Axis, title: str = "") -> Panel:
        self.panels.append(Panel(x, y, title))
        return self.panels[-1]

    @property
    def categories(self) -> int:
        """How many named rows it has, each of which needs a line's height."""
        return len({name for panel in self.panels for name in panel.rows})

    def without(self, role: Role) -> Self:
        panels = [replace(panel, marks=[mark for mark in panel.marks if mark.role != role]) for panel in self.panels]
        return replace(self, panels=panels)

    def figure(self) -> dict[str, Any]:
        """Plotly's figure, as JSON types only; `plotly.graph_objects.Figure` accepts it."""
        from escgoal.reports.plotly_figure import plotly_figure  # It imports the marks.

        return plotly_figure(self)


def density(draws: ArrayLike, low: float, high: float, bins: int = 100) -> tuple[Any, Any]:
    """A smoothed histogram between two limits, scaled to a peak of 1."""
    from scipy.ndimage import gaussian_filter1d

    counts, edges = np.histogram(np.asarray(draws, float), bins, (low, high))
    smooth = gaussian_filter1d(counts.astype(float), bins / 50)
    return (edges[1:] + edges[:-1]) / 2, smooth / max(smooth.max(), 1e-300)
