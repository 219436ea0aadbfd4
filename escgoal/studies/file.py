"""The study file: a zip of the study's parts."""

import io
import os
import secrets
import zipfile
import zlib
from os import PathLike
from pathlib import Path

from data.errors import InputError
from escgoal.studies.layout import MANIFEST, assemble, parts
from escgoal.studies.study import Study

MAX_STUDY_BYTES = 600_000_000
"""Packed or unpacked."""
SUFFIX = ".escgoal"


def pack(study: Study) -> bytes:
    out, total = io.BytesIO(), 0
    with zipfile.ZipFile(out, "w") as archive:
        for name, make in reversed(parts(study).items()):
            content = make()
            total += len(content)
            # Draws are noise to a compressor.
            archive.writestr(name, content, zipfile.ZIP_STORED if name.endswith(".npy") else zipfile.ZIP_DEFLATED)
    _check_size(max(total, out.tell()), "Remove some fits, then save it again.")
    return out.getvalue()


def is_study(start: bytes) -> bool:
    """Whether a file that begins with these bytes is a study, whose manifest is its first part."""
    return start.startswith(b"PK\x03\x04") and start[30:].startswith(MANIFEST.encode())


def unpack(content: bytes) -> Study:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if MANIFEST not in archive.namelist():
                raise InputError(f"This is not an escgoal study: it has no {MANIFEST}.")
            _check_size(sum(info.file_size for info in archive.infolist()))
            budget = MAX_STUDY_BYTES

            def read(name: str) -> bytes:
                nonlocal budget  # A manifest could name one part many times.
                budget -= archive.getinfo(name).file_size
                _check_size(MAX_STUDY_BYTES - budget)
                with archive.open(name) as part:
                    return part.read(archive.getinfo(name).file_size + 1)

            return assemble(read)
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, NotImplementedError, RuntimeError, ValueError, OSError) as error:
        raise InputError(f"This is not an escgoal study, or it is damaged ({error!s:.200}).") from None


def save_study(study: Study, path: str | PathLike[str]) -> None:
    """Write a study file. If that fails, a file already there is left whole."""
    write_file(Path(path), pack(study))


def open_study(path: str | PathLike[str]) -> Study:
    """Read a study file. Nothing is refitted."""
    try:
        _check_size(Path(path).stat().st_size)
        return unpack(Path(path).read_bytes())
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None


def write_file(path: Path, content: bytes) -> None:
    try:
        write_atomically(path, content)
    except OSError as error:
        raise InputError(f"{path} could not be written: {error.strerror}.") from None


def write_atomically(path: Path, content: bytes) -> None:
    draft = path.parent / f".{secrets.token_hex(8)}.draft"
    try:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _check_size(size: int, advice: str = "") -> None:
    if size > MAX_STUDY_BYTES:
        sizes = f"{size / 1e6:,.0f} MB, and the limit is {MAX_STUDY_BYTES / 1e6:g} MB"
        raise InputError(f"The study is too large: {sizes}. {advice}".strip())
