"""`escgoal fit` and `escgoal show`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import escgoal
from data.errors import InputError
from data.table import parse_years
from escgoal.cli.options import Ages, Device, Fitting, Json, Reading
from escgoal.cli.output import print_json, print_report, stages
from escgoal.reports.fit_tables import parameter_table
from escgoal.reports.goal_tables import candidate_table, goal_range_table, goal_sentence
from escgoal.results import PERCENTS, Results
from escgoal.studies.draws import draws_csv, draws_netcdf
from escgoal.studies.file import open_study, save_study, write_file
from escgoal.studies.study import Study
from models.candidates import Goal
from models.spec import Basis

GoalBounds = Annotated[
    tuple[float, float] | None, Option(metavar="LOWER UPPER", help="A goal to judge; UPPER may be inf.")
]


def fit(
    reading: Reading,
    ages: Ages,
    fitting: Fitting,
    basis: Annotated[Basis, Option(help="The recruitment that reference points rest on.")] = "median",
    goal: GoalBounds = None,
    percent: Annotated[list[float] | None, Option(help="Another percent of maximum, besides 70, 80 and 90.")] = None,
    productivity_years: Annotated[
        str | None, Option(metavar="FIRST-LAST", help="Under a random walk, the years to average ln α over.")
    ] = None,
    save: Annotated[Path | None, Option(metavar="STUDY", help="Save the data and the fit as a study.")] = None,
    device: Device = None,
    as_json: Json = False,
) -> None:
    """Fit a spawner-recruit model and print its reference points and goal ranges."""
    table = reading.table()
    spec = fitting.spec(table, reading.selection, ages.options)
    candidate = parse_goal(goal) if goal else None
    span = parse_years(productivity_years or "")
    if span and spec.errors != "random-walk":
        raise InputError("--productivity-years needs --errors random-walk.")
    with stages() as progress:
        record = escgoal.fit(table, spec, device=device, progress=progress)
    results = Results(record, basis, (span[0], span[-1]) if span else None)
    if save:
        choices = {"basis": basis, "productivity_years": results.productivity_years, "candidate": candidate}
        save_study(Study.of_fit(record, reading.sources, read_options=reading.options, **choices), save)
    print_fit(results, candidate, sorted({*PERCENTS, *(percent or ())}), as_json)


def show(
    study: Annotated[Path, Argument(help="A study file.")],
    name: Annotated[str | None, Option("--fit", help="Which of its fits. [default: the active one]")] = None,
    basis: Annotated[Basis | None, Option(help="[default: the study's]")] = None,
    goal: GoalBounds = None,
    draws_out: Annotated[Path | None, Option(help="Write the draws to a .csv or an ArviZ .nc file.")] = None,
    as_json: Json = False,
) -> None:
    """Print a saved fit as `fit` did, without refitting."""
    opened = open_study(study).choosing(basis=basis)
    results = opened.results(name)
    if draws_out:
        writers = {".csv": draws_csv, ".nc": draws_netcdf}
        if draws_out.suffix.lower() not in writers:
            raise InputError(f"--draws-out must end in .csv or .nc; got {draws_out.name}.")
        write_file(draws_out, writers[draws_out.suffix.lower()](results))
    candidate = parse_goal(goal) if goal else opened.choices.candidate
    print_fit(results, candidate, sorted({*PERCENTS, opened.choices.percent}), as_json)


def parse_goal(bounds: tuple[float, float]) -> Goal:
    return Goal.of(lower=bounds[0], upper=None if bounds[1] == float("inf") else bounds[1])


def print_fit(results: Results, goal: Goal | None, percents: list[float], as_json: bool) -> None:
    if as_json:
        print_json(results.to_dict(goal, percents))
        return
    record = results.record
    parts: list[Any] = [
        f"{record.table.name}: {record.spec.title}. {record.diagnostics.verdict}",
        parameter_table(results),
        goal_range_table(results, "yield", percents),
    ]
    if goal:
        parts += [candidate_table(results, [goal]), goal_sentence(results, goal)]
    print_report(*parts, notes=results.notes, warnings=results.warnings)
