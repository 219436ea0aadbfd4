"""NumPyro's sites. It is imported only when a model is traced, since a stored program does not need it."""

import jax
from jax.typing import ArrayLike


def free(name: str, shape: tuple[int, ...] = ()) -> jax.Array:
    """Coordinates that the sampler moves; the caller adds their density."""
    import numpyro
    import numpyro.distributions as dist

    return numpyro.sample(name, dist.ImproperUniform(dist.constraints.real, (), shape))


def factor(name: str, log_density: ArrayLike) -> None:
    import numpyro

    numpyro.factor(name, log_density)


def deterministic(name: str, value: ArrayLike) -> jax.Array:
    import numpyro

    return numpyro.deterministic(name, value)
