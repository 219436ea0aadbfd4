"""`escgoal risk`."""

from dataclasses import asdict
from typing import Annotated

from typer import Option

from escgoal import methods as api
from escgoal.cli.methods.estimates import EstimatesStudy, FitName, pointing_to_estimates, saved_fit
from escgoal.cli.options import Json, Reading
from escgoal.cli.output import print_json, print_report
from escgoal.methods.risk import PART, risk_range
from escgoal.reports.filled import filled_among
from escgoal.reports.methods import risk as report
from models.classical.risk import DROP, ERRORS, LOW_YEARS, SEED, Errors


def risk(
    reading: Reading,
    threshold: Annotated[float | None, Option(help="The lower bound. [default: where the risks balance]")] = None,
    drop: Annotated[float, Option(help="The fall in mean escapement to detect; 0.9 is 90%.")] = DROP,
    errors: Annotated[Errors, Option(help="Auto is AR1 if the lag-1 correlation is significant.")] = ERRORS,
    years_running: Annotated[int, Option(help="How many low years running raise a concern.")] = LOW_YEARS,
    seed: int = SEED,
    study: EstimatesStudy = None,
    fit_name: FitName = None,
    as_json: Json = False,
) -> None:
    """Weigh a lower-bound goal's risk of an unwarranted concern against its risk of missing a drop."""
    table, fit = reading.table(), saved_fit(study, fit_name)
    with pointing_to_estimates(PART, table, reading.selection):
        analysis = api.risk(table, reading.selection, errors=errors, k=years_running, seed=seed, fit=fit)
    bound = analysis.balance(drop).threshold if threshold is None else threshold
    warnings, seen = risk_range(analysis, drop, bound).warnings, analysis.observed(bound)
    filled = None if fit else table.filled
    if as_json:
        print_json(
            {
                "stock": table.name,
                "threshold": bound,
                "drop": drop,
                "unwarranted_concern": analysis.unwarranted_concern(bound),
                "missed_drop": analysis.missed_drop(bound, drop),
                "observed": {**asdict(seen), "frequency": seen.frequency},
                "balances": [asdict(analysis.balance(size)) for size in report.drops_with(drop)],
                **asdict(analysis),
                "filled_years": filled_among(filled, analysis.years),
                "warnings": warnings,
            }
        )
        return
    print_report(
        f"{table.name}. {analysis.why}",
        f"{report.risk_sentence(analysis, bound, drop)} {report.observed_sentence(analysis, bound)}",
        report.risk_table(analysis, bound, drop, filled),
        report.assumptions_table(analysis),
        notes=analysis.notes,
        warnings=warnings,
    )
