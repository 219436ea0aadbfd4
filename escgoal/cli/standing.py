"""`escgoal split`, `performance`, `status` and `productivity`: commands that start from a goal or a fit."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from data.errors import InputError
from data.goals import GoalPeriod, read_goal_history
from data.reader import read_stocks
from data.source import Source
from escgoal import methods as api
from escgoal.cli.fitting import GoalBounds, parse_goal
from escgoal.cli.options import Json, Reading, pairs
from escgoal.cli.output import print_json, print_report
from escgoal.methods.escapement import choose_components
from escgoal.methods.productivity_periods import is_random_walk
from escgoal.methods.ranges import fit_range
from escgoal.methods.settings import SplitSettings
from escgoal.reports.methods import performance as report
from escgoal.reports.methods import productivity as productivity_report
from escgoal.reports.methods.split import split_table
from escgoal.reports.table import Table
from escgoal.studies.file import open_study
from models.spec.model_spec import Basis

StudyFile = Annotated[Path, Argument(help="A study file, as `escgoal fit --save` writes.")]
StudyBasis = Annotated[Basis | None, Option(help="[default: the study's]")]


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
    found = api.split(tables, reading.selection, goal=parse_goal(goal), expansions=expansions)
    if as_json:
        print_json(asdict(found))
    else:
        print_report(split_table(found), notes=found.notes)


def performance(
    reading: Reading,
    goals: Annotated[Path | None, Option(metavar="FILE", help="The goals' history: year, lower, upper.")] = None,
    goal: GoalBounds = None,
    window: Annotated[int, Option(help="Years in the moving mean.")] = 5,
    as_json: Json = False,
) -> None:
    """Count the years below, within and above the goal in force, or one goal applied to every year."""
    table = reading.table()
    if goals and not goal:
        history = read_goal_history(Source.from_path(goals))
    elif goal and not goals:
        bounds = parse_goal(goal)
        history = (GoalPeriod(year=table.years[0], lower=bounds.lower, upper=bounds.upper),)
    else:
        raise InputError("Give either --goals FILE or --goal LOWER UPPER.")
    found = api.performance(table, reading.selection, goals=history, window=window)
    if as_json:
        print_json({"stock": table.name, **asdict(found)})
    else:
        print_report(table.name, report.performance_table(found))


def status(
    study: StudyFile,
    name: Annotated[str | None, Option("--fit", help="Which of its fits. [default: the active one]")] = None,
    basis: StudyBasis = None,
    generation: Annotated[int, Option(help="Years in the recent geometric mean.")] = 5,
    as_json: Json = False,
) -> None:
    """Judge escapement against a saved fit's S_gen and 80% of S_msy, and any harvest against U_msy."""
    results = open_study(study).choosing(basis=basis).results(name)
    table, years = results.record.table, results.record.spec.years
    zones = api.status(table, years, results=results, generation=generation)
    try:
        kobe, notes = api.kobe(table, years, results=results), []
    except InputError as error:
        kobe, notes = None, [str(error)]
    if as_json:
        found = {"status": asdict(zones), "kobe": kobe and asdict(kobe), "notes": notes, "warnings": results.alerts}
        print_json({"stock": table.name, "basis": results.basis, **found})
        return
    tables: list[Table] = [report.status_table(zones, results), *([report.kobe_table(kobe, results)] if kobe else [])]
    print_report(table.name, *tables, notes=notes, warnings=results.alerts)


def productivity(
    study: StudyFile,
    name: Annotated[str | None, Option("--fit", help="Which of its fits. [default: the last random walk]")] = None,
    basis: StudyBasis = None,
    recent: Annotated[int, Option(help="Broods in the recent period.")] = 5,
    cutoff: Annotated[int, Option(help="STARS: years over which a shift must hold.")] = 5,
    p: Annotated[float, Option("--p", help="STARS: the significance level.")] = 0.05,
    as_json: Json = False,
) -> None:
    """Give a saved random-walk fit's α by year, its regimes, and reference points for each period."""
    opened = open_study(study).choosing(basis=basis)
    walks = [fit.name for fit in opened.fits if is_random_walk(fit.record)]
    if not walks:
        raise InputError("The study has no random walk. Make one: escgoal fit FILE --errors random-walk --save STUDY.")
    results = opened.results(name or walks[-1])
    found, stock = api.productivity(results, recent=recent, cutoff=cutoff, p=p), results.record.table.name
    periods = productivity_report.periods_table(found)
    if not as_json:
        print_report(
            stock, productivity_report.alpha_table(found), periods, notes=found.shifts.notes, warnings=periods.alerts
        )
        return
    by_period = [
        {
            **{key: getattr(period, key) for key in ("name", "first_year", "last_year")},
            "summary": period.results.summary,
            "range": asdict(fit_range(period.title, period.results)),
        }
        for period in found.periods
    ]
    by_year = {key: getattr(found, key) for key in ("years", "alpha", "low", "high")}
    about = {"stock": stock, "basis": results.basis, "warnings": periods.alerts}
    print_json({**about, **by_year, **asdict(found.shifts), "periods": by_period})


COMMANDS = (split, performance, status, productivity)
