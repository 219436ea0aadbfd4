"""A folder of copies: a study file for each study, and the list that ties each file to its addresses.

The list is a file apart, so that a study file can be passed on without its link.
"""

import io
import re
import zipfile
import zlib
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field, ValidationError

from data.errors import InputError
from data.values import Value
from escgoal.library.listing import ListedStudy
from escgoal.stocks.files.archive import SUFFIX, write_file
from escgoal.stocks.files.parts import MANIFEST
from escgoal.unreadable import damage

ADDRESSES = "addresses.json"
_PART = re.compile(r"\w[\w.-]*", re.ASCII)
_Token = Annotated[str, Field(pattern=r"^[0-9a-f]{40}$")]


class Copy(Value):
    file: str = Field(pattern=r"^[^/\\:\x00]+$")
    changed: float = Field(ge=0, lt=1e10)
    """When the study last changed, in seconds since 1970."""


class Addresses(Value):
    format: Literal["escgoal-addresses"] = "escgoal-addresses"
    format_version: Literal[1] = 1
    studies: dict[_Token, Copy] = Field(default_factory=dict)
    deleted: tuple[_Token, ...] = ()


def start_copies(folder: Path) -> None:
    """Make a new folder or take an empty one, so that no earlier copy is ever overwritten."""
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        if any(folder.iterdir()):
            raise InputError(f"{folder} is not empty. Copy the studies out to a new folder.")
    except OSError as error:
        raise InputError(f"The folder {folder} could not be made: {error.strerror}.") from None


def read_addresses(folder: Path) -> Addresses:
    path = folder / ADDRESSES
    try:
        return Addresses.model_validate_json(path.read_bytes())
    except OSError as error:
        raise InputError(
            f"{path} cannot be read: {error.strerror}. Name a folder that studies were copied out to. Any other study "
            "file can be opened in the app, at a new address."
        ) from None
    except ValidationError as error:
        raise InputError(f"{path} is damaged, or comes from a newer escgoal ({damage(error)}).") from None


def write_addresses(folder: Path, addresses: Addresses) -> None:
    write_file(folder / ADDRESSES, addresses.model_dump_json(indent=1).encode())


def write_copy(folder: Path, study: ListedStudy, files: dict[str, bytes]) -> str:
    """Byte for byte, so that an older format stays older and a damaged or newer study loses nothing. Gives the name."""
    # The reference also keeps the name from being one that Windows reserves, such as CON.
    words = re.sub(r"\W+", "-", study.title)[:50].strip("-") or "study"
    name, out = f"{words}-{study.reference}{SUFFIX}", io.BytesIO()
    if (folder / name).exists():
        raise InputError(f"{folder / name} exists already.")
    with zipfile.ZipFile(out, "w") as archive:
        for part in sorted(files, key=lambda part: (part != MANIFEST, part)):
            archive.writestr(part, files[part], zipfile.ZIP_STORED if part.endswith(".npy") else zipfile.ZIP_DEFLATED)
    write_file(folder / name, out.getvalue())
    return name


def read_copy(path: Path, most_bytes: float) -> dict[str, bytes]:
    try:
        with zipfile.ZipFile(path) as archive:
            if MANIFEST not in archive.namelist():
                raise InputError(f"It is not an escgoal study: it has no {MANIFEST}.")
            if strange := [name for name in archive.namelist() if not _PART.fullmatch(name)]:
                raise InputError(f"It holds {strange[0]!r:.60}, which is no part of a study.")
            if sum(part.file_size for part in archive.infolist()) > most_bytes:
                raise InputError("It is larger than all the server's space for studies. Raise --study-quota-mb.")
            return {name: archive.read(name) for name in archive.namelist()}
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError(f"Its file is missing. If it was renamed, give it the name in {ADDRESSES}.") from None
    except (zipfile.BadZipFile, zlib.error, RuntimeError, ValueError, OSError, EOFError) as error:
        raise InputError(f"Its file is damaged or cannot be read ({error!s:.200}).") from None
