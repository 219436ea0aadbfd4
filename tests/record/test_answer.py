"""One place chooses the method, and one decides whether numbers may be quoted."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

import escgoal
from data.examples import examples
from data.files.source import Source
from data.findings import Remark
from data.goals import GoalPeriod
from escgoal import Goal, Study
from escgoal.region import Region, review
from escgoal.reports.record import documents_of
from escgoal.stocks.prompts import CheckedPrompts
from tests.record.test_nothing_moves import fitted, source
from tests.reports.studies import by_hand, unconverged, with_draws
from tests.reports.test_escapement_report import COUNTS

COUNTED = Source.from_text("elk.csv", "year,escapement\n" + "".join(f"{1980 + i},{n}\n" for i, n in enumerate(COUNTS)))


@pytest.mark.parametrize(("upper", "method"), [(None, "risk"), (30_000, "percentile")])
def test_every_way_in_chooses_the_same_method(upper, method):
    history = (GoalPeriod(year=1990, lower=8_000, upper=upper),)
    study = Study((COUNTED,)).choosing(goal_history=history)
    made = escgoal.recommend(study, "OEG", "keep", rationale="Why.").recommendation
    (batch,) = review(Region.read((COUNTED,), goals={"elk": history})).rows
    (row,) = escgoal.reviews.summarize("", [study]).stocks
    assert {made.grounds.method, batch.method, row.row.method, documents_of(study).answer.method} == {method}
    assert batch.but(name="") == row.row.but(name="")


def test_a_range_that_was_taken_from_a_method_s_page_rests_on_that_method():
    study = Study.of_fit(fitted(), (source(2009),))
    assert [escgoal.answer(own).method for own in (study, study.choosing(method="risk"))] == ["fit", "risk"]


def test_a_fit_s_answer_has_its_s_msy_and_chances(example_results):
    record = example_results("tahltan").record
    answer, (s_msy, share_of_msy) = escgoal.answer(Study.of_fit(record), goal=Goal(lower=13_000)), by_hand(record)
    assert answer.s_msy == pytest.approx(np.quantile(s_msy, [0.5, 0.05, 0.95]))
    assert answer.chances["yield_at_lower"] == pytest.approx(np.mean(share_of_msy(13_000) >= 0.9))
    assert np.mean(share_of_msy(answer.goal.lower) >= 0.9) == pytest.approx(0.7, abs=0.01)


@pytest.mark.parametrize(
    ("spoil", "why"),
    [
        (unconverged, "not_converged"),
        (lambda record: with_draws(record, beta=lambda beta: beta / 20), "unbounded"),
        (lambda record: with_draws(record, ln_alpha=lambda x: x - 4), "no_yield"),
    ],
)
def test_what_one_output_withholds_they_all_do(spoil, why, example_results, monkeypatch):
    record, history = spoil(example_results("tahltan").record), (GoalPeriod(year=1993, lower=18_000, upper=30_000),)
    sources = (Source.from_path(examples()["tahltan"].path),)
    monkeypatch.setattr("escgoal.reviews.batch.fit_job", lambda table, spec: replace(record, table=table))
    region = Region.read(sources)
    (batch,) = review(replace(region, goals=dict.fromkeys(region.tables, history))).rows
    study = Study.of_fit(record, sources, goal_history=history)
    (row,) = escgoal.reviews.summarize("", [study]).stocks
    for own in (batch, row.row):
        assert own.current_goal and own.withheld == why
        assert (own.goal, own.s_msy, own.chances, own.current_chances) == (None, None, (None, None), (None, None))
    made = escgoal.recommend(study, "SEG", "keep", rationale="Why.").recommendation
    assert (made.grounds.withheld, made.grounds.s_msy, made.grounds.chances) == (why, None, {})
    assert escgoal.methods.goal_ranges(record.table, fits={"It": study.results()})[0].lower is None
    assert study.results().to_dict()["withheld"] == why


def test_a_checked_point_stays_checked_when_it_is_reworded_but_not_for_another_year_or_column():
    prompt = Remark("outlier", "In 1990, the value of harvest is odd.", "harvest", (1990,))
    marks = CheckedPrompts.of_sections({"prompts": CheckedPrompts().marking(prompt, True).model_dump(mode="json")})
    assert marks.has(pickle.loads(pickle.dumps(Remark("outlier", "Other words.", "harvest", (1990,)))))
    assert not marks.has(Remark("outlier", prompt, "harvest", (1990, 2020)))
    assert not marks.has(Remark("outlier", prompt, "escapement", (1990,)))
    assert not marks.marking(prompt, False).has(prompt)


def test_a_point_that_an_earlier_format_saved_as_a_sentence_stays_checked():
    """The sentences are those of version 0.5.0."""
    saved = {
        "In 1984, 1990–1991, the value of index_air is ten times or more above or below its median of 2,000.": (
            *("outlier", "index_air", (1984, 1990, 1991)),
        ),
        "Recruits are 0 in 2013–2014, so those broods are left out.": ("zeros", "recruits", (2013, 2014)),
        "In 1999, escapement is 0, which methods on the log scale cannot use.": ("zeros", "escapement", (1999,)),
        "Contrast in escapement is 2.1, from 900 in 2001 to 1,880 in 2003: poor (under 4).": (
            "contrast",
            "",
            (2001, 2003),
        ),
        "There is no column age5, though there are younger and older ages.": ("absent_age", "age", ()),
        "R/S is under 0.3 in 1994. Check the spawners and recruits of those broods.": ("low_ratio", "", (1994,)),
    }
    marks = CheckedPrompts.of_sections({"prompts": {"checked": list(saved)}})
    assert all(marks.has(Remark(code, "Other words.", column, years)) for code, column, years in saved.values())
    assert not marks.has(Remark("high_ratio", "", "", (1994,)))
