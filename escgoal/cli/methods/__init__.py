"""`escgoal methods`. Each method's own commands are in the module of its name."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

from typer import Option

from escgoal import methods as api
from escgoal.cli.methods.estimates import HOW_TO_ESTIMATE
from escgoal.cli.methods.options import BasisOption
from escgoal.cli.options import Ages, Json, Reading
from escgoal.cli.output import print_json, print_report
from escgoal.methods.method import range_warnings
from escgoal.methods.registry import METHOD_TITLES, METHODS
from escgoal.methods.series import is_fitted_to
from escgoal.methods.series_choice import fit_would_help
from escgoal.reports.methods import summary
from escgoal.stocks.files.archive import open_study
from models.spec.model_spec import ModelSpec


def methods(
    reading: Reading,
    ages: Ages,
    basis: BasisOption = "median",
    study: Annotated[
        Path | None, Option(help="A study of this stock, for its fits, their estimates and its methods' settings.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Say which methods a table supports and what kind of goal, and give each method's range."""
    table, years = reading.table(), reading.selection
    spec, settings, fits, active, fit = ModelSpec(), None, {}, None, None
    if study:
        opened = open_study(study)
        spec, settings = opened.choices.spec, api.MethodSettings.of_sections(opened.choices.sections)
        fits = {named.name: opened.results(named.name) for named in opened.fits}
        fit = opened.fit().record if fits else None
        active = opened.results() if fit and is_fitted_to(fit, table, years) else None
    support = api.supported_methods(table, years, ages=ages.options, results=active, fit=fit)
    spec = spec.but(years=years, ages=ages.options)
    ranges = api.goal_ranges(table, spec, basis=basis, settings=settings, fits=fits, fit=fit)
    lacking = any(why and name in METHODS and METHODS[name].takes_estimates for name, why in support.refusals.items())
    notes = [HOW_TO_ESTIMATE] if lacking and not (fit and fit.posterior.runs) and fit_would_help(table, spec) else []
    if support.estimated:
        titles = ", ".join(METHOD_TITLES[name] for name in support.estimated)
        notes.append(f"Supported by the fit's estimates, and not by the counts: {titles}.")
    if as_json:
        print_json(
            {"stock": table.name, **asdict(support), "ranges": [row.to_dict() for row in ranges], "notes": notes}
        )
    else:
        parts = summary.support_table(support), summary.ranges_table(ranges)
        print_report(table.name, *parts, notes=notes, warnings=range_warnings(ranges))
