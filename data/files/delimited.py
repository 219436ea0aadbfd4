"""The bytes of a text file as rows of cells."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from data.errors import InputError
from data.files.cells import is_number, parse_year
from data.files.source import Source
from data.limits import check_shape
from data.questions import ChoiceError, Question, quoted

SPACES = " "
"""As a delimiter, any run of blanks."""
_DELIMITERS = "\t;|,"  # A comma comes last, because it also occurs inside numbers.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp932", "cp949", "gb18030", "mac_roman", "cp850")
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u2060\x1a]")
_SAMPLE = 200_000


def decode(source: Source, encoding: str | None) -> tuple[str, list[str]]:
    """A file's text, and a note if its encoding had to be inferred."""
    content, notes = source.content, []
    encoding = encoding or _marked_encoding(content)
    try:
        text = content.decode(encoding or "utf-8")
    except (LookupError, ValueError) as error:
        if encoding:
            fault = "the file is not in it" if isinstance(error, UnicodeError) else "there is no such encoding"
            raise _ask_encoding(f"{source.name} cannot be read as {quoted(encoding)}: {fault}.") from None
        _require_text(source, content[:_SAMPLE].decode("latin-1"))
        encoding = _code_page(source)
        text = content.decode(encoding, errors="replace")
        notes.append(
            f"The text is not sound UTF-8 and was read as {encoding}. "
            "If names look wrong, choose its encoding (on the command line, --encoding)."
        )
    text = _INVISIBLE.sub("", text).rstrip("\0")
    _require_text(source, text)
    return text, notes


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return encoding
    head = content[:400]
    for encoding, high, low in (("utf-16-le", head[1::2], head[::2]), ("utf-16-be", head[::2], head[1::2])):
        if high.count(0) > len(high) / 2 and not low.count(0):
            return encoding
    return None


def _code_page(source: Source) -> str:
    """Western text has its accented letters one or two at a time; for anything else, ask charset-normalizer."""
    as_utf8 = source.content.decode("utf-8", errors="replace")
    if len(as_utf8) - len(as_utf8.encode("ascii", errors="ignore")) > 5 * as_utf8.count("\ufffd"):
        return "utf-8"  # All but a stray byte or two.
    if not re.search(rb"[\xc0-\xff]{3}|[\x81\x8d\x8f\x90\x9d]|[\x80-\x9f\xa1-\xff]{4}", source.content):
        return "cp1252"
    from charset_normalizer import from_bytes

    matches = list(from_bytes(source.content, cp_isolation=list(_CODE_PAGES)))
    if not matches or any((m.chaos, m.coherence) == (matches[0].chaos, matches[0].coherence) for m in matches[1:]):
        raise _ask_encoding(f"The encoding of {source.name} cannot be told.")
    return matches[0].encoding


def _ask_encoding(fault: str) -> ChoiceError:
    message = f"{fault} Save it as UTF-8, or name its encoding, such as --encoding cp1252."
    return ChoiceError.asking(Question("encoding", message, ("utf-8", "utf-16", *_CODE_PAGES)))


def _require_text(source: Source, text: str) -> None:
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{source.name} is not text: line {line} holds a zero byte. Save it as CSV, xlsx, xls or ods.")
    if re.match(r"\s*(%PDF|\{\\rtf|<\?xml|<!doctype|<html|<table)", text[:200], re.IGNORECASE):
        raise InputError(f"{source.name} is not a table that can be read. Save it as CSV, xlsx, xls or ods.")


def split(name: str, text: str) -> tuple[list[list[str]], str]:
    """Rows of trimmed cells, and the delimiter between them."""
    declared = re.match(r'"?sep=([^\r\n"])', text)
    delimiter = declared[1] if declared else _delimiter(text[:_SAMPLE])
    rows: list[list[str]] = []
    width = count = 0
    try:
        for count, record in enumerate(_records(text, delimiter), 1):
            if not any(record):  # Spreadsheets may write a million empty rows below a table.
                continue
            cells = [cell.strip() for cell in record]
            if _swallows_rows(cells, delimiter):
                raise _runs_on(name, count)
            if any(cells[width:]):
                width = max(i + 1 for i, cell in enumerate(cells) if cell)
            check_shape(name, count, width)
            rows += [*([] for _ in range(count - 1 - len(rows))), cells]
    except csv.Error:
        raise _runs_on(name, count + 1) from None
    return rows, delimiter


def _runs_on(name: str, row: int) -> InputError:
    return InputError(f"{name}, row {row}: a cell runs on and on. Look for a quotation mark that is never closed.")


def _records(text: str, delimiter: str) -> Iterator[list[str]]:
    lines = io.StringIO(text, newline=None)
    if delimiter == SPACES:
        return csv.reader((line.replace("\t", " ").strip() for line in lines), delimiter=" ", skipinitialspace=True)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _swallows_rows(cells: list[str], delimiter: str) -> bool:
    """Whether a cell holds what look like further rows of data."""
    if "\n" not in "".join(cells):
        return False
    lines = (line.split(delimiter) for cell in cells for line in cell.split("\n")[1:])
    return any(len(parts) >= max(len(cells), 2) and any(parse_year(part.strip()) for part in parts) for parts in lines)


def _delimiter(sample: str) -> str:
    """The first delimiter that sets numbers apart in nearly as many rows as any does."""

    def rows_with_numbers(delimiter: str) -> int:
        try:
            rows = [[cell.strip() for cell in row[:50]] for row in islice(_records(sample, delimiter), 300)]
        except csv.Error:
            return 0
        clean = (row for row in rows if len(row) > 1 and not row[0].endswith((",", ";")))
        return sum(any(is_number(cell) or parse_year(cell) for cell in row) for row in clean)

    scores = {delimiter: rows_with_numbers(delimiter) for delimiter in _DELIMITERS}
    best, spaced = max(scores.values()), rows_with_numbers(SPACES)
    # Columns lined up with spaces may still hold `46,441`, but then no line of names has a comma.
    named = any("," in line and not re.search(r"\d,\d", line) for line in sample.splitlines()[:50])
    if spaced > 2 * best or (spaced and spaced >= best == scores[","] > max(scores["\t"], scores[";"]) and not named):
        return SPACES
    if not best:
        return max(_DELIMITERS, key=sample.count)
    return next(delimiter for delimiter in _DELIMITERS if scores[delimiter] >= 0.8 * best)
