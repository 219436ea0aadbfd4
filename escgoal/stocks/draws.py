"""Draws to and from other programs."""

import math
from typing import TYPE_CHECKING

import numpy as np

from data.errors import InputError
from data.files.cells import is_missing
from data.files.source import Source
from data.layouts.text_table import read_text_table
from data.options import ReadOptions
from data.values import Floats
from escgoal.fits.results import Results
from escgoal.stocks.study import PreviousAnalysis
from models.numbers import number

if TYPE_CHECKING:
    import xarray as xr

FEWEST_DRAWS = 100
_NAMES = {"lnalpha": "ln_alpha", "beta": "beta", "sigma": "sigma", "phi": "phi"}


def draws_csv(results: Results) -> bytes:
    """One row a draw: every parameter, and the reference points on the results' basis."""
    import pandas as pd

    chains, length = results.record.posterior.draws["beta"].shape
    index = {"chain": np.repeat(np.arange(chains), length), "draw": np.tile(np.arange(length), chains)}
    return pd.DataFrame({**index, **results.draws, "basis": results.basis}).to_csv(index=False).encode()


def draws_netcdf(results: Results) -> bytes:
    """The posterior, latent states included, as a file that `arviz.from_netcdf` opens."""
    import xarray as xr

    return bytes(xr.DataTree.from_dict({"posterior": posterior_dataset(results)}).to_netcdf(engine="h5netcdf"))


def posterior_dataset(results: Results) -> "xr.Dataset":
    """Parameters, reference points and latent states, by chain, draw and any year or age."""
    import xarray as xr

    record, posterior = results.record, results.record.posterior
    scalars = {name: values.reshape(posterior.draws["beta"].shape) for name, values in results.draws.items()}
    arrays = {**posterior.draws, **scalars}
    dataset = xr.Dataset(
        {name: (("chain", "draw", *posterior.dims.get(name, ())), values) for name, values in arrays.items()},
        {dim: posterior.known[dim] for dims in posterior.dims.values() for dim in dims},
        {"stock": record.table.name, "basis": results.basis, "spec": record.spec.model_dump_json()},
    )
    return dataset.assign_coords({dim: np.arange(dataset.sizes[dim]) for dim in ("chain", "draw")})


def read_previous(source: Source, beta_per: float, largest_spawners: float | None = None) -> PreviousAnalysis:
    """A posterior CSV from Shiny-SRA, whose β is per `beta_per` fish. Without `phi`, its errors are independent."""
    if not (math.isfinite(beta_per) and beta_per > 0):
        raise InputError(f"β's scale must be a number of fish above 0; got {beta_per:g}.")
    table = read_text_table(source, ReadOptions(), lambda name: _plain(name) == "lnalpha")
    # Draws that escgoal exported show their curve: only a Ricker has Hilborn's S_msy, and only a Larkin a total β.
    header = set(map(_plain, table.header))
    if "smsy80" in header and "lnalphamean" in header and "smsyhilborn" not in header:
        raise InputError(f"{source.name} holds the draws of another curve. Imported draws must be of a Ricker curve.")
    names = _NAMES | ({"beta": "", "betatotal": "beta"} if "betatotal" in header else {})
    places: dict[str, int] = {}
    for at, column in enumerate(table.header):
        # The reader numbers a repeated name, as in `beta (2)`.
        if (name := names.get(_plain(column.partition(" (")[0]), "")) and places.setdefault(name, at) != at:
            raise InputError(f"{source.name} has two columns for {name}: {table.header[places[name]]} and {column}.")
    if "phi" in places and all(is_missing(row.cells[places["phi"]]) for row in table.rows):
        del places["phi"]
    if lacking := [name for name, ours in _NAMES.items() if ours not in places and name != "phi"]:
        raise InputError(f"{source.name} has no column {' or '.join(lacking)}. It needs lnalpha, beta and sigma.")
    if len(table.rows) < FEWEST_DRAWS:
        raise InputError(f"A posterior needs at least {FEWEST_DRAWS} draws; {source.name} has {len(table.rows)}.")
    table.settle_decimal([table.header[at] for at in places.values()], "." if table.delimiter == "," else None)
    draws = {"phi": np.zeros(len(table.rows))}
    limits = {"ln_alpha": (-50, 50), "beta": (0, 1e6), "sigma": (0, 100), "phi": (-1, 1)}
    for name, at in places.items():
        values, (low, high) = np.array([table.number(row, at) for row in table.rows], dtype=float), limits[name]
        if (faulty := ~((values > low) & (values < high))).any():
            raise table.fault(table.rows[int(faulty.argmax())], at, f"must be a number between {low:g} and {high:g}.")
        draws[name] = values
    draws["beta"] = draws["beta"] / beta_per
    if largest_spawners:
        check_scale(draws["beta"], beta_per, largest_spawners)
    return PreviousAnalysis(source.name, draws)


def check_scale(beta: Floats, beta_per: float, largest_spawners: float) -> None:
    """Refuse a β, here per fish, that was surely stated in another unit than per `beta_per` fish."""
    s_max = 1 / float(np.median(beta))
    if not largest_spawners / 30 < s_max < largest_spawners * 30:
        raise InputError(
            f"With β per {beta_per:,.10g} fish, recruitment would peak at {number(s_max)} spawners, "
            f"but this stock's largest escapement is {largest_spawners:,.0f}. Check β's scale."
        )


def _plain(name: str) -> str:
    return name.strip().lower().replace("_", "")
