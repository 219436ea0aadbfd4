"""Jobs for the pool's tests. They wait on files, so that no test depends on timing."""

import os
import time
from pathlib import Path

from escgoal.workers.worker import report


def hold(release):
    while not Path(release).exists():
        report("Holding", 0.5)
        time.sleep(0.01)
    return os.getpid()


def die():
    os._exit(7)


def stamp():
    return time.monotonic_ns()


def is_gone(process):
    import psutil  # Workers import this module for their jobs.

    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def until(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)
