"""Why something saved cannot be read: it is damaged, or a newer release wrote it."""

import re
from collections.abc import Iterator, Mapping
from typing import Any, TypeVar

from pydantic import ValidationError

from data.errors import InputError
from data.values import Value, describe
from escgoal.version import versions
from models.spec.curves import CURVES
from models.spec.errors import ERROR_PROCESSES
from models.spec.terms import TERMS

V = TypeVar("V", bound=Value)

UNREADABLE = (LookupError, FileNotFoundError, ValueError, TypeError, EOFError, RecursionError)
"""What reading a damaged part raises. Any other error of the disk may pass, so no part is given up for it."""


class NewerRelease(InputError):
    def __init__(self, sign: str, what: str = "study") -> None:
        super().__init__(f"This {what} was saved by a newer escgoal, {sign}. Update escgoal to open it.")


def sign_of_newer(error: BaseException, saved_by: str = "") -> str | None:
    """What shows that a refused part is a newer release's, if anything does. `saved_by` is that release's version."""
    if not isinstance(error, ValidationError) or error.errors()[0]["type"] == "json_invalid":
        return None
    if unknown := list(dict.fromkeys(name for fault in error.errors() for name in _unknown(fault))):
        return f"with {' and '.join(unknown[:3])}, which this one does not know"
    # A later release may also allow more, such as more fits.
    if _release(saved_by) > _release(own := versions()["escgoal"]):
        return f"version {saved_by:.30}, and this one is {own}"
    return None


def _unknown(fault: Mapping[str, Any]) -> Iterator[str]:
    """The fields and options of one fault that this release lacks."""
    stated, field = fault["input"], next((part for part in fault["loc"][::-1] if isinstance(part, str)), "")
    if fault["type"] in ("extra_forbidden", "unexpected_keyword_argument"):
        yield f"the field {field!r:.60}"
    elif fault["type"] == "literal_error" and isinstance(stated, str):
        yield f"the option {stated!r:.60}"
    elif fault["type"] == "value_error" and isinstance(stated, dict):
        if field == "priors":
            yield from (f"a prior on {name!r:.60}" for name in stated if name not in TERMS and name[:6] != "gamma_")
        for name, title, known in (("curve", "curve", CURVES), ("errors", "error process", ERROR_PROCESSES)):
            if isinstance(stated.get(name), str) and stated[name] not in known:
                yield f"the {title} {stated[name]!r:.60}"


def _release(version: str) -> tuple[int, ...]:
    return tuple(int(number) for number in re.findall(r"\d{1,9}", version)[:3])


def damage(error: BaseException) -> str:
    """What is wrong with a part, to stand in brackets."""
    if isinstance(error, ValidationError):
        broken = error.errors()[0]["type"] == "json_invalid"
        return "its text is cut short or garbled" if broken else f"{describe(error):.300}".rstrip(".")
    if isinstance(error, FileNotFoundError | KeyError):
        return "a part is missing"
    return f"{error!s:.200}".rstrip(".")


def read_section(kind: type[V], stated: Mapping[str, Any], what: str = "study") -> V:
    """One of a study's `choices.sections`, which are checked only when they are used."""
    try:
        return kind.model_validate(stated)
    except ValidationError as error:
        if sign := sign_of_newer(error):
            raise NewerRelease(sign, what) from None
        raise InputError(f"The {what} is damaged ({damage(error)}).") from None
