"""Whether the chains converged, and ArviZ in both its 0.23 and its 1.x API. A fit does not import it."""

import warnings
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from importlib import import_module
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from data.values import Floats, Value
from models.machine import usable_cores
from models.posterior.mixing import rhat_and_ess

RHAT_UNDER = 1.01
ESS_OVER = 400
DIVERGENT_SHARE_UNDER = 0.005
_BLOCK = 16
"""Latent states diagnosed at a time: few enough to stay in the processor's cache."""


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
    stage_1: "Diagnostics | None" = None
    """The sampling of a run reconstruction, whose parameters are also among `parameters`."""

    def joined(self, stage_1: "Diagnostics") -> "Diagnostics":
        """These diagnostics, answering also for the first stage that the fit rests on."""
        retries = (*(f"Run reconstruction: {retry}" for retry in stage_1.retries), *self.retries)
        return self.but(parameters=self.parameters + stage_1.parameters, retries=retries, stage_1=stage_1)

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
        if (first := self.stage_1) and first.diverged:
            faults.append(f"{first.divergences:,} of the run reconstruction's {first.draws:,} draws diverged")
        return faults

    @property
    def converged(self) -> bool:
        return not self.faults

    @property
    def verdict(self) -> str:
        if self.faults:
            return f"The fit has not converged: {'; '.join(self.faults)}. Its numbers cannot be relied on."
        return f"The fit converged: the chains agree, with at least {self.ess_min:,.0f} effective draws."


@cache
def arviz() -> Any:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)  # ArviZ 0.23 announces its successor on import.
        try:
            return import_module("arviz")
        except OSError:
            # It also notes the day of that notice in the user's cache, and has no setting for another place.
            from unittest.mock import patch

            with TemporaryDirectory() as folder, patch("platformdirs.user_cache_dir", return_value=folder):
                return import_module("arviz")


def diagnose(draws: Mapping[str, Floats], diverging: Any) -> Diagnostics:
    """Rank-normalised R-hat and bulk and tail ESS of draws [chain, draw, ...]."""
    elements = {name: sampled for name, values in draws.items() if len(sampled := _sampled_elements(values))}
    blocks = [
        (name, rows[first : first + _BLOCK]) for name, rows in elements.items() for first in range(0, len(rows), _BLOCK)
    ]

    def measure(block: Floats) -> Floats:
        with np.errstate(all="ignore"):
            return rhat_and_ess(np.ascontiguousarray(block))

    with ThreadPoolExecutor(min(4, usable_cores())) as threads:
        measured = list(zip(blocks, threads.map(measure, (block for _, block in blocks)), strict=True))
    parameters = tuple(_worst(name, [measures for (of, _), measures in measured if of == name]) for name in elements)
    return Diagnostics(parameters=parameters, divergences=int(diverging.sum()), draws=diverging.size)


def _sampled_elements(values: Floats) -> Floats:
    """[element, chain, draw]"""
    if values.ndim == 2:
        return values[None]
    return np.moveaxis(values.reshape(*values.shape[:2], -1), -1, 0)[~_is_fixed(values).ravel()]


def _worst(name: str, blocks: list[Floats]) -> Mixing:
    measures = np.concatenate(blocks)
    # Chains that never moved have no diagnostics, which must count against them.
    rhat, bulk, tail = np.where(np.isfinite(measures), measures, (99.0, 0.0, 0.0)).T
    return Mixing(name=name, rhat=rhat.max(), ess_bulk=bulk.min(), ess_tail=tail.min())


def _is_fixed(values: Floats) -> Any:
    """The latent states that the data give exactly, such as a harvest of 0. Chains start apart, so no others are."""
    return (values == values[:1, :1]).all(axis=(0, 1))


def smooth_weights(log_densities: Floats, efficiency: float) -> tuple[Floats, Floats]:
    """For log densities [observation, draw], the normalised Pareto-smoothed log weights that leave each observation
    out, and each one's Pareto k. `efficiency` is the effective share of the draws."""
    from scipy.special import log_softmax

    az = arviz()
    with np.errstate(all="ignore"):
        if az.__version__.startswith("0."):
            log_weights, pareto_k = az.psislw(-log_densities, reff=efficiency)
        else:
            from arviz_stats.base import array_stats

            # Unlike its predecessor, it takes the densities and inverts them itself.
            log_weights, pareto_k = array_stats.psislw(log_densities, r_eff=efficiency, axis=-1)
    return log_softmax(log_weights, axis=-1), np.asarray(pareto_k)
