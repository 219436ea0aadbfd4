"""One worker process, and the pipe by which it is given calls.

A spawned process normally begins by running its parent's script, which never ends well if the script has no `__main__`
guard. A worker runs the script only if it is given a function that the script defines.
"""

import io
import multiprocessing
import pickle
import signal
import sys
import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib.machinery import ModuleSpec
from multiprocessing import spawn
from multiprocessing.connection import Connection
from typing import Any

from data.errors import InputError
from escgoal.settings import Settings
from escgoal.workers import heap, worker
from models.clock import awake_seconds

Call = tuple[Callable[..., Any], tuple[Any, ...], dict[str, Any]]

CHECK_SECONDS = 0.25
"""How often a worker is checked for life and against its time limit."""
_IDLE_SECONDS = 0.05
# Spawn, never fork: JAX's threads do not survive a fork.
_CONTEXT = multiprocessing.get_context("spawn")
_spawning = threading.Lock()
_running_script = False


class WorkerDied(Exception):
    """Its message says how, and holds nothing of a user's."""


class OutOfTime(WorkerDied):
    """The worker was stopped at a call's time limit."""


class WorkerTraceback(Exception):
    """The cause of an error that came from a worker: its frames there, without its message."""


class WorkerProcess:
    def __init__(self, settings: Settings) -> None:
        try:
            self.channel = worker.Channel(_CONTEXT)
            self._pipe, far_end = _CONTEXT.Pipe()
            # Once the far end is the worker's alone, its death ends any read or write here.
            with far_end, _script_hidden() as script:
                arguments = far_end, self.channel, settings, script
                self._process = _CONTEXT.Process(target=_answer_calls, args=arguments, name="escgoal", daemon=True)
                self._process.start()
        except Exception as error:
            raise WorkerDied(f"{type(error).__name__}: {error}") from None
        self.pid = self._process.pid

    def call(self, call: Call, limit: float) -> Any:
        """The call's result or error. `limit` is in seconds that the computer is awake."""
        deadline = awake_seconds() + limit
        try:
            self._pipe.send_bytes(pickle.dumps(call, pickle.HIGHEST_PROTOCOL))
            while not self._pipe.poll(CHECK_SECONDS):
                self.require_alive()
                if awake_seconds() > deadline:
                    raise OutOfTime(f"no answer in {limit:g} seconds")
            answer = self._pipe.recv_bytes()
        except (EOFError, OSError):
            raise self._death() from None
        value, frames = pickle.loads(answer)
        if frames is None:
            return value
        raise value from WorkerTraceback(frames)

    def require_alive(self) -> None:
        if not self._process.is_alive():
            raise self._death()

    def kill(self) -> None:
        """Any thread may call this. A worker holds nothing that needs saving."""
        self._process.kill()

    def close(self) -> None:
        self.kill()
        self._process.join()
        self._pipe.close()

    def _death(self) -> WorkerDied:
        self._process.join(5)
        code = self._process.exitcode
        return WorkerDied(f"signal {-code}" if code and code < 0 else f"exit code {code}")


def refuse_in_rerun_script() -> None:
    """Raise if this is a worker that is running its parent's script, which is now asking for workers again."""
    if _running_script:
        raise InputError(
            "The workers were given a function that your script defines, so they must import the script, and it starts "
            'workers when it is imported. Put its work under `if __name__ == "__main__":`, or move the function to a '
            "module of its own."
        )


@contextmanager
def _script_hidden() -> Iterator[dict[str, Any]]:
    """Keep `multiprocessing` from running this program's script in a new process, and give what it would have run."""
    main = sys.modules["__main__"]
    with _spawning:
        main.__spec__ = own = getattr(main, "__spec__", None)
        script = {key: value for key, value in spawn.get_preparation_data("").items() if key.startswith("init_main")}
        main.__spec__ = ModuleSpec("__main__", None)  # A module of this name is never run again.
        try:
            yield script
        finally:
            main.__spec__ = own


class _CallReader(pickle.Unpickler):
    def __init__(self, call: bytes, script: dict[str, Any]) -> None:
        super().__init__(io.BytesIO(call))
        self._script = script

    def find_class(self, module: str, name: str) -> Any:
        global _running_script
        if module == "__main__":
            _running_script = True
            try:
                spawn.prepare(self._script)  # It does nothing a second time.
            finally:
                _running_script = False
        return super().find_class(module, name)


def _answer_calls(pipe: Connection, channel: worker.Channel, settings: Settings, script: dict[str, Any]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches every process, and is the parent's to handle.
    if settings.workers == 1:  # A lone worker is the sign of a small host. Elsewhere threads need not wait for a heap.
        heap.share_heaps()
    worker.start(channel, settings)
    with suppress(EOFError, OSError):  # The parent has gone.
        while True:
            pipe.send_bytes(_answer(pipe.recv_bytes(), script))
            if not pipe.poll(_IDLE_SECONDS):  # Not between the jobs of a batch, which would only take it again.
                heap.release_free_memory()


def _answer(call: bytes, script: dict[str, Any]) -> bytes:
    try:
        function, args, kwargs = _CallReader(call, script).load()
        worker.report("Starting", 0)
        return pickle.dumps((function(*args, **kwargs), None), pickle.HIGHEST_PROTOCOL)
    except BaseException as error:
        frames = "\n" + "".join(traceback.format_tb(error.__traceback__))
        try:
            pickle.loads(answer := pickle.dumps((error, frames)))
        except Exception:  # Not every error can be rebuilt from its arguments.
            answer = pickle.dumps((RuntimeError(f"{type(error).__name__}: {error}"), frames))
        return answer
