"""`escgoal markov`."""

from dataclasses import asdict
from typing import Annotated

from typer import Option

from escgoal import methods as api
from escgoal.cli.options import Ages, Json, Reading
from escgoal.cli.output import print_json, print_report
from escgoal.reports.methods import markov as report


def markov(
    reading: Reading,
    ages: Ages,
    width: Annotated[float | None, Option(help="Each interval's width in fish. [default: two steps]")] = None,
    step: Annotated[float | None, Option(help="Fish from one interval to the next. [default: a round number]")] = None,
    as_json: Json = False,
) -> None:
    """Tabulate yield in overlapping intervals of escapement."""
    table = reading.table()
    yields = api.markov(table, reading.selection, width=width, step=step, ages=ages.options)
    if as_json:
        print_json({"stock": table.name, **asdict(yields)})
    else:
        heading = f"{table.name}. {yields.why}"
        print_report(heading, report.yield_table(yields), notes=yields.notes, warnings=yields.warnings)


COMMANDS = (markov,)
