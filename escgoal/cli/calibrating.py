"""`escgoal calibrate`."""

from dataclasses import asdict, replace
from pathlib import Path
from typing import Annotated

from typer import Option

from data.errors import InputError
from data.prepare.regression import Form
from data.reader import read_stock
from data.table import Calibration
from escgoal.cli.fitting import parse_goal
from escgoal.cli.options import Json, Reading
from escgoal.cli.output import print_json, print_report
from escgoal.methods.calibration import JoinedSeries
from escgoal.reports.table import Table
from escgoal.reports.topics import calibration as report
from escgoal.reports.topics.data import stock_table
from escgoal.stocks.files.archive import write_file
from escgoal.stocks.files.destination import check_output


def calibrate(
    reading: Reading,
    index: Annotated[str, Option(metavar="NAME", help="The old method: a column, or the NAME of index_NAME.")],
    form: Annotated[Form | None, Option(help="The line that fills the years. [default: proportional]")] = None,
    goal: Annotated[
        tuple[float, float] | None,
        Option(metavar="LOWER UPPER", help="A goal in the units of the index, to convert; UPPER may be inf."),
    ] = None,
    out: Annotated[Path | None, Option(help="Write the joined table to this CSV file.")] = None,
    as_json: Json = False,
) -> None:
    """Fit escapement to an index where the two overlap, fill the other years, and convert an old goal."""
    check_output(out, "--out", reading.files, usual_suffix=".csv")
    joined = _joined(reading, index, form)
    old = parse_goal(goal) if goal else None
    converted = joined.convert_goal(old.lower, old.upper) if old else None
    beyond = converted.warnings if converted else ()
    if out:
        write_file(out, stock_table(joined.table).to_csv())
    if as_json:
        result = joined.to_dict()
        print_json(result | {"warnings": [*result["warnings"], *beyond], "goal": converted and asdict(converted)})
        return
    parts: list[Table | str] = [joined.table.name, report.calibration_sentence(joined), report.regression_table(joined)]
    if joined.filled:
        parts.append(report.filled_table(joined))
    if converted:
        parts.append(report.conversion_table(joined, converted))
    print_report(*parts, notes=joined.table.notes, prompts=joined.prompts, warnings=[*joined.alerts, *beyond])


def _joined(reading: Reading, index: str, form: Form | None) -> JoinedSeries:
    """The regression is this command's analysis, so the years that are not chosen are left out of it."""
    reading = replace(reading, calibrate=reading.calibrate or index) if reading.read_like is None else reading
    sources, options, selection = reading.sources, reading.options, reading.selection
    calibration = options.calibration or Calibration.of(index=index)
    if calibration.role != Calibration.of(index=index).role:
        raise InputError(f"--index names {index}, but the table is to be calibrated by {calibration.index}. Keep one.")

    def leaving_out(*years: int) -> JoinedSeries:
        excluded = sorted({*calibration.excluded, *selection.excluded, *years})
        chosen = calibration.but(form=form or calibration.form, excluded=excluded)
        return JoinedSeries(read_stock(sources, options.but(calibration=chosen)))

    joined = leaving_out()
    paired = joined.overlap.years[joined.overlap.paired]
    outside = paired[~selection.keeps(paired)].tolist()
    return leaving_out(*outside) if outside else joined
