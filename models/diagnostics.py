"""Whether the chains converged. Every call to ArviZ is in this file, for both its 0.23 and its 1.x API."""

import warnings
from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np

from data.values import Floats, Value

RHAT_UNDER = 1.01
ESS_OVER = 400
DIVERGENT_SHARE_UNDER = 0.005


class Mixing(Value):
    """One parameter's diagnostics; for an array of latent states, the worst of its elements."""

    name: str
    rhat: float
    ess_bulk: float
    ess_tail: float


class Diagnostics(Value):
    parameters: tuple[Mixing, ...]
    divergences: int
    draws: int
    """Over all chains."""
    retries: tuple[str, ...] = ()
    """What was done, in order, after the first run fell short."""

    @property
    def rhat_max(self) -> float:
        return max(p.rhat for p in self.parameters)

    @property
    def ess_min(self) -> float:
        return min(min(p.ess_bulk, p.ess_tail) for p in self.parameters)

    @property
    def diverged(self) -> bool:
        return self.divergences >= DIVERGENT_SHARE_UNDER * self.draws

    @property
    def faults(self) -> list[str]:
        faults = []
        if self.rhat_max >= RHAT_UNDER:
            worst = max(self.parameters, key=lambda p: p.rhat)
            faults.append(
                f"the chains disagree on {worst.name} (R-hat {worst.rhat:.3f}; it should be under {RHAT_UNDER})"
            )
        if self.ess_min <= ESS_OVER:
            faults.append(f"only {self.ess_min:,.0f} effective draws (there should be over {ESS_OVER})")
        if self.diverged:
            faults.append(f"{self.divergences:,} of {self.draws:,} draws diverged (under 0.5% should)")
        return faults

    @property
    def converged(self) -> bool:
        return not self.faults

    @property
    def verdict(self) -> str:
        if self.faults:
            return f"The fit has not converged: {'; '.join(self.faults)}. Do not rely on these numbers."
        return f"The fit converged: the chains agree, with at least {self.ess_min:,.0f} effective draws."


@cache
def arviz() -> Any:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)  # ArviZ 0.23 announces its successor on import.
        import arviz

    return arviz


def diagnose(draws: Mapping[str, Floats], diverging: Any) -> Diagnostics:
    """Rank-normalised R-hat and bulk and tail ESS of draws [chain, draw, ...]."""
    return Diagnostics(
        parameters=tuple(_mixing(name, values) for name, values in draws.items()),
        divergences=int(diverging.sum()),
        draws=diverging.size,
    )


def _mixing(name: str, values: Floats) -> Mixing:
    az = arviz()
    elements = np.moveaxis(values.reshape(*values.shape[:2], -1), -1, 0)
    with np.errstate(all="ignore"):
        found = np.array(
            [(az.rhat(x), az.ess(x, method="bulk"), az.ess(x, method="tail", prob=(0.05, 0.95))) for x in elements]
        )
    # Chains that never moved have no diagnostics, which must count against them.
    rhat, bulk, tail = np.where(np.isfinite(found), found, (99.0, 0.0, 0.0)).T
    return Mixing(name=name, rhat=rhat.max(), ess_bulk=bulk.min(), ess_tail=tail.min())
