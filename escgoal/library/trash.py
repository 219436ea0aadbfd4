"""Deleted studies. A study's folder is renamed, and later emptied, but stays so that no tab can write it again."""

import os
import time
from pathlib import Path

from data.errors import InputError
from escgoal.stocks.files.disk import patiently
from escgoal.stocks.files.parts import MANIFEST

DELETED = ".deleted"
UNDO_DAYS = 30


def discard(folder: Path) -> None:
    marker = folder.with_suffix(DELETED)
    if folder.exists():
        if marker.exists():  # An older release saved the study again after it was deleted.
            empty(marker)
            patiently(marker.rmdir)
        os.utime(folder)  # From this the days are counted.
        patiently(folder.rename, marker)  # One step, which needs no free space.
    marker.mkdir(exist_ok=True)


def deleted_at(folder: Path) -> float | None:
    """When the study was deleted, in seconds since 1970, if it can still be restored."""
    marker = folder.with_suffix(DELETED)
    try:
        (marker / MANIFEST).stat()
        when = marker.stat().st_mtime
    except (FileNotFoundError, NotADirectoryError):
        return None
    return when if time.time() - when < UNDO_DAYS * 86_400 else None


def take_back(folder: Path) -> None:
    if not deleted_at(folder):
        raise InputError(f"It cannot be restored: it was deleted for good, or more than {UNDO_DAYS} days ago.")
    patiently(folder.with_suffix(DELETED).rename, folder)
    os.utime(folder / MANIFEST)  # Otherwise a limit on days without use might remove it at once.


def empty(marker: Path) -> None:
    if marker.exists():
        patiently((marker / MANIFEST).unlink, missing_ok=True)  # First, so that half a study is never restored.
        for path in marker.iterdir():
            patiently(path.unlink)
