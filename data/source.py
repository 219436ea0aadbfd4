"""A file's name and bytes, wherever they came from."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

from data.errors import InputError
from data.limits import MAX_BYTES, check_size


@dataclass(frozen=True)
class Source:
    name: str
    content: bytes = field(repr=False)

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
