"""The rows and columns that a workbook hides. They are read like any other, so the user must hear of them."""

import io
import posixpath
import re
import zipfile
from dataclasses import dataclass, field
from xml.parsers import expat

from data.limits import MAX_COLUMNS, MAX_ROWS

_MAY_HIDE = re.compile(rb"""hidden=["'](1|true)|visibility=["'](collapse|filter)""")


@dataclass
class Hidden:
    """Rows and columns are counted from 1."""

    rows: list[int] = field(default_factory=list)
    columns: list[int] = field(default_factory=list)


def hidden_cells(content: bytes, sheet: str) -> Hidden:
    """What one sheet of an xlsx or ods workbook hides."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if "content.xml" in archive.namelist():
            return _hidden_in_ods(archive.read("content.xml"), sheet)
        part = _part_of(archive, sheet)
        return _hidden_in_xlsx(archive.read(part)) if part in archive.namelist() else Hidden()


def _elements(xml: bytes, *names: str) -> list[tuple[str, dict[str, str]]]:
    """The elements of these names, in order, with no prefix on their names or those of their attributes."""
    elements = []

    def visit(tag: str, attributes: dict[str, str]) -> None:
        if (name := tag.rpartition(":")[2]) in names:
            elements.append((name, {key.rpartition(":")[2]: value for key, value in attributes.items()}))

    parser = expat.ParserCreate()
    parser.StartElementHandler = visit
    parser.Parse(xml, True)
    return elements


def _part_of(archive: zipfile.ZipFile, sheet: str) -> str:
    ids = {entry.get("name"): entry.get("id") for _, entry in _elements(archive.read("xl/workbook.xml"), "sheet")}
    links = _elements(archive.read("xl/_rels/workbook.xml.rels"), "Relationship")
    target = next((link.get("Target", "") for _, link in links if link.get("Id") == ids.get(sheet)), "")
    return posixpath.join("/xl", target).lstrip("/")


def _hidden_in_xlsx(xml: bytes) -> Hidden:
    hidden, row = Hidden(), 0
    for name, element in _elements(xml, "row", "col") if _MAY_HIDE.search(xml) else ():
        row = int(element.get("r", row + 1)) if name == "row" else row
        if element.get("hidden") not in ("1", "true"):
            continue
        if name == "row":
            hidden.rows.append(row)
        else:
            hidden.columns += range(max(int(element["min"]), 1), min(int(element["max"]), MAX_COLUMNS) + 1)
    return hidden


def _hidden_in_ods(xml: bytes, sheet: str) -> Hidden:
    hidden, on_sheet, passed = Hidden(), False, {"row": 0, "column": 0}
    for name, element in _elements(xml, "table", "table-row", "table-column") if _MAY_HIDE.search(xml) else ():
        if name == "table":
            on_sheet = element.get("name") == sheet
        elif on_sheet:
            axis = name.removeprefix("table-")
            first = passed[axis] + 1
            passed[axis] += max(int(element.get(f"number-{axis}s-repeated", 1)), 1)
            if element.get("visibility", "visible") != "visible":
                numbers, most = (hidden.rows, MAX_ROWS) if axis == "row" else (hidden.columns, MAX_COLUMNS)
                numbers += range(first, min(passed[axis], most) + 1)
    return hidden
