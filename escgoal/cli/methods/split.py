"""`escgoal split`."""

from dataclasses import asdict
from typing import Annotated

from typer import Option

from data.errors import InputError
from data.reader import read_stocks
from escgoal import methods as api
from escgoal.cli.fitting import parse_goal
from escgoal.cli.options import Json, Reading, pairs
from escgoal.cli.output import print_json, print_report
from escgoal.methods.split import SplitSettings, choose_components
from escgoal.reports.methods import split as report


def split(
    reading: Reading,
    goal: Annotated[
        tuple[float, float], Option(metavar="LOWER UPPER", help="The combined goal in fish; UPPER may be inf.")
    ],
    component: Annotated[list[str] | None, Option(metavar="STOCK", help="A stock to include. [default: all]")] = None,
    expansion: Annotated[
        list[str] | None, Option(metavar="STOCK=FACTOR", help="Fish for each fish of a stock's index.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Share a combined goal among the stocks of a file by their mean escapement."""
    if reading.stock:
        raise InputError("A split takes several stocks. Name each with --component, not --stock.")
    tables = choose_components(read_stocks(reading.sources, reading.options), component)
    expansions = SplitSettings.of(expansions=pairs(expansion, "--expansion", "STOCK=FACTOR")).expansions
    shares = api.split(tables, reading.selection, goal=parse_goal(goal), expansions=expansions)
    if as_json:
        print_json(asdict(shares))
    else:
        print_report(report.split_table(shares), notes=shares.notes)
