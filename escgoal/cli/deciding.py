"""`escgoal recommend` and `escgoal update`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import escgoal
from data.errors import InputError
from data.goals import GoalKind
from escgoal.answers.contents import TITLES
from escgoal.answers.making import GROUNDS
from escgoal.cli.fitting import parse_goal
from escgoal.cli.options import Json
from escgoal.cli.output import file_keys, print_json, print_report, print_saved, stages
from escgoal.cli.reporting import BothBases, Checks, PolicyOption
from escgoal.reports.record import asking_for
from escgoal.reports.topics import decision as report
from escgoal.stocks.files.archive import SUFFIX, read_study_file
from escgoal.stocks.files.destination import check_output
from escgoal.stocks.files.merging import save_step
from escgoal.stocks.recommendation import Action, fates
from escgoal.stocks.what_changed import title_of_changes

StudyFile = Annotated[Path, Argument(help="A study file, which is saved again.")]


def recommend(
    study: StudyFile,
    kind: Annotated[GoalKind | None, Option("--type", help="The type of goal.")] = None,
    action: Annotated[Action | None, Option(help="What is to be done with the goal.")] = None,
    rationale: Annotated[str | None, Option(help="Why.")] = None,
    goal: Annotated[
        tuple[float, float] | None,
        Option(metavar="LOWER UPPER", help="UPPER may be inf. [default: the goal that is kept]"),
    ] = None,
    target: Annotated[float | None, Option(help="An escapement within the goal to manage for.")] = None,
    author: str = "",
    method: Annotated[
        str | None,
        Option(help=f"What it rests on: {', '.join(GROUNDS)}. [default: the active fit, or else risk or percentile]"),
    ] = None,
    as_json: Json = False,
    check: Checks = None,
    policy: PolicyOption = None,
    also: Annotated[
        list[str] | None, Option(metavar="NAME", help=f"Its full report also holds: {', '.join(TITLES)}. Repeatable.")
    ] = None,
    both_bases: BothBases = False,
    reply: Annotated[
        list[str] | None, Option(metavar="KEY=TEXT", help="Your sentence on the caution with this key. Repeatable.")
    ] = None,
    withdraw: Annotated[bool, Option("--withdraw", help="Withdraw the recommendation on record.")] = False,
    adopted: Annotated[
        int | None, Option(metavar="YEAR", help="Note that the Board adopted it, from this year.")
    ] = None,
) -> None:
    """Record a recommendation with its answer and documents, in place of any that is open. Every version stays."""
    opened = read_study_file(study)
    check_output(study, "The study", usual_suffix=SUFFIX)
    if withdraw or adopted is not None:
        entries = kind, action, rationale, goal, target, author, method, check, policy, also, both_bases, reply
        if any(entries) or (withdraw and adopted is not None):
            raise InputError("--withdraw and --adopted are for the recommendation on record, so each stands alone.")
        done = escgoal.withdraw(opened) if adopted is None else escgoal.adopt(opened, adopted)
    elif kind is None or action is None or rationale is None:
        raise InputError("A recommendation needs --type, --action and --rationale.")
    else:
        done = escgoal.recommend(
            asking_for(opened.choosing(policy=policy), also or None, both_bases or None),
            kind,
            action,
            parse_goal(goal) if goal else None,
            rationale=rationale,
            author=author,
            target=target,
            method=method,
            checks=check or None,
            replies=dict(map(_key_and_text, reply or ())),
        )
    versions, saved = done.choices.recommendations, save_step(done, study, opened)
    made, fate = versions[-1], fates(versions, done.choices.goal_history)[-1]
    if as_json:
        said = {"recommendation": made.to_dict(), "version": len(versions), "state": fate}
        return print_json(said | {"warnings": made.grounds.warnings} | file_keys(opened.unreadable, saved))
    cautions = [f"{caution} [{caution.key}]" for caution in made.grounds.warnings]
    state = f"Version {len(versions)} is {fate}."
    print_report(made.sentence, f"{made.byline} {made.grounds.analysis}", state, warnings=cautions)
    print_saved(saved)


def _key_and_text(reply: str) -> tuple[str, str]:
    key, equals, text = reply.partition("=")
    if not equals:
        raise InputError(f"--reply takes a caution's key and a sentence, as KEY=TEXT; got {reply!r:.60}.")
    return key.strip(), text


def update(
    study: StudyFile,
    files: Annotated[list[Path], Argument(help="The whole table again, or only the new and revised years.")],
    last_year: Annotated[int | None, Option(help="The last year to use. [default: as in the active fit]")] = None,
    same_stock: Annotated[bool, Option("--same-stock", help="Accept data that revise many escapements.")] = False,
    as_json: Json = False,
    restore_broods: Annotated[
        bool, Option("--restore-broods", help="Use again the excluded broods of which more has since returned.")
    ] = False,
) -> None:
    """Take new data into a study, fit its model again, and say what changed."""
    opened = read_study_file(study)
    check_output(study, "The study", files, usual_suffix=SUFFIX)
    with stages() as progress:
        done = escgoal.update(
            opened, *files, last_year=last_year, same_stock=same_stock, restore_broods=restore_broods, progress=progress
        )
    saved = save_step(done.study, study, opened)
    if as_json:
        print_json(done.to_dict() | file_keys(opened.unreadable, saved))
        return
    print_report(done.data.sentence, *([report.revisions_table(done.data)] if done.data.revisions else []))
    if done.changes:
        print_report(
            report.change_sentence(done.changes), report.change_table(done.changes, title_of_changes(done.study))
        )
    print_report(notes=done.notes, warnings=done.study.results().alerts if done.changes else ())
    print_saved(saved)
