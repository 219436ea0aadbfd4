"""Taking turns at a folder of studies, among the threads of one process and among processes."""

import errno
import logging
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

log = logging.getLogger("escgoal.studies")

LOCK_FILE = ".lock"
"""Empty, and outside every study's folder, where no release counts it toward the quota or removes it."""
WAIT_SECONDS = 10.0
_NO_LOCKS = (errno.ENOLCK, errno.ENOTSUP, errno.EOPNOTSUPP)


class FolderLock:
    """The operating system's lock, which it releases when a process ends in any way."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._threads = threading.Lock()
        self._warned = False

    @contextmanager
    def writing(self) -> Iterator[None]:
        """Makes the folder if need be. Raises `OSError` if the lock cannot be had."""
        with self._threads, ExitStack() as held:
            self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            self._acquire(held)
            yield

    @contextmanager
    def reading(self) -> Iterator[bool]:
        """Whether this may also write. A folder that is read-only, or that a stuck process holds, can still be read."""
        with self._threads, ExitStack() as held:
            may_write = False
            with suppress(OSError):
                if self._folder.is_dir():
                    self._acquire(held)
                    may_write = True
            yield may_write

    def _acquire(self, held: ExitStack) -> None:
        from filelock import FileLock, Timeout  # It is slow to import, and most commands have no use for it.

        try:
            # Open to all who can enter the folder, so that an administrator's command never shuts the server out.
            held.enter_context(FileLock(self._folder / LOCK_FILE, timeout=WAIT_SECONDS, mode=0o666))
        except Timeout:
            raise OSError(errno.EBUSY, "another escgoal process is holding the folder of studies") from None
        except OSError as error:
            if error.errno not in _NO_LOCKS:
                raise
            if not self._warned:
                log.warning("The disk of the studies' folder has no file locks, so let only one process use it.")
            self._warned = True
