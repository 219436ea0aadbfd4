"""Work that a page asks for again and again does not pile up."""

import asyncio
import threading
from types import SimpleNamespace
from unittest.mock import MagicMock

from shiny import ui

from escgoal.jobs import report_job
from escgoal.settings import Settings
from escgoal.workers.pool import WorkerPool
from modules.widgets.task import Task


def test_calculations_in_turn_skip_all_but_the_newest():
    began, release, run, shown = threading.Event(), threading.Event(), [], []

    def calculate(edit):
        run.append(edit)
        began.set()
        release.wait(60)
        return edit

    async def edit_seven_times():
        task = Task(None, SimpleNamespace(id="a", on_ended=lambda _: None))
        for edit in range(7):
            task.start_in_turn(lambda edit=edit: calculate(edit), shown.append)
            began.wait(60)
        release.set()
        await asyncio.gather(*task._waiters)

    asyncio.run(edit_seven_times())
    assert (run, shown) == ([0, 6], [6])


def test_a_report_is_a_worker_s_job_and_is_cancelled_with_its_download(monkeypatch):
    monkeypatch.setattr(WorkerPool, "start", lambda _: None)
    monkeypatch.setattr(ui, "Progress", MagicMock())
    pool = WorkerPool(Settings())

    async def drop_the_download():
        task = Task(pool, SimpleNamespace(id="a", on_ended=lambda _: None))
        download = asyncio.create_task(task.for_download(report_job, None, "docx"))
        await asyncio.sleep(0)
        assert pool.status()["waiting"] == 1
        download.cancel()
        await asyncio.wait([download])

    asyncio.run(drop_the_download())
    assert pool.status()["waiting"] == 0
