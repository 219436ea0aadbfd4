"""Finished refits outlast Ctrl-C and failures, and are not made twice."""

from concurrent.futures import Executor, Future
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path

import pytest

import escgoal
from escgoal import InputError
from escgoal.checks import sensitivity as refitting
from escgoal.checks.sensitivity import Refit
from escgoal.cli import comparing
from escgoal.comparisons import scores as scoring
from escgoal.comparisons import usual_set
from escgoal.stocks.saved_checks import Predictions, SavedPredictions, add_predictions
from escgoal.workers import batching
from models.posterior.predictive import Prediction
from tests.studies.commands import run, run_json
from tests.studies.test_saved_checks import VERSION_2


class Workers(Executor):
    """Finishes the latest job first. Once `limit` are done, the wait for the next one is interrupted."""

    def __init__(self):
        self.limit, self.done, self._calls = None, 0, {}

    def submit(self, function, *arguments):
        self._calls[future := Future()] = function, arguments
        return future

    def wait(self, running, return_when, real=batching.wait):
        function, arguments = self._calls[future := list(running)[-1]]
        if function is not scoring.leave_one_out:
            if self.done == self.limit:
                self.limit, self.done = None, 0
                raise KeyboardInterrupt
            self.done += 1
        try:
            future.set_result(function(*arguments))
        except InputError as error:
            future.set_exception(error)
        return real([future])


@pytest.fixture(scope="module")
def saved():
    return escgoal.open_study(VERSION_2)


@pytest.fixture
def workers(saved, tmp_path, monkeypatch):
    """For `river.escgoal`, which has two fits and no refits. Each job returns a saved result."""
    monkeypatch.chdir(tmp_path)
    escgoal.save_study(replace(saved, refits=(), predictions=()), "river.escgoal")
    workers, summaries = Workers(), saved.refits[0].refits[0].summaries
    monkeypatch.setattr(comparing, "local_workers", lambda: nullcontext(workers))
    monkeypatch.setattr(batching, "wait", workers.wait)
    monkeypatch.setattr(refitting, "summary_job", lambda *_: (summaries, True))
    monkeypatch.setattr(scoring, "forecast_job", lambda table, spec, broods: Prediction(int(broods.years[-1]), -1, 0.5))
    monkeypatch.setattr(scoring, "leave_one_out", lambda *_: [Prediction(year, -1, 0.5) for year in range(1990, 1999)])
    return workers


def interrupt(workers, after, *arguments):
    workers.limit = after
    stopped = run(*arguments)
    assert (stopped.exit_code, stopped.stdout) == (130, "")
    assert "run the same command" in stopped.stderr
    return escgoal.open_study(arguments[-1])


@pytest.mark.parametrize("target", ["river.escgoal", "other.escgoal"])
def test_sensitivity_goes_on_from_its_finished_refits(workers, target):
    command = "sensitivity", "river.escgoal", "--check", "drop-one", "--save", target
    partial = interrupt(workers, 5, *command).sensitivity()
    assert len(partial.refits) == 5
    assert "unfinished, with 27 of 32 refits still to make" in partial.warnings[0]
    printed = run_json(*command)
    assert (workers.done, printed["reused"]) == (27, 5)
    assert [refit["year"] for refit in printed["refits"]] == list(range(1983, 2015))
    assert escgoal.open_study(target).sensitivity().warnings == []
    assert not list(Path().glob("*earlier*"))


@pytest.mark.parametrize("target", ["river.escgoal", "other.escgoal"])
def test_one_step_scores_go_on_from_their_finished_refits(workers, target):
    command = "compare", "river.escgoal", "--one-step", "--save", target
    partial = interrupt(workers, 22, *command)
    assert sum(len(own.predictions.made) for own in partial.predictions if own.method == "one-step") == 22
    assert "interrupted" in scoring.saved_scores(partial, "one-step").warnings[-1]
    scores = run_json(*command)["one_step"]
    assert (workers.done, scores["years"], scores["warnings"]) == (8, list(range(2000, 2015)), [])


@pytest.mark.parametrize("target", ["river.escgoal", "other.escgoal"])
def test_the_usual_set_goes_on_from_its_finished_fits(workers, saved, target, monkeypatch):
    base = saved.fit().record
    draws = {**base.posterior.draws, "sigma_w": base.posterior.draws["sigma"]}
    fitted = replace(base, posterior=replace(base.posterior, draws=draws))
    monkeypatch.setattr(usual_set, "fit_job", lambda table, spec: replace(fitted, spec=spec))
    missing = len(usual_set.missing_specs(base, saved.fits))
    command = "compare", "river.escgoal", "--usual", "--save", target
    # The first job is not among those finished, so these were waiting for their turn.
    assert len(interrupt(workers, 2, *command).fits) == 4
    assert len(interrupt(workers, 1, *command).fits) == 5
    assert len(usual_set.missing_specs(base, escgoal.open_study(target).fits)) == missing - 3


def test_a_long_run_saves_as_it_goes(workers, monkeypatch):
    monkeypatch.setattr("escgoal.cli.checkpoints.SECONDS_BETWEEN_SAVES", 0)
    job, on_disk = refitting.summary_job, []

    def look(*arguments):
        on_disk.append(sum(len(own.refits) for own in escgoal.open_study("river.escgoal").refits))
        return job(*arguments)

    monkeypatch.setattr(refitting, "summary_job", look)
    run("sensitivity", "river.escgoal", "--check", "retrospective", "--peels", 3, "--save", "river.escgoal")
    assert on_disk == [0, 1, 2]


def test_a_failed_or_unconverged_refit_never_replaces_a_good_one(saved):
    good = saved.sensitivity()
    first, second, *_ = good.refits
    worse = Refit(first.variation, fault="The worker died."), replace(second, converged=False)
    spoilt = replace(good, refits=worse)
    assert second.converged
    assert saved.with_sensitivity(spoilt).sensitivity().refits == good.refits
    mended = replace(saved, refits=()).with_sensitivity(spoilt).with_sensitivity(good)
    assert mended.sensitivity().refits == good.refits


def test_the_command_keeps_a_good_refit_when_making_it_afresh_fails(workers, monkeypatch):
    command = "sensitivity", "river.escgoal", "--check", "retrospective", "--peels", 2, "--save", "river.escgoal"
    run(*command)
    job = refitting.summary_job

    def fail_once(table, spec, *rest):
        if spec.years.last == 2012:
            raise InputError("The worker died.")
        return job(table, spec, *rest)

    monkeypatch.setattr(refitting, "summary_job", fail_once)
    assert run_json(*command, "--fresh")["failed"] == {"with data to 2012": "The worker died."}
    assert [refit.fault for refit in escgoal.open_study("river.escgoal").sensitivity().refits] == ["", ""]


def test_a_failure_never_costs_a_predicted_year():
    def predicted(years, *faults):
        return SavedPredictions("fit", "one-step", Predictions(tuple(Prediction(y, -1, 0.5) for y in years), faults))

    whole, gappy, failed = predicted([1, 2, 3]), predicted([1, 3], "Died."), predicted([2], "Died again.")
    assert add_predictions((whole,), [failed]) == (whole,)
    assert add_predictions((gappy,), [failed])[0].predictions.made == whole.predictions.made


def test_refits_of_another_fit_are_not_reused(saved):
    with pytest.raises(InputError, match="another fit, percent"):
        escgoal.sensitivity(saved.results(), percent=90, earlier=saved.sensitivity())
