"""Waiting for a file that another program holds.

Windows will not replace, rename or remove an open file, and antivirus, the search index and OneDrive open each new one.
"""

import sys
from collections.abc import Callable
from time import sleep
from typing import ParamSpec, TypeVar

PAUSES = (0.01, 0.02, 0.05, 0.1, 0.2, 0.4, 0.8, 1.5)
"""In seconds. Together they are well under the time that another process waits for the folder's lock."""
ON_WINDOWS = sys.platform == "win32"
_HELD = {5, 32, 33, 145, 1224}
"""Windows' codes: access denied, sharing violation, lock violation, folder not yet empty, and file mapped."""

Arguments = ParamSpec("Arguments")
Outcome = TypeVar("Outcome")


def patiently(step: Callable[Arguments, Outcome], *args: Arguments.args, **kwargs: Arguments.kwargs) -> Outcome:
    """Take a `step` that does no harm if repeated, trying again for a few seconds while its file is held."""
    for pause in PAUSES:
        try:
            return step(*args, **kwargs)
        except OSError as error:
            if not _may_be_held(error):
                raise
        sleep(pause)
    return step(*args, **kwargs)


def reason(error: OSError) -> str:
    """The end of a sentence on why a file could not be written."""
    advice = " If it is open in another program, close it there and try again." if _may_be_held(error) else ""
    return f"{error.strerror}.{advice}"


def _may_be_held(error: OSError) -> bool:
    # `open` goes through the C library, which drops Windows' code and says only that permission is denied.
    return getattr(error, "winerror", None) in _HELD or (ON_WINDOWS and isinstance(error, PermissionError))
