"""`escgoal mle`."""

from dataclasses import asdict
from typing import Annotated, Any

from typer import Option

from data.errors import InputError
from escgoal import methods as api
from escgoal.cli.methods.estimates import EstimatesStudy, FitName, pointing_to_estimates, saved_fit
from escgoal.cli.methods.options import BasisOption
from escgoal.cli.options import Ages, Json, Reading, parse_covariate
from escgoal.cli.output import print_json, print_report
from escgoal.methods.mle import PART, mle_range
from escgoal.reports.filled import filled_among
from escgoal.reports.methods import mle as report
from models.classical.mle import STAGE, Hierarchy, Stage


def mle(
    reading: Reading,
    ages: Ages,
    covariate: Annotated[
        list[str] | None, Option(metavar="cov_NAME[=VALUE]", help="One covariate, held at VALUE or `mean`.")
    ] = None,
    basis: BasisOption = "median",
    stage: Annotated[Stage, Option(help="What the recruits are.")] = STAGE,
    model: Annotated[str | None, Option(help="The model to profile. [default: the lowest AIC]")] = None,
    study: EstimatesStudy = None,
    fit_name: FitName = None,
    as_json: Json = False,
) -> None:
    """Fit a hierarchy of Ricker models by maximum likelihood, and compare them."""
    table, fit = reading.table(), saved_fit(study, fit_name)
    if covariate and len(covariate) > 1:
        raise InputError(f"The hierarchy takes one covariate; got {len(covariate)}.")
    held = parse_covariate(covariate[0], table) if covariate else None
    with pointing_to_estimates(PART, table, reading.selection, ages.options):
        hierarchy = api.mle(
            table, reading.selection, covariate=held, basis=basis, stage=stage, ages=ages.options, fit=fit
        )
    span, profiles = mle_range(hierarchy, model), report.profiles_of(hierarchy, model or hierarchy.best)
    filled = None if fit else table.filled
    if as_json:
        print_json(
            {
                "stock": table.name,
                "models": {name: _model_json(hierarchy, name) for name in hierarchy.models},
                "tests": [asdict(test) for test in hierarchy.tests],
                "range": asdict(span),
                "profiles": {profile.quantity: asdict(profile) for profile in profiles},
                "years": hierarchy.broods.years,
                "filled_years": filled_among(filled, hierarchy.broods.years),
                **{name: getattr(hierarchy, name) for name in ("best", "why", "basis", "stage", "notes", "warnings")},
            }
        )
        return
    tables = (report.models_table, report.ratio_table, report.estimates_table)
    print_report(
        table.name,
        *(make(hierarchy) for make in tables),
        report.points_table(hierarchy, filled),
        *(f"{hierarchy.models[profile.model].title}: {profile.why}" for profile in profiles),
        notes=hierarchy.notes,
        warnings=hierarchy.warnings,
    )


def _model_json(hierarchy: Hierarchy, name: str) -> dict[str, Any]:
    """A model, with its reference points named as `escgoal fit` names them."""
    fit = asdict(hierarchy.models[name])
    names = {"s_msy": "S_msy", "s_max": "S_max", "s_eq": "S_eq", "u_msy": "U_msy", "msy": "MSY"}
    points = {names.get(key, key): value for key, value in fit.pop("points").items()}
    return {**fit, "delta_aic": hierarchy.delta_aic(name), **points}
