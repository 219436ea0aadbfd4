"""`escgoal productivity`."""

from dataclasses import asdict
from typing import Annotated

from typer import Option

from data.errors import InputError
from escgoal import methods as api
from escgoal.cli.methods.options import StudyBasis, StudyFile
from escgoal.cli.options import Json
from escgoal.cli.output import print_json, print_report
from escgoal.methods.method import fit_range
from escgoal.reports.methods import productivity as report
from escgoal.stocks.files.archive import open_study
from models.classical.productivity import CUTOFF, RECENT_BROODS, SIGNIFICANCE


def productivity(
    study: StudyFile,
    name: Annotated[str | None, Option("--fit", help="Which of its fits. [default: the last random walk]")] = None,
    basis: StudyBasis = None,
    recent: Annotated[int, Option(help="Broods in the recent period.")] = RECENT_BROODS,
    cutoff: Annotated[int, Option(help="STARS: years over which a shift must hold.")] = CUTOFF,
    p: Annotated[float, Option("--p", help="STARS: the significance level.")] = SIGNIFICANCE,
    as_json: Json = False,
) -> None:
    """Give a saved random-walk fit's α by year, its regimes, and reference points for each period."""
    opened = open_study(study).choosing(basis=basis)
    walks = [fit.name for fit in opened.fits if fit.record.spec.process.moves_productivity]
    if not walks:
        raise InputError("The study has no random walk. Make one: escgoal fit FILE --errors random-walk --save STUDY.")
    results = opened.results(name or walks[-1])
    trend, stock = api.productivity(results, recent=recent, cutoff=cutoff, p=p), results.record.table.name
    table = report.periods_table(trend)
    if not as_json:
        print_report(stock, report.alpha_table(trend), table, notes=trend.shifts.notes, warnings=table.alerts)
        return
    by_period = [
        {
            **{key: getattr(period, key) for key in ("name", "first_year", "last_year")},
            "summary": period.results.summary,
            "range": asdict(fit_range(period.title, period.results)),
        }
        for period in trend.periods
    ]
    by_year = {key: getattr(trend, key) for key in ("years", "alpha", "low", "high")}
    about = {"stock": stock, "basis": results.basis, "warnings": table.alerts}
    print_json({**about, **by_year, **asdict(trend.shifts), "periods": by_period})
