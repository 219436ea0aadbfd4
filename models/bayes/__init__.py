"""The NumPyro models and their sampler. Only fitting imports this package, and with it JAX."""

import os

# Several workers share one GPU, so none may claim its memory in advance.
os.environ.setdefault("XLA_PYTHON_CLIENT_PREALLOCATE", "false")

import jax

jax.config.update("jax_enable_x64", True)
