"""`escgoal performance`, `status`, `concern` and `rapid-status`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

from typer import Option

from data.errors import InputError
from data.files.source import Source
from data.goals import GoalPeriod, read_goal_history
from data.table import StockTable
from escgoal import methods as api
from escgoal.answers.settings import StockSettings
from escgoal.cli.fitting import GoalBounds, parse_goal
from escgoal.cli.methods.estimates import EstimatesStudy, FitName
from escgoal.cli.methods.options import StudyBasis, StudyFile
from escgoal.cli.options import Json, Reading
from escgoal.cli.output import print_json, print_report
from escgoal.fits.results import Results
from escgoal.reports.filled import filled_among
from escgoal.reports.methods import performance as report
from escgoal.reports.methods import status as rules
from escgoal.stocks.files.archive import open_study
from models.classical.concern import ONLY_A_SCREEN
from models.classical.performance import GENERATION, WINDOW, BenchmarkKind
from models.classical.rapid_status import Smoothing
from models.series.concern_rule import MISSES, SPAN

GoalsFile = Annotated[Path | None, Option(metavar="FILE", help="The goals' history: year, lower, upper.")]
_KINDS = "s_msy for S_gen and 80% of S_msy, or s_max for 20% and 40% of S_max."


def performance(
    reading: Reading,
    goals: GoalsFile = None,
    goal: GoalBounds = None,
    window: Annotated[int, Option(help="Years in the moving mean.")] = WINDOW,
    as_json: Json = False,
) -> None:
    """Count the years below, within and above the goal in force, or one goal applied to every year."""
    table = reading.table()
    outcomes = api.performance(table, reading.selection, goals=_history(table, goals, goal), window=window)
    if as_json:
        filled = filled_among(table.filled, [row.year for row in outcomes.rows])
        print_json({"stock": table.name, **asdict(outcomes), "filled_years": filled})
    else:
        print_report(table.name, report.performance_table(outcomes, table.filled))


def status(
    study: StudyFile,
    name: Annotated[str | None, Option("--fit", help="Which of its fits. [default: the active one]")] = None,
    basis: StudyBasis = None,
    generation: Annotated[int, Option(help="Years in the recent geometric mean.")] = GENERATION,
    benchmarks: Annotated[BenchmarkKind, Option(help=_KINDS)] = "s_msy",
    as_json: Json = False,
) -> None:
    """Judge escapement against a saved fit's S_gen and 80% of S_msy, and any harvest against U_msy."""
    results = open_study(study).choosing(basis=basis).results(name)
    table, years = results.record.table, results.record.spec.years
    zones = api.status(table, years, results=results, generation=generation, benchmarks=benchmarks)
    try:
        kobe, notes = api.kobe(table, years, results=results), []
    except InputError as error:
        kobe, notes = None, [str(error)]
    if as_json:
        judged = {"status": asdict(zones), "kobe": kobe and asdict(kobe), "notes": notes, "warnings": results.alerts}
        filled = filled_among(table.filled, zones.years)
        print_json({"stock": table.name, "basis": results.basis, **judged, "filled_years": filled})
        return
    tables = [report.status_table(zones, results), *([report.kobe_table(kobe, results)] if kobe else [])]
    print_report(table.name, *tables, notes=notes, warnings=results.alerts)


def concern(
    reading: Reading,
    goals: GoalsFile = None,
    goal: GoalBounds = None,
    misses: Annotated[int, Option(help="Years under the lower bound that list a stock.")] = MISSES,
    span: Annotated[int, Option(help="The latest years among which they are counted.")] = SPAN,
    study: EstimatesStudy = None,
    name: FitName = None,
    as_json: Json = False,
) -> None:
    """Apply Alaska's stock-of-concern screen to each year's escapement and run."""
    table = reading.table()
    (results, _), history = _saved(table, study, name), _history(table, goals, goal)
    fit, alerts = (results.record, results.alerts) if results and results.record.posterior.runs else (None, [])
    screen = api.concern(table, reading.selection, goals=history, misses=misses, span=span, fit=fit)
    if not as_json:
        print_report(
            table.name, rules.concern_table(screen, table.filled), screen.why, notes=screen.notes, warnings=alerts
        )
        return
    filled = filled_among(table.filled, [row.year for row in screen.escapement])
    remarks = {"notes": [ONLY_A_SCREEN, *screen.notes], "warnings": alerts, "filled_years": filled}
    print_json({"stock": table.name, **asdict(screen), "rule": screen.rule.model_dump(), **remarks})


def rapid_status(
    reading: Reading,
    generation: Annotated[int | None, Option(help="In years. [default: the commonest age at return, or 5]")] = None,
    benchmarks: Annotated[
        tuple[float, float] | None, Option(metavar="LOWER UPPER", help="In the counts' units.")
    ] = None,
    relative: Annotated[bool, Option("--relative", help="The counts are an index, not all spawners.")] = False,
    study: Annotated[Path | None, Option(help="A study with a fit of this table, for its benchmarks.")] = None,
    name: FitName = None,
    fit_benchmarks: Annotated[BenchmarkKind | None, Option(help=f"{_KINDS} [default: s_msy]")] = None,
    as_json: Json = False,
    smooth: Annotated[
        Smoothing | None, Option(help="The trends to take from running means. [default: as DFO does for the species]")
    ] = None,
) -> None:
    """Give each year's rapid status under Canada's Wild Salmon Policy, and the rule that decided it."""
    if fit_benchmarks and (benchmarks or not study):
        raise InputError("--fit-benchmarks needs --study, and cannot be given with --benchmarks.")
    table = reading.table()
    results, stock = _saved(table, study, name)
    chosen = benchmarks or fit_benchmarks or ("s_msy" if results else None)
    found = api.rapid_status(
        table,
        reading.selection,
        generation=generation,
        benchmarks=chosen,
        relative=relative,
        results=results,
        smooth=smooth,
        species=stock.species,
        unit=stock.unit,
    )
    warnings = [*found.warnings, *(results.alerts if results else ())]
    if not as_json:
        print_report(
            table.name, rules.rapid_table(found, table.filled), found.why, notes=found.notes, warnings=warnings
        )
        return
    stated = asdict(found)
    years = {str(row.pop("year")): row for row in stated.pop("rows")}
    filled = filled_among(table.filled, [row.year for row in found.rows])
    print_json({"stock": table.name, **stated, "warnings": warnings, "years": years, "filled_years": filled})


def _history(table: StockTable, goals: Path | None, goal: tuple[float, float] | None) -> tuple[GoalPeriod, ...]:
    if goals and not goal:
        return read_goal_history(Source.from_path(goals))
    if goal and not goals:
        bounds = parse_goal(goal)
        return (GoalPeriod(year=table.years[0], lower=bounds.lower, upper=bounds.upper),)
    raise InputError("Give either --goals FILE or --goal LOWER UPPER.")


def _saved(table: StockTable, study: Path | None, name: str | None) -> tuple[Results | None, StockSettings]:
    """Any study's fit of this table, and its settings."""
    if study is None:
        if name is not None:
            raise InputError("--fit names a fit of a study, so it needs --study.")
        return None, StockSettings()
    opened = open_study(study)
    results = opened.results(name)
    if (results.record.table.years, results.record.table.columns) != (table.years, table.columns):
        raise InputError(f"The fit in {study.name} is of other data than this table. Fit these data first.")
    return results, opened.choices
