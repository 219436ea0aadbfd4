"""Superscripts and subscripts inside a workbook's cells.

Calamine joins the runs of a cell's text, so that 5174 with a raised 1 would be the number 51741.
"""

import io
import re
import struct
import zipfile
from collections.abc import Callable
from itertools import pairwise
from xml.parsers import expat

from data.footnotes import lowered, raised

Shift = Callable[[str], str]
_MAY_SHIFT = re.compile(rb"vertAlign|text-position")
# The head of a string with formatting runs in an xls file: its length, its flags and the number of runs.
_RICH_STRING = re.compile(rb"(?=([\x02-\x3c])\x00([\x08\x09\x0c\x0d])([\x01-\x08])\x00)")


def with_plain_marks(content: bytes) -> bytes:
    """An xlsx or ods workbook with its raised and lowered text written as the Unicode characters for it."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        changed = {}
        for part in archive.namelist():
            holds_cells = re.search(r"(?i)^content\.xml$|sharedStrings\.xml$|worksheets/[^/]+\.xml$", part)
            if holds_cells and _MAY_SHIFT.search(xml := archive.read(part)):
                changed[part] = _Rewriter(xml).rewritten()
        if not changed:
            return content
        file = io.BytesIO()
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
            for part in dict.fromkeys(archive.namelist()):
                copy.writestr(part, changed[part] if part in changed else archive.read(part))
    return file.getvalue()


class _Rewriter:
    """Replaces the text of shifted runs, and leaves every other byte of the XML as it is."""

    def __init__(self, xml: bytes) -> None:
        self.xml = xml
        self.pieces: list[bytes] = []
        self.copied = 0
        self.text = ""
        """Shifted text that waits for the end of its run."""
        self.shifts: list[Shift | None] = [None]
        """For each open run, what is done to its text."""
        self.styles: dict[str, Shift | None] = {}
        self.style = ""
        self.parser = expat.ParserCreate()

    def rewritten(self) -> bytes:
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.CharacterDataHandler = self._characters
        self.parser.Parse(self.xml, True)
        return b"".join([*self.pieces, self.xml[self.copied :]])

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self._flush()
        name = tag.rpartition(":")[2]
        if name == "r":
            self.shifts.append(None)
        elif name == "vertAlign" and len(self.shifts) > 1:
            self.shifts[-1] = {"superscript": raised, "subscript": lowered}.get(attributes.get("val", ""))
        elif tag == "style:style":
            self.style = attributes.get("style:name", "")
        elif position := attributes.get("style:text-position"):
            self.styles[self.style] = _shift_of(position)
        elif tag == "text:span":
            self.shifts.append(self.styles.get(attributes.get("text:style-name", ""), self.shifts[-1]))

    def _end(self, tag: str) -> None:
        self._flush()
        if tag == "text:span" or tag.rpartition(":")[2] == "r":
            self.shifts.pop()

    def _characters(self, text: str) -> None:
        if shift := self.shifts[-1]:
            if not self.text:
                self.pieces.append(self.xml[self.copied : self.parser.CurrentByteIndex])
            self.text += "".join(f"&#{ord(character)};" for character in shift(text)) or " "

    def _flush(self) -> None:
        if self.text:
            self.pieces.append(self.text.encode())
            self.copied, self.text = self.parser.CurrentByteIndex, ""


def _shift_of(position: str) -> Shift | None:
    """OpenDocument gives `super`, `sub`, or a percent of the font's height, and then the size."""
    height = position.split(" ")[0]
    if height == "sub" or height.startswith("-"):
        return lowered
    return raised if height == "super" or re.search(r"[1-9]", height) else None


def mixed_font_texts(content: bytes) -> dict[str, str]:
    """The short texts of an xls workbook whose font changes between two digits, each with `^` at that place.

    Which font is the raised one is not read, so such a cell is no number, and the reader asks for its correction.
    """
    marked = {}
    for match in _RICH_STRING.finditer(content):
        length, flags, runs = (group[0] for group in match.groups())
        start = match.start() + (9 if flags & 4 else 5)
        stop = start + length * (2 if flags & 1 else 1)
        formats = content[stop : stop + 4 * runs]
        if len(formats) < 4 * runs:
            continue
        text = content[start:stop].decode("utf-16-le" if flags & 1 else "latin-1", "replace")
        cuts = [at for at, _ in struct.iter_unpack("<HH", formats) if 0 < at < len(text)]
        if cuts := [at for at in cuts if text[at - 1].isdecimal() and text[at].isdecimal()]:
            marked[text] = "^".join(text[a:b] for a, b in pairwise([0, *cuts, len(text)]))
    return marked
