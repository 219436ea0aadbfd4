"""What a check of a table reports."""

from collections.abc import Iterator
from typing import Literal

from data.table import format_years
from data.values import Ints, Value

Level = Literal["info", "warning"]


class Finding(Value):
    code: str
    level: Level
    years: tuple[int, ...] = ()
    message: str
    changes_answer: bool = False
    """Whether it bears on the result itself. Other findings are routine prompts to look at the data."""


def about(
    code: str, years: Ints, message: str, level: Level = "warning", changes_answer: bool = False
) -> Iterator[Finding]:
    """A finding if any year is concerned, with those years in place of `{years}`."""
    if len(years):
        text = message.replace("{years}", format_years(years), 1)
        yield Finding(code=code, level=level, years=tuple(years.tolist()), message=text, changes_answer=changes_answer)
