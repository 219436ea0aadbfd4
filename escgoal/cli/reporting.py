"""`escgoal report`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from data.errors import InputError
from escgoal.cli.options import Json
from escgoal.cli.output import file_keys, print_json, print_report
from escgoal.comparisons.previous import with_last_brood
from escgoal.reports import formats
from escgoal.reports.documents.contents import TITLES, with_contents
from escgoal.reports.documents.subject import Subject, presented
from escgoal.reviews.fishery import FisherySettings
from escgoal.reviews.stock_list import name_of
from escgoal.stocks.files.archive import read_study_file, write_file
from escgoal.stocks.files.destination import check_output
from escgoal.stocks.previous import previous_of
from escgoal.stocks.study import Study

_OF_A_REVIEW = {"docx": "memo", "html": "deck"}


def report(
    study: Annotated[list[Path], Argument(help="A study file; or several, for a review.")],
    out: Annotated[
        Path, Option(metavar="FILE", help="A .docx, .xlsx or .html report, .pptx slides, or a .zip of print figures.")
    ],
    name: Annotated[str | None, Option("--fit", help="Which of its fits. [default: the active one]")] = None,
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
    both_bases: Annotated[bool, Option("--both-bases", help="Give the median and mean bases side by side.")] = False,
    review: Annotated[str | None, Option(metavar="TITLE", help="Write the memo or slides of a review.")] = None,
    harvest_percent: Annotated[
        int | None, Option(help="In a review's memo: the trade-off of this one harvest rate on all the stocks.")
    ] = None,
) -> None:
    """Write a study's report, memo or slides, or those of a review, without refitting."""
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
        if name is not None or previous_through is not None:
            raise InputError("--fit and --previous-through are for one stock, not a review.")
        format, fit, about = _OF_A_REVIEW.get(format, format), None, f"a review of {len(studies)}"
        title = review or "Escapement goal review"
        fishery = FisherySettings.of(harvest_percent=harvest_percent or 0, in_memo=harvest_percent is not None)
        content = formats.review_report(title, studies, format, template=styles, fishery=fishery)
        warnings = [f"{name_of(own)}: {text}" for own in studies for text in own.unreadable]
    else:
        if previous_through is not None and not previous_of(studies[0]):
            raise InputError("--previous-through needs a study that holds a previous analysis.")
        opened = with_contents(with_last_brood(studies[0], previous_through), method or None, both_bases or None)
        content = formats.report(opened, format, name, template=styles)
        fit, warnings = _reported_fit(opened, format, name)
        about = f"the fit {fit}" if fit else "escapements alone"
    write_file(out, content)
    if as_json:
        written = {"file": str(out), "format": format, "fit": fit, "warnings": warnings}
        print_json(written | file_keys([text for own in studies for text in own.unreadable]))
    else:
        print_report(f"Wrote {out}, for {about}.", warnings=warnings)


def _format(out: Path, memo: bool, deck: bool) -> str:
    format = formats.format_of(out)
    if memo and format != "docx":
        raise InputError(f"--memo writes a Word file, so --out must end in .docx; got {out.name}.")
    if deck and format not in ("html", "pptx"):
        raise InputError(f"--deck writes slides, so --out must end in .html or .pptx; got {out.name}.")
    return "memo" if memo else "deck" if deck and format == "html" else format


def _reported_fit(study: Study, format: str, name: str | None) -> tuple[str | None, list[str]]:
    """Its name, if the document is of a fit, and the warnings."""
    if format in formats.SHORT:
        stock = presented(study, name)
        fit, warnings = (stock.fit_name, stock.results.warnings) if isinstance(stock, Subject) else (None, [])
    else:
        fit, warnings = (study.fit(name).name, study.results(name).warnings) if study.fits else (None, [])
    return fit, [*study.unreadable, *warnings]
