"""Finished rows on disk, from which an interrupted command goes on."""

from pathlib import Path

from data.errors import InputError
from escgoal.region.rows import Row
from escgoal.studies.destination import try_writing_in
from escgoal.studies.file import write_file
from escgoal.studies.held import patiently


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
