import time

import pytest


@pytest.fixture
def an_hour_of_sleep(monkeypatch):
    """Call it to move every clock on, as a laptop's sleep does on Windows."""

    def sleep():
        for name in ("time", "monotonic", "perf_counter"):
            clock = getattr(time, name)
            monkeypatch.setattr(time, name, lambda clock=clock: clock() + 3600)

    return sleep
