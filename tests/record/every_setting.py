"""Every setting that a study can hold, found by looking, each with values that it may be changed to."""

import typing
from contextlib import suppress
from importlib import import_module
from pkgutil import walk_packages

import escgoal
from data.goals import GoalPeriod
from data.values import Value
from escgoal import Covariate, Goal, HarvestRule, InputError, Prior, Study
from escgoal.methods import MethodSettings

GOAL = Goal(lower=9_000, upper=21_000)
VALUES = [
    *(True, False, 0.4, 0.9, 2, 4, 7, 30, 80, 600, 1995, 2003, 9_000, "other", "risk", ","),
    *("beverton-holt", "independent", "cp1252", (1995, 2003), (25, 75), (75,), ("other",), ((5_000, 0), (50_000, 0.5))),
    *(GOAL, (GOAL,), (GoalPeriod(year=2001, lower=7_000, upper=9_000),), (HarvestRule(target="lower"),)),
    *(
        {4: 0.5, 5: 0.5},
        {"other": 2.0},
        {"other": "other"},
        {"risk": "estimates"},
        {"simulation": True, "markov": True},
    ),
    *({"S_max": Prior.parse("lognormal(30000, 0.5)")}, (Covariate(column="cov_other"),), ({"code": "gaps"},)),
    *({"other": escgoal.example("copper")[0]}, ({"file": "other", "row": 2, "column": "other", "text": "1"},)),
    *({"index": "index_other"}, ({"study_id": "other", "name": "other"},)),
]
"""A new setting that takes none of these fails `test_every_setting_is_found_and_can_be_changed`."""


def sections():
    """The kind of each section: a method's settings, or the values of a module that names a `SECTION`."""
    found = [(name, field.annotation) for name, field in MethodSettings.model_fields.items()]
    for module in (own.name for own in walk_packages(escgoal.__path__, "escgoal.") if "__main__" not in own.name):
        names = vars(import_module(module))
        for kind in names.values() if isinstance(names.get("SECTION"), str) else ():
            if isinstance(kind, type) and issubclass(kind, Value) and kind.__module__ == module:
                with suppress(InputError):  # One with no defaults is a result, and not a setting.
                    found.append((names["SECTION"], type(kind.of())))
    return found


def _options(annotation):
    if typing.get_origin(annotation) is typing.Literal:
        return list(typing.get_args(annotation))
    return [option for part in typing.get_args(annotation) for option in _options(part)]


def _leaves(value, path=()):
    for name, field in type(value).model_fields.items():
        if isinstance(inner := getattr(value, name), Value):
            yield from _leaves(inner, (*path, name))
        elif name not in ("recommendations", "sections", "pool"):  # A form never holds a pool.
            yield (*path, name), [*_options(field.annotation), *VALUES]


def _with(value, path, new):
    return value.but(**{path[0]: _with(getattr(value, path[0]), path[1:], new) if path[1:] else new})


def changed(study, setting, new):
    """The study with one setting changed, or None if the setting refuses that value or has it already."""
    section, kind, path = setting
    with suppress(InputError):
        before = kind.of(**study.choices.sections.get(section, {})) if section else study.choices
        if (after := _with(before, path, new)) != before:
            stated = (
                {"sections": study.choices.sections | {section: after.model_dump(mode="json")}} if section else None
            )
            return study.choosing(**stated) if stated else Study(**vars(study) | {"choices": after})
    return None


def every_setting():
    """By setting, the values to try."""
    owners = [(None, None, Study().choices), *((name, kind, kind()) for name, kind in sections())]
    return {(name, kind, path): values for name, kind, default in owners for path, values in _leaves(default)}
