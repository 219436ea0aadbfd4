"""The commands of the other methods. Those here estimate a goal from a table."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from data.errors import InputError
from escgoal import methods as api
from escgoal.cli import standing
from escgoal.cli.options import Ages, Json, Reading, parse_covariate
from escgoal.cli.output import print_json, print_report
from escgoal.methods.ranges import mle_range, risk_range
from escgoal.methods.series import is_fitted_to
from escgoal.reports.methods import markov as markov_report
from escgoal.reports.methods import mle as mle_report
from escgoal.reports.methods import percentile as percentile_report
from escgoal.reports.methods import risk as risk_report
from escgoal.reports.methods import summary
from escgoal.studies.file import open_study
from models.classical.mle import Hierarchy, Stage
from models.classical.percentile import MeasurementError, Tiers
from models.classical.risk import Errors
from models.spec.model_spec import Basis, ModelSpec

BasisOption = Annotated[Basis, Option(help="The recruitment that reference points rest on.")]


def methods(
    reading: Reading,
    ages: Ages,
    basis: BasisOption = "median",
    study: Annotated[Path | None, Option(help="A study of this stock, for its fits and its methods' settings.")] = None,
    as_json: Json = False,
) -> None:
    """Say which methods a table supports and what kind of goal, and give each method's range."""
    table, years = reading.table(), reading.selection
    spec, settings, fits, active = ModelSpec(), None, {}, None
    if study:
        opened = open_study(study)
        spec, settings = opened.choices.spec, api.MethodSettings.of_sections(opened.choices.sections)
        fits = {fit.name: opened.results(fit.name) for fit in opened.fits}
        active = opened.results() if fits and is_fitted_to(opened.fit().record, table, years) else None
    support = api.supported_methods(table, years, ages=ages.options, results=active)
    ranges = api.goal_ranges(table, spec.but(years=years, ages=ages.options), basis=basis, settings=settings, fits=fits)
    if as_json:
        print_json({"stock": table.name, **asdict(support), "ranges": [asdict(row) for row in ranges]})
    else:
        parts = summary.support_table(support), summary.ranges_table(ranges)
        print_report(table.name, *parts, warnings=summary.range_warnings(ranges))


def percentile(
    reading: Reading,
    tiers: Annotated[Tiers, Option(help="The tier system.")] = "clark",
    harvest_rate: Annotated[float | None, Option(help="From 0 to 1. [default: the table's, if it shows one]")] = None,
    measurement_error: Annotated[
        MeasurementError | None, Option(help="Low for weirs and towers, high for aerial and foot surveys.")
    ] = None,
    exploited: Annotated[bool | None, Option(help="For Bue and Hasbrouck. [default: by the harvest rate]")] = None,
    percentiles: Annotated[
        tuple[float, float] | None, Option(metavar="LOWER UPPER", help="Your own, in place of the tier's.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Set a goal range between two percentiles of past escapement."""
    table = reading.table()
    found = api.percentile(
        table,
        reading.selection,
        tiers=tiers,
        measurement_error=measurement_error,
        harvest_rate=harvest_rate,
        exploited=exploited,
        percentiles=percentiles,
    )
    if as_json:
        print_json({"stock": table.name, **asdict(found)})
    else:
        parts = percentile_report.percentile_sentence(found), percentile_report.percentile_table(found)
        print_report(table.name, *parts, notes=found.notes, warnings=found.warnings)


def risk(
    reading: Reading,
    threshold: Annotated[float | None, Option(help="The lower bound. [default: where the risks balance]")] = None,
    drop: Annotated[float, Option(help="The fall in mean escapement to detect; 0.9 is 90%.")] = 0.9,
    errors: Annotated[Errors, Option(help="Auto is AR1 if the lag-1 correlation is significant.")] = "auto",
    years_running: Annotated[int, Option(help="How many low years running raise a concern.")] = 3,
    seed: int = 1,
    as_json: Json = False,
) -> None:
    """Weigh a lower-bound goal's risk of an unwarranted concern against its risk of missing a drop."""
    table = reading.table()
    found = api.risk(table, reading.selection, errors=errors, k=years_running, seed=seed)
    bound = found.balance(drop).threshold if threshold is None else threshold
    warnings, seen = risk_range(found, drop, bound).warnings, found.observed(bound)
    if as_json:
        print_json(
            {
                "stock": table.name,
                "threshold": bound,
                "drop": drop,
                "unwarranted_concern": found.unwarranted_concern(bound),
                "missed_drop": found.missed_drop(bound, drop),
                "observed": {**asdict(seen), "frequency": seen.frequency},
                "balances": [asdict(found.balance(size)) for size in risk_report.drops_with(drop)],
                **asdict(found),
                "warnings": warnings,
            }
        )
        return
    print_report(
        f"{table.name}. {found.why}",
        f"{risk_report.risk_sentence(found, bound, drop)} {risk_report.observed_sentence(found, bound)}",
        risk_report.risk_table(found, bound, drop),
        risk_report.assumptions_table(found),
        notes=found.notes,
        warnings=warnings,
    )


def markov(
    reading: Reading,
    ages: Ages,
    width: Annotated[float | None, Option(help="Each interval's width in fish. [default: two steps]")] = None,
    step: Annotated[float | None, Option(help="Fish from one interval to the next. [default: a round number]")] = None,
    as_json: Json = False,
) -> None:
    """Tabulate yield in overlapping intervals of escapement."""
    table = reading.table()
    found = api.markov(table, reading.selection, width=width, step=step, ages=ages.options)
    if as_json:
        print_json({"stock": table.name, **asdict(found)})
    else:
        heading = f"{table.name}. {found.why}"
        print_report(heading, markov_report.yield_table(found), notes=found.notes, warnings=found.warnings)


def mle(
    reading: Reading,
    ages: Ages,
    covariate: Annotated[
        list[str] | None, Option(metavar="cov_NAME[=VALUE]", help="One covariate, held at VALUE or `mean`.")
    ] = None,
    basis: BasisOption = "median",
    stage: Annotated[Stage, Option(help="What the recruits are.")] = "adults",
    model: Annotated[str | None, Option(help="The model to profile. [default: the lowest AIC]")] = None,
    as_json: Json = False,
) -> None:
    """Fit a hierarchy of Ricker models by maximum likelihood, and compare them."""
    table = reading.table()
    if covariate and len(covariate) > 1:
        raise InputError(f"The hierarchy takes one covariate; got {len(covariate)}.")
    held = parse_covariate(covariate[0], table) if covariate else None
    found = api.mle(table, reading.selection, covariate=held, basis=basis, stage=stage, ages=ages.options)
    span, profiles = mle_range(found, model), mle_report.profiles_of(found, model or found.best)
    if as_json:
        print_json(
            {
                "stock": table.name,
                "models": {name: _model_json(found, name) for name in found.models},
                "tests": [asdict(test) for test in found.tests],
                "range": asdict(span),
                "profiles": {profile.quantity: asdict(profile) for profile in profiles},
                "years": found.broods.years,
                **{name: getattr(found, name) for name in ("best", "why", "basis", "stage", "notes", "warnings")},
            }
        )
        return
    tables = (mle_report.models_table, mle_report.ratio_table, mle_report.estimates_table, mle_report.points_table)
    print_report(
        table.name,
        *(make(found) for make in tables),
        *(f"{found.models[profile.model].title}: {profile.why}" for profile in profiles),
        notes=found.notes,
        warnings=found.warnings,
    )


def _model_json(found: Hierarchy, name: str) -> dict[str, Any]:
    """A model, with its reference points named as `escgoal fit` names them."""
    fit = asdict(found.models[name])
    names = {"s_msy": "S_msy", "s_max": "S_max", "s_eq": "S_eq", "u_msy": "U_msy", "msy": "MSY"}
    points = {names.get(key, key): value for key, value in fit.pop("points").items()}
    return {**fit, "delta_aic": found.delta_aic(name), **points}


COMMANDS = (methods, percentile, risk, markov, mle, *standing.COMMANDS)
