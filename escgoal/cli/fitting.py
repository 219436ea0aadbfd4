"""`escgoal fit` and `escgoal show`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import escgoal
from data.errors import InputError
from data.reader import read_stock
from data.table import Unit, parse_years
from escgoal.cli.options import Ages, Chances, Device, Fitting, Json, Reading
from escgoal.cli.output import file_keys, print_json, print_report, print_saved, stages
from escgoal.fits.chances import AskedChances, adding_chances
from escgoal.fits.labels import verdict_of
from escgoal.fits.results import PERCENTS, Results
from escgoal.reports.topics.decision import departure_sentence, versions_table
from escgoal.reports.topics.goals import candidate_table, chance_sentences, goal_range_table
from escgoal.reports.topics.parameters import parameter_table
from escgoal.stocks.answering import departures
from escgoal.stocks.draws import draws_csv, draws_netcdf
from escgoal.stocks.files.archive import SUFFIX, read_study_file, write_file
from escgoal.stocks.files.destination import check_output
from escgoal.stocks.files.merging import check_room, save_fit
from escgoal.stocks.prompts import CheckedPrompts
from escgoal.stocks.study import Study, present_table
from models.posterior.goals import Goal
from models.spec.model_spec import Basis

GoalBounds = Annotated[
    tuple[float, float] | None, Option(metavar="LOWER UPPER", help="A goal to judge; UPPER may be inf.")
]


def fit(
    reading: Reading,
    ages: Ages,
    fitting: Fitting,
    basis: Annotated[
        Basis | None, Option(help="The recruitment that reference points rest on. [default: median]")
    ] = None,
    goal: GoalBounds = None,
    percent: Annotated[list[float] | None, Option(help="Another percent of maximum, besides 70, 80 and 90.")] = None,
    chances: Chances = None,
    productivity_years: Annotated[
        str | None, Option(metavar="FIRST-LAST", help="Under a random walk, the years to average ln α over.")
    ] = None,
    save: Annotated[Path | None, Option(metavar="STUDY", help="Save as a study, or add to this stock's.")] = None,
    device: Device = None,
    as_json: Json = False,
    unit: Annotated[Unit | None, Option(help="What the counts are in, for --save. [default: fish]")] = None,
) -> None:
    """Fit a spawner-recruit model and print its reference points and goal ranges."""
    check_output(save, "--save", reading.files, usual_suffix=SUFFIX)
    sources = reading.sources  # Read once, so that the study holds what was fitted even if a file changes meanwhile.
    table = read_stock(sources, reading.options)
    spec = fitting.spec(table, reading.selection, ages.options)
    candidate = parse_goal(goal) if goal else None
    sections = adding_chances({}, chances)
    span = parse_years(productivity_years or "")
    if span and not spec.process.moves_productivity:
        raise InputError("--productivity-years needs --errors random-walk.")
    if save:
        check_room(save, table, spec)
    with stages() as progress:
        record = escgoal.fit(table, spec, device=device, progress=progress)
    results = Results(record, basis or "median", (span[0], span[-1]) if span else None)
    saved = None
    if save:
        choices = {"basis": results.basis, "productivity_years": results.productivity_years, "candidate": candidate}
        study = Study.of_fit(record, sources, read_options=reading.options, sections=sections, **choices)
        saved = save_fit(study.choosing(unit=unit), save, basis, unit)
    # Of a new study, `show` prints the very same object.
    keys = file_keys(saved=saved) if saved and saved.action != "created" else {"recommendation": None}
    print_fit(results, candidate, sorted({*PERCENTS, *(percent or ())}), as_json, keys, chances=chances or ())
    if not as_json:
        print_saved(saved)


def show(
    study: Annotated[Path, Argument(help="A study file.")],
    name: Annotated[str | None, Option("--fit", help="Which of its fits. [default: the active one]")] = None,
    basis: Annotated[Basis | None, Option(help="[default: the study's]")] = None,
    goal: GoalBounds = None,
    chances: Chances = None,
    draws_out: Annotated[Path | None, Option(help="Write the draws to a .csv or an ArviZ .nc file.")] = None,
    as_json: Json = False,
) -> None:
    """Print any recommendation, and a saved fit as `fit` did, without refitting."""
    opened = read_study_file(study).choosing(basis=basis)
    made, versions = opened.recommendation, opened.choices.recommendations
    table = present_table(opened) if made else None
    changed = departures(opened, table)
    since = {"rests_on_older_data": bool(made and made.rests_on_older_data(table)), "changed": changed}
    recommended = {"recommendation": made and made.to_dict() | since}
    if made and not as_json:
        said = f"{made.sentence} {made.byline}", made.rationale, made.grounds.analysis
        print_report(*said, warnings=filter(None, [*made.grounds.warnings, departure_sentence(changed)]))
    if len(versions) > bool(made) and not as_json:
        print_report(versions_table(versions, opened.choices.goal_history))
    if versions and opened.fits and not as_json:
        print_report("What follows is today's reading of the fit, and no part of the record.")
    if versions and not opened.fits and not (name or draws_out):
        return print_json(recommended | file_keys(opened.unreadable)) if as_json else None
    asked = AskedChances.of_sections(adding_chances(opened.choices.sections, chances))
    writers = {".csv": draws_csv, ".nc": draws_netcdf}
    check_output(draws_out, "--draws-out", [study], writers, study=opened)
    results, candidate = opened.results(name), parse_goal(goal) if goal else opened.choices.candidate
    if draws_out:
        write_file(draws_out, writers[draws_out.suffix.lower()](results))
    keys = recommended | file_keys(opened.unreadable)
    if opened.unreadable and as_json:
        keys["warnings"] = [*opened.unreadable, *results.warnings]
    elif opened.unreadable:
        print_report(warnings=opened.unreadable)
    checked = CheckedPrompts.of_sections(opened.choices.sections)
    print_fit(results, candidate, sorted({*PERCENTS, opened.choices.percent}), as_json, keys, checked, asked.chances)


def parse_goal(bounds: tuple[float, float]) -> Goal:
    return Goal.of(lower=bounds[0], upper=None if bounds[1] == float("inf") else bounds[1])


def fit_heading(results: Results) -> str:
    return f"{results.record.table.name}: {results.record.spec.title}. {verdict_of(results)}"


def print_fit(
    results: Results,
    goal: Goal | None,
    percents: list[float],
    as_json: bool,
    keys: dict[str, Any] | None = None,
    checked: CheckedPrompts | None = None,
    chances: Sequence[float] = (),
) -> None:
    if as_json:
        print_json(results.to_dict(goal, percents, chances) | (keys or {}))
        return
    ranges = goal_range_table(results, "yield", percents, chances)
    parts: list[Any] = [fit_heading(results), parameter_table(results), ranges]
    if goal:
        parts += [candidate_table(results, [goal]), chance_sentences(results, goal)]
    unchecked = checked.split(results.prompts)[0] if checked else results.prompts
    print_report(*parts, notes=results.notes, prompts=unchecked, warnings=results.alerts)
