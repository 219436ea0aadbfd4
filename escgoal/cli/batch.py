"""`escgoal batch`."""

import sys
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Annotated, Literal

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress
from typer import Option

from data.errors import InputError
from data.files.source import Source
from data.table import StockTable
from escgoal.cli.checkpoints import stopped
from escgoal.cli.methods.options import BasisOption
from escgoal.cli.options import Ages, Device, Fitting, Json, Reading
from escgoal.cli.output import print_json, print_report
from escgoal.reports.topics import batch as region_tables
from escgoal.reviews.batch import Review, RowFolder, review
from escgoal.reviews.region import Region, read_goals
from escgoal.reviews.settings import DEFAULTS, ReviewMethod, ReviewSettings
from escgoal.settings import Settings
from escgoal.stocks.files.archive import write_file
from escgoal.stocks.files.destination import check_output
from escgoal.workers.batching import local_workers
from escgoal.workers.cluster import dask_workers
from escgoal.workers.pool import WAITING_EACH
from models.classical.percentile import MeasurementError, Tiers

WRITERS: dict[str, Callable[[Review], bytes]] = {
    ".xlsx": region_tables.review_excel,
    ".docx": region_tables.review_word,
    ".csv": lambda done: region_tables.full_table(done).to_csv(),
}
FEWEST_FOR_WORKERS = 10
"""Fewer fits than this are done sooner than workers could be started."""


@dataclass(frozen=True)
class Reviewing:
    method: Annotated[Literal["auto", ReviewMethod], Option(help="auto is what each stock's data support.")] = "auto"
    lines: Annotated[bool, Option("--lines", help="Pink salmon: review odd and even years apart.")] = False
    basis: BasisOption = DEFAULTS.basis
    percent: Annotated[float, Option(help="The percent of MSY that a fitted range aims at.")] = DEFAULTS.percent
    probability: Annotated[float, Option(help="The least chance of it within the range, in percent.")] = (
        DEFAULTS.probability
    )
    tiers: Annotated[Tiers, Option(help="Of the percentile approach.")] = DEFAULTS.tiers
    measurement_error: Annotated[MeasurementError | None, Option(help="For the percentile approach.")] = None
    harvest_rate: Annotated[float | None, Option(help="For the percentile approach.")] = None
    drop: Annotated[float, Option(help="The fall that a lower-bound goal should detect.")] = DEFAULTS.drop
    recent: Annotated[int, Option(help="How many escapements show recent performance.")] = DEFAULTS.recent


def batch(
    reading: Reading,
    reviewing: Reviewing,
    ages: Ages,
    fitting: Fitting,
    goals: Annotated[Path | None, Option(help="A table of current goals: stock, lower, upper.")] = None,
    out: Annotated[list[Path] | None, Option(help="Write the review as .xlsx, .docx or .csv. Repeatable.")] = None,
    workers: Annotated[int | None, Option(help="Processes that fit.")] = None,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Run the jobs on this Dask scheduler.")] = None,
    keep: Annotated[Path | None, Option(metavar="FOLDER", help="Keep finished rows here, for later runs too.")] = None,
    fresh: Annotated[bool, Option("--fresh", help="Reuse no row of an earlier run.")] = False,
    device: Device = None,
    as_json: Json = False,
) -> None:
    """Review every stock of a file by the method that its data support. If interrupted, run it again to go on."""
    _check_options(reading, goals, out or [], scheduler, workers or device)
    region = Region.read(reading.sources, reading.options, goals=read_goals(Source.from_path(goals)) if goals else {})
    tables = [table for table in region.tables.values() if isinstance(table, StockTable)]
    if not tables:
        raise InputError(f"No stock could be read. {next(iter(region.tables.values()), '')}")
    spec = fitting.spec(max(tables, key=lambda table: len(table.covariates)), reading.selection, ages.options)
    settings = ReviewSettings.of(spec=spec, own_structure=not fitting.structure, **asdict(reviewing))
    machine = Settings.load(workers=workers, device=device)
    machine.export()
    fits = sum(table.kind != "escapement" for table in tables) if settings.method in ("auto", "fit") else 0
    many = bool(workers) or fits >= FEWEST_FOR_WORKERS
    store = _row_folder(keep, machine, fresh)
    try:
        with _executor(scheduler, machine, many) as (executor, window), _counting() as progress:
            done = review(region, settings, executor=executor, window=window, store=store, progress=progress)
    except (KeyboardInterrupt, CancelledError) as error:
        outcome = "The finished stocks are kept: run the same command to go on." if store else "Nothing was kept."
        raise stopped(error, outcome) from None
    for path in out or ():
        write_file(path, WRITERS[path.suffix.lower()](done))
    _print(done, as_json)
    if store and not keep:
        store.clear()


def _check_options(reading: Reading, goals: Path | None, out: list[Path], scheduler: str | None, local: object) -> None:
    """Refuse before the work, not after it."""
    if reading.stock:
        raise InputError("A batch reviews every stock, so --stock cannot apply. For one stock use `escgoal fit`.")
    if scheduler is not None and local:
        raise InputError("--workers and --device are for this machine, so they cannot go with --scheduler.")
    for path in out:
        check_output(path, "--out", [*reading.files, goals], WRITERS)


def _row_folder(folder: Path | None, machine: Settings, fresh: bool) -> RowFolder | None:
    """A cache that cannot be written costs only the chance to resume. A folder that was asked for must work."""
    try:
        return RowFolder(folder or machine.cache_dir / "reviews", fresh)
    except InputError as error:
        if folder:
            raise
        print(f"escgoal: {error} To be able to resume this review, name another with --keep.", file=sys.stderr)
        return None


@contextmanager
def _executor(scheduler: str | None, machine: Settings, many: bool) -> Iterator[tuple[Executor | None, int]]:
    """Where the jobs run, and how many to have under way."""
    if scheduler is not None:
        with dask_workers(scheduler) as (executor, threads):
            yield executor, 2 * threads
    elif many:
        with local_workers(machine) as executor:
            yield executor, WAITING_EACH
    else:
        yield None, 1


@contextmanager
def _counting() -> Iterator[Callable[[int, int], None]]:
    """A bar on a terminal, else a line for each stock."""
    console = Console(stderr=True)
    columns = *Progress.get_default_columns(), MofNCompleteColumn()
    if not console.is_terminal:
        yield lambda done, total: console.print(f"{done} of {total} stocks done")
        return
    with Progress(*columns, console=console, transient=True) as bar:
        task = bar.add_task("Reviewing", total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def _print(done: Review, as_json: bool) -> None:
    if as_json:
        print_json(done.to_dict())
        return
    resumed = [f"{done.reused} rows come from an earlier run with the same data and settings."] if done.reused else []
    tables = region_tables.review_table(done), *region_tables.remark_tables(done)
    print_report(*tables, region_tables.review_sentence(done), notes=resumed, warnings=done.warnings)
