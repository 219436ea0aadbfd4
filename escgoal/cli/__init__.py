"""The `escgoal` command."""

import atexit
import gc
import sys
import warnings
from collections.abc import Callable
from typing import Any

from data.errors import InputError
from escgoal.cli.commands import command_line
from escgoal.cli.spelling import spell_out_streams
from escgoal.version import VERSION


def __getattr__(name: str) -> Any:
    """`app` is the Typer application with every command loaded."""
    if name != "app":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = app = command_line()
    return app


def _plain_for_studies(usual: Callable[..., str]) -> Callable[..., str]:
    """What could not be read of a study is for the user, who has no use for a line of source."""

    def format_warning(message: Warning | str, category: type[Warning], *place: Any) -> str:
        return f"Warning: {message}\n" if category.__name__ == "StudyWarning" else usual(message, category, *place)

    return format_warning


def main() -> None:
    if sys.argv[1:] == ["--version"]:  # Typer would import Pydantic to read the flag.
        return print(VERSION)
    atexit.register(gc.freeze)  # Collecting all that JAX made would hold the prompt back for a second.
    spell_out_streams()
    warnings.formatwarning = _plain_for_studies(warnings.formatwarning)
    # Imports and tracing make millions of objects, and by default Python looks for cycles after every few hundred.
    gc.set_threshold(50_000, 20, 20)
    named = [word for word in sys.argv[1:] if not word.startswith("-")][:1]
    try:
        command_line(named)(prog_name="escgoal")
    except InputError as error:
        print(f"escgoal: {error}", file=sys.stderr)
        sys.exit(2)
