"""One invented stock, and the ways in which a sheet may hold it. The numbers here are the expected values."""

from pathlib import Path

from data.files.source import Source
from data.options import ReadOptions
from data.reader import inspect

TABLES = Path(__file__).parent / "tables"
YEARS = tuple(range(2001, 2009))
SPAWNERS = (2400, 3100, 900, 5200, 4100, 1500, 2800, 3600)
HARVEST = (1100, 2900, 300, 4800, 1900, 500, 1200, 2400)
RUN = tuple(s + h for s, h in zip(SPAWNERS, HARVEST, strict=True))
RECRUITS = (7200, 4100, 3300, 6100, 9900, 5000, 2100, 8400)


def text_of(header, *columns, years=YEARS):
    return "\n".join([header, *(",".join(map(str, row)) for row in zip(years, *columns, strict=True))]) + "\n"


def reading(text, name="river.csv", **options):
    return inspect([Source.from_text(name, text)], ReadOptions(**options))


def shipped(name, **options):
    return inspect([Source.from_path(TABLES / f"{name}.csv")], ReadOptions(**options))


def said(table):
    return " ".join(table.notes)
