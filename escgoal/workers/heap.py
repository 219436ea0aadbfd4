"""Keeping a worker small. The GNU C library holds on to the memory that compiling frees; elsewhere these do nothing."""

import ctypes
import sys
from typing import Any

_M_ARENA_MAX = -8


def share_heaps() -> None:
    """Have threads share two heaps. With one each, what one of the compiler's threads frees is no use to the next."""
    if mallopt := _c_function("mallopt"):
        mallopt(_M_ARENA_MAX, 2)


def release_free_memory() -> None:
    if malloc_trim := _c_function("malloc_trim"):
        malloc_trim(ctypes.c_size_t(0))


def _c_function(name: str) -> Any:
    return getattr(ctypes.CDLL(None), name, None) if sys.platform == "linux" else None
