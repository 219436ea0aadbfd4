"""The `escgoal` command."""

import atexit
import gc
import sys
from collections.abc import Callable
from typing import Annotated

import typer

from data.errors import InputError
from escgoal.cli import checking, comparing, fitting, methods, region, reporting, serving, simulating
from escgoal.cli.options import with_groups
from escgoal.record import versions

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)

COMMANDS: tuple[Callable[..., None], ...] = (
    serving.serve,
    checking.check,
    fitting.fit,
    fitting.show,
    *comparing.COMMANDS,
    *methods.COMMANDS,
    *simulating.COMMANDS,
    *reporting.COMMANDS,
    *region.COMMANDS,
)
for command in COMMANDS:
    app.command()(with_groups(command))
app.command("compile")(serving.compile_models)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(versions()["escgoal"])
        raise typer.Exit


@app.callback()
def _root(version: Annotated[bool, typer.Option("--version", callback=_print_version)] = False) -> None:
    """Salmon escapement goal analysis."""


def main() -> None:
    atexit.register(gc.freeze)  # Collecting all that JAX made would hold the prompt back for a second.
    # A Windows pipe may not have β or σ; a stand-in for the letter is better than a crash.
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    try:
        app(prog_name="escgoal")
    except InputError as error:
        print(f"escgoal: {error}", file=sys.stderr)
        sys.exit(2)
