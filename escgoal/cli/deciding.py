"""`escgoal recommend` and `escgoal update`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import escgoal
from data.goals import GoalKind
from escgoal.cli.fitting import parse_goal
from escgoal.cli.options import Json
from escgoal.cli.output import file_keys, print_json, print_report, print_saved, stages
from escgoal.reports.topics import decision as report
from escgoal.stocks.files.archive import SUFFIX, read_study_file
from escgoal.stocks.files.destination import check_output
from escgoal.stocks.files.merging import save_step
from escgoal.stocks.recommendation import Action
from escgoal.stocks.recommending import GROUNDS

StudyFile = Annotated[Path, Argument(help="A study file, which is saved again.")]


def recommend(
    study: StudyFile,
    kind: Annotated[GoalKind, Option("--type", help="The type of goal.")],
    action: Annotated[Action, Option(help="What is to be done with the goal.")],
    rationale: Annotated[str, Option(help="Why.")],
    goal: Annotated[
        tuple[float, float] | None,
        Option(metavar="LOWER UPPER", help="UPPER may be inf. [default: the goal that is kept]"),
    ] = None,
    target: Annotated[float | None, Option(help="An escapement within the goal to manage for.")] = None,
    author: str = "",
    method: Annotated[
        str | None, Option(help=f"What it rests on: {', '.join(GROUNDS)}. [default: the active fit, or percentile]")
    ] = None,
    as_json: Json = False,
) -> None:
    """Record a recommendation in a study, with the analysis that it rests on. Earlier ones stay."""
    opened = read_study_file(study)
    check_output(study, "The study", usual_suffix=SUFFIX)
    bounds = parse_goal(goal) if goal else None
    done = escgoal.recommend(
        opened, kind, action, bounds, rationale=rationale, author=author, target=target, method=method
    )
    made, saved = done.choices.recommendations[-1], save_step(done, study, opened)
    if as_json:
        print_json(
            {"recommendation": made.to_dict(), "warnings": made.grounds.warnings} | file_keys(opened.unreadable, saved)
        )
    else:
        print_report(made.sentence, f"{made.byline} {made.grounds.analysis}", warnings=made.grounds.warnings)
        print_saved(saved)


def update(
    study: StudyFile,
    files: Annotated[list[Path], Argument(help="The whole table again, or only the new and revised years.")],
    last_year: Annotated[int | None, Option(help="The last year to use. [default: as in the active fit]")] = None,
    same_stock: Annotated[bool, Option("--same-stock", help="Accept data that revise many escapements.")] = False,
    as_json: Json = False,
) -> None:
    """Take new data into a study, fit its model again, and say what changed since the last review."""
    opened = read_study_file(study)
    check_output(study, "The study", files, usual_suffix=SUFFIX)
    with stages() as progress:
        done = escgoal.update(opened, *files, last_year=last_year, same_stock=same_stock, progress=progress)
    saved = save_step(done.study, study, opened)
    if as_json:
        print_json(done.to_dict() | file_keys(opened.unreadable, saved))
        return
    print_report(done.data.sentence, *([report.revisions_table(done.data)] if done.data.revisions else []))
    if done.changes:
        print_report(report.change_sentence(done.changes), report.change_table(done.changes))
    print_report(notes=done.notes, warnings=done.study.results().alerts if done.changes else ())
    print_saved(saved)
