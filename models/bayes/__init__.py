"""The NumPyro models and their sampler. Only fitting imports this package, and with it JAX."""

import os

# XLA's CPU runtime pays a toll for each operation, which swamps models this small. Compiling whole loops into one
# kernel removes it. One thread a chain does better than splitting such small operations.
_FLAGS = (
    "--xla_backend_extra_options=xla_cpu_small_while_loop_byte_threshold=1000000000 --xla_cpu_multi_thread_eigen=false"
)
if "xla_cpu_small_while_loop" not in os.environ.get("XLA_FLAGS", ""):
    os.environ["XLA_FLAGS"] = f"{_FLAGS} {os.environ.get('XLA_FLAGS', '')}".strip()
# Several workers share one GPU, so none may claim its memory in advance.
os.environ.setdefault("XLA_PYTHON_CLIENT_PREALLOCATE", "false")

import jax  # noqa: E402 (XLA reads its flags on import)

jax.config.update("jax_enable_x64", True)
