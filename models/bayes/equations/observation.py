"""How the state-space model and the run reconstruction observe a yearly series."""

import jax.numpy as jnp
import numpy as np
import numpyro
import numpyro.distributions as dist
from jax import Array

from models.structures.measured import Measured


def observe(name: str, truth: Array, series: Measured) -> None:
    """In the years that have one, an observation is lognormal about the truth, with log-variance ln(1 + CV²).

    These are equations 11–13 of Miller and Heinl (2018), and 4–6 of Eggers and Bernard (2011).
    """
    y = np.flatnonzero(series.value > 0)
    cv = np.maximum(series.cv[y], 0.001)
    numpyro.sample(f"observed_{name}", dist.LogNormal(jnp.log(truth[y]), np.sqrt(np.log1p(cv**2))), obs=series.value[y])
