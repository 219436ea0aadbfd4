"""Runs, fields, bookmarks and borders, for which python-docx has no calls of its own."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from docx.oxml import OxmlElement
from docx.oxml.ns import qn

from escgoal.reports.writers.text import pieces


def element(tag: str, **attributes: object) -> Any:
    return OxmlElement(f"w:{tag}", {qn(f"w:{name}"): str(value) for name, value in attributes.items()})


def write(paragraph: Any, text: str, equation: bool = False) -> list[Any]:
    runs = []
    for part, is_subscript in pieces(text, equation):
        runs.append(paragraph.add_run(part))
        if is_subscript:
            runs[-1].font.subscript = True
    return runs


def begin_field(paragraph: Any, instruction: str) -> None:
    code = OxmlElement("w:instrText", {qn("xml:space"): "preserve"})
    code.text = f" {instruction} "
    for part in (element("fldChar", fldCharType="begin"), code, element("fldChar", fldCharType="separate")):
        paragraph.add_run()._r.append(part)


def end_field(paragraph: Any) -> None:
    paragraph.add_run()._r.append(element("fldChar", fldCharType="end"))


def field(paragraph: Any, instruction: str, shown: str) -> None:
    begin_field(paragraph, instruction)
    paragraph.add_run(shown)
    end_field(paragraph)


@contextmanager
def bookmark(paragraph: Any, name: str, id: int) -> Iterator[None]:
    """Around what is added to the paragraph meanwhile."""
    paragraph._p.append(element("bookmarkStart", id=id, name=name))
    yield
    paragraph._p.append(element("bookmarkEnd", id=id))


def borders(properties: Any, tag: str, sides: Sequence[str], space: int = 0, before: Sequence[str] = ()) -> None:
    """Word insists on the order of properties; `before` names those that must follow."""
    lines = element(tag)
    for side in sides:
        lines.append(element(side, val="single", sz=6, space=space, color="000000"))
    properties.insert_element_before(lines, *before)
