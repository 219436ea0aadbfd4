"""Recommendations for a stock with escapements alone."""

from datetime import date

import numpy as np
import pytest

import escgoal
from data.files.source import Source
from data.goals import GoalPeriod
from escgoal import Goal, InputError
from escgoal.reports.documents.report import outline_of
from escgoal.stocks.answering import departures
from escgoal.stocks.files.archive import pack, unpack
from escgoal.stocks.files.merging import save_step, save_work
from escgoal.stocks.new_data import new_data
from escgoal.stocks.study import table_of
from tests.data.sheets import text_of
from tests.reports.studies import subject

COUNTS = [900 + 70 * (i * 7 % 15) for i in range(15)]
STUDY = escgoal.Study((Source.from_text("elk.csv", text_of("year,escapement", COUNTS, years=range(2001, 2016))),))
WITH_GOAL = STUDY.choosing(goal_history=(GoalPeriod(year=2000, lower=800, upper=1500),))
GOAL = Goal(lower=1000, upper=1600)


def report_text(study):
    outline = outline_of(subject(study))
    return " ".join(block.text for section in outline.sections for block in section.blocks if hasattr(block, "text"))


def test_a_recommendation_is_saved_with_its_grounds_and_outlasts_new_data():
    study = escgoal.recommend(
        WITH_GOAL, "SEG", "revise", GOAL, rationale="=Weir years.", author="Committee", target=1200
    )
    made = unpack(pack(study)).recommendation
    assert (made, made.date, made.grounds.current.lower) == (study.recommendation, date.today(), 800)
    assert made.sentence == (
        "Revise the goal from 800–1,500 to a sustainable escapement goal (SEG) of 1,000–1,600 spawners, with a "
        "target of 1,200."
    )
    lower, upper = (float(f"{bound:.3g}") for bound in np.percentile(COUNTS, (5, 65)))
    assert f"gives {lower:,.0f}–{upper:,.0f} spawners" in made.grounds.analysis
    assert not made.rests_on_older_data(table_of(study))

    later = new_data(study, (Source.from_text("a.csv", "year,escapement\n2016,5000"),)).applied_to(study)
    assert later.recommendation == made
    assert (departures(study, table_of(study)), departures(later, table_of(later))) == ([], ["the data"])
    again = escgoal.recommend(later, "SEG", "keep", rationale="No reason to move.")
    assert (again.choices.recommendations[0], again.recommendation.goal.upper) == (made, 1500)
    assert departures(again, table_of(again)) == []


def test_a_what_if_is_never_a_proposal_and_does_not_move_a_recommendation():
    dragged = Goal(lower=1234, upper=1789)
    text = report_text(WITH_GOAL.choosing(candidate=dragged))
    assert text.startswith("No recommendation has been recorded.")
    assert f"A goal of {dragged} spawners is examined as a what-if." in text
    study = escgoal.recommend(WITH_GOAL, "SEG", "revise", GOAL, rationale="Because.")
    assert report_text(study.choosing(candidate=dragged)) == report_text(study)
    assert "Revise the goal from 800–1,500" in report_text(study)


@pytest.mark.parametrize(
    ("study", "arguments", "more", "message"),
    [
        (STUDY, ("SEG", "keep"), {}, "No current goal is on record"),
        (WITH_GOAL, ("SEG", "keep", GOAL), {}, "does not keep it"),
        (WITH_GOAL, ("SEG", "establish", GOAL), {}, "already has a goal"),
        (STUDY, ("SEG", "establish"), {}, "needs a lower bound"),
        (STUDY, ("SEG", "establish", Goal(lower=5)), {}, "is a range"),
        (STUDY, ("lower-bound SEG", "establish", GOAL), {}, "has no upper bound"),
        (STUDY, ("SEG", "discontinue", GOAL), {}, "has no bounds"),
        (STUDY, ("SEG", "establish", GOAL), {"target": 5}, "must lie within the goal"),
        (STUDY, ("SEG", "establish", GOAL), {"rationale": " "}, "needs a rationale"),
        (STUDY, ("SEG", "establish", GOAL), {"method": "markov"}, "gives no range"),
        (STUDY, ("SEG", "establish", GOAL), {"method": "fit"}, "no fit yet"),
        (STUDY, ("goal", "establish", GOAL), {}, "type"),
        (escgoal.Study(), ("SEG", "establish", GOAL), {}, "has none that can be read"),
    ],
)
def test_what_does_not_make_sense_is_refused(study, arguments, more, message):
    with pytest.raises(InputError, match=message):
        escgoal.recommend(study, *arguments, **{"rationale": "Because."} | more)


def test_a_beg_with_no_s_msy_carries_a_warning_and_a_goal_can_end():
    assert (
        "no S_msy"
        in escgoal.recommend(STUDY, "BEG", "establish", GOAL, rationale="x").recommendation.grounds.warnings[-1]
    )
    ended = escgoal.recommend(WITH_GOAL, "SEG", "discontinue", rationale="The weir is gone.", method="judgment")
    assert "Discontinue the sustainable escapement goal (SEG) of 800–1,500 spawners" in report_text(ended)


@pytest.mark.parametrize("save", [save_step, save_work])
def test_a_recommendation_that_was_saved_meanwhile_is_not_lost(tmp_path, save):
    path, theirs = tmp_path / "elk.escgoal", escgoal.recommend(STUDY, "SEG", "establish", GOAL, rationale="Theirs.")
    escgoal.save_study(theirs, path)
    saved = save(STUDY.choosing(notes="Mine."), path, STUDY)
    assert escgoal.open_study(saved.earlier_file).recommendation == theirs.recommendation
