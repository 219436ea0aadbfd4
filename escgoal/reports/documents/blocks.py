"""The parts that a report is made of, whatever its format."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal

from escgoal.reports.chart import Chart
from escgoal.reports.table import Table
from models.candidates import Goal


@dataclass(frozen=True)
class Paragraph:
    text: str
    kind: Literal["plain", "lead", "subheading", "bullet", "equation", "warning", "verbatim"] = "plain"
    """An equation marks subscripts as `_{...}` and never holds users' text; `verbatim` is users' own words."""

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
        for item in items:
            blocks.append(Numbered(1 + sum(type(n.item) is type(item) for n in self.numbered()), item))
        if lead:
            added = [block for block in blocks[place:] if isinstance(block, Numbered)]
            kinds = ([block for block in added if isinstance(block.item, kind)] for kind in (Figure, Table))
            blocks.insert(place, Paragraph(f"{lead} ({'; '.join(_pointer(kind) for kind in kinds if kind)}).", "lead"))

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
