"""What a fit of any structure gives back."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from data.values import Floats, Ints
from models.diagnostics import Diagnostics


@dataclass(frozen=True, eq=False)
class Posterior:
    draws: dict[str, Floats]
    """Arrays [chain, draw, ...] in the user's units. The scalars are the rows of the parameter table.

    A structure with latent abundance adds `spawners` and `recruits` by `brood_year`. A random walk adds
    `ln_alpha_by_year` by `walk_year`; its `ln_alpha` is that of the first year, which carries the prior.
    """
    known: dict[str, Any]
    """Plain arrays: coordinates and the data as fitted.

    Always `brood_year` with its `step`, `spawners` and `recruits` (posterior medians where latent), `covariates`
    [brood, k] less their reference values, `covariate_reference`, `covariate_sd`, and `largest_spawners`, which
    scales the prior on β.
    """
    diagnostics: Diagnostics
    dims: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """For each array of draws, the keys of `known` that label its axes after chain and draw."""
    notes: tuple[str, ...] = ()
    """What was decided about the data on the way to the model."""

    def __post_init__(self) -> None:
        for arrays in (self.draws, self.known):
            for name, values in arrays.items():
                arrays[name] = np.array(values)
                arrays[name].flags.writeable = False

    def flat(self, name: str) -> Floats:
        """Draws with the chains end to end: [draw, ...]."""
        values = self.draws[name]
        return values.reshape(-1, *values.shape[2:])

    @property
    def scalars(self) -> list[str]:
        return [name for name, values in self.draws.items() if values.ndim == 2]

    @property
    def brood_years(self) -> Ints:
        return self.known["brood_year"]

    @property
    def largest_spawners(self) -> float:
        return float(self.known["largest_spawners"])
