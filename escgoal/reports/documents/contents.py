"""What the analyst has chosen for a report to hold."""

from collections.abc import Mapping, Sequence
from typing import Any, Self

from pydantic import Field, field_validator

from data.errors import InputError
from data.values import Value
from escgoal.checks.simulation import SECTION as SIMULATION
from escgoal.methods.registry import METHODS, MethodSettings
from escgoal.stocks.study import Study
from escgoal.unreadable import read_section

SECTION = "report"
TITLES = {name: method.title for name, method in METHODS.items()} | {SIMULATION: "Simulation"}
"""What a report may hold besides the fit."""


class ReportContents(Value):
    """Saved in a study's `sections`, under `SECTION`."""

    methods: dict[str, bool] = Field(default_factory=dict)
    """Whether each is in the report. One that is not named is in it if its settings have been changed."""
    both_bases: bool = False
    """Whether the reference points are also given on the other of the median and mean bases."""

    @field_validator("methods")
    @classmethod
    def _known(cls, methods: dict[str, bool]) -> dict[str, bool]:
        if unknown := methods.keys() - TITLES:
            raise ValueError(f"A report's methods are {', '.join(TITLES)}; got {', '.join(sorted(unknown))}.")
        return methods

    @classmethod
    def of_sections(cls, sections: Mapping[str, Any]) -> Self:
        return read_section(cls, sections.get(SECTION, {}))


def with_contents(study: Study, methods: Sequence[str] | None, both_bases: bool | None) -> Study:
    """The study with just these `methods` in its report, and with or without both bases. None changes nothing."""
    if methods is None and both_bases is None:
        return study
    contents = ReportContents.of_sections(study.choices.sections)
    if methods is not None:
        contents = contents.but(methods=dict.fromkeys(TITLES, False) | dict.fromkeys(methods, True))
    if both_bases is not None:
        contents = contents.but(both_bases=both_bases)
    return study.choosing(sections={**study.choices.sections, SECTION: contents.model_dump(mode="json")})


def chosen_methods(sections: Mapping[str, Any], essential: str | None) -> list[str]:
    """In the order of `TITLES`. The `essential` one, on which the goal rests, cannot be left out."""
    stated = ReportContents.of_sections(sections).methods
    return [name for name in TITLES if name == essential or stated.get(name, _was_set(name, sections))]


def _was_set(name: str, sections: Mapping[str, Any]) -> bool:
    if name == SIMULATION:
        return name in sections
    try:
        settings = MethodSettings.of_sections(sections)
    except InputError:
        return False
    return getattr(settings, name) != METHODS[name].settings() or name in settings.series.by_method
