"""A simulation can be stopped, its memory is bounded, and what a worker sends back is small."""

import pickle
import tracemalloc

import pytest

import escgoal
from escgoal.checks.simulation import SECTION, Scenario, simulate
from escgoal.reports.topics.simulation import fan_chart, outcome_sentence, simulation_table
from escgoal.workers.worker import Stopped
from tests.studies.test_saved_checks import VERSION_2

GOALS = [escgoal.Goal(lower=18_000, upper=30_000), escgoal.Goal(lower=11_000)]
SCENARIO = Scenario(maturity={4: 0.2, 5: 0.8})


@pytest.fixture(scope="module")
def study():
    return escgoal.open_study(VERSION_2).choosing(sections={SECTION: SCENARIO.model_dump(mode="json")})


def stop_halfway(stage, share):
    if share >= 0.5:
        raise Stopped(stage, share)


def test_a_simulation_stops_between_years_and_so_does_a_report_s(study):
    with pytest.raises(Stopped, match=r"Simulating', 0\.5\)"):
        simulate(study.results(), GOALS, SCENARIO, progress=stop_halfway)
    with pytest.raises(Stopped, match="Simulating"):
        escgoal.report(study, "xlsx", progress=stop_halfway, checks=["simulation"])


def test_the_summary_shows_the_same_without_the_replicates(study):
    whole = simulate(study.results(), GOALS, SCENARIO)
    sent = pickle.dumps(whole.summary())
    assert len(sent) < 20_000 < whole.simulation.run.nbytes
    summary = pickle.loads(sent)
    assert simulation_table(summary).text_rows() == simulation_table(whole).text_rows()
    assert outcome_sentence(summary, 1) == outcome_sentence(whole, 1)
    assert fan_chart(summary, 1).alerts == fan_chart(whole, 1).alerts


def test_memory_is_set_by_the_cells_however_many_ages_there_are(study):
    results = study.results()
    scenario = Scenario(maturity=dict.fromkeys(range(1, 13), 1 / 12), concentration=20, years=200, replicates=2000)
    simulate(results, GOALS, SCENARIO)  # Imports are not counted.
    tracemalloc.start()
    try:
        simulate(results, GOALS, scenario)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak / (len(GOALS) * scenario.years * scenario.replicates) < 50
