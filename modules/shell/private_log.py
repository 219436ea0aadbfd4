"""Keeping visitors' addresses, study ids and data out of the server's log.

An error's message may quote any of them, so an error is logged as its type and its frames.
"""

import logging
import sys
import traceback
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from types import SimpleNamespace
from typing import Any

from escgoal.workers.process import WorkerTraceback

log = logging.getLogger("escgoal.pages")

_PRINT_TRACEBACKS = ("shiny.session._session", "shiny.reactive._reactives", "shiny.reactive._core")


def without_messages(error: BaseException) -> str:
    """The traceback of an error and of its causes, with none of their messages."""
    return "\n".join(_tracebacks(error, set()))


def _tracebacks(error: BaseException, seen: set[int]) -> Iterator[str]:
    seen.add(id(error))
    cause = error.__cause__ or error.__context__
    for inner in (cause, *(error.exceptions if isinstance(error, BaseExceptionGroup) else ())):
        if inner is not None and id(inner) not in seen:
            yield from _tracebacks(inner, seen)
    if isinstance(error, WorkerTraceback):
        yield f"In a worker:{str(error).rstrip()}"
    else:
        frames = "".join(traceback.format_tb(error.__traceback__))
        reason = f": {error.strerror}" if isinstance(error, OSError) and error.errno else ""
        yield f"Traceback (most recent call last):\n{frames}{type(error).__name__}{reason}"


@contextmanager
def private_log() -> Iterator[None]:
    """While this holds, what uvicorn, asyncio and Shiny log says nothing of a visitor."""
    with ExitStack() as undo:

        def replace(owner: object, name: str, value: object) -> None:
            if hasattr(owner, name):  # A later Shiny may have moved it, which a test will show.
                undo.callback(setattr, owner, name, getattr(owner, name))
                setattr(owner, name, value)

        for name in ("uvicorn.error", "uvicorn.access", "asyncio"):
            logging.getLogger(name).addFilter(_make_private)
            undo.callback(logging.getLogger(name).removeFilter, _make_private)
        # Shiny 1.8 prints errors itself, and repeats their messages as warnings. It has no setting for either.
        quiet = SimpleNamespace(**{**vars(traceback), "print_exc": _log_error, "print_exception": _log_error})
        for name in _PRINT_TRACEBACKS:
            replace(sys.modules.get(name), "traceback", quiet)
        visit = getattr(sys.modules.get("shiny.session._session"), "AppSession", None)
        replace(visit, "_print_error_message", lambda *_: log.error("A visit was ended by an error"))
        replace(visit, "_unhandled_error", lambda session, _: session.close())
        replace(warnings, "showwarning", _log_warning)
        yield


def _make_private(record: logging.LogRecord) -> bool:
    """Whether to keep a record, which is changed if it must be."""
    if record.name == "uvicorn.access" or '"WebSocket %s"' in str(record.msg):
        return False
    if record.name == "asyncio":
        # The later lines describe the socket or the task, with its address or its error's message.
        record.msg, record.args = record.getMessage().partition("\n")[0], None
    if record.exc_info and (error := record.exc_info[1]):
        record.exc_info, record.exc_text = None, without_messages(error)
    return True


def _log_error(*given: Any) -> None:
    """Takes the place of `print_exc()` and of `print_exception(type, error, frames)`."""
    if error := given[1] if len(given) > 1 else sys.exception():
        log.error("An error in a page\n%s", without_messages(error))


def _log_warning(message: object, category: type[Warning], filename: str, lineno: int, *_: Any, **__: Any) -> None:
    log.warning("%s at %s:%d", category.__name__, filename, lineno)
