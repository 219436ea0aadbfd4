"""The simulation, scores and sensitivity checks in a report."""

import io
from dataclasses import replace

import pytest
from docx import Document

import escgoal
from escgoal import Scenario
from escgoal.checks.simulation import goals_to_project
from escgoal.reports.documents.report import outline_of
from escgoal.reports.topics.simulation import simulation_table
from tests.reports.studies import subject, ticking, with_draws
from tests.studies.test_saved_checks import VERSION_2

SCENARIO = Scenario(maturity={4: 0.3, 5: 0.7}, years=20, seed=4)


@pytest.fixture(scope="module")
def study():
    study = escgoal.open_study(VERSION_2).choosing(sections={"simulation": SCENARIO.model_dump(mode="json")})
    return ticking(study, "simulation", "sensitivity", "other-models")


def titles(study):
    blocks = (block for section in outline_of(subject(study)).body for block in section.blocks)
    return {block.text for block in blocks if block.kind == "subheading"}


def test_the_report_has_the_numbers_of_the_simulate_and_compare_pages(study):
    tables = {table.title: table for table in outline_of(subject(study)).tables}
    goals = goals_to_project(study.choices.candidate, study.current_goal, study.choices.pinned)
    on_page = simulation_table(escgoal.simulate(study.results(), goals, SCENARIO))
    candidate, current, pinned = on_page.rows
    reported = {
        title: [row[k] for row in table.rows]
        for table in (tables[f"Simulated {what}, 2021–2040"] for what in ("harvest", "escapement"))
        for k, title in enumerate(table.header)
    }
    for k, title in enumerate(on_page.header[1:], 1):
        assert reported[title] == [current[k], candidate[k], pinned[k]]
    assert [row[2] for row in tables["Every refit"].rows[1:]] == [c.moves["S_msy"] for c in study.sensitivity().changes]
    scores = escgoal.cross_validate(study, "one-step").ranked
    assert [row[:2] for row in tables["Each year from those before it"].rows] == [[s.name, s.elpd] for s in scores]


def test_the_word_report_prints_them(study):
    text = [paragraph.text for paragraph in Document(io.BytesIO(escgoal.report(study, "docx"))).paragraphs]
    assert {"Simulation", "Sensitivity"} <= set(text)
    captions = " ".join(line for line in text if line.startswith("Figure"))
    for title in ("Run, escapement and harvest with What-if goal", "What moves Smsy most", "Other priors"):
        assert title in captions


def test_they_are_left_out_when_not_ticked_or_not_run_or_when_the_fit_supports_no_goal(study):
    assert {"Simulation", "Sensitivity"} <= titles(study)
    assert not {"Simulation", "Sensitivity"} & titles(ticking(study))
    assert "Sensitivity" not in titles(replace(study, refits=()))
    unbounded = replace(study.fits[0], record=with_draws(study.fits[0].record, beta=lambda beta: beta / 20))
    assert not {"Simulation", "Sensitivity"} & titles(replace(study, fits=(unbounded, study.fits[1])))


def test_a_fit_made_after_the_scoring_is_named_as_not_scored(study):
    outline = outline_of(subject(study.with_fit(study.fits[1].record, "Later"), study.fits[0].name))
    text = [getattr(block, "text", "") for section in outline.sections for block in section.blocks]
    assert text.count("Not scored: Later. It has not been scored yet.") == 2
