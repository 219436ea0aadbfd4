"""Files to checked tables."""

import csv
from collections.abc import Sequence

from data.errors import InputError
from data.options import ReadOptions
from data.source import Source
from data.table import Kind, StockTable


def read_stock(sources: Sequence[Source], options: ReadOptions = ReadOptions()) -> StockTable:
    header, *rows = csv.reader(sources[0].content.decode("utf-8-sig").splitlines())
    columns = {name: tuple(float(r[i]) if r[i] else None for r in rows) for i, name in enumerate(header) if i}
    kind: Kind = "brood" if "spawners" in columns else "run" if "harvest" in columns else "escapement"
    if kind == "escapement" and "escapement" not in columns:
        if options.stock not in columns:
            raise InputError(f"Choose a stock: {', '.join(columns)}.")
        columns = {"escapement": columns[options.stock]}
    name = options.stock or sources[0].name.rsplit(".", 1)[0]
    years = tuple(int(row[0]) for row in rows)
    return StockTable(name=name, kind=kind, years=years, columns=columns, return_age=options.return_age)
