"""The parameters of a Ricker curve as a report prints them, which carry no uncertainty."""

from typing import Self

import numpy as np
from pydantic import Field, model_validator

from data.values import Floats, Value

HIGHEST_LN_ALPHA = 5
"""About 150 recruits per spawner. A higher number is almost surely α itself."""


class Published(Value):
    ln_alpha: float
    """Of median recruitment, with no correction for the mean."""
    beta: float
    beta_per: float
    """The number of fish that `beta` is per."""
    sigma: float
    phi: float | None = None
    source: str = Field(default="", max_length=200)

    @model_validator(mode="after")
    def _plausible(self) -> Self:
        if abs(self.ln_alpha) > HIGHEST_LN_ALPHA:
            raise ValueError(
                f"ln α must lie between −{HIGHEST_LN_ALPHA} and {HIGHEST_LN_ALPHA}; got {self.ln_alpha:g}. "
                "If the report gives α, take its natural logarithm."
            )
        if self.beta <= 0:
            raise ValueError(f"β must be above 0, as in R = S·exp(ln α − βS); got {self.beta:g}.")
        if self.beta_per <= 0:
            raise ValueError(f"β's scale must be a number of fish above 0; got {self.beta_per:g}.")
        if not self.beta / self.beta_per > 0:
            raise ValueError(f"β is too small to work with; got {self.beta:g} per {self.beta_per:g} fish.")
        if not 0 < self.sigma <= 5:
            raise ValueError(f"σ, the SD of ln(R/S), must be above 0 and at most 5; got {self.sigma:g}.")
        if self.phi is not None and not -1 < self.phi < 1:
            raise ValueError(f"φ must lie between −1 and 1; got {self.phi:g}.")
        return self

    @property
    def draws(self) -> dict[str, Floats]:
        """As a single draw, with β per fish."""
        values = {"ln_alpha": self.ln_alpha, "beta": self.beta / self.beta_per, "sigma": self.sigma}
        return {name: np.array([value], dtype=float) for name, value in (values | {"phi": self.phi or 0}).items()}

    def __str__(self) -> str:
        unit = "fish" if self.beta_per == 1 else f"{self.beta_per:,.10g} fish"
        phi = "" if self.phi is None else f", φ = {self.phi:g}"
        return f"ln α = {self.ln_alpha:g}, β = {self.beta:g} per {unit}, σ = {self.sigma:g}{phi}"
