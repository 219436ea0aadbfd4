"""The prompts about a stock's data that someone has marked as checked."""

import re
from collections.abc import Iterable, Mapping
from typing import Any, Self

from pydantic import field_validator

from data.findings import Remark
from data.values import Value
from escgoal.unreadable import read_section

SECTION = "prompts"
_UNTIL_FORMAT_5 = {
    "contrast": r"^Contrast in ",
    "outlier": r"the value of (?P<column>.+) is ten times or more",
    "zeros": r"^(?P<column>Spawners|Recruits) are 0 in |^In [^a-z]+, (?P<role>.+) is 0, which methods",
    "gaps": r"^The series has no usable data",
    "absent_age": r"^There is no column (?P<column>\D+)\d",
    "totals_differ": r"^Escapement and harvest do not add up",
    "ages_differ": r"^The ages of .+ do not add up|^The returns by age do not add up",
    "low_ratio": r"^R/S is under",
    "high_ratio": r"^R/S is over",
    "incomplete": r"^The broods of .+ are left out, because",
    "nearly_complete": r"^Recruits of .+ lack ages",
    "estimated_total": r"^Some returns by age are unknown",
    "blank_returns": r"are left out for a blank at an age",
    "negative_return": r"^A return at one age is negative",
    "calibration_few_pairs": r"^The calibration of the .+ rests on",
    "calibration_weak": r"is a weak guide to escapement",
    "calibration_intercept": r"^Escapement may not be proportional",
    "calibration_outside": r"so the filled escapement is an extrapolation",
    "calibration_imprecise": r"^The filled escapements of .+ have CVs",
    "calibration_switched_off": r"but the calibration still rests on them",
    "calibration_subtracted": r"the calibration takes the escapement to be",
}
"""Those formats saved a prompt's sentence. These are their words, which stay when a prompt is reworded."""


class Checked(Value):
    code: str
    column: str = ""
    years: tuple[int, ...] = ()

    def is_about(self, prompt: Remark) -> bool:
        return (self.code, self.column) == (prompt.code, prompt.about)

    @classmethod
    def of_sentence(cls, sentence: str) -> Self:
        spans = re.findall(r"(?<![\d.])(\d{4})(?:–(\d{4}))?(?!\d)", sentence)
        years = tuple(year for first, last in spans for year in range(int(first), int(last or first) + 1))
        for code, words in _UNTIL_FORMAT_5.items():
            if found := re.search(words, sentence):
                return cls(code=code, column="".join(filter(None, found.groups())).lower(), years=years)
        return cls(code="")


class CheckedPrompts(Value):
    """A prompt comes back unchecked once it names a year that was not checked."""

    checked: tuple[Checked, ...] = ()

    @field_validator("checked", mode="before")
    @classmethod
    def _of_any_format(cls, checked: Any) -> Any:
        if not isinstance(checked, list | tuple):
            return checked
        return [Checked.of_sentence(own) if isinstance(own, str) else own for own in checked]

    @classmethod
    def of_sections(cls, sections: Mapping[str, Any]) -> Self:
        """From a study's `choices.sections`."""
        return read_section(cls, sections.get(SECTION, {}))

    def has(self, prompt: Remark) -> bool:
        return any(own.is_about(prompt) and set(prompt.years) <= set(own.years) for own in self.checked)

    def marking(self, prompt: Remark, is_checked: bool) -> Self:
        def is_its(own: Checked) -> bool:
            return own.is_about(prompt) and (not prompt.years or not set(own.years).isdisjoint(prompt.years))

        others = tuple(own for own in self.checked if not is_its(own))
        mark = Checked(code=prompt.code, column=prompt.about, years=prompt.years)
        return self.but(checked=(*others, mark) if is_checked else others)

    def split(self, prompts: Iterable[Remark]) -> tuple[list[Remark], list[Remark]]:
        """Those still to check, and those checked."""
        listed = list(prompts)
        return [own for own in listed if not self.has(own)], [own for own in listed if self.has(own)]
