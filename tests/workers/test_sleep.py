"""A laptop's sleep is no part of a fit's time."""

from types import SimpleNamespace

import numpy as np

from escgoal import ModelSpec
from models import clock
from models.bayes.nuts.runner import MOST_RETRIES, Runner
from models.bayes.nuts.state import Trace
from tests.workers.jobs import until


def test_sleep_does_not_use_up_the_sampler_s_retries(monkeypatch, an_hour_of_sleep):
    def sample(draws, stage=""):
        an_hour_of_sleep()
        apart = np.random.default_rng(1).normal(size=(4, draws)) + 10 * np.arange(4)[:, None]
        return Trace(**dict.fromkeys(Trace._fields))._replace(
            sites={"ln_alpha": apart}, stats={"diverging": np.zeros((4, draws), bool)}
        )

    monkeypatch.setattr(Runner, "_chains", lambda *_: SimpleNamespace(warm_up=lambda *_: None, sample=sample))
    diagnostics = Runner(ModelSpec(), None, lambda *_: None, retry_seconds=3000).run(None, dict, 100).diagnostics
    assert (diagnostics.converged, len(diagnostics.retries)) == (False, MOST_RETRIES)


def test_the_clock_runs_on_while_nobody_reads_it(monkeypatch):
    """Otherwise a long step of a fit would pass for sleep."""
    monkeypatch.setattr(clock, "LONGEST_GAP", 0.01)
    awake = clock._AwakeClock()
    began = awake.read()
    until(lambda: awake._seconds - began > 1.5 * clock.LONGEST_GAP, seconds=60)
