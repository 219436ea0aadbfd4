"""Recommendations from before format 6 print what they recorded, which is read here straight from the file."""

import json
import zipfile
from dataclasses import replace
from pathlib import Path

import pytest

import escgoal
from escgoal.reports.record import documents_of
from escgoal.stocks.answering import departures
from escgoal.stocks.files.archive import pack, unpack
from escgoal.stocks.prompts import CheckedPrompts
from escgoal.stocks.study import present_table
from tests.browser.test_decisions import word_text
from tests.reports.studies import with_draws

FOLDER = Path(__file__).parents[1] / "studies"
FILE = FOLDER / "version-5-recommended.escgoal"
STUDY = escgoal.open_study(FILE)


def recorded(file=FILE):
    return [
        own["grounds"] for own in json.loads(zipfile.ZipFile(file).read("study.json"))["choices"]["recommendations"]
    ]


def rounded(number):
    return f"{float(f'{number:.3g}'):,.0f}"


@pytest.mark.parametrize("file", [FILE, FOLDER / "version-4-recommended.escgoal"])
def test_they_open_whole_and_stay_so_in_the_new_format(file):
    study = escgoal.open_study(file)
    assert not study.unreadable
    assert unpack(pack(study)).choices == study.choices
    for made, saved in zip(study.choices.recommendations, recorded(file), strict=True):
        given = json.loads(json.dumps(made.to_dict()["grounds"])) | {
            "table": made.grounds.table.model_dump(mode="json")
        }
        del given["table"]["estimated"], given["table"]["doubts"]
        shared = saved.keys() - {"fit", "years", "method"}
        assert {key: given[key] for key in shared} == {key: saved[key] for key in shared}
        assert (made.grounds.fit, made.grounds.years.model_dump(mode="json")) == (saved["fit"], saved["years"])
    for format in ("memo", "docx", "deck", "pptx", "xlsx", "html"):
        assert escgoal.report(study, format)


def test_a_fit_is_read_for_the_period_that_was_recorded_and_not_for_today_s():
    saved, memo = recorded()[1], word_text(escgoal.report(STUDY, "memo"))
    assert STUDY.choices.productivity_years == (2010, 2014)
    assert f"productivity of 1990–2009, yield is greatest at about {rounded(saved['s_msy'][0])} spawners" in memo
    assert f"{saved['chances']['overfishing_at_lower']:.0%}" in memo
    assert rounded(STUDY.results().production.s_msy) not in memo
    assert "the rest is recomputed from its saved fit" in memo
    assert departures(STUDY, present_table(STUDY)) == ["the years of productivity"]
    assert escgoal.reviews.summarize("", [STUDY]).stocks[0].outcome.s_msy.median == saved["s_msy"][0]


def test_if_the_fit_no_longer_gives_the_recorded_numbers_only_those_are_printed():
    saved, fit = recorded()[1], STUDY.fit()
    moved = replace(STUDY, fits=(replace(fit, record=with_draws(fit.record, beta=lambda beta: beta * 1.2345)),))
    memo = word_text(escgoal.report(moved, "memo"))
    assert saved["analysis"].replace("S_msy", "Smsy") in memo
    assert "only the data and the numbers that it recorded" in memo
    assert [figure.name for figure in documents_of(moved).report().outline.figures] == ["escapement"]


def test_another_method_gives_its_recorded_sentence_and_nothing_from_today_s_settings():
    today = escgoal.answer(STUDY, "risk").goal
    memo = word_text(escgoal.report(STUDY, "memo", version=1))
    assert recorded()[0]["analysis"] in memo
    assert str(today) not in recorded()[0]["analysis"] and str(today) not in memo


def test_its_checked_points_stay_checked():
    prompts = STUDY.results().prompts
    assert prompts and CheckedPrompts.of_sections(STUDY.choices.sections).split(prompts) == ([], prompts)
