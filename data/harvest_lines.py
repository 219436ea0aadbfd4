"""Harvest rules as lines from run to harvest rate, from a table or from text."""

import re
from collections.abc import Sequence

from data import names
from data.errors import InputError
from data.files.source import Source
from data.layouts.text_table import TextTable, read_text_table
from data.questions import listed

Points = tuple[tuple[float, float], ...]
"""Runs in rising order, each with a harvest rate as a share of 1."""

RUN_UNITS = {"fish": 1.0, "thousands": 1e3, "millions": 1e6}
_WORDS = {
    "run": {"run", "runs", "abundance", "return", "returns", "forecast"},
    "harvest rate": {"rate", "er", "hr", "u", "exploitation"},
    "name": {"rule", "hcr", "name"},
}
_NUMBER = r"\d+\.?\d*(?:e\d+)?|\.\d+"


def read_harvest_lines(source: Source, unit: float = 1) -> dict[str, Points]:
    """The lines of a table with a run, a harvest rate and perhaps a rule's name in each row. Runs are in this `unit`.

    Rates are percents if any is above 1 or their column says so, and otherwise are shares of 1.
    """
    table = read_text_table(source, is_key=lambda name: _means("run", name))
    run, rate = _column(table, "run"), _column(table, "harvest rate")
    named = next((at for at, name in enumerate(table.header) if _means("name", name) and at not in (run, rate)), None)
    in_percent = bool(re.search(r"%|percent|pct", table.header[rate].lower()))
    for row in table.rows:
        in_percent |= row.cells[rate].endswith("%")
        row.cells[rate] = row.cells[rate].removesuffix("%").strip()
    table.settle_decimal([table.header[run], table.header[rate]])
    lines: dict[str, list[tuple[float, float]]] = {}
    name = source.name.rpartition(".")[0] or source.name
    for row in table.rows:
        size, share = table.number(row, run), table.number(row, rate)
        if size is None or share is None:
            raise table.fault(row, run if size is None else rate, "is blank. Each row needs a run and a harvest rate.")
        # A sheet may name a rule only in its first row.
        name = name if named is None else row.cells[named] or name
        lines.setdefault(name, []).append((round(size * unit, 9), share))
    if not lines:
        raise InputError(f"{source.name} has no rows under its header.")
    in_percent |= any(share > 1 for line in lines.values() for _, share in line)
    return {name: _points(line, in_percent) for name, line in lines.items()}


def parse_harvest_line(text: str, unit: float = 1) -> Points:
    """Points such as `20000=0, 60000=50`, whose rates are percents or shares of 1. Runs are in this `unit`."""
    entries = [re.fullmatch(rf"\s*({_NUMBER})\s*=\s*({_NUMBER})\s*%?\s*", part) for part in re.split("[,;]", text)]
    if not all(entries):
        raise InputError(
            f"Write a line as run=percent, with no separators in a run, like 20000=0,60000=50; got {text[:60]!r}."
        )
    pairs = [(round(float(entry[1]) * unit, 9), float(entry[2])) for entry in entries if entry]
    return _points(pairs, "%" in text or any(rate > 1 for _, rate in pairs))


def _points(pairs: Sequence[tuple[float, float]], in_percent: bool) -> Points:
    return tuple(sorted((run, rate / 100 if in_percent else rate) for run, rate in pairs))


def _means(role: str, name: str) -> bool:
    words = set(names.words(name))
    return bool(words & _WORDS[role]) and not (role == "run" and words & _WORDS["harvest rate"])


def _column(table: TextTable, role: str) -> int:
    matches = [at for at, name in enumerate(table.header) if _means(role, name)]
    if len(matches) != 1:
        fault = "more than one column" if matches else "no column"
        raise InputError(f"{table.name} has {fault} for the {role}. Its columns are {listed(table.header)}.")
    return matches[0]
