"""`escgoal percentile`."""

from dataclasses import asdict
from typing import Annotated

from typer import Option

from escgoal import methods as api
from escgoal.cli.methods.estimates import EstimatesStudy, FitName, pointing_to_estimates, saved_fit
from escgoal.cli.options import Json, Reading
from escgoal.cli.output import print_json, print_report
from escgoal.methods.percentile import PART
from escgoal.reports.filled import filled_among
from escgoal.reports.methods import percentile as report
from models.classical.percentile import TIERS, MeasurementError, Tiers


def percentile(
    reading: Reading,
    tiers: Annotated[Tiers, Option(help="The tier system.")] = TIERS,
    harvest_rate: Annotated[float | None, Option(help="From 0 to 1. [default: the table's, if it shows one]")] = None,
    measurement_error: Annotated[
        MeasurementError | None, Option(help="Low for weirs and towers, high for aerial and foot surveys.")
    ] = None,
    exploited: Annotated[bool | None, Option(help="For Bue and Hasbrouck. [default: by the harvest rate]")] = None,
    percentiles: Annotated[
        tuple[float, float] | None, Option(metavar="LOWER UPPER", help="Your own, in place of the tier's.")
    ] = None,
    study: EstimatesStudy = None,
    fit_name: FitName = None,
    as_json: Json = False,
) -> None:
    """Set a goal range between two percentiles of past escapement."""
    table, fit = reading.table(), saved_fit(study, fit_name)
    with pointing_to_estimates(PART, table, reading.selection):
        goal = api.percentile(
            table,
            reading.selection,
            tiers=tiers,
            measurement_error=measurement_error,
            harvest_rate=harvest_rate,
            exploited=exploited,
            percentiles=percentiles,
            fit=fit,
        )
    filled = None if fit else table.filled
    if as_json:
        print_json({"stock": table.name, **asdict(goal), "filled_years": filled_among(filled, goal.years)})
    else:
        parts = report.percentile_sentence(goal), report.percentile_table(goal, filled)
        print_report(table.name, *parts, notes=goal.notes, warnings=goal.warnings)
