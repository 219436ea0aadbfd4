"""The caches of a fit's results, which a comparison shares."""

import gc
import pickle
import weakref

import pytest

import escgoal
from escgoal import Goal
from escgoal.comparisons.comparison import Analysis
from tests.studies.test_saved_checks import VERSION_2

GOAL = Goal(lower=15_000, upper=25_000)


def used_results():
    results = escgoal.open_study(VERSION_2).results()
    results.to_dict(GOAL)
    return results


def test_profiles_are_worked_out_once_and_only_the_latest_are_cached():
    results = used_results()
    first = results.profiles(90)
    assert results.profiles(90.0) is Analysis.of_fit("Ricker", results).profiles(90) is first
    assert results.outcome(GOAL) is results.outcome(GOAL.but(name="Candidate"))
    for percent in range(50, 58):
        results.profiles(percent)
    assert results.profiles(90) is not first


def test_draws_are_freed_with_their_results_and_need_no_collection(request):
    results = used_results()
    held = [weakref.ref(value) for value in (results.production, results.profiles(90)["yield"], results.record)]
    request.addfinalizer(gc.enable)
    gc.disable()
    del results
    assert [reference() for reference in held] == [None, None, None]


@pytest.mark.parametrize("read", [lambda results: results, lambda results: Analysis.of_fit("Ricker", results)])
def test_results_pickle_after_their_caches_are_filled(read):
    original = read(used_results())
    copy = pickle.loads(pickle.dumps(original))
    assert copy.summary == original.summary
    assert copy.profiles(80)["yield"].range_for(0.7) == original.profiles(80)["yield"].range_for(0.7)
