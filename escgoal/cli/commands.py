"""The list of commands. Listing them imports none, so `--help` and `--version` answer at once."""

from collections.abc import Collection
from importlib import import_module
from typing import Annotated

import typer

from escgoal.cli.spelling import SpelledCommand, SpelledGroup
from escgoal.version import VERSION

COMMANDS = {
    "serve": ("serving.serve", "Serve the app."),
    "studies": ("administering.studies", "List a server's studies, or copy them out and in."),
    "check": ("checking.check", "Read a table, and say what to look at before fitting."),
    "calibrate": ("calibrating.calibrate", "Fill missing escapements from an index."),
    "fit": ("fitting.fit", "Fit a spawner-recruit model, and print its goal ranges."),
    "show": ("fitting.show", "Print a study's recommendation and fit."),
    "compare": ("comparing.compare", "Set a study's fits side by side, and score them."),
    "sensitivity": ("comparing.sensitivity", "Refit without each year and under other priors."),
    "methods": ("methods.methods", "Say which methods a table supports, and their ranges."),
    "percentile": ("methods.percentile.percentile", "Set a range between percentiles of past escapement."),
    "risk": ("methods.risk.risk", "Weigh the risks of a lower-bound goal."),
    "markov": ("methods.markov.markov", "Tabulate yield in intervals of escapement."),
    "mle": ("methods.mle.mle", "Fit Ricker models by maximum likelihood."),
    "split": ("methods.split.split", "Share a combined goal among stocks."),
    "performance": ("methods.performance.performance", "Count the years below, within and above the goal."),
    "status": ("methods.performance.status", "Judge escapement against a fit's benchmarks."),
    "concern": ("methods.performance.concern", "Apply Alaska's stock-of-concern screen."),
    "rapid-status": ("methods.performance.rapid_status", "Give the status under Canada's Wild Salmon Policy."),
    "habitat": ("methods.habitat.habitat", "Predict reference points from habitat."),
    "productivity": ("methods.productivity.productivity", "Give a random-walk fit's productivity by year."),
    "simulate": ("simulating.simulate", "Project what managing for each goal would do."),
    "recommend": ("deciding.recommend", "Record a recommendation in a study."),
    "update": ("deciding.update", "Take new data into a study, and say what changed."),
    "report": ("reporting.report", "Write a report, a memo or slides."),
    "batch": ("batch.batch", "Review every stock of a file."),
    "pool": ("pooling.pool", "Fit Ricker curves to several stocks together."),
    "trade-off": ("pooling.trade_off", "Show what one harvest rate does to several stocks."),
    "compile": ("serving.compile_models", "Compile the usual models ahead of time."),
}
"""Each command's function in this package, and its line in `--help`."""


def command_line(loaded: Collection[str] = COMMANDS) -> typer.Typer:
    """Every command is listed, and those that are `loaded` can run."""
    app = typer.Typer(
        cls=SpelledGroup,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    app.callback()(_root)
    for name, (place, line) in COMMANDS.items():
        add = app.command(name, cls=SpelledCommand, short_help=line)
        if name in loaded:
            from escgoal.cli.options import with_groups

            module, _, function = place.rpartition(".")
            add(with_groups(getattr(import_module(f"escgoal.cli.{module}"), function)))
        else:
            add(_only_listed)
    return app


def _only_listed() -> None:
    raise RuntimeError("This command was not loaded.")


def _print_version(wanted: bool) -> None:
    if wanted:
        print(VERSION)
        raise typer.Exit


def _root(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    """Salmon escapement goal analysis. To start the app: escgoal serve --open"""
