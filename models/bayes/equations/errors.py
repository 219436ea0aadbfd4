"""The error processes, each named after its module in `models.spec.errors`.

Each samples its parameters, and returns the mean and SD of the residual ω of brood b, given the residuals before it.
`t` holds each brood's time step: a year, or two years for a line of pink salmon.
"""

from collections.abc import Callable

import jax.numpy as jnp
import numpyro
import numpyro.distributions as dist
from jax import Array
from jax.typing import ArrayLike

from data.values import Ints
from models.bayes.equations.priors import Priors
from models.spec.model_spec import ModelSpec

Residual = Callable[[int, list[Array]], tuple[ArrayLike, ArrayLike]]


def independent(spec: ModelSpec, priors: Priors, t: Ints) -> Residual:
    """ω_b ~ N(0, σ)."""
    sigma = numpyro.sample("sigma", priors["sigma"])

    def mean_and_sd(b: int, omega: list[Array]) -> tuple[ArrayLike, ArrayLike]:
        return 0.0, sigma

    return mean_and_sd


def ar1(spec: ModelSpec, priors: Priors, t: Ints) -> Residual:
    """ω_b ~ N(φ·ω_(b−1), σ), for broods at the time steps t: equation 3 of Miller and Heinl (2018)."""
    sigma = numpyro.sample("sigma", priors["sigma"])
    phi = numpyro.sample("phi", priors["phi"])

    def mean_and_sd(b: int, omega: list[Array]) -> tuple[ArrayLike, ArrayLike]:
        if b == 0 and spec.ar1_start == "free":
            omega_0 = numpyro.sample("omega_0", dist.Normal(0, 10))  # the residual before the first brood
            return phi * omega_0, sigma
        if b == 0:
            return 0.0, sigma / jnp.sqrt(1 - phi**2)  # the stationary distribution
        g = int(t[b] - t[b - 1])  # 1, unless broods are missing
        return phi**g * omega[b - 1], sigma * jnp.sqrt((1 - phi ** (2 * g)) / (1 - phi**2))

    return mean_and_sd


def random_walk(spec: ModelSpec, priors: Priors, t: Ints) -> Residual:
    """ln α_t ~ N(ln α_(t−1), σ_w), through missing broods too. ln α is the first brood's, so ω includes the drift."""
    sigma = numpyro.sample("sigma", priors["sigma"])
    sigma_w = numpyro.sample("sigma_w", priors["sigma_w"])
    walk = numpyro.sample("walk", dist.GaussianRandomWalk(sigma_w, num_steps=int(t[-1] - t[0])))
    drift = jnp.append(0.0, walk)  # ln α_t − ln α

    def mean_and_sd(b: int, omega: list[Array]) -> tuple[ArrayLike, ArrayLike]:
        return drift[t[b] - t[0]], sigma

    return mean_and_sd
