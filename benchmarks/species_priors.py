"""Derive the species priors from a file of many stocks.

Run `python -m benchmarks.species_priors FILE`. It rewrites models/spec/species_priors.json, which the presets read.
"""

import argparse
import json
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from benchmarks.hindcast_fits import LENGTHS, Stock, fitted, read_stocks
from escgoal import Prior

FEWEST_BROODS = 15
FEWEST_STOCKS = 5
COMPILATION = "Fisheries and Oceans Canada's compilation of Pacific salmon spawner-recruit data"
OUTPUT = Path(__file__).parents[1] / "models" / "spec" / "species_priors.json"


def members(stocks: Sequence[Stock], species: str) -> list[Stock]:
    return [stock for stock in stocks if stock.species == species and len(stock.years) >= FEWEST_BROODS]


def species_priors(stocks: Sequence[Stock], species: str) -> dict[str, Prior]:
    """Priors for a new stock, from the spread of the species' posterior medians. Empty with too few stocks.

    That spread includes each stock's estimation error. It is left in, so that the priors err on the wide side.
    """
    if len(fits := [fitted(stock) for stock in members(stocks, species)]) < FEWEST_STOCKS:
        return {}
    medians = {name: [np.median(fit.draws[name]) for fit in fits] for name in ("ln_alpha", "sigma", "phi")}
    return {
        "ln_alpha": _normal(medians["ln_alpha"]),
        "sigma": _lognormal(medians["sigma"]),
        "phi": _normal(medians["phi"]).but(lower=-0.98, upper=0.98),
    }


def capacity_prior(stocks: Sequence[Stock]) -> dict[str, Prior]:
    """The whole record's β, times the largest escapement of a short record, over the stocks of every species."""
    scaled = [
        np.median(fitted(stock).draws["beta"]) * stock.spawners[:length].max()
        for stock in stocks
        for length in LENGTHS
        if stock.can_judge(length)
    ]
    return {"beta_scaled": _lognormal(scaled)}


def _mean_and_sd(values: ArrayLike) -> tuple[float, float]:
    """The SD is that of a new value, so it includes the error of the mean."""
    sample = np.asarray(values)
    return float(sample.mean()), float(sample.std(ddof=1) * np.sqrt(1 + 1 / len(sample)))


def _normal(values: ArrayLike) -> Prior:
    mean, sd = _mean_and_sd(values)
    return Prior(family="normal", a=round(mean, 2), b=round(sd, 2))


def _lognormal(values: ArrayLike) -> Prior:
    mean, sd = _mean_and_sd(np.log(values))
    return Prior(family="lognormal", a=round(float(np.exp(mean)), 2), b=round(sd, 2))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path, help="With the columns stock, species, brood_year, spawners and recruits.")
    parser.add_argument("--source", default=COMPILATION, help="What the file is, for each prior's source.")
    arguments = parser.parse_args()
    stocks, derived = read_stocks(arguments.file), {}
    for species in sorted({stock.species for stock in stocks} - {""}):
        if priors := species_priors(stocks, species):
            texts = {term: str(prior) for term, prior in priors.items()}
            derived[species] = {"stocks": len(members(stocks, species)), "priors": texts}
    text = json.dumps({"source": arguments.source, "species": derived}, indent=2)
    OUTPUT.write_text(text + "\n", encoding="utf-8")
    print(text)


if __name__ == "__main__":
    main()
