"""Compiling the form's model while the visitor is still looking over the table and the priors."""

import asyncio

from shiny import Session, reactive

from escgoal.workers import worker
from escgoal.workers.pool import WorkerPool
from modules.workspace import Workspace

SETTLED_SECONDS = 1.0
"""A form that is changed again within this time was only on its way to another model."""


def compile_ahead(session: Session, workspace: Workspace, pool: WorkerPool) -> None:
    timers: list[asyncio.TimerHandle] = []

    def call_off() -> None:
        while timers:
            timers.pop().cancel()
        pool.drop_idle_work(session.id)

    @reactive.effect
    def _plan() -> None:
        call_off()
        # A stock that is only being read again, with its fit up to date, needs nothing compiled.
        fit_is_due = not workspace.fitting.running() and (workspace.is_stale() or not workspace.has_fit())
        if fit_is_due and workspace.has_table() and not workspace.has_escapements_alone():
            work = session.id, worker.compile_job, workspace.table(), workspace.spec()
            timers.append(asyncio.get_running_loop().call_later(SETTLED_SECONDS, pool.when_idle, *work))

    session.on_ended(call_off)
