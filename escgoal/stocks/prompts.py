"""The prompts about a study's data that someone has marked as checked."""

from collections.abc import Mapping
from typing import Any, Self

from data.values import Value
from escgoal.unreadable import read_section

SECTION = "prompts"


class CheckedPrompts(Value):
    """A prompt is known by its message, so it comes back unchecked once it names other years or values."""

    checked: tuple[str, ...] = ()

    @classmethod
    def of_sections(cls, sections: Mapping[str, Any]) -> Self:
        """From a study's `choices.sections`."""
        return read_section(cls, sections.get(SECTION, {}))

    def marking(self, prompt: str, is_checked: bool) -> Self:
        others = tuple(message for message in self.checked if message != prompt)
        return self.but(checked=(*others, prompt) if is_checked else others)

    def split(self, prompts: list[str]) -> tuple[list[str], list[str]]:
        """Those still to check, and those checked."""
        return [p for p in prompts if p not in self.checked], [p for p in prompts if p in self.checked]
