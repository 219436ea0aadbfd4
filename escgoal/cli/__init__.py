"""The `escgoal` command."""

import atexit
import gc
import sys
import warnings
from collections.abc import Callable
from typing import Annotated, Any

import typer

from data.errors import InputError
from escgoal.cli import (
    administering,
    calibrating,
    checking,
    comparing,
    deciding,
    fitting,
    methods,
    pooling,
    region,
    reporting,
    serving,
    simulating,
)
from escgoal.cli.options import with_groups
from escgoal.cli.spelling import SpelledCommand, SpelledGroup, spell_out_streams
from escgoal.record import versions
from escgoal.studies.file import StudyWarning

app = typer.Typer(
    cls=SpelledGroup, no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None
)

COMMANDS: tuple[Callable[..., None], ...] = (
    serving.serve,
    administering.studies,
    checking.check,
    calibrating.calibrate,
    fitting.fit,
    fitting.show,
    comparing.compare,
    comparing.sensitivity,
    *methods.COMMANDS,
    simulating.simulate,
    deciding.recommend,
    deciding.update,
    reporting.report,
    *region.COMMANDS,
    *pooling.COMMANDS,
)
for command in COMMANDS:
    app.command(cls=SpelledCommand)(with_groups(command))
app.command("compile", cls=SpelledCommand)(serving.compile_models)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(versions()["escgoal"])
        raise typer.Exit


@app.callback()
def _root(version: Annotated[bool, typer.Option("--version", callback=_print_version)] = False) -> None:
    """Salmon escapement goal analysis."""


def _plain_for_studies(usual: Callable[..., str]) -> Callable[..., str]:
    """What could not be read of a study is for the user, who has no use for a line of source."""

    def format_warning(message: Warning | str, category: type[Warning], *place: Any) -> str:
        return f"Warning: {message}\n" if category is StudyWarning else usual(message, category, *place)

    return format_warning


def main() -> None:
    atexit.register(gc.freeze)  # Collecting all that JAX made would hold the prompt back for a second.
    spell_out_streams()
    warnings.formatwarning = _plain_for_studies(warnings.formatwarning)
    try:
        app(prog_name="escgoal")
    except InputError as error:
        print(f"escgoal: {error}", file=sys.stderr)
        sys.exit(2)
