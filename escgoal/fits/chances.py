"""The chances at which goal ranges are tabulated: the usual ones, and any others that are asked for."""

import re
from collections.abc import Iterable, Mapping
from typing import Any, Self

from pydantic import field_validator

from data.errors import InputError
from data.values import Value
from escgoal.unreadable import read_section

PROBABILITIES = (50, 60, 70, 80, 90, 95)
SECTION = "chances"
MAX_CHANCES = 12


class AskedChances(Value):
    """Saved in a study's `sections`, under `SECTION`."""

    chances: tuple[float, ...] = ()
    """In percent."""

    @field_validator("chances")
    @classmethod
    def _in_percent(cls, chances: tuple[float, ...]) -> tuple[float, ...]:
        for chance in chances:
            if not 1 < chance <= 99.9:  # So that 0.75 is never taken for a chance of under 1%.
                raise ValueError(f"A chance is in percent, such as 75, above 1 and up to 99.9; got {chance:g}.")
        # To the digits that are shown, so that no two rows or JSON keys look alike.
        distinct = sorted({float(f"{chance:g}") for chance in chances})
        if len(distinct) > MAX_CHANCES:
            raise ValueError(f"Up to {MAX_CHANCES} more chances can be asked for; got {len(distinct)}.")
        return tuple(distinct)

    @classmethod
    def of_sections(cls, sections: Mapping[str, Any]) -> Self:
        """From a study's `choices.sections`."""
        return read_section(cls, sections.get(SECTION, {}))

    @classmethod
    def parse(cls, text: str) -> Self:
        """A list as people type it, such as `75, 85%`."""
        numbers = re.findall(r"[^\s,;%]+", text)
        # 97,5 may be one chance with a decimal comma.
        if re.search(r"\d,\d(?!\d)", text) or not all(re.fullmatch(r"\d*\.?\d+", number) for number in numbers):
            raise InputError(f"Give chances in percent, such as “75, 97.5”; got {text!r:.60}.")
        return cls.of(chances=numbers)

    def __str__(self) -> str:
        return ", ".join(f"{chance:g}" for chance in self.chances)


def adding_chances(sections: Mapping[str, Any], chances: Iterable[float] | None) -> dict[str, Any]:
    """A study's `choices.sections`, with these chances asked for too."""
    if not chances:
        return dict(sections)
    asked = AskedChances.of(chances=(*AskedChances.of_sections(sections).chances, *chances))
    return {**sections, SECTION: asked.model_dump(mode="json")}


def tabulated(chances: Iterable[float], usual: Iterable[float] = PROBABILITIES) -> list[float]:
    """The `usual` chances and these, from the lowest."""
    return sorted({*usual, *AskedChances.of(chances=tuple(chances)).chances})
