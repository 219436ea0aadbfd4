"""A table of stocks' capacities, for the priors of a pooled fit."""

from typing import NamedTuple

from data import names
from data.errors import InputError
from data.files.cells import is_missing
from data.files.source import Source
from data.layouts.rows import stock_key
from data.layouts.text_table import read_text_table
from data.options import AS_FOUND

_COLUMNS = ("stock", "capacity", "log_sd")


class Capacity(NamedTuple):
    median: float
    log_sd: float


def read_capacities(source: Source) -> dict[str, Capacity]:
    """From the columns stock, capacity (in fish) and log_sd. A stock with neither number has no prior."""
    table = read_text_table(source, AS_FOUND, lambda name: names.key(name) == "capacity")
    keys = [names.key(name) for name in table.header]
    if lacking := [name for name in _COLUMNS if keys.count(names.key(name)) != 1]:
        raise InputError(f"{table.name} needs one column each of {', '.join(_COLUMNS)}. Look at {', '.join(lacking)}.")
    stock, *places = (keys.index(names.key(name)) for name in _COLUMNS)
    table.settle_decimal([table.header[at] for at in places], None)
    capacities: dict[str, Capacity] = {}
    for row in (row for row in table.rows if not all(is_missing(row.cells[at]) for at in places)):
        name = " ".join(row.cells[stock].split())
        if not name or stock_key(name) in map(stock_key, capacities):
            raise table.fault(row, stock, "should name a stock that no other row has.")
        numbers = [table.number(row, at) or 0.0 for at in places]
        for at, number in zip(places, numbers, strict=True):
            if number <= 0:
                raise table.fault(row, at, "should be a number above 0.")
        capacities[name] = Capacity(*numbers)
    return capacities
