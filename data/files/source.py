"""A file's name and bytes, wherever they came from."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, Self, TypeAlias

from data.errors import InputError
from data.files.frames import FRAME_NAME, frame_text, is_frame
from data.limits import MAX_BYTES, check_size

if TYPE_CHECKING:
    import pandas as pd

Readable: TypeAlias = "str | os.PathLike[str] | IO[str] | IO[bytes] | pd.DataFrame"


@dataclass(frozen=True)
class Source:
    name: str
    content: bytes = field(repr=False)

    @classmethod
    def of(cls, given: Readable, encoding: str | None = None) -> Self:
        """A path, an open file or a DataFrame. What is text already is kept in the `encoding` it will be read with."""
        if isinstance(given, str | os.PathLike):
            return cls.from_path(os.fsdecode(given))
        if is_frame(given):
            name, content = FRAME_NAME, _encoded(FRAME_NAME, frame_text(given), encoding)
        elif callable(getattr(given, "read", None)):
            name = _name_of(given)
            content = _rest_of(name, given, encoding)
        else:
            raise InputError(
                f"A table is read from a path, an open file or a pandas DataFrame; got {type(given).__name__}."
                f"{_advice(given)}"
            )
        check_size(name, len(content))
        return cls(name, content)

    @classmethod
    def from_path(cls, path: str | Path) -> Self:
        path = Path(path)
        try:
            if path.is_dir():
                raise InputError(f"{path} is a folder. Name a file in it.")
            check_size(path.name, path.stat().st_size)
            with path.open("rb") as file:
                content = file.read(MAX_BYTES + 1)  # A pipe reports no size.
        except FileNotFoundError:
            raise InputError(f"There is no file {path}.") from None
        except OSError as error:
            raise InputError(f"{path} cannot be read: {error.strerror}.") from None
        check_size(path.name, len(content))
        return cls(path.name, content)

    @classmethod
    def from_text(cls, name: str, text: str) -> Self:
        """A table pasted from a spreadsheet."""
        content = text.encode("utf-8", errors="replace")
        check_size(name, len(content))
        return cls(name, content)


def _name_of(file: object) -> str:
    name = getattr(file, "name", None)  # It may be a descriptor's number.
    return (Path(name).name if isinstance(name, str | Path) else "") or "table"


def _rest_of(name: str, file: Any, encoding: str | None) -> bytes:
    """From where the file stands, as any reader in Python does. It is left open."""
    content = bytearray()
    try:
        while len(content) <= MAX_BYTES and (part := file.read(MAX_BYTES + 1)):  # A pipe gives a part at a time.
            content += _encoded(name, part, encoding) if isinstance(part, str) else part
        at_end = not content and hasattr(file, "seekable") and file.seekable() and file.tell() > 0
    except InputError:
        raise
    except UnicodeError:
        raise InputError(f"{name} is not text in the encoding that it was opened with. Open it with 'rb'.") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{name} cannot be read ({error}). It must be open for reading.") from None
    if at_end:
        raise InputError(f"{name} is at its end, so there is nothing to read. Call seek(0) on it first.")
    return bytes(content)


def _encoded(name: str, text: str, encoding: str | None) -> bytes:
    try:
        return text.encode(encoding or "utf-8")
    except (LookupError, UnicodeError):
        raise InputError(f"{name} is text already, and cannot be written as {encoding or 'UTF-8'}.") from None


def _advice(given: object) -> str:
    if isinstance(given, bytes | bytearray):
        return " Wrap a file's bytes in io.BytesIO."
    if isinstance(given, list | tuple):
        return " Give several files as separate arguments, or make a DataFrame of rows."
    if isinstance(given, dict):
        return " Make a DataFrame of it first."
    method = next((name for name in ("to_pandas", "to_frame") if hasattr(given, name)), None)
    return f" Call its {method}() first." if method else ""
