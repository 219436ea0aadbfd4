"""The server's working studies, one folder each.

A study's id is a secret that allows changing it. Its folder is named by the id's hash, which is the read-only link:
the link finds the study, and gives no way back to the id.
"""

import fnmatch
import hashlib
import json
import os
import re
import secrets
import shutil
import sys
import time
from collections.abc import Container, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from data.errors import InputError
from escgoal.library.locking import FolderLock
from escgoal.library.missing_parts import Unread, carry_over, keys_of, unread_of
from escgoal.library.trash import DELETED, deleted_at, discard, empty, take_back
from escgoal.settings import Settings
from escgoal.stocks.files.archive import write_atomically
from escgoal.stocks.files.disk import patiently
from escgoal.stocks.files.parts import FORMAT_VERSION, MANIFEST, assemble, parts
from escgoal.stocks.study import Study
from escgoal.unreadable import UNREADABLE

_DAY = 86_400
_TOKEN = "[0-9a-f]" * 40
_SHARED = "shared."
"""With a token, this stands for the id in a shared library. No id has a full stop."""


class Conflict(Exception):
    """The stored study changed since this revision of it, as when it is open in two tabs."""


class Deleted(Conflict):
    """The study was deleted, and its id cannot be used again."""


class NoStudy(InputError):
    """The store has no trace of a study under this link."""


class Revision(NamedTuple):
    digest: str
    """The hash of the manifest."""
    unread: Unread = Unread()


class Snapshot(NamedTuple):
    """A stored study's files as they are, by name, and its times in seconds since 1970."""

    files: dict[str, bytes]
    changed: float
    used: float


class Glance(NamedTuple):
    manifest: bytes
    changed: float
    """When it was last saved, or deleted."""
    is_deleted: bool = False


def new_id() -> str:
    return secrets.token_urlsafe(24)


def view_token(study_id: str) -> str:
    return hashlib.sha256(study_id.encode(errors="replace")).hexdigest()[:40]


def shared_id(token: str) -> str:
    return _SHARED + token


class StudyStore:
    def __init__(self, settings: Settings) -> None:
        self.folder, self.days, self.quota_mb = settings.study_dir, settings.study_days, settings.study_quota_mb
        self.disk_lasts = settings.disk_lasts
        self.is_shared = settings.shared_library
        self.in_use: Container[str] = ()
        """The tokens of the studies that are open or waiting to be saved, which never expire."""
        self._lock = FolderLock(self.folder)
        self._swept = 0.0

    def token_of(self, study_id: str) -> str:
        """The name of a study's folder. Only in a shared library is that name enough to change the study."""
        named = self.is_shared and re.fullmatch(f"{re.escape(_SHARED)}({_TOKEN})", study_id)
        return named[1] if named else view_token(study_id)

    def load(self, token: str) -> tuple[Study, Revision]:
        """The study behind a read-only token, and its revision. This counts as use."""
        with self._lock.reading() as may_write:
            manifest = self._find(token)
            with suppress(OSError):
                os.utime(self.folder / token / MANIFEST)
            if may_write:
                self._expire(but=token)
            while True:
                study, revision = _read(self.folder / token, manifest)
                # A part may seem lost only because a writer that took no turn, as older releases do, has just saved.
                if not study.unreadable or manifest == (manifest := self._find(token)):
                    return study, revision

    def save(self, study_id: str, study: Study, revision: Revision | None) -> Revision:
        """Write what is new, then swap the manifest in, so that a crash leaves the last revision whole."""
        try:
            with self._lock.writing():
                return self._write(self.folder / self.token_of(study_id), study, revision or Revision(""))
        except OSError as error:
            raise InputError(f"The server cannot write to its disk ({error.strerror}).") from None

    def peek(self, token: str) -> Glance:
        """What a list needs, of a deleted study too while it can be restored. This is not use, and takes no turn."""
        folder = self.folder / token
        with suppress(OSError):
            if re.fullmatch(_TOKEN, token) and (deleted := deleted_at(folder)):
                return Glance((folder.with_suffix(DELETED) / MANIFEST).read_bytes(), deleted, is_deleted=True)
        manifest = self._find(token)
        with suppress(OSError):
            return Glance(manifest, folder.stat().st_mtime)
        return Glance(manifest, time.time())

    def delete(self, study_id: str) -> None:
        """Its links stop working at once. Its files stay for a time, for `undelete`."""
        with self._changing("delete"):
            discard(self.folder / self.token_of(study_id))

    def undelete(self, study_id: str) -> None:
        with self._changing("restore"):
            take_back(self.folder / self.token_of(study_id))

    def purge(self, study_id: str) -> None:
        """Remove the files of a deleted study."""
        with self._changing("delete"):
            empty((self.folder / self.token_of(study_id)).with_suffix(DELETED))

    @contextmanager
    def _changing(self, verb: str) -> Iterator[None]:
        try:
            with self._lock.writing():
                yield
        except OSError as error:
            raise InputError(f"The server could not {verb} it on its disk ({error.strerror}).") from None

    def tokens(self) -> list[str]:
        """Of the studies that are not deleted."""
        deleted = set(self.deleted_tokens())
        return [token for token in self._names(_TOKEN) if token not in deleted]

    def deleted_tokens(self) -> list[str]:
        return [name.removesuffix(DELETED) for name in self._names(_TOKEN + DELETED)]

    def has_manifest(self, token: str) -> bool:
        return os.path.exists(self.folder / token / MANIFEST)

    def snapshot(self, token: str) -> Snapshot:
        """A study's files, whatever their format or condition. This is not use, and expires nothing."""
        folder = self.folder / token
        try:
            with self._lock.reading():
                while True:
                    manifest = _manifest_in(folder)
                    files = {path.name: patiently(path.read_bytes) for path in _parts_in(folder)}
                    if manifest == _manifest_in(folder):  # Otherwise a writer that took no turn has just saved.
                        break
                # Use renews the manifest's time, and only a save renews the folder's.
                used = folder if manifest is None else folder / MANIFEST
                return Snapshot(files, folder.stat().st_mtime, used.stat().st_mtime)
        except OSError as error:
            raise InputError(f"It cannot be read from the server's disk ({error.strerror}).") from None

    def restore(self, token: str, files: dict[str, bytes], changed: float, over: Snapshot | None, revive: bool) -> None:
        """Put a study's files under its token. Raises `Conflict` unless what is there is `over`, or nothing."""
        folder = self.folder / token
        marker = folder.with_suffix(DELETED)
        try:
            with self._lock.writing():
                if marker.exists() and not revive:
                    raise Deleted
                stored = _manifest_in(folder)
                if stored != (over.files.get(MANIFEST) if over else None) or (stored and _is_newer_format(stored)):
                    raise Conflict
                self._check_quota(sum(map(len, files.values())) - (sum(map(len, over.files.values())) if over else 0))
                folder.mkdir(exist_ok=True)
                _give_to_owner_of(self.folder, folder)
                for name in sorted(files, key=lambda name: name == MANIFEST):
                    write_atomically(folder / name, files[name])
                    _give_to_owner_of(self.folder, folder / name)
                for name in over.files.keys() - files.keys() if over else ():
                    patiently((folder / name).unlink, missing_ok=True)
                with suppress(OSError):  # Only its owner may set a folder's time.
                    os.utime(folder, (changed, changed))
                if marker.exists():
                    patiently(shutil.rmtree, marker)
        except OSError as error:
            raise InputError(f"It cannot be written to the server's disk ({error.strerror}).") from None

    def remember_deleted(self, tokens: Iterable[str]) -> None:
        """Mark as deleted those of these studies that are not here, so that no tab or older copy brings one back."""
        try:
            with self._lock.writing():
                for folder in (self.folder / token for token in tokens):
                    if not folder.exists():
                        folder.with_suffix(DELETED).mkdir(exist_ok=True)
        except OSError as error:
            raise InputError(f"The server's disk cannot be written ({error.strerror}).") from None

    def _names(self, pattern: str) -> list[str]:
        try:  # Unlike `glob`, this does not take a folder that it may not read for an empty one.
            return sorted(fnmatch.filter(os.listdir(self.folder), pattern))
        except FileNotFoundError:
            return []
        except OSError as error:
            raise InputError(f"{self.folder} cannot be read: {error.strerror}.") from None

    def _find(self, token: str) -> bytes:
        if re.fullmatch(_TOKEN, token):
            try:
                if (self.folder / token).with_suffix(DELETED).exists():
                    undo = " Its owner can restore it on Home." if deleted_at(self.folder / token) else ""
                    raise InputError(f"This link leads to no study: it was deleted.{undo}")
                return patiently((self.folder / token / MANIFEST).read_bytes)
            except (FileNotFoundError, NotADirectoryError):
                pass
            except OSError as error:
                raise InputError(
                    f"The server cannot read this study from its disk ({error.strerror}). Reload the page to try again."
                ) from None
        if not self.disk_lasts:
            raise NoStudy(
                "This link leads to no study. This server's disk is erased when the app stops or is updated, and only "
                "what was downloaded before then is left."
            )
        expired = f" This server also removes a study that goes unused for {self.days:g} days." if self.days else ""
        raise NoStudy(
            "This link leads to no study on the server's disk. It may be mistyped, or the server may have restarted "
            f"before it could save the study.{expired}"
        )

    def _write(self, folder: Path, study: Study, revision: Revision) -> Revision:
        if folder.with_suffix(DELETED).exists():
            raise Deleted
        self._expire(but=folder.name)
        wanted = parts(study)
        manifest, dropped = wanted.pop(MANIFEST)(), frozenset[str]()
        if (folder / MANIFEST).exists():
            stored = patiently((folder / MANIFEST).read_bytes)
            # A write that was reported as failed may have reached the disk after all.
            if (_digest(stored) != revision.digest and stored != manifest) or _is_newer_format(stored):
                raise Conflict
            manifest = carry_over(manifest, stored, revision.unread.awaited)
            dropped = keys_of(stored) - keys_of(manifest) - revision.unread.keys
        new = {name: make() for name, make in wanted.items() if not (folder / name).exists()}
        obsolete = [
            path for pattern in (".*.draft", *(f"*-{key}*" for key in dropped)) for path in folder.glob(pattern)
        ]
        if new or not folder.exists():
            self._check_quota(len(manifest) + sum(map(len, new.values())) - sum(p.stat().st_size for p in obsolete))
        folder.mkdir(exist_ok=True)
        for name, content in {**new, MANIFEST: manifest}.items():
            write_atomically(folder / name, content)
        for path in obsolete:
            with suppress(OSError):  # The study is saved by now.
                path.unlink()
        return Revision(_digest(manifest), revision.unread)

    def _check_quota(self, more: int) -> None:
        used = sum(path.stat().st_size for path in self.folder.glob(f"{_TOKEN}*/*"))
        if used + more > self.quota_mb * 1e6:
            raise InputError(
                f"The server's space for studies ({self.quota_mb:,g} MB) is full. To make room, delete a study for "
                "good on Home, remove fits in the Checks step, or ask the server's administrator for more space."
            )

    def _expire(self, but: str) -> None:
        """At most once an hour, remove what was deleted long ago, and the other studies that outlive any limit."""
        now = time.time()
        if now - self._swept < 3600:
            return
        self._swept = now
        for marker in list(self.folder.glob(_TOKEN + DELETED)):
            with suppress(OSError):
                if not deleted_at(marker):
                    empty(marker)
        if self.days is None:
            return
        # Only folders of our own making: the store's folder may hold other things.
        for folder in list(self.folder.glob(_TOKEN)):
            with suppress(OSError):
                stamp = folder / MANIFEST if (folder / MANIFEST).exists() else folder
                unused = now - stamp.stat().st_mtime > self.days * _DAY
                if not unused or folder.name == but or folder.name in self.in_use:
                    continue
                # Nobody could use a newer study through this release.
                if stamp == folder or not _is_newer_format(stamp.read_bytes()):
                    (folder / MANIFEST).unlink(missing_ok=True)  # First, so that half a study is never found.
                    shutil.rmtree(folder)


def _read(folder: Path, manifest: bytes) -> tuple[Study, Revision]:
    missing_files: list[str] = []

    def read(name: str) -> bytes:
        try:
            return manifest if name == MANIFEST else patiently((folder / name).read_bytes)
        except FileNotFoundError:
            missing_files.append(name)
            raise

    study = assemble(read)
    return study, Revision(_digest(manifest), unread_of(study, manifest, missing_files))


def _manifest_in(folder: Path) -> bytes | None:
    try:
        return patiently((folder / MANIFEST).read_bytes)
    except FileNotFoundError:
        return None


def _parts_in(folder: Path) -> list[Path]:
    """Not the drafts of a save that was cut short, nor what a file manager has left."""
    return [path for path in folder.iterdir() if not path.name.startswith(".") and path.is_file()]


def _give_to_owner_of(store: Path, path: Path) -> None:
    """What root writes would otherwise be closed to the server's own user."""
    if sys.platform != "win32" and os.geteuid() == 0 and (owner := store.stat()).st_uid != 0:
        os.chown(path, owner.st_uid, owner.st_gid)


def _is_newer_format(manifest: bytes) -> bool:
    try:
        return bool(json.loads(manifest)["format_version"] > FORMAT_VERSION)
    except UNREADABLE:
        return False


def _digest(manifest: bytes) -> str:
    return hashlib.sha256(manifest).hexdigest()
