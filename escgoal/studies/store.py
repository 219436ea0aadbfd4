"""The server's working studies, one folder each.

A study's id is a secret that allows changing it. Its folder is named by the id's hash, which is the read-only link:
the link finds the study, and gives no way back to the id.
"""

import hashlib
import re
import secrets
import shutil
import threading
import time
from contextlib import suppress
from pathlib import Path

from data.errors import InputError
from escgoal.settings import Settings
from escgoal.studies.file import write_atomically
from escgoal.studies.layout import MANIFEST, assemble, parts
from escgoal.studies.study import Study

_DAY = 86_400


class Conflict(Exception):
    """The stored study changed since this revision of it, as when it is open in two tabs."""


def new_id() -> str:
    return secrets.token_urlsafe(24)


def view_token(study_id: str) -> str:
    return hashlib.sha256(study_id.encode(errors="replace")).hexdigest()[:40]


class StudyStore:
    def __init__(self, settings: Settings) -> None:
        self.folder, self.days, self.quota_mb = settings.study_dir, settings.study_days, settings.study_quota_mb
        self._lock = threading.Lock()
        self._swept = 0.0

    def load(self, token: str, touch: bool = False) -> tuple[Study, str]:
        """The study behind a read-only token, and its revision. `touch` restarts its time of retention."""
        folder = self.folder / token
        with self._lock:
            self._sweep()
            if not re.fullmatch(r"[0-9a-f]{40}", token) or not (revision := _revision(folder)):
                raise InputError(
                    f"This link leads to no study. It may be mistyped, or the study went unused for {self.days:g} days."
                )
            if touch:
                with suppress(OSError):
                    (folder / MANIFEST).touch()
            return assemble(lambda name: (folder / name).read_bytes()), revision

    def save(self, study_id: str, study: Study, revision: str | None) -> str:
        """Write what is new, then swap the manifest in, so that a crash leaves the last revision whole."""
        folder = self.folder / view_token(study_id)
        wanted = parts(study)
        with self._lock:
            try:
                self._sweep()
                if _revision(folder) not in (revision, None):
                    raise Conflict
                new = {
                    name: make() for name, make in wanted.items() if name == MANIFEST or not (folder / name).exists()
                }
                if len(new) > 1 or not folder.exists():
                    self._check_quota(sum(map(len, new.values())))
                self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
                folder.mkdir(exist_ok=True)
                for name, content in new.items():
                    write_atomically(folder / name, content)
                for path in folder.iterdir():
                    if path.name not in wanted:
                        path.unlink()
            except OSError as error:
                raise InputError(f"The server cannot write to its disk ({error.strerror}).") from None
        return hashlib.sha256(new[MANIFEST]).hexdigest()

    def delete(self, study_id: str) -> None:
        with self._lock:
            shutil.rmtree(self.folder / view_token(study_id), ignore_errors=True)

    def _studies(self) -> list[Path]:
        """Only folders of our own making: the store's folder may hold other things."""
        return list(self.folder.glob("[0-9a-f]" * 40))

    def _check_quota(self, more: int) -> None:
        used = sum(path.stat().st_size for folder in self._studies() for path in folder.iterdir())
        if used + more > self.quota_mb * 1e6:
            raise InputError(f"The server's space for studies ({self.quota_mb:,g} MB) is full.")

    def _sweep(self) -> None:
        """Remove the studies that have outlived their retention, at most once an hour."""
        now = time.time()
        if now - self._swept < 3600:
            return
        self._swept = now
        for folder in self._studies():
            with suppress(OSError):
                stamp = folder / MANIFEST if (folder / MANIFEST).exists() else folder
                if now - stamp.stat().st_mtime > self.days * _DAY:
                    shutil.rmtree(folder)


def _revision(folder: Path) -> str | None:
    try:
        return hashlib.sha256((folder / MANIFEST).read_bytes()).hexdigest()
    except (OSError, ValueError):
        return None
