"""A Dask cluster as a standard executor."""

from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager

from data.errors import InputError
from escgoal.version import VERSION

CONNECT_SECONDS = 10.0


@contextmanager
def dask_workers(address: str, timeout: float = CONNECT_SECONDS) -> Iterator[tuple[Executor, int]]:
    """An executor on the scheduler at `address`, and how many jobs its workers can run at once."""

    def its_version() -> str:
        """Nested, so that Dask sends its code to a worker whose escgoal is older, or missing."""
        try:
            from escgoal.version import VERSION
        except ImportError:
            from importlib.metadata import version

            return version("escgoal")
        return VERSION

    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask. Install escgoal with its extra: pip install '.[dask]'.") from None
    try:
        client = Client(address, timeout=timeout, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"No Dask scheduler answers at {address!r} ({error!s:.150}).") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=timeout)
        except TimeoutError:
            raise InputError(f"The Dask scheduler at {address} has no workers.") from None
        for worker, installed in client.run(its_version, on_error="return").items():
            if installed != VERSION:
                has = f"escgoal {installed}" if isinstance(installed, str) else "no escgoal"
                raise InputError(f"Every Dask worker needs escgoal {VERSION}; {worker} has {has}.")
        yield client.get_executor(pure=False), sum(client.nthreads().values())
