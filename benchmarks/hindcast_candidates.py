"""The other ways of fitting a short record that the hindcast sets against the default."""

from collections.abc import Sequence

from benchmarks.hindcast_fits import Fit, Stock, fitted
from benchmarks.species_priors import capacity_prior, species_priors
from escgoal import Prior

COMPARED_LENGTHS = (10, 20)
DEFAULT = "Ricker, AR1 (the default)"
MODELS = {
    DEFAULT: ("ricker", "ar1"),
    "Ricker, independent": ("ricker", "independent"),
    "Ricker, random walk": ("ricker", "random-walk"),
    "Beverton-Holt, AR1": ("beverton-holt", "ar1"),
}
PRIORS = ("Species priors", "Capacity prior", "Species and capacity priors")
AVERAGES = {
    "Average of three error processes": tuple(MODELS)[:3],
    "Average of two curves": (DEFAULT, "Beverton-Holt, AR1"),
    "Average of all four models": tuple(MODELS),
}


class Candidates:
    """A stock's priors come from the other half of the stocks, so its later broods have no part in them."""

    def __init__(self, stocks: Sequence[Stock]) -> None:
        self.priors: dict[tuple[int, str], dict[str, dict[str, Prior]]] = {}
        for half in (0, 1):
            others = [stock for stock in stocks if stock.half != half]
            capacity = capacity_prior(others)
            for species in {stock.species for stock in stocks}:
                own = species_priors(others, species)
                self.priors[half, species] = dict(zip(PRIORS, (own, capacity, own | capacity), strict=True))

    def fits(self, name: str, stock: Stock, length: int) -> list[Fit]:
        """One fit, or the several whose draws an average pools with equal weights."""
        if name in PRIORS:
            return [fitted(stock, length, priors=self.priors[stock.half, stock.species][name])]
        return [fitted(stock, length, *MODELS[model]) for model in AVERAGES.get(name, (name,))]
