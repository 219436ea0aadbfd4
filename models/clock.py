"""A clock for time limits, which stands still while the computer sleeps.

The system's monotonic clock runs on through sleep on Windows, and through a paused process or virtual machine anywhere.
So a thread reads it often, and a long gap between two readings is taken for sleep.
"""

import threading
import time

_READ_EVERY = 0.5
LONGEST_GAP = 2.0
"""The most seconds that one sleep can add."""


class _AwakeClock:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._reader: threading.Thread | None = None
        self._last, self._seconds = time.monotonic(), 0.0

    def read(self) -> float:
        """Seconds spent awake. Only the difference between two readings has a meaning."""
        with self._lock:
            if not (self._reader and self._reader.is_alive()):
                self._reader = threading.Thread(target=self._keep_reading, name="awake clock", daemon=True)
                self._reader.start()
            now = time.monotonic()
            self._seconds += min(max(now - self._last, 0), LONGEST_GAP)
            self._last = now
            return self._seconds

    def _keep_reading(self) -> None:
        while True:
            time.sleep(_READ_EVERY)
            self.read()


awake_seconds = _AwakeClock().read
