"""A batch: every stock's job through a standard executor, with finished rows kept on disk to resume from."""

import hashlib
import json
from collections.abc import Callable
from concurrent.futures import CancelledError, Executor
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from data.errors import InputError
from data.questions import listed
from escgoal.answers.answer import FIT
from escgoal.answers.making import choose_method, make_answer
from escgoal.methods.series_choice import refusal_of
from escgoal.reviews.region import Region, ReviewedStock
from escgoal.reviews.rows import Row
from escgoal.reviews.settings import DEFAULTS, ReviewSettings
from escgoal.stocks.files.archive import write_file
from escgoal.stocks.files.destination import try_writing_in
from escgoal.stocks.files.disk import patiently
from escgoal.stocks.study import NamedFit, Study
from escgoal.version import versions
from escgoal.workers.batching import run_many
from escgoal.workers.worker import fit_job
from models.numbers import stated_percent
from models.structures import validate


class RowFolder:
    """A file for each row, named by its job's key, so that no row can stand in for another job's."""

    def __init__(self, folder: Path, fresh: bool = False) -> None:
        """With `fresh`, rows that are already there are made again."""
        self._folder, self._fresh = folder, fresh
        self._seen: set[Path] = set()
        try:
            folder.mkdir(parents=True, exist_ok=True)
            try_writing_in(folder)
        except OSError as error:
            raise InputError(f"{folder} cannot hold the finished rows: {error.strerror}.") from None

    def get(self, key: str, /) -> Row | None:
        self._seen.add(path := self._path(key))
        try:
            return None if self._fresh else Row.model_validate_json(path.read_bytes())
        except (OSError, ValueError):
            return None

    def __setitem__(self, key: str, row: Row, /) -> None:
        write_file(self._path(key), row.model_dump_json().encode())

    def clear(self) -> None:
        """Remove this review's rows, and leave any other's."""
        for path in self._seen:
            patiently(path.unlink, missing_ok=True)

    def _path(self, key: str) -> Path:
        return self._folder / f"{key}.json"


@dataclass(frozen=True, eq=False)
class Review:
    """A `region` reviewed with these `settings`: one of the `rows` for each of the `stocks`."""

    region: Region
    settings: ReviewSettings
    stocks: tuple[ReviewedStock, ...]
    rows: tuple[Row, ...]
    reused: int = 0
    """How many rows came from an earlier run of the same jobs."""
    outdated: bool = False
    """Whether its rows were saved by a version whose results have since been corrected."""

    @property
    def warnings(self) -> list[str]:
        """Those that concern the review as a whole."""
        unconverged = [row.name for row in self.rows if row.converged is False]
        lists = {
            "Goals that match no stock": self.region.unmatched_goals(),
            "Stocks that could not be reviewed": [row.name for row in self.rows if row.method is None],
            "Fits that did not converge, whose numbers cannot be trusted": unconverged,
        }
        warnings = [f"{what}: {listed(names, 20)}." for what, names in lists.items() if names]
        if (chance := self.settings.probability) <= 1:
            warnings.append(
                f"The chance is in percent, so these ranges have a {chance:g}% chance, not {stated_percent(chance)}."
            )
        if self.outdated:
            warnings.append(
                "This review was saved by an earlier version, which could fit incomplete broods as whole, understated "
                "mean recruitment under a random walk, and lacked some warnings. Review the stocks again."
            )
        return warnings

    def study(self, index: int) -> Study:
        """The stock of row `index` as a study, set up so that fitting its spec gives the row's numbers."""
        return self.region.study(self.stocks[index], self.settings).choosing(candidate=self.rows[index].goal)

    def to_dict(self) -> dict[str, Any]:
        """The JSON object that `escgoal batch --json` prints."""
        return {
            "settings": self.settings.model_dump(mode="json"),
            "stocks": [row.model_dump(mode="json") for row in self.rows],
            "unmatched_goals": self.region.unmatched_goals(),
            "reused": self.reused,
            "warnings": self.warnings,
        }


def review_stock(stock: ReviewedStock, settings: ReviewSettings) -> Row:
    """The job that a worker runs. If the stock's data support no method, the row says why."""
    if (table := stock.table) is None:
        return Row.failed(stock.name, stock.fault, stock.current_goal)
    own, method = stock.settings(settings), str(settings.method)
    if method == "auto":
        method = choose_method(table, own, has_fit=False, can_fit=True)
    try:
        record = fit_job(table, own.spec) if method == FIT else None
        fit = NamedFit(record.spec.title, record) if record else None
        found = make_answer(method, table, own, fit, probability=settings.probability)
    except InputError as error:
        return Row.failed(stock.name, str(error), stock.current_goal)
    row = Row.of_answer(stock.name, found, settings.recent)
    if settings.method == "auto" and row.method not in (FIT, None) and table.kind != "escapement":
        passed_over = f"No spawner-recruit fit. {refusal_of(validate, table, own.spec)}"
        return row.but(warnings=(passed_over, *row.warnings))
    return row


def job_key(stock: ReviewedStock, settings: ReviewSettings) -> str:
    """A digest of all that a row depends on."""
    job = [stock.model_dump(mode="json"), settings.model_dump(mode="json"), versions()]
    return hashlib.sha256(json.dumps(job).encode()).hexdigest()


def review(
    region: Region,
    settings: ReviewSettings = DEFAULTS,
    *,
    executor: Executor | None = None,
    window: int = 4,
    store: dict[str, Row] | RowFolder | None = None,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> Review:
    """Review every stock of the `region` with these `settings`; one that fails gets a row that says why.

    Jobs go to `executor`, `window` at a time, or else run in this process. Each finished row is put in `store` by
    its job's key, and one already there is not made again. `progress` is told how many are done, and of how many.
    """
    stocks, store = region.stocks(settings), {} if store is None else store
    keys = [job_key(stock, settings) for stock in stocks]
    rows = {index: row for index, key in enumerate(keys) if (row := store.get(key))}
    reused = len(rows)
    jobs = [(index, (stock, settings)) for index, stock in enumerate(stocks) if index not in rows]
    progress(reused, len(stocks))
    with closing(run_many(executor, review_stock, jobs, window)) as finished:
        for index, future in finished:
            try:
                rows[index] = future.result()
            except CancelledError:
                raise
            except Exception as error:
                # Not stored: a worker that died or ran out of time may do better in the next run.
                why = str(error) if isinstance(error, InputError) else f"Failed unexpectedly: {error!r:.200}"
                rows[index] = Row.failed(stocks[index].name, why, stocks[index].current_goal)
            else:
                store[keys[index]] = rows[index]
            progress(len(rows), len(stocks))
    return Review(region, settings, tuple(stocks), tuple(rows[index] for index in range(len(stocks))), reused)
