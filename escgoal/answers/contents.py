"""What the author has chosen for the documents to hold, besides the answer itself."""

from collections.abc import Mapping, Sequence
from typing import Any, Self

from pydantic import Field, field_validator

from data.errors import InputError
from data.values import Value
from escgoal.answers.answer import FIT
from escgoal.answers.settings import StockSettings
from escgoal.checks.simulation import SECTION as SIMULATION
from escgoal.methods.registry import METHODS, MethodSettings
from escgoal.unreadable import read_section

SECTION = "report"
SENSITIVITY, OTHER_MODELS, STATUS = "sensitivity", "other-models", "status"
CHECKS = {SIMULATION: "Simulation", SENSITIVITY: "Sensitivity", OTHER_MODELS: "Other models", STATUS: "Status"}
"""No document has one of these unless it is ticked."""
TITLES = {FIT: "Spawner-recruit fit"} | {name: method.title for name, method in METHODS.items()}
"""The analyses that a full report may hold."""


class ReportContents(Value):
    """Saved in a study's `sections`, under `SECTION`."""

    methods: dict[str, bool] = Field(default_factory=dict)
    """Whether each method or check is in. A method that is not named is in if its settings have been changed."""
    both_bases: bool = False
    """Whether the reference points are also given on the other of the median and mean bases."""

    @field_validator("methods")
    @classmethod
    def _known(cls, methods: dict[str, bool]) -> dict[str, bool]:
        if unknown := methods.keys() - TITLES - CHECKS.keys():
            raise ValueError(f"A report's methods are {', '.join(TITLES)}; got {', '.join(sorted(unknown))}.")
        return methods

    @classmethod
    def of_sections(cls, sections: Mapping[str, Any]) -> Self:
        return read_section(cls, sections.get(SECTION, {}))


def with_contents(
    sections: Mapping[str, Any], methods: Sequence[str] | None, both_bases: bool | None, checks: Sequence[str] | None
) -> dict[str, Any]:
    """The `sections` with just these `methods` and `checks`, and with or without both bases. None changes nothing."""
    if (methods, both_bases, checks) == (None, None, None):
        return dict(sections)
    if unknown := set(checks or ()) - CHECKS.keys():
        raise InputError(f"The checks are {', '.join(CHECKS)}; got {', '.join(sorted(unknown))}.")
    contents = ReportContents.of_sections(sections)
    stated = contents.methods | {
        **({} if methods is None else dict.fromkeys((*TITLES, SIMULATION), False)),  # It was once listed as a method.
        **({} if checks is None else dict.fromkeys(CHECKS, False)),
        **dict.fromkeys((*(methods or ()), *(checks or ())), True),
    }
    contents = contents.but(methods=stated, both_bases=contents.both_bases if both_bases is None else both_bases)
    return {**sections, SECTION: contents.model_dump(mode="json")}


def chosen_parts(settings: StockSettings, grounds: str) -> list[str]:
    """The methods and then the checks, in order. The method that is the `grounds` of the goal cannot be left out."""
    stated = ReportContents.of_sections(settings.sections).methods
    methods = [name for name in TITLES if name == grounds or stated.get(name, _was_set(name, settings.sections))]
    return [*methods, *(name for name in CHECKS if stated.get(name))]


def _was_set(name: str, sections: Mapping[str, Any]) -> bool:
    try:
        settings = MethodSettings.of_sections(sections)
    except InputError:
        return False
    # The settings under `performance` are mostly those of status, which is a check.
    if name not in METHODS or name == "performance":
        return False
    return getattr(settings, name) != METHODS[name].settings() or name in settings.series.by_method
