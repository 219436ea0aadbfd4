"""`escgoal report`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from data.errors import InputError
from escgoal.answers.contents import CHECKS, STATUS, TITLES
from escgoal.answers.making import GROUNDS
from escgoal.answers.settings import Policy
from escgoal.cli.options import Json
from escgoal.cli.output import file_keys, print_json, print_report
from escgoal.comparisons.previous import with_last_brood
from escgoal.reports import formats
from escgoal.reports.topics.decision import departure_sentence
from escgoal.reviews.fishery import FisherySettings
from escgoal.reviews.settings import ReviewSettings
from escgoal.reviews.stock_list import name_of
from escgoal.stocks.answering import departures
from escgoal.stocks.files.archive import read_study_file, write_file
from escgoal.stocks.files.destination import check_output
from escgoal.stocks.previous import previous_of
from escgoal.stocks.study import Study, present_table

_OF_A_REVIEW = {"docx": "memo", "html": "deck"}
Checks = Annotated[
    list[str] | None,
    Option("--check", metavar="NAME", help=f"Include just these checks: {', '.join(CHECKS)}. Repeatable."),
]
PolicyOption = Annotated[Policy | None, Option(help="The region's, which decides the rule of status.")]
BothBases = Annotated[bool, Option("--both-bases", help="In the full report: the median and mean bases side by side.")]


def report(
    study: Annotated[list[Path], Argument(help="A study file; or several, for a review.")],
    out: Annotated[
        Path, Option(metavar="FILE", help="A .docx, .xlsx or .html report, .pptx slides, or a .zip of print figures.")
    ],
    name: Annotated[
        str | None, Option("--fit", help="Which of its fits. [default: the recommendation's, or the active one]")
    ] = None,
    previous_through: Annotated[
        int | None, Option(metavar="YEAR", help="The last brood of published values or imported draws.")
    ] = None,
    as_json: Json = False,
    memo: Annotated[bool, Option("--memo", help="With .docx: the two-page decision memo.")] = False,
    deck: Annotated[bool, Option("--deck", help="With .html: the slides, as one offline file.")] = False,
    template: Annotated[
        Path | None, Option(metavar="FILE", help="An agency's .docx or .dotx to take styles from.")
    ] = None,
    method: Annotated[
        list[str] | None, Option(metavar="NAME", help=f"Report just these methods: {', '.join(TITLES)}. Repeatable.")
    ] = None,
    both_bases: BothBases = False,
    review: Annotated[str | None, Option(metavar="TITLE", help="Write the memo or slides of a review.")] = None,
    harvest_percent: Annotated[
        int | None, Option(help="In a review's memo: the trade-off of this one harvest rate on all the stocks.")
    ] = None,
    check: Checks = None,
    policy: PolicyOption = None,
    draft: Annotated[bool, Option("--draft", help="Of today's answer, and not of the recommendation.")] = False,
    version: Annotated[
        int | None, Option("--recommendation", metavar="N", help="Which version of it, from 1. [default: the latest]")
    ] = None,
) -> None:
    """Write the report, memo or slides of a study or a review. A recommendation's are as they were recorded."""
    studies = [read_study_file(path) for path in study]
    for own in studies:
        check_output(out, "--out", [*study, template], formats.SUFFIXES, study=own)
    format, styles = _format(out, memo, deck), formats.read_template(template)
    is_review = review is not None or len(studies) > 1
    if (method or both_bases) and (is_review or format in formats.SHORT):
        raise InputError("--method and --both-bases are for the full report of one stock.")
    if harvest_percent is not None and not (is_review and format in ("docx", "memo")):
        raise InputError("--harvest-percent is for the Word memo of a review.")
    if is_review:
        if (name, previous_through, version) != (None, None, None) or draft:
            raise InputError("--fit, --previous-through, --draft and --recommendation are for one stock, not a review.")
        format, about = _OF_A_REVIEW.get(format, format), f"a review of {len(studies)}"
        title, settings = review or "Escapement goal review", _review_settings(studies, check, policy)
        fishery = FisherySettings.of(harvest_percent=harvest_percent or 0, in_memo=harvest_percent is not None)
        content = formats.review_report(title, studies, format, settings, template=styles, fishery=fishery)
        fit, state = None, {}
        warnings = [f"{name_of(own)}: {text}" for own in studies for text in (*own.unreadable, *_departure(own))]
    else:
        if previous_through is not None and not previous_of(studies[0]):
            raise InputError("--previous-through needs a study that holds a previous analysis.")
        opened = with_last_brood(studies[0], previous_through).choosing(policy=policy)
        is_draft = draft or previous_through is not None or policy not in (None, studies[0].choices.policy)
        chosen = formats.chosen_documents(
            opened, name, method or None, both_bases or None, check or None, is_draft, version
        )
        content, found = formats.written(chosen, format, styles), chosen.answer
        fit, state = found.fit_name or None, {"draft": chosen.is_draft}
        about = f"the fit {fit}" if fit else GROUNDS.get(found.method, "the recorded analysis").lower()
        about += ", as a draft" if chosen.is_draft else ", as it was recommended"
        warnings = [*opened.unreadable, *found.warnings, *(prompt.text for prompt in found.prompts)]
        if not chosen.is_draft:
            warnings += (
                [f"This recommendation was {chosen.mark}."] if chosen.mark else _departure(opened) * (not version)
            )
        elif opened.recommendation and not draft:
            warnings.append("The flags ask for other contents than the recommendation has, so this is a draft.")
    write_file(out, content)
    if as_json:
        written = {"file": str(out), "format": format, "fit": fit, "warnings": warnings, **state}
        print_json(written | file_keys([text for own in studies for text in own.unreadable]))
    else:
        print_report(f"Wrote {out}, for {about}.", warnings=warnings)


def _review_settings(studies: list[Study], checks: list[str] | None, policy: Policy | None) -> ReviewSettings:
    if set(checks or ()) - {STATUS}:
        raise InputError(f"A review takes only --check {STATUS}. Each stock's other checks go with its recommendation.")
    if checks and not any((policy or own.choices.policy) in ("alaska", "canada") for own in studies):
        raise InputError(f"--check {STATUS} needs --policy alaska or --policy canada.")
    return ReviewSettings(policy=policy, status=bool(checks))


def _departure(study: Study) -> list[str]:
    changed = departures(study, present_table(study))
    return [departure_sentence(changed)] if changed else []


def _format(out: Path, memo: bool, deck: bool) -> str:
    format = formats.format_of(out)
    if memo and format != "docx":
        raise InputError(f"--memo writes a Word file, so --out must end in .docx; got {out.name}.")
    if deck and format not in ("html", "pptx"):
        raise InputError(f"--deck writes slides, so --out must end in .html or .pptx; got {out.name}.")
    return "memo" if memo else "deck" if deck and format == "html" else format
