"""A bounded queue, fair among visitors, in front of long-lived workers."""

import logging
import multiprocessing
import threading
from collections import deque
from collections.abc import Callable, Hashable
from concurrent.futures import Executor, Future, InvalidStateError
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import zip_longest
from typing import Any

from pebble import ProcessExpired, ProcessPool

from data.errors import InputError
from escgoal.settings import Settings
from escgoal.workers import worker

log = logging.getLogger("escgoal.workers")

WAITING_EACH = 8
"""The most jobs that one visitor may have waiting."""


class Job(Future[Any]):
    """A future that can be cancelled while it runs, too."""

    def __init__(self, visitor: Hashable, call: tuple[Any, ...]) -> None:
        super().__init__()
        self.visitor, self.call = visitor, call
        self.attempts = 0


@dataclass
class _Slot:
    process: ProcessPool
    channel: worker.Channel
    warm: bool = False
    busy: bool = False
    job: Job | None = None


class WorkerPool:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        # Spawn, never fork: JAX's threads do not survive a fork.
        context = multiprocessing.get_context("spawn")
        channels = [worker.Channel(context) for _ in range(settings.workers)]
        self._slots = [
            _Slot(ProcessPool(1, initializer=worker.start, initargs=[channel, settings], context=context), channel)
            for channel in channels
        ]
        self._waiting: dict[Hashable, deque[Job]] = {}
        self._lock = threading.RLock()
        self._closed = False

    def start(self) -> None:
        with self._lock:
            self._dispatch()

    def submit(self, visitor: Hashable, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Job:
        job = Job(visitor, (function, args, kwargs))
        with self._lock:
            if self._closed:
                raise InputError("The server is shutting down. Try again in a minute.")
            if len(self._line()) >= self.settings.queue_limit or len(self._waiting.get(visitor, ())) >= WAITING_EACH:
                raise InputError("The server's queue is full. Nothing is lost: try again in a minute.")
            self._waiting.setdefault(visitor, deque()).append(job)
            job.add_done_callback(self._withdraw)
            self._dispatch()
        return job

    def executor(self, visitor: Hashable) -> Executor:
        """The pool as a standard executor for one visitor."""
        return _VisitorExecutor(self, visitor)

    def progress(self, job: Job) -> tuple[str, float]:
        """What a job is doing or waiting for, and the share of that stage that is done."""
        with self._lock:
            for slot in self._slots:
                if slot.job is job:
                    return slot.channel.stage.value.decode(errors="ignore"), slot.channel.share.value
            if job not in (line := self._line()):
                return "Finishing", 1.0
            if not any(slot.warm for slot in self._slots):
                return "Starting the sampler", 0.0
            return f"Waiting for a free worker: number {line.index(job) + 1} in line", 0.0

    def status(self) -> dict[str, int]:
        with self._lock:
            return {
                "workers": len(self._slots),
                "warm": sum(slot.warm for slot in self._slots),
                "running": sum(slot.job is not None for slot in self._slots),
                "waiting": len(self._line()),
            }

    def pids(self) -> list[int]:
        return [slot.channel.pid.value for slot in self._slots if slot.channel.pid.value]

    def close(self) -> None:
        with self._lock:
            self._closed = True
            jobs = [*self._line(), *(slot.job for slot in self._slots if slot.job)]
        for job in jobs:
            job.cancel()
        for slot in self._slots:
            slot.process.stop()
        for slot in self._slots:
            slot.process.join()

    def _line(self) -> list[Job]:
        """Waiting jobs in the order that they will run: one for each visitor in turn."""
        return [job for turn in zip_longest(*self._waiting.values()) for job in turn if job]

    def _withdraw(self, job: Any) -> None:
        if job.cancelled():
            job.set_running_or_notify_cancel()  # Wakes whoever waits for it.
        with self._lock:
            if job in (jobs := self._waiting.get(job.visitor, deque())):
                jobs.remove(job)
                if not jobs:
                    del self._waiting[job.visitor]
            for slot in self._slots:
                if slot.job is job:
                    slot.channel.stop.value = 1  # The worker stops at its next report, and stays warm.

    def _dispatch(self) -> None:
        for slot in self._slots:
            if self._closed or slot.busy:
                continue
            if not slot.warm:
                # One at a time, so that the first is ready soonest and the rest find its disk cache.
                if not any(other.busy and not other.warm for other in self._slots):
                    self._run(slot, None, (worker.warm_up, (), {}))
            elif self._waiting:
                visitor = next(iter(self._waiting))
                jobs = self._waiting.pop(visitor)
                job = jobs.popleft()
                if jobs:
                    self._waiting[visitor] = jobs  # To the back of the line.
                job.attempts += 1
                self._run(slot, job, job.call)

    def _run(self, slot: _Slot, job: Job | None, call: tuple[Any, ...]) -> None:
        slot.busy, slot.job, slot.channel.stop.value = True, job, 0
        slot.channel.write("Starting", 0)
        timeout = self.settings.max_fit_seconds if job else None
        running = slot.process.schedule(worker.run, list(call), timeout=timeout)  # type: ignore[arg-type,unused-ignore]
        running.add_done_callback(partial(self._finished, slot, job))

    def _finished(self, slot: _Slot, job: Job | None, running: Future[Any]) -> None:
        error = None if running.cancelled() else running.exception()
        with self._lock:
            # A failed warm-up counts as warm, so that jobs run and report the cause themselves.
            slot.busy, slot.job = False, None
            slot.warm = job is None or not isinstance(error, ProcessExpired | TimeoutError)
            if error and not isinstance(error, InputError | worker.Stopped):
                log.warning("A worker's job ended with %s", type(error).__name__)
            if job and isinstance(error, ProcessExpired) and job.attempts == 1 and not job.done():
                self._waiting.setdefault(job.visitor, deque()).appendleft(job)
                job = None
            self._dispatch()
        if job and not running.cancelled():
            with suppress(InvalidStateError):  # It was cancelled meanwhile.
                job.set_exception(self._explained(error)) if error else job.set_result(running.result())

    def _explained(self, error: BaseException) -> BaseException:
        if isinstance(error, ProcessExpired):
            return InputError("The worker died twice on this job, perhaps for lack of memory. Try fewer draws.")
        if isinstance(error, TimeoutError):
            limit = self.settings.max_fit_seconds
            return InputError(f"The fit was stopped at this server's limit of {limit:g} seconds. Try fewer draws.")
        return error


class _VisitorExecutor(Executor):
    def __init__(self, pool: WorkerPool, visitor: Hashable) -> None:
        self._pool, self._visitor = pool, visitor

    def submit(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        return self._pool.submit(self._visitor, function, *args, **kwargs)
