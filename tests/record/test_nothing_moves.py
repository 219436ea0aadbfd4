"""What the committee signed never changes, whatever is done to the stock afterward."""

import hashlib
import io
import json
import tempfile
import zipfile
from dataclasses import replace
from functools import cache
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import escgoal
from data.examples import examples
from data.files.source import Source
from data.goals import GoalPeriod
from escgoal import Goal, ModelSpec, Sampler, Study
from escgoal.answers.making import GROUNDS
from escgoal.library.store import StudyStore, new_id, view_token
from escgoal.reports.decks.review_deck import SINCE_ADOPTED
from escgoal.reports.topics.decision import OLDER_DATA
from escgoal.reports.writers.web_deck import deck_json
from escgoal.settings import Settings
from modules.pages.present import _deck_of
from tests.record.every_setting import changed, every_setting

SETTINGS = every_setting()
ROWS = examples()["tahltan"].path.read_text().splitlines(keepends=True)
SECTIONS = {
    "simulation": {"maturity": {4: 0.3, 5: 0.7}, "years": 12, "replicates": 500},
    "markov": {"width": 6_000, "step": 3_000},
    "habitat": {"lake_tonnes_carbon": 100},
    "report": {"methods": {"simulation": True}},
}


def source(last):
    return Source.from_text("tahltan.csv", "".join([ROWS[0], *(row for row in ROWS[1:] if int(row[:4]) <= last)]))


@cache
def fitted(last=2009, errors="random-walk"):
    table = escgoal.read(io.BytesIO(source(last).content), name="Tahltan")
    return escgoal.fit(table, ModelSpec(errors=errors, sampler=Sampler(draws=600)))


@cache
def signed(method):
    history = (GoalPeriod(year=1993, lower=18_000, upper=30_000, type="SEG"),)
    study = Study.of_fit(fitted(), (source(2009),), goal_history=history, sections=SECTIONS)
    goal = Goal(lower=13_000, upper=25_000)
    study = escgoal.recommend(study, "SEG", "revise", goal, rationale="Why.", author="Committee", method=method)
    return study, printed(study)


def digest(content):
    return hashlib.sha256(content).hexdigest()


def on_the_read_only_link(study):
    """The slides as the server gives them. The page may add that the data have changed, or the Board has acted."""
    with tempfile.TemporaryDirectory() as folder:
        store, study_id = StudyStore(Settings(study_dir=Path(folder))), new_id()
        store.save(study_id, study, None)
        deck = _deck_of("", lambda: store.load(view_token(study_id))[0])
    slides = [replace(slide, caution=slide.caution.removesuffix(OLDER_DATA).strip()) for slide in deck.slides]
    return json.dumps(deck_json(replace(deck, slides=slides, mark=deck.mark.removesuffix(SINCE_ADOPTED)))).encode()


def printed(study):
    """Every word, number and figure. A Word file's figures are its pictures."""
    memo = zipfile.ZipFile(io.BytesIO(escgoal.report(study, "memo")))
    row = escgoal.reviews.summarize("", [study]).stocks[0]
    return {
        "memo": [digest(memo.read(name)) for name in memo.namelist() if name.startswith(("word/doc", "word/media"))],
        "slides": digest(escgoal.report(study, "deck")),
        "report": digest(escgoal.report(study, "html")),
        "read-only link": digest(on_the_read_only_link(study)),
        "review's row": (row.outcome, row.current_goal, row.escapements),
    }


def reopened(study):
    with tempfile.TemporaryDirectory() as folder:
        escgoal.save_study(study, Path(folder, "stock.escgoal"))
        return escgoal.open_study(Path(folder, "stock.escgoal"))


def updated(study):
    return replace(study, sources=(source(2014),)).with_fit(fitted(2014))


def setting_it(setting, start):
    """Takes the first value, from the place `start` on, that the setting accepts."""

    def change(study):
        values = SETTINGS[setting]
        tried = (changed(study, setting, values[(start + step) % len(values)]) for step in range(len(values)))
        return next(filter(None, tried), study)

    change.__name__ = ".".join(filter(None, (setting[0], *setting[2])))
    return change


STEPS = st.one_of(
    st.builds(setting_it, st.sampled_from(list(SETTINGS)), st.integers(0, 50)),
    st.sampled_from([lambda study: study.with_fit(fitted(errors="ar1")), updated, reopened]),
)


def test_every_setting_is_found_and_can_be_changed():
    names = {setting_it(setting, 0).__name__ for setting in SETTINGS}
    moved_before = {"risk.drop", "spec.years.first", "percentile.tiers", "productivity_years", "simulation.rule.target"}
    assert moved_before <= names
    study = Study()
    assert [step.__name__ for step in (setting_it(own, 0) for own in SETTINGS) if step(study) is study] == []


@pytest.mark.parametrize("method", GROUNDS)
@settings(max_examples=6)
@given(steps=st.lists(STEPS, min_size=3, max_size=12))
def test_no_run_of_changes_moves_a_number(method, steps):
    study, then = signed(method)
    for step in steps:
        study = step(study)
    assert printed(study) == then


@pytest.mark.parametrize("method", GROUNDS)
def test_nor_does_changing_every_setting_at_once(method):
    study, then = signed(method)
    study = updated(study)
    for setting in SETTINGS:
        study = setting_it(setting, 0)(study)
    assert printed(reopened(study)) == then


def test_nor_does_an_update_or_the_board_s_adoption(tmp_path):
    study, then = signed("fit")
    (new := tmp_path / "new.csv").write_bytes(source(2014).content)
    later = escgoal.update(escgoal.adopt(study, 2031), new).study
    assert printed(later) == then
    assert (_deck_of("", lambda: study).mark, _deck_of("", lambda: later).mark) == ("", SINCE_ADOPTED)


@pytest.mark.parametrize("method", ["fit", "risk"])
def test_nor_does_a_release_that_would_work_the_numbers_out_differently(method, monkeypatch):
    study, then = signed(method)
    for calculation in ("escgoal.fits.results.Production.of", "models.classical.risk.RiskAnalysis.balance"):
        monkeypatch.setattr(calculation, lambda *_: pytest.fail("A number was worked out again."))
    assert {
        kind: digest(escgoal.report(study, format)) for kind, format in (("slides", "deck"), ("report", "html"))
    } == {kind: then[kind] for kind in ("slides", "report")}
