"""The real stocks of a many-stock file, and their fits, each kept on disk so that no analysis repeats one."""

import hashlib
import re
import tempfile
import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

import escgoal
from data.names import species_in
from data.values import Floats, Ints
from escgoal import InputError, ModelSpec, Prior, Results, Sampler, StockTable, YearSelection
from escgoal.reviews.region import read_region
from models.posterior.reference_points import Production
from models.spec.curves import CURVES

LENGTHS = (10, 15, 20, 25)
LONG_RECORD = 30
FEWEST_LATER = 10
CACHE = Path(tempfile.gettempdir()) / "escgoal-hindcast"
# A fifth of the usual draws. A fit that does not converge with them continues, as any fit does.
SAMPLER = Sampler(chains=2, warmup=200, draws=1000)
KEPT_DRAWS = 1000


@dataclass(frozen=True, eq=False)
class Stock:
    name: str
    species: str
    table: StockTable
    years: Ints
    spawners: Floats
    recruits: Floats

    @property
    def half(self) -> int:
        """0 or 1, by name alone. Both pink salmon lines of a river fall in one half."""
        return zlib.crc32(re.sub(r"-(odd|even)$", "", self.name.lower()).encode()) % 2

    def can_judge(self, length: int) -> bool:
        """Whether a short record of this length leaves enough later broods to judge it by."""
        return len(self.years) >= max(LONG_RECORD, length + FEWEST_LATER)

    def first(self, length: int | None) -> YearSelection:
        line: Literal["odd", "even"] | None = None
        if self.species == "Pink" and len(set(self.years % 2)) == 1:
            line = "odd" if self.years[0] % 2 else "even"
        return YearSelection(last=int(self.years[length - 1]) if length else None, line=line)


@dataclass(frozen=True, eq=False)
class Fit:
    """Thinned draws, and what `Results` said of them all."""

    draws: dict[str, Floats]
    production: Production
    is_quoted: bool
    converged: bool


def read_stocks(file: Path) -> list[Stock]:
    """The file has the columns stock, species, brood_year, spawners and recruits."""
    species = pd.read_csv(file).groupby("stock")["species"].first()
    stocks = []
    for name, table in read_region(file).tables.items():
        if isinstance(table, InputError):
            raise InputError(f"{name} could not be read. {table}")
        spawners, recruits = table.spawners, table.values("recruits")
        usable = (spawners > 0) & (recruits > 0)
        broods = table.year_array[usable], spawners[usable], recruits[usable]
        stocks.append(Stock(name, species_in(species[name]), table, *broods))
    return stocks


def fitted(
    stock: Stock,
    length: int | None = None,
    curve: str = "ricker",
    errors: str = "ar1",
    priors: Mapping[str, Prior] | None = None,
) -> Fit:
    """The fit of the stock's first `length` broods, or of them all. Empty `CACHE` after changing a model."""
    bare = {term: prior.without_source() for term, prior in (priors or {}).items()}
    spec = ModelSpec(curve=curve, errors=errors, priors=bare, years=stock.first(length), sampler=SAMPLER)
    key = repr((curve, errors, length, sorted((term, str(prior)) for term, prior in bare.items()), SAMPLER))
    digest = hashlib.sha256(key.encode() + np.array([stock.years, stock.spawners, stock.recruits]).tobytes())
    if not (path := CACHE / f"{digest.hexdigest()[:24]}.npz").exists():
        _save(Results(escgoal.fit(stock.table, spec)), path)
    with np.load(path) as saved:
        draws = dict(saved)
    is_quoted, converged = map(bool, draws.pop("flags"))
    production = Production(CURVES[curve], "median", draws["ln_alpha"], draws["beta"], draws["variance"])
    return Fit(draws, production, is_quoted, converged)


def _save(results: Results, path: Path) -> None:
    names = ("S_msy", *results.record.spec.parameters)
    draws = {name: results.draws[name] for name in names} | {"variance": results.production.variance}
    kept = np.linspace(0, len(draws["beta"]) - 1, KEPT_DRAWS).astype(int)
    flags = np.array([results.has_s_msy, results.record.diagnostics.converged])
    path.parent.mkdir(parents=True, exist_ok=True)
    unfinished = path.with_suffix(".part.npz")
    np.savez(unfinished, flags=flags, **{name: values[kept] for name, values in draws.items()})
    unfinished.replace(path)
