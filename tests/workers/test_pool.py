import asyncio
import json
import os
import subprocess
import sys
import threading
from concurrent.futures import wait
from pathlib import Path

import numpy as np
import psutil
import pytest
from shiny import App, ui

import escgoal
from escgoal import InputError, ModelSpec, Sampler
from escgoal.settings import Settings
from escgoal.workers import worker
from escgoal.workers.batching import run_many
from escgoal.workers.pool import WorkerPool
from escgoal.workers.worker import fit_job
from modules.shell.service import service
from tests.workers.jobs import die, hold, stamp, until


@pytest.fixture(scope="module")
def pool():
    pool = WorkerPool(Settings.load(workers=1, queue_limit=6, max_draws=3000))
    pool.start()
    yield pool
    workers = pool.pids()
    pool.close()
    assert not any(map(psutil.pid_exists, workers))


@pytest.fixture
def held(pool, tmp_path):
    """A job that occupies the only worker until it is released."""
    job = pool.submit("holder", hold, tmp_path / "release")
    until(lambda: pool.progress(job) == ("Holding", 0.5))
    job.release = (tmp_path / "release").touch
    yield job
    job.release()


def test_a_worker_gives_the_same_numbers_as_this_process(pool):
    table, spec, _ = escgoal.example("tahltan")
    theirs = pool.submit("a", fit_job, table, spec).result()
    assert np.array_equal(theirs.posterior.draws["beta"], escgoal.fit(table, spec).posterior.draws["beta"])
    assert theirs.provenance.device.startswith(("CPU", "GPU"))


def test_visitors_take_turns_and_see_their_place(pool, held):
    eager = [pool.submit("eager", stamp) for _ in range(4)]
    late = pool.submit("late", stamp)
    assert "number 2 in line" in pool.progress(late)[0]
    held.release()
    assert eager[0].result() < late.result() < eager[1].result() < eager[3].result()


def test_idle_work_waits_for_every_job_and_only_a_visitor_s_latest_is_done(pool, held, tmp_path):
    for visitor, name in (("a", "replaced"), ("a", "latest"), ("b", "dropped"), ("c", "overtaken")):
        pool.when_idle(visitor, Path.touch, tmp_path / name)
    pool.drop_idle_work("b")
    seen = pool.submit("c", os.listdir, tmp_path)
    held.release()
    assert seen.result() == ["release"]
    until((tmp_path / "latest").exists)
    assert sorted(pool.submit("a", os.listdir, tmp_path).result()) == ["latest", "release"]


def test_a_job_behind_idle_work_says_so_and_outlives_its_failure(pool, tmp_path):
    pool.when_idle("a", hold, tmp_path / "release")
    until(lambda: pool._slots[0].on_spare_work)
    job = pool.submit("b", os.getpid)
    assert pool.progress(job)[0] == "Compiling a model"
    pool.when_idle("a", int, "not a number")
    (tmp_path / "release").touch()
    first = job.result()
    until(lambda: not pool._spare)
    assert pool.submit("b", os.getpid).result() == first


def test_the_queue_is_bounded_and_cancelled_jobs_free_it(pool, held):
    waiting = [pool.submit("a", stamp) for _ in range(6)]
    with pytest.raises(InputError, match="queue is full"):
        pool.submit("b", stamp)
    for job in waiting:
        job.cancel()
    assert not wait(waiting, timeout=60).not_done
    assert pool.status()["waiting"] == 0
    assert not held.done()


def test_cancelling_a_running_job_keeps_the_worker_warm(pool, held):
    before = pool.pids()
    assert held.cancel()
    assert [pool.submit("a", os.getpid).result()] == before


def test_caps_hold_whatever_the_form_allowed(pool):
    job = pool.submit("a", fit_job, escgoal.example("tahltan")[0], ModelSpec(sampler=Sampler(draws=3001)))
    with pytest.raises(InputError, match="at most 3,000 draws a chain; got 3,001"):
        job.result()


def test_many_jobs_pass_through_a_small_queue(pool):
    squares = {key: done.result() for key, done in run_many(pool.executor("a"), pow, ((n, (n, 2)) for n in range(40)))}
    assert squares == {n: n * n for n in range(40)}


def test_what_cannot_be_sent_either_way_fails_its_own_job_only(pool):
    before = pool.pids()
    for job in (pool.submit("a", str, threading.Lock()), pool.submit("a", threading.Lock)):
        with pytest.raises(TypeError, match="pickle"):
            job.result(180)
    assert [pool.submit("a", os.getpid).result(180)] == before


def test_sleep_does_not_count_against_the_time_limit(pool, held, an_hour_of_sleep):
    an_hour_of_sleep()
    assert wait([held], timeout=1).not_done  # Long enough for the limit to be checked several times.
    held.release()
    assert [held.result(180)] == pool.pids()


@pytest.fixture
def no_warm_up(monkeypatch):
    """The replacement workers of these tests fit nothing, so they need not load JAX."""
    monkeypatch.setattr(worker, "warm_up", os.getpid)


def test_a_killed_worker_is_replaced_and_its_job_retried(pool, held, no_warm_up):
    (killed,) = pool.pids()
    psutil.Process(killed).kill()
    until(lambda: not psutil.pid_exists(killed))
    held.release()
    assert held.result(180) != killed


def test_an_idle_worker_that_dies_is_replaced_before_anyone_asks(pool, no_warm_up):
    killed = pool.submit("a", os.getpid).result(180)
    psutil.Process(killed).kill()
    until(lambda: pool.pids() not in ([], [killed]) and pool.status()["warm"], seconds=60)
    assert [pool.submit("a", os.getpid).result(180)] == pool.pids()


def test_a_job_that_kills_its_worker_twice_is_reported(pool, no_warm_up):
    with pytest.raises(InputError, match="died twice"):
        pool.submit("a", os._exit, 1).result(180)


def test_a_job_is_stopped_at_the_time_limit(pool, tmp_path, monkeypatch, no_warm_up):
    monkeypatch.setattr(pool, "settings", pool.settings.but(max_fit_seconds=0.5))
    with pytest.raises(InputError, match=r"limit of 0\.5 seconds"):
        pool.submit("a", hold, tmp_path / "never").result(180)


def test_workers_that_die_at_start_are_tried_ever_less_often_and_health_says_so(monkeypatch):
    monkeypatch.setattr(worker, "warm_up", die)
    pool, pauses, mended = WorkerPool(Settings.load(workers=1)), [], threading.Event()

    def pause(seconds):
        pauses.append(seconds)
        if len(pauses) > 2:
            mended.wait(180)
        return pool._closed.is_set()

    monkeypatch.setattr(pool._closed, "wait", pause)
    route = service(App(ui.page_fluid(), None), pool, pool.settings).routes[0]

    def health():
        reply = asyncio.run(route.endpoint(None))
        return reply.status_code, json.loads(reply.body)

    try:
        for _ in ("waiting", "refused at once"):
            with pytest.raises(InputError, match=r"No worker process can start \(exit code 7\)"):
                pool.submit("a", stamp).result(180)
        code, body = health()
        assert (code, body["status"], body["warm"], body["waiting"]) == (503, "unavailable", 0, 0)
        monkeypatch.setattr(worker, "warm_up", os.getpid)
        mended.set()
        until(lambda: health()[0] == 200)
        assert pauses == [0, 1, 2]
        assert pool.submit("a", pow, 3, 2).result(180) == 9
    finally:
        mended.set()
        pool.close()


SCRIPT = """
import os, escgoal
from escgoal.settings import Settings
from escgoal.workers import worker

def own():
    return "own function"

def main():
    worker.warm_up = os.getpid
    with escgoal.local_workers(Settings.load(workers=1)) as workers:
        print(workers.submit(pow, 3, 2).result(), flush=True)
        try:
            print(workers.submit(own).result())
        except escgoal.InputError as error:
            print(error)

"""


@pytest.mark.parametrize(
    ("ending", "expected"),
    [("main()", 'under `if __name__ == "__main__":`'), ("if __name__ == '__main__': main()", "own function")],
    ids=["no guard", "a guard"],
)
def test_a_script_needs_a_guard_only_to_send_functions_of_its_own(tmp_path, ending, expected):
    (tmp_path / "script.py").write_text(SCRIPT + ending)
    done = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True, timeout=90)
    first, second = done.stdout.splitlines()
    assert (first, done.stderr) == ("9", "")
    assert expected in second
