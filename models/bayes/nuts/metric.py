"""The mass matrix, as a linear change of coordinates under which the posterior is close to a standard normal.

It is learnt from the positions and the gradients of all chains together (Seyboldt, Carlson and Carpenter's Fisher
divergence), which takes far fewer warm-up iterations than each chain's own covariance.
"""

from typing import NamedTuple, Self

import numpy as np

from data.values import Floats

DENSE_UP_TO = 16


class Metric(NamedTuple):
    """parameters = centre + scale·position, where `scale` is a symmetric matrix or a diagonal."""

    centre: Floats
    scale: Floats

    @classmethod
    def around(cls, centre: Floats) -> Self:
        return cls(centre, np.eye(centre.size) if centre.size <= DENSE_UP_TO else np.ones(centre.size))

    def apply(self, position: Floats) -> Floats:
        return self.centre + self.rescale(position)

    def rescale(self, values: Floats) -> Floats:
        # A sum of products, which XLA fuses into the loop; a matrix product would be a call out of it.
        return self.scale * values if self.scale.ndim == 1 else (values[..., None] * self.scale).sum(axis=-2)

    def unscale(self, values: Floats) -> Floats:
        return values / self.scale if self.scale.ndim == 1 else np.asarray(np.linalg.solve(self.scale, values.T).T)

    def invert(self, parameters: Floats) -> Floats:
        return self.unscale(parameters - self.centre)

    def learn(self, positions: Floats, gradients: Floats) -> "Metric":
        """A better metric from draws [draw, coordinate] made under this one."""
        parameters, slopes = self.apply(positions), self.unscale(gradients)
        if not (np.isfinite(slopes).all() and parameters.std(axis=0).all() and slopes.std(axis=0).all()):
            return self
        if self.scale.ndim == 1:
            return Metric(parameters.mean(axis=0), np.sqrt(parameters.std(axis=0) / slopes.std(axis=0)))
        # The geometric mean of the draws' covariance and the inverse of the gradients' covariance.
        root, inverse_root = _power(np.cov(slopes.T), 0.5), _power(np.cov(slopes.T), -0.5)
        covariance = inverse_root @ _power(root @ np.cov(parameters.T) @ root, 0.5) @ inverse_root
        return Metric(parameters.mean(axis=0), _power(covariance, 0.5))


def _power(matrix: Floats, exponent: float) -> Floats:
    values, vectors = np.linalg.eigh(matrix)
    return (vectors * np.maximum(values, values.max() * 1e-12) ** exponent) @ vectors.T
