"""What a fit of any structure gives back."""

from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from data.values import Floats, Ints
from models.posterior.diagnostics import Diagnostics
from models.posterior.fitted_data import Arrays, BroodCounts, Broods, ObservedRuns, Reconstruction


@dataclass(frozen=True, eq=False)
class Posterior:
    draws: dict[str, Floats]
    """Arrays [chain, draw, ...] in the user's units. The scalars are the rows of the parameter table.

    A structure with latent abundance adds `spawners` and `recruits` by brood year. A random walk adds
    `ln_alpha_by_year`; its `ln_alpha` is that of the first year, which carries the prior.
    """
    broods: Broods
    """With posterior medians where their abundance is latent."""
    largest_spawners: float
    """The escapement that scales the prior on β."""
    diagnostics: Diagnostics
    dims: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """For each array of draws, the keys of `known` that label its axes after chain and draw."""
    notes: tuple[str, ...] = ()
    """What was decided about the data on the way to the model."""
    walk_years: Ints | None = None
    """The years of `ln_alpha_by_year`."""
    counts: BroodCounts | None = None
    """The broods as counted, under measurement error."""
    runs: ObservedRuns | None = None
    reconstruction: Reconstruction | None = None
    sample_stats: dict[str, Floats] = field(default_factory=dict)
    """The sampler's statistics [chain, draw], by ArviZ's names. A study does not save them."""

    def __post_init__(self) -> None:
        for name, values in self.draws.items():
            self.draws[name] = np.array(values)
        for values in (*self.draws.values(), *self.known.values()):
            values.flags.writeable = False

    def flat(self, name: str) -> Floats:
        """Draws with the chains end to end: [draw, ...]."""
        values = self.draws[name]
        return values.reshape(-1, *values.shape[2:])

    def abundance(self, name: str) -> Floats:
        """The `spawners` or `recruits` [draw, brood]; one row where they are taken as known."""
        return self.flat(name) if name in self.draws else getattr(self.broods, name)[None]

    @property
    def scalars(self) -> list[str]:
        return [name for name, values in self.draws.items() if values.ndim == 2]

    @property
    def brood_years(self) -> Ints:
        return self.broods.years

    @property
    def counted_broods(self) -> BroodCounts:
        """The spawners and recruits that a model of brood pairs was given."""
        return self.counts or BroodCounts(self.broods.spawners, self.broods.recruits)

    @property
    def known(self) -> dict[str, Any]:
        """All but the draws as plain named arrays, the form in which a study saves them."""
        arrays = {**self.broods.arrays(), "largest_spawners": self.largest_spawners}
        if self.counts:
            arrays |= {"observed_spawners": self.counts.spawners, "observed_recruits": self.counts.recruits}
        for part in (self.runs, self.reconstruction):
            arrays |= part.arrays() if part else {}
        if self.walk_years is not None:
            arrays["walk_year"] = self.walk_years
        return {name: np.asarray(values) for name, values in arrays.items()}

    @classmethod
    def from_arrays(cls, draws: dict[str, Floats], known: Arrays, diagnostics: Diagnostics, **others: Any) -> Self:
        """The inverse of `known`. The other arguments are `dims` and `notes`."""
        if "observed_spawners" in known:
            others["counts"] = BroodCounts(known["observed_spawners"], known["observed_recruits"])
        if "year" in known:
            others["runs"] = ObservedRuns.from_arrays(known)
        if "variant" in known:
            others["reconstruction"] = Reconstruction.from_arrays(known)
        broods, largest = Broods.from_arrays(known), float(known["largest_spawners"])
        return cls(draws, broods, largest, diagnostics, walk_years=known.get("walk_year"), **others)
