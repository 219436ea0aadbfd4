"""`escgoal markov`."""

from dataclasses import asdict
from typing import Annotated

from typer import Option

from escgoal import methods as api
from escgoal.cli.methods.estimates import EstimatesStudy, FitName, pointing_to_estimates, saved_fit
from escgoal.cli.options import Ages, Json, Reading
from escgoal.cli.output import print_json, print_report
from escgoal.methods.markov import PART
from escgoal.reports.filled import filled_among
from escgoal.reports.methods import markov as report


def markov(
    reading: Reading,
    ages: Ages,
    width: Annotated[float | None, Option(help="Each interval's width in fish. [default: two steps]")] = None,
    step: Annotated[float | None, Option(help="Fish from one interval to the next. [default: a round number]")] = None,
    study: EstimatesStudy = None,
    fit_name: FitName = None,
    as_json: Json = False,
) -> None:
    """Tabulate yield in overlapping intervals of escapement."""
    table, fit = reading.table(), saved_fit(study, fit_name)
    with pointing_to_estimates(PART, table, reading.selection, ages.options):
        yields = api.markov(table, reading.selection, width=width, step=step, ages=ages.options, fit=fit)
    filled = None if fit else table.filled
    if as_json:
        print_json({"stock": table.name, **asdict(yields), "filled_years": filled_among(filled, yields.years)})
    else:
        heading = f"{table.name}. {yields.why}"
        print_report(heading, report.yield_table(yields, filled), notes=yields.notes, warnings=yields.warnings)
