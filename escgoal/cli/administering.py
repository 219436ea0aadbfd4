"""`escgoal studies`."""

import sys
from datetime import datetime
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from data.errors import InputError
from escgoal.cli.options import Json
from escgoal.cli.output import print_json, print_report
from escgoal.library.copying import CopiedStudy, copy_studies_in, copy_studies_out
from escgoal.library.listing import ListedStudy, list_studies
from escgoal.reports.table import Cell, Column, Table
from escgoal.settings import Settings


def studies(
    references: Annotated[list[str] | None, Argument(help="Only these studies, by their listed references.")] = None,
    study_dir: Annotated[Path | None, Option(help="The server's folder of studies. [default: as for serve]")] = None,
    links: Annotated[bool, Option("--links", help="Also list the read-only links, which open the studies.")] = False,
    copy_out: Annotated[Path | None, Option(metavar="FOLDER", help="Copy the studies out to this new folder.")] = None,
    copy_in: Annotated[Path | None, Option(metavar="FOLDER", help="Copy them back in, at their old addresses.")] = None,
    replace: Annotated[bool, Option("--replace", help="Also copy in those that differ on the server.")] = False,
    revive: Annotated[bool, Option("--revive", help="Copy in the named studies though they were deleted.")] = False,
    study_quota_mb: Annotated[float | None, Option(help="The server's quota, which copying in keeps to.")] = None,
    as_json: Json = False,
) -> None:
    """List a server's studies, or copy them out as study files and back in."""
    if sum(map(bool, (links, copy_out, copy_in))) > 1:
        raise InputError("Give only one of --links, --copy-out and --copy-in.")
    if not copy_in and (replace or revive or study_quota_mb is not None):
        raise InputError("--replace, --revive and --study-quota-mb need --copy-in FOLDER.")
    folder, chosen = Settings.load(study_dir=study_dir).study_dir, references or ()
    if copy_out:
        _print_copied(copy_studies_out(copy_out, folder, chosen), folder, copy_out, as_json)
    elif copy_in:
        copied = copy_studies_in(copy_in, folder, chosen, replace, revive, study_quota_mb)
        _print_copied(copied, copy_in, folder, as_json)
    else:
        _print_listed(list_studies(folder, chosen, links), folder, as_json)


def _print_listed(listed: list[ListedStudy], folder: Path, as_json: bool) -> None:
    if as_json:
        print_json({"study_dir": str(folder), "studies": [study.to_dict() for study in listed]})
        return
    columns = [Column(title, "text") for title in ("Reference", "Title", "Kind", "Last change", "Last use")]
    columns += [Column("Fits"), Column("MB"), Column("Condition", "text")]
    rows: list[list[Cell]] = [
        [
            study.reference,
            _visible(study.title),
            "review" if study.is_review else "study",
            _local(study.last_change),
            _local(study.last_use),
            study.fits,
            study.size_bytes and study.size_bytes / 1e6,
            study.condition,
        ]
        for study in listed
    ]
    total = sum(study.size_bytes or 0 for study in listed) / 1e6
    table = Table(f"Studies in {folder}", columns, rows, f"{len(listed):,} listed, {total:,.1f} MB in all.")
    problems = [_visible(f"{study.reference}: {problem}") for study in listed for problem in study.problems]
    print_report(table, warnings=problems)
    for study in listed:  # Outside the table, which would fold a link on a narrow screen.
        if study.link:
            print(f"{study.reference}  {study.link}")


def _print_copied(copied: list[CopiedStudy], source: Path, target: Path, as_json: bool) -> None:
    if as_json:
        print_json({"from": str(source), "to": str(target), "copied": [study.to_dict() for study in copied]})
    else:
        columns = [Column(title, "text") for title in ("Reference", "File", "Outcome", "Note")]
        rows = [[c.reference, c.file and _visible(c.file), c.action, _visible(c.message)] for c in copied]
        print_report(Table(f"From {source} to {target}", columns, rows))
    if refused := sum(study.action == "refused" for study in copied):
        print(f"escgoal: {refused} of {len(copied)} could not be copied.", file=sys.stderr)
        raise Exit(1)


def _local(time: datetime | None) -> str | None:
    return f"{time.astimezone():%Y-%m-%d %H:%M}" if time else None


def _visible(text: str) -> str:
    """A visitor's text must not reach the administrator's terminal as control codes."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)
