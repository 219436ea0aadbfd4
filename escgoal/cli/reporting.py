"""`escgoal report`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from data.errors import InputError
from escgoal.cli.options import Json
from escgoal.cli.output import print_json, print_report
from escgoal.reports.documents.formats import format_of, save_report
from escgoal.reports.documents.subject import SECTION, ReportSettings
from escgoal.studies.file import open_study


def report(
    study: Annotated[Path, Argument(help="A study file.")],
    out: Annotated[Path, Option(metavar="FILE", help="A .docx, .xlsx or .html report, or a .zip of print figures.")],
    name: Annotated[str | None, Option("--fit", help="Which of its fits. [default: the active one]")] = None,
    previous_through: Annotated[
        int | None, Option(metavar="YEAR", help="The previous analysis's last brood; those up to it are drawn hollow.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Write a study's report, without refitting."""
    kind, opened = format_of(out), open_study(study)
    if out.exists() and out.samefile(study):
        raise InputError(f"--out must not be the study itself; got {out}.")
    if previous_through is not None:
        if not opened.previous:
            raise InputError("--previous-through needs a study that holds a previous analysis.")
        settings = ReportSettings.of(previous_through=previous_through).model_dump(mode="json")
        opened = opened.choosing(sections={**opened.choices.sections, SECTION: settings})
    save_report(opened, out, name)
    fit, warnings = (opened.fit(name).name, opened.results(name).warnings) if opened.fits else (None, [])
    if as_json:
        print_json({"file": str(out), "format": kind, "fit": fit, "warnings": warnings})
    else:
        print_report(f"Wrote {out}, for {f'the fit {fit}' if fit else 'escapements alone'}.", warnings=warnings)


COMMANDS = (report,)
