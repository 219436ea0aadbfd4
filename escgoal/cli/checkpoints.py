"""`--save` for a command that refits, whose finished work must outlast an interruption."""

import sys
import time
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from pathlib import Path

from typer import Exit

from data.errors import InputError
from data.identity import same_table
from escgoal.comparisons.usual_set import missing_specs
from escgoal.stocks.files.archive import study_or_none
from escgoal.stocks.files.merging import Saved, are_related, save_work, with_work_of
from escgoal.stocks.study import MAX_FITS, Study

SECONDS_BETWEEN_SAVES = 30
"""The most work that is lost if the process is killed outright, besides the refits under way."""


class Checkpoints:
    def __init__(self, path: Path | None, opened: Study) -> None:
        """`opened` is the study as its file holds it. Without a path, nothing is saved."""
        self._path, self._opened = path, opened
        self._unsaved: Study | None = None
        self._saved_at = time.monotonic()
        self.saved: Saved | None = None

    def resume(self, study: Study, usual: bool = False) -> Study:
        """The study with what an earlier run saved of it, under another name too. `usual` takes its usual set."""
        there = study_or_none(self._path) if self._path else None
        if not there or not are_related(study, there):
            return study
        base = study.fit().record
        wanted = missing_specs(base, study.fits) if usual else []
        fits = {
            wanted.index(fit.record.spec): fit
            for fit in there.fits
            if fit.record.spec in wanted and same_table(fit.record.table, base.table)
        }
        return with_work_of(study, there, tuple(fits.values())[: MAX_FITS - len(study.fits)])

    def update(self, study: Study) -> None:
        self._unsaved = study
        if time.monotonic() - self._saved_at >= SECONDS_BETWEEN_SAVES:
            with suppress(InputError):  # The work goes on, and the last save reports the fault if it lasts.
                self._save()

    @contextmanager
    def saving(self) -> Iterator[None]:
        """Save what was last given to `update`, however the block ends."""
        try:
            try:
                yield
            finally:
                self._save()
        except (KeyboardInterrupt, CancelledError) as error:
            if self.saved:
                outcome = f"{self.saved.message} What was finished is kept: run the same command to go on."
            else:
                outcome = "Nothing new was finished." if self._path else "With --save, finished refits are kept."
            raise stopped(error, outcome) from None
        except Exception:
            if self.saved:
                print(f"escgoal: {self.saved.message}", file=sys.stderr)
            raise

    def _save(self) -> None:
        if self._path and self._unsaved:
            saved = save_work(self._unsaved, self._path, self._opened)
            # What the user must hear is what became of the file that was there before.
            if not self.saved or saved.earlier_file:
                self.saved = saved
            self._unsaved, self._saved_at = None, time.monotonic()


def stopped(error: BaseException, outcome: str) -> Exit:
    """Say why the work ended early and what is left of it, and give the exit to raise."""
    interrupted = isinstance(error, KeyboardInterrupt)
    print(f"escgoal: {'Interrupted' if interrupted else 'The workers were lost'}. {outcome}", file=sys.stderr)
    return Exit(130 if interrupted else 1)
