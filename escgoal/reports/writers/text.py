"""Text made fit for a document: printable characters, and the field's subscripts."""

import base64
import re

from data.values import Floats
from escgoal.reports.table import Column

_UNPRINTABLE = re.compile("[\x00-\x08\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_LINE_BREAK = re.compile("\r\n|[\r\x0b\x0c]")
_SYMBOL = re.compile(r"(?<=\b[SUσ])_(msy|max|eq|gen|w)\b")
_BRACES = re.compile(r"_\{([^}]*)\}")


def printable(text: str) -> str:
    """XML cannot hold control characters, so each is shown as the replacement character."""
    return _UNPRINTABLE.sub("\ufffd", _LINE_BREAK.sub("\n", text))


def pieces(text: str, equation: bool = False) -> list[tuple[str, bool]]:
    """The text in parts, each with whether it is a subscript: those of S_msy and its kin, or an equation's `_{...}`."""
    parts = (_BRACES if equation else _SYMBOL).split(printable(text))
    return [(part, index % 2 == 1) for index, part in enumerate(parts) if part]


def aligns_right(column: Column, index: int) -> bool:
    """Numbers do, except the years that head the rows."""
    return column.style != "text" and (index > 0 or column.style != "year")


def packed(values: Floats) -> str:
    """Numbers for a script: exact, which decimal text of this size is not, and able to hold infinity."""
    return base64.b64encode(values.astype("<f8").tobytes()).decode()
