"""What a pooled fit of several stocks adds to each one's model, and its sets of priors."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from pydantic import Field

from data.values import Value
from models.prose import Equation, Heading, Prose, listed
from models.spec.priors import Prior
from models.spec.terms import prior_for

PoolPreset = Literal["default", "skeena-2022"]
FEWEST_STOCKS, MOST_STOCKS = 3, 300


@dataclass(frozen=True)
class PoolPriors:
    title: str
    on_log_scale: bool
    """Whether it is the logarithm of ln α that is normal among stocks, so that every stock must replace itself."""
    mean: Prior
    sd: Prior
    sigma_shared: Prior
    sigma_own: Prior
    in_words: str
    capacity_cut: float | None = None
    """A lognormal prior on capacity is cut at this multiple of its median."""


POOL_PRIORS: dict[PoolPreset, PoolPriors] = {
    "default": PoolPriors(
        "escgoal defaults",
        False,
        Prior.parse("normal(1.5, 2)"),
        Prior.parse("normal(0, 1, 0, inf)"),
        Prior.parse("normal(0, 1, 0, inf)"),
        Prior.parse("normal(0, 2, 0, inf)"),
        "The stocks' values of ln α were normal with mean m and SD s. The priors were N(1.5, 2) for m, half-normal "
        "with SD 1 for s and for the SD of any year effect, and half-normal with SD 2 for each stock's own σ.",
    ),
    "skeena-2022": PoolPriors(
        "Skeena 2022 (published model)",
        True,
        Prior.parse("normal(0.5, 1000)"),
        Prior.parse("gamma_precision(0.5, 0.5)"),
        Prior.parse("lognormal(0.8, 0.7)"),
        Prior.parse("uniform(0.05, 10)"),
        "As in the published model of Skeena sockeye, the logarithms of the stocks' values of ln α were normal with "
        "mean m and SD s, so every stock was taken to replace itself. The priors were N(0.5, 1000) for m, gamma(0.5, "
        "0.5) for 1/s², lognormal with median 0.8 and log SD 0.7 for the SD of any year effect, and uniform "
        "from 0.05 to 10 for each stock's own σ.",
        capacity_cut=5,
    ),
}


class PoolSettings(Value):
    """The `preset` of priors, and whether the stocks have good and poor `shared_years`."""

    preset: PoolPreset = "default"
    shared_years: bool = True

    def capacity_prior(self, priors: Mapping[str, Prior]) -> tuple[str, Prior]:
        """The term and prior for β of a stock with these `priors`, as the preset takes it."""
        (term, prior), cut = prior_for("beta", priors), POOL_PRIORS[self.preset].capacity_cut
        if cut and (term, prior.family) == ("S_max", "lognormal"):
            prior = prior.but(upper=min(prior.bounds[1], cut * prior.a))
        return term, prior


class Pool(PoolSettings):
    stocks: tuple[str, ...] = Field(min_length=FEWEST_STOCKS, max_length=MOST_STOCKS)
    digest: str
    """Of every stock's broods and prior, since a change to any of them makes another fit."""

    def describe(self) -> Prose:
        yield Heading("Pooling")
        names = listed(list(self.stocks)) if len(self.stocks) <= 20 else "the stocks of its review"
        yield f"The stock was one of {len(self.stocks)} that were fitted together: {names}."
        yield from self.describe_model()

    def describe_model(self) -> Prose:
        yield (
            "Each stock had a Ricker curve with its own β and process error, and the stocks' productivities were drawn "
            f"from one distribution. {POOL_PRIORS[self.preset].in_words}"
        )
        if self.shared_years:
            yield "The process error ω of stock j in brood year y included an effect u that all the stocks shared:"
            yield Equation("ω_{j,y} = u_{y} + ε_{j,y},   u_{y} ~ N(0, σ_{u}),   ε_{j,y} ~ N(0, σ_{j})")
            yield "The σ that is reported, and that mean recruitment and the simulation use, includes both parts."
