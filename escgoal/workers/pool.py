"""A bounded queue, fair among visitors, in front of long-lived workers that are replaced when they die."""

import atexit
import logging
import threading
from collections import deque
from collections.abc import Callable, Hashable
from concurrent.futures import Executor, Future, InvalidStateError
from contextlib import closing, suppress
from dataclasses import dataclass
from functools import cache
from itertools import zip_longest
from typing import Any

from data.errors import InputError
from escgoal.settings import Settings
from escgoal.workers import worker
from escgoal.workers.process import CHECK_SECONDS, Call, OutOfTime, WorkerDied, WorkerProcess, refuse_in_rerun_script
from models.clock import awake_seconds

log = logging.getLogger("escgoal.workers")

WAITING_EACH = 8
"""The most jobs that one visitor may have waiting."""
STARTS_TRIED = 2
"""When every worker has failed to start this many times running, jobs are refused instead of left waiting."""
WARM_UP_SECONDS = 900.0
LONGEST_PAUSE = 60.0
"""Workers that die young are started again after 1, 2, 4… seconds, and at most this many."""


class Job(Future[Any]):
    """A future that can be cancelled while it runs, too."""

    def __init__(self, visitor: Hashable, call: Call) -> None:
        super().__init__()
        self.visitor, self.call = visitor, call
        self.attempts = 0


@dataclass
class _Slot:
    """The place of one worker, and then of each that replaces it."""

    process: WorkerProcess | None = None
    warm: bool = False
    job: Job | None = None
    on_spare_work: bool = False
    failed_starts: int = 0
    last_death: str = ""


class WorkerPool:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self._slots = [_Slot() for _ in range(settings.workers)]
        self._threads: list[threading.Thread] = []
        self._waiting: dict[Hashable, deque[Job]] = {}
        self._spare: dict[Hashable, Call] = {}
        self._lock = threading.Condition()
        self._warming = threading.Lock()
        self._closed = threading.Event()

    def start(self) -> None:
        refuse_in_rerun_script()
        with self._lock:
            if not self._threads:
                atexit.register(self.close)
                for slot in self._slots:
                    self._threads.append(threading.Thread(target=self._run_slot, args=[slot], daemon=True))
                    self._threads[-1].start()

    def submit(self, visitor: Hashable, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Job:
        job = Job(visitor, (function, args, kwargs))
        with self._lock:
            if self._closed.is_set():
                raise InputError("The server is shutting down. Try again in a minute.")
            if not self.takes_jobs():
                raise self._no_workers()
            if len(self._line()) >= self.settings.queue_limit or len(self._waiting.get(visitor, ())) >= WAITING_EACH:
                raise InputError("The server's queue is full. Nothing is lost: try again in a minute.")
            self.start()
            self._spare.pop(visitor, None)
            self._waiting.setdefault(visitor, deque()).append(job)
            job.add_done_callback(self._withdraw)
            self._lock.notify_all()
        return job

    def when_idle(self, visitor: Hashable, function: Callable[..., Any], /, *args: Any) -> None:
        """Do this if a worker is idle, in place of what the visitor last left. Its outcome is dropped."""
        with self._lock:
            self._spare.pop(visitor, None)
            self._spare[visitor] = (function, args, {})
            if len(self._spare) > self.settings.queue_limit:
                del self._spare[next(iter(self._spare))]
            self._lock.notify_all()

    def drop_idle_work(self, visitor: Hashable) -> None:
        with self._lock:
            self._spare.pop(visitor, None)

    def executor(self, visitor: Hashable) -> Executor:
        """The pool as a standard executor for one visitor."""
        return _VisitorExecutor(self, visitor)

    def progress(self, job: Job) -> tuple[str, float]:
        """What a job is doing or waiting for, and the share of that stage that is done."""
        with self._lock:
            for slot in self._slots:
                if slot.job is job and slot.process:
                    return slot.process.channel.read()
            if job not in (line := self._line()):
                return "Finishing", 1.0
            if not any(slot.warm for slot in self._slots):
                return "Starting the sampler", 0.0
            if job is line[0] and any(slot.on_spare_work for slot in self._slots):
                return "Compiling a model", 0.0
            return f"Waiting for a free worker: number {line.index(job) + 1} in line", 0.0

    def takes_jobs(self) -> bool:
        """Whether some worker is running, or is starting and has not been failing to."""
        with self._lock:
            return not self._closed.is_set() and any(slot.failed_starts < STARTS_TRIED for slot in self._slots)

    def status(self) -> dict[str, int]:
        with self._lock:
            return {
                "workers": len(self._slots),
                "warm": sum(slot.warm for slot in self._slots),
                "running": sum(slot.job is not None for slot in self._slots),
                "waiting": len(self._line()),
            }

    def pids(self) -> list[int]:
        with self._lock:
            return [slot.process.pid for slot in self._slots if slot.process and slot.process.pid]

    def close(self) -> None:
        atexit.unregister(self.close)
        with self._lock:
            self._closed.set()
            self._lock.notify_all()
            jobs = [*self._line(), *(slot.job for slot in self._slots if slot.job)]
            processes = [slot.process for slot in self._slots if slot.process]
        for job in jobs:
            job.cancel()
        for process in processes:
            process.kill()
        for thread in self._threads:
            thread.join()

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
                if slot.job is job and slot.process:
                    slot.process.channel.stop.value = 1  # The worker stops at its next report, and stays warm.

    def _run_slot(self, slot: _Slot) -> None:
        """A slot's own thread: start a worker, give it jobs until it dies, and start another."""
        pause = 0.0
        while not self._closed.wait(pause):
            began = awake_seconds()
            try:
                with closing(self._warm_worker(slot)) as process:
                    while not self._closed.is_set():
                        self._run_next(slot, process)
            except WorkerDied as death:
                # A death under a job is put down to the job, which is not tried for ever.
                young = not slot.warm or (slot.job is None and awake_seconds() - began < LONGEST_PAUSE)
                pause = min(max(2 * pause, 1), LONGEST_PAUSE) if young else 0
                self._after_death(slot, death)

    def _warm_worker(self, slot: _Slot) -> WorkerProcess:
        # One at a time, so that the first is ready soonest and the rest find its disk cache.
        with self._warming:
            if self._closed.is_set():
                raise WorkerDied("the pool closed")
            process = WorkerProcess(self.settings)
            with self._lock:
                slot.process = process
                if self._closed.is_set():
                    process.kill()
            try:
                process.call((worker.warm_up, (), {}), WARM_UP_SECONDS)
            except WorkerDied:
                process.close()
                raise
            except Exception as error:
                # It counts as warm, so that jobs run and report the cause themselves.
                log.warning("A worker's first fit ended with %s", type(error).__name__)
        with self._lock:
            slot.warm, slot.failed_starts = True, 0
        return process

    def _run_next(self, slot: _Slot, process: WorkerProcess) -> None:
        """Run the next job, if one comes before the worker is due to be checked again."""
        with self._lock:
            self._lock.wait_for(lambda: self._waiting or self._has_spare_work() or self._closed.is_set(), CHECK_SECONDS)
            process.require_alive()
            if self._closed.is_set() or not (self._waiting or self._has_spare_work()):
                return
            process.channel.stop.value = 0
            process.channel.write("Starting", 0)
            if self._waiting:
                slot.job = self._take_job()
            else:
                slot.on_spare_work, spare = True, self._spare.popitem()[1]
        if slot.job:
            return self._run_job(slot, slot.job, process)
        try:
            process.call(spare, self.settings.max_fit_seconds)
        except WorkerDied:
            raise
        except Exception:  # If it matters, the visitor's own job will meet it and report it.
            pass
        finally:
            with self._lock:
                slot.on_spare_work = False

    def _has_spare_work(self) -> bool:
        """A compilation cannot be stopped, so only one worker at a time is given to such work."""
        return bool(self._spare) and not any(slot.on_spare_work for slot in self._slots)

    def _take_job(self) -> Job:
        visitor = next(iter(self._waiting))
        jobs = self._waiting.pop(visitor)
        job = jobs.popleft()
        if jobs:
            self._waiting[visitor] = jobs  # To the back of the line.
        job.attempts += 1
        return job

    def _run_job(self, slot: _Slot, job: Job, process: WorkerProcess) -> None:
        result, error = None, None
        try:
            result = process.call(job.call, self.settings.max_fit_seconds)
        except WorkerDied:
            raise
        except BaseException as raised:
            error = raised
            if not isinstance(error, InputError | worker.Stopped):
                log.warning("A worker's job ended with %s", type(error).__name__)
        with self._lock:
            slot.job = None
        _settle(job, result, error)

    def _after_death(self, slot: _Slot, death: WorkerDied) -> None:
        failures: dict[Job, InputError] = {}
        with self._lock:
            job, was_warm = slot.job, slot.warm
            slot.process, slot.warm, slot.job, slot.last_death = None, False, None, str(death)
            if self._closed.is_set():
                return
            log.warning("A worker %s (%s), and will be replaced", "ended" if was_warm else "could not start", death)
            if not was_warm:
                slot.failed_starts += 1
            if not self.takes_jobs():
                failures = {waiting: self._no_workers() for waiting in self._line()}
            elif job and (isinstance(death, OutOfTime) or job.attempts > 1):
                failures = {job: self._explained(death)}
            elif job and not job.done():
                self._waiting.setdefault(job.visitor, deque()).appendleft(job)
                self._lock.notify_all()
        for failed, error in failures.items():
            _settle(failed, None, error)

    def _explained(self, death: WorkerDied) -> InputError:
        advice = "Try fewer draws, or fewer replicates in a simulation."
        if isinstance(death, OutOfTime):
            limit = self.settings.max_fit_seconds
            return InputError(f"The work was stopped at this server's limit of {limit:g} seconds. {advice}")
        return InputError(f"The worker died twice on this job, perhaps for lack of memory. {advice}")

    def _no_workers(self) -> InputError:
        return InputError(
            f"No worker process can start ({self._slots[0].last_death}), perhaps for lack of memory or because the "
            "installation is damaged. Nothing is lost: try again in a minute."
        )


@cache
def server_pool() -> WorkerPool:
    """The app's workers, which `escgoal serve` starts before it imports the app."""
    try:
        return WorkerPool(Settings.for_app())
    except InputError as error:  # In a host's log, a traceback would bury the one line that matters.
        raise SystemExit(f"escgoal: {error}") from None


def _settle(job: Job, result: Any, error: BaseException | None) -> None:
    with suppress(InvalidStateError):  # It was cancelled meanwhile.
        if error is None:
            job.set_result(result)
        else:
            job.set_exception(error)


class _VisitorExecutor(Executor):
    def __init__(self, pool: WorkerPool, visitor: Hashable) -> None:
        self._pool, self._visitor = pool, visitor

    def submit(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        return self._pool.submit(self._visitor, function, *args, **kwargs)
