"""A Dask cluster as a standard executor."""

from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from importlib.metadata import version

from data.errors import InputError
from escgoal.record import versions

CONNECT_SECONDS = 10.0


@contextmanager
def dask_workers(address: str, timeout: float = CONNECT_SECONDS) -> Iterator[tuple[Executor, int]]:
    """An executor on the scheduler at `address`, and how many jobs its workers can run at once."""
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
        wanted = versions()["escgoal"]
        for worker, installed in client.run(version, "escgoal", on_error="return").items():
            if installed != wanted:
                has = f"escgoal {installed}" if isinstance(installed, str) else "no escgoal"
                raise InputError(f"Every Dask worker needs escgoal {wanted}; {worker} has {has}.")
        yield client.get_executor(pure=False), sum(client.nthreads().values())
