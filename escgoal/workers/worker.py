"""What runs inside a worker process."""

import multiprocessing
import os
import threading
from typing import Any

from data.errors import InputError
from data.table import StockTable
from escgoal.fits.fitting import compile_model, fit, fit_record, start_jax
from escgoal.fits.record import FitRecord
from escgoal.reading import example
from escgoal.settings import Settings
from models.spec.model_spec import ModelSpec, Sampler


class Stopped(Exception):
    """The job was cancelled."""


class Channel:
    """Shared memory between a worker and the pool: progress one way, a request to stop the other.

    It has no lock, since a worker that is killed would never release it.
    """

    def __init__(self, context: Any) -> None:
        self.stage = context.RawArray("c", 80)
        self.share = context.RawValue("d", 0.0)
        self.stop = context.RawValue("b", 0)

    def write(self, stage: str, share: float) -> None:
        self.stage.value, self.share.value = stage.encode()[:79], share

    def read(self) -> tuple[str, float]:
        return self.stage.value.decode(errors="ignore"), self.share.value


_channel: Channel | None = None


def start(channel: Channel, settings: Settings) -> None:
    global _channel
    _channel = channel
    settings.export()
    if hasattr(os, "nice"):
        os.nice(10)  # Pages stay quick while every core is fitting.
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(0)


def report(stage: str, share: float) -> None:
    """Show a job's progress, and stop it here if it was cancelled. Outside a worker this does nothing."""
    if _channel:
        if _channel.stop.value:
            raise Stopped
        _channel.write(stage, share)


def fit_job(table: StockTable, spec: ModelSpec, summary_only: bool = False) -> FitRecord:
    """A fit within this server's caps, whatever the form allowed."""
    settings, sampler = Settings.load(), spec.sampler
    for what, asked, cap in (
        ("chains", sampler.chains, settings.max_chains),
        ("draws a chain", sampler.draws or 0, settings.max_draws),
        ("warm-up iterations", sampler.warmup or 0, settings.max_draws),
    ):
        if asked > cap:
            raise InputError(f"This server allows at most {cap:,} {what}; got {asked:,}.")
    return fit_record(table, spec, None, report, summary_only)


def compile_job(table: StockTable, spec: ModelSpec) -> None:
    compile_model(table, spec, report)


def check_device() -> None:
    """Raise an `InputError` if the device in the settings is not there."""
    start_jax(Settings.load())


def warm_up() -> None:
    """Import JAX and compile the default model before anyone waits for it."""
    fit(example("tahltan")[0], ModelSpec(sampler=Sampler(warmup=100, draws=500)))
