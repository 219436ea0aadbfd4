"""Taking new data into a study: the same model is fitted again, and the change is accounted for."""

from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

from data.errors import InputError
from data.files.source import Readable, Source
from data.prepare.changes import TableChanges
from data.table import StockTable, format_years
from escgoal.checks.refits import run_all
from escgoal.fits.fitting import Progress
from escgoal.fits.record import FitRecord
from escgoal.stocks.new_data import new_data
from escgoal.stocks.study import MAX_FITS, Study
from escgoal.stocks.what_changed import WhatChanged, starting_point, what_changed, with_changes
from escgoal.workers.worker import fit_job

_UNPOOLED = (
    "The last fit was pooled, and the new one is of this stock by itself. Pool the stocks again once all are updated."
)


@dataclass(frozen=True)
class Updated:
    """The updated `study`, how its `data` changed, `notes` on how they were taken, and the `changes` to its answer."""

    study: Study
    data: TableChanges
    notes: tuple[str, ...]
    changes: WhatChanged | None
    """None if the study has no fit, or the data are as they were."""

    def to_dict(self) -> dict[str, Any]:
        """The JSON object that `escgoal update --json` prints."""
        return {
            "added_years": list(self.data.added_years),
            "completed_years": list(self.data.completed_years),
            "revised_values": len(self.data.revisions),
            "revisions": [revision._asdict() for revision in self.data.revisions],
            **(self.changes.to_dict() if self.changes else {"S_msy": None}),
            "notes": list(self.notes),
            "warnings": self.study.results().warnings if self.changes else [],
        }


def update(
    study: Study,
    *files: Readable,
    last_year: int | None = None,
    same_stock: bool = False,
    restore_broods: bool = False,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Updated:
    """The `study` with the data of these `files`, which hold the whole table or only some years, and a new fit.

    The fit has the active one's settings, with `last_year` as the last of its years if that is given. Data that revise
    many escapements are refused, unless you say that they are of the `same_stock`. With `restore_broods`, those that
    were excluded, and of which more has since returned, are used again. The fits run on `executor` (default: in this
    process), and `progress` is told each stage and the share that is done.
    """
    fitted, spec = study.fit().record.spec if study.fits else None, study.choices.spec
    if fitted and not fitted.pool:
        spec = fitted.with_sources_of(spec)
    if last_year is not None:
        spec = spec.but(years=spec.years.but(last=last_year))
    unchanged = fitted and spec.fits_like(study.choices.spec if fitted.pool else fitted)
    study = study.choosing(spec=spec)
    new = new_data(study, tuple(Source.of(file, study.choices.read_options.encoding) for file in files))
    if new.doubt and not same_stock:
        raise InputError(f"{new.doubt} If they are this stock's, say so (on the command line, --same-stock).")
    study, notes = new.applied_to(study, restore_broods), (*new.notes, *_on_returned(new.returned, restore_broods))
    if not study.fits or (unchanged and not new.changes and not (restore_broods and new.returned)):
        return Updated(study, new.changes, notes, None)
    record = _refit(study, new.table, executor, progress)
    study = study.with_fit(record)
    changes = what_changed(study, executor, progress) if starting_point(study) else None
    notes += (_UNPOOLED,) * bool(fitted and fitted.pool)
    return Updated(with_changes(study, changes) if changes else study, new.changes, notes, changes)


def _on_returned(years: tuple[int, ...], restored: bool) -> list[str]:
    said = f"The broods of {format_years(years)} were left out, and more of them has since returned."
    advice = (
        "They are used again." if restored else "They are still left out. To use them, update with --restore-broods."
    )
    return [f"{said} {advice}"] if years else []


def _refit(study: Study, table: StockTable, executor: Executor | None, progress: Progress | None) -> FitRecord:
    if len(study.fits) >= MAX_FITS:
        raise InputError(f"A study holds at most {MAX_FITS} fits. Remove one in the Checks step.")
    ((_, record),) = run_all(fit_job, [(table, study.choices.spec)], "fits", executor, progress)
    if isinstance(record, InputError):
        raise record
    return record
