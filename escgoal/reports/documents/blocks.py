"""The parts that a report is made of, whatever its format."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from escgoal.reports.chart import Chart
from escgoal.reports.table import Table
from models.posterior.goals import Goal


@dataclass(frozen=True)
class Paragraph:
    text: str
    kind: Literal["plain", "lead", "subheading", "bullet", "equation", "warning", "verbatim", "code"] = "plain"
    """An equation marks subscripts as `_{...}` and never holds users' text; `verbatim` is users' own words; `code`
    has its own lines and indentation."""

    @property
    def shown(self) -> str:
        return f"Warning: {self.text}" if self.kind == "warning" else self.text


@dataclass(frozen=True)
class Figure:
    name: str
    """Names its files."""
    chart: Chart
    caption: str
    height: float = 3.7
    """In inches, at the width of a page."""
    current: Goal | None = None
    proposed: Goal | None = None
    """With `current`, the goals to shade along the x axis."""


@dataclass(frozen=True)
class Numbered:
    number: int
    item: Table | Figure

    @property
    def label(self) -> str:
        return f"{type(self.item).__name__} {self.number}"


@dataclass
class Section:
    title: str
    blocks: list[Paragraph | Numbered] = field(default_factory=list)

    @property
    def is_appendix(self) -> bool:
        return self.title.startswith("Appendix")


@dataclass
class Outline:
    """A report's content in reading order. Tables and figures are numbered as they are added."""

    title: str
    subtitle: str
    briefs: Mapping[str, str] = field(default_factory=dict)
    """Alerts that the summary gives in full, with the few words that recall each under a table or figure."""
    sections: list[Section] = field(default_factory=list)

    def start(self, title: str) -> None:
        self.sections.append(Section(title))

    def add(self, *paragraphs: Paragraph | str) -> None:
        self.sections[-1].blocks += [Paragraph(p) if isinstance(p, str) else p for p in paragraphs if p]

    def bullets(self, lead: str, texts: Sequence[str]) -> None:
        if texts:
            self.add(lead, *(Paragraph(text, "bullet") for text in texts))

    def exhibit(self, lead: str, *items: Table | Figure) -> None:
        """Tables and figures, after a sentence that ends by pointing to them; `lead` has no full stop."""
        blocks = self.sections[-1].blocks
        place = len(blocks)
        for item in map(self._recalling, items):
            blocks.append(Numbered(1 + sum(type(n.item) is type(item) for n in self.numbered()), item))
        if lead:
            added = [block for block in blocks[place:] if isinstance(block, Numbered)]
            kinds = ([block for block in added if isinstance(block.item, kind)] for kind in (Figure, Table))
            blocks.insert(place, Paragraph(f"{lead} ({'; '.join(_pointer(kind) for kind in kinds if kind)}).", "lead"))

    def _recalling(self, item: Table | Figure) -> Table | Figure:
        if isinstance(item, Table):
            return replace(item, alerts=self._recalled(item.alerts))
        return replace(item, chart=replace(item.chart, alerts=self._recalled(item.chart.alerts)))

    def _recalled(self, alerts: Sequence[str]) -> list[str]:
        briefs = "; ".join(dict.fromkeys(self.briefs[alert] for alert in alerts if alert in self.briefs))
        in_full = [alert for alert in alerts if alert not in self.briefs]
        return [*in_full, f"{briefs[0].upper()}{briefs[1:]} (see the Summary)."] if briefs else in_full

    def numbered(self) -> Iterator[Numbered]:
        return (block for section in self.sections for block in section.blocks if isinstance(block, Numbered))

    @property
    def tables(self) -> list[Table]:
        return [block.item for block in self.numbered() if isinstance(block.item, Table)]

    @property
    def figures(self) -> list[Figure]:
        return [block.item for block in self.numbered() if isinstance(block.item, Figure)]


def _pointer(blocks: list[Numbered]) -> str:
    if len(blocks) == 1:
        return blocks[0].label
    return f"{blocks[0].label.replace(' ', 's ')}{' and ' if len(blocks) == 2 else '–'}{blocks[-1].number}"
