"""Run reconstruction from fishing effort and a tributary count."""

import jax.numpy as jnp
import numpyro
import numpyro.distributions as dist

from models.bayes.equations.observation import observe
from models.structures.reconstruction import River


def reconstruction(river: River) -> None:
    """Stage 1 of Eggers and Bernard (2011), with their equations' numbers. Stage 2 observes its IR and H."""
    years = len(river.effort)
    m = numpyro.sample("m", dist.ImproperUniform(dist.constraints.real, (), ()))
    tau = numpyro.sample("tau", dist.Gamma(0.001, 0.001))  # 1/s²
    IR = numpyro.sample("IR", dist.LogNormal(m, tau**-0.5).expand([years]))  # the in-river run

    U = numpyro.sample("U", dist.Uniform(0, 1).expand([years]))  # the harvest rate, where effort does not give it
    U = jnp.where(river.harvest.value == 0, 0, U)  # An observed harvest of 0 is exact.
    with_effort = (river.effort > 0) & (river.harvest.value != 0)
    if with_effort.any():
        E = 1000 * river.effort[with_effort] / river.effort[with_effort].mean()  # so that q is far under 1
        Q = numpyro.sample("Q", dist.Beta(0.1, 0.1))
        c = numpyro.sample("inverse_root_c", dist.Uniform(0, 1)) ** -2
        q = numpyro.sample("q", dist.Beta(Q * c, (1 - Q) * c).expand([len(E)]))  # catchability
        U = U.at[with_effort].set(1 - jnp.exp(-q * E))  # (7) U_y = 1 − exp(−q_y·E_y)
    N = numpyro.deterministic("N", IR / (1 - U))  # (1) N_y = IR_y + H_y
    H = numpyro.deterministic("H", U * N)  # (8)
    observe("IR", IR, river.inriver)  # (6)
    observe("H", H, river.harvest)  # (4)

    if river.tributary.known.any():
        P = numpyro.sample("P", dist.Beta(0.1, 0.1))
        d = numpyro.sample("inverse_root_d", dist.Uniform(0, 1)) ** -2
        p = numpyro.sample("p", dist.Beta(P * d, (1 - P) * d).expand([years]))  # the tributary's share
        K = numpyro.deterministic("K", p * N)  # (9)
        observe("K", K, river.tributary)  # (5)
