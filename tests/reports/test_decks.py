"""What the slides and the memos say. Expected numbers are worked out here from the draws and the counts."""

import io
import re

import docx
import numpy as np
import pptx
import pytest

import escgoal
from data.examples import examples
from data.files.source import Source
from escgoal import Goal, InputError, Scenario, Study
from escgoal.reports.formats import chosen_documents
from escgoal.reports.record import documents_of
from escgoal.reviews import StockSummary
from escgoal.stocks.answering import departures
from tests.reports.studies import (
    CANDIDATE,
    HISTORY,
    SCRIPT,
    by_hand,
    recommended,
    reviewed,
    unconverged,
    with_draws,
)
from tests.reports.test_escapement_report import COGHILL, COUNTS, of_counts

SCENARIO = Scenario(maturity={4: 0.3, 5: 0.7}, years=20)
TICKED = {"report": {"methods": {"simulation": True}}}
SIMULATED = {"simulation": SCENARIO.model_dump(mode="json"), **TICKED}


@pytest.fixture(scope="module")
def record(example_results):
    return example_results("tahltan").record


def slides_of(study):
    return documents_of(study).deck().slides


def words_of(slide):
    return " ".join([slide.title, *slide.points, slide.note, slide.caution])


def test_the_slides_give_the_fits_chances_and_the_stocks_record(record):
    decision, escapements, profile, _ = slides_of(recommended(record))
    s_msy, share_of_msy = by_hand(record)
    assert [card.value for card in decision.cards] == ["18,000–30,000", "13,000–25,000"]
    assert f"about {float(f'{np.median(s_msy):.3g}'):,.0f} spawners" in decision.points[0]
    assert f"In {np.sum(record.table.spawners[-10:] >= 18_000)} of the last 10 years" in escapements.title
    for row, (lower, upper) in zip(profile.table.rows, ((18_000, 30_000), (13_000, 25_000)), strict=True):
        high = np.mean([share_of_msy(spawners) >= 0.9 for spawners in np.linspace(lower, upper, 601)])
        overfished = np.mean((share_of_msy(lower) < 0.9) & (lower < s_msy))
        assert row[1:] == pytest.approx([high, overfished], abs=1e-3)
    assert "Overfishing is" in words_of(profile)


def test_the_last_slide_is_the_simulation_or_says_why_it_cannot_be(record):
    study = recommended(record, sections=SIMULATED)
    made = escgoal.simulate(study.results(), [study.current_goal, CANDIDATE], SCENARIO)
    rows = {row[0]: row[1:] for row in slides_of(study)[-1].table.rows}
    assert rows["Years with the fishery closed"] == [own.years_closed for own in made.outcomes]
    assert rows["Years below this goal"] == [own.years_below for own in made.outcomes]
    without = slides_of(recommended(record, sections=TICKED))[-1]
    assert "ages at maturity are not on record" in without.note
    counts = record.table.spawners
    assert without.table.rows[-1][1:] == [f"{np.sum(counts < bound)} of {len(counts)}" for bound in (18_000, 13_000)]


def test_the_board_sees_the_analysis_that_the_recommendation_rests_on(record):
    study = recommended(record)
    later = study.with_fit(with_draws(record, beta=lambda beta: 2 * beta), "Later")
    later = later.choosing(basis="mean", percent=70, candidate=Goal(lower=5_000))
    for each in (later, escgoal.adopt(later, 2030)):
        assert [words_of(slide) for slide in slides_of(each)] == [words_of(slide) for slide in slides_of(study)]
    assert departures(later, record.table) == ["the fit", "the recruitment basis", "the percent of MSY"]
    draft = chosen_documents(later, "Later")
    assert (draft.answer.fit_name, draft.deck().heading) == ("Later", "Tahltan Lake sockeye (draft)")
    assert "13,000" not in " ".join(map(words_of, draft.deck().slides))


def test_a_what_if_is_not_shown_as_a_recommendation(record):
    decision, escapements, profile, fishery = slides_of(reviewed(record))
    assert [card.label for card in decision.cards] == ["Current goal"]
    assert "13,000" not in str(escapements.figure.chart.figure()["data"][-1]["name"])
    assert (profile.table.rows[-1][0], fishery.table.header[-1]) == ("What-if\n13,000–25,000", "What-if")
    assert "ecommended" not in " ".join(map(words_of, (escapements, profile, fishery)))


def test_a_fit_that_gives_no_answer_puts_no_chance_or_harvest_before_the_board(record):
    for spoiled in (unconverged(record), with_draws(record, beta=lambda beta: beta / 20)):
        decision, _, judged, fishery = slides_of(reviewed(spoiled))
        assert all(slide.caution for slide in (decision, judged, fishery))
        assert "cannot say which escapement" in decision.points[0]
        assert judged.table.header == ["Goal", "Years below", "Years within", "Years above"]
        assert "%" not in str(fishery.table.text_rows())


def test_a_fit_of_earlier_data_is_said_to_be(record):
    path = examples()["tahltan"].path
    newer = Source.from_text(path.name, path.read_text() + "2021,30000,\n")
    assert "the fit is of earlier data" in slides_of(Study.of_fit(record, (newer,)))[0].caution.lower()
    assert slides_of(Study.of_fit(record, (Source.from_path(path),)))[0].caution == ""


def test_a_lower_bound_goal_is_judged_by_its_risks():
    """Those of Moffitt et al. (2014)."""
    risks, fishery = slides_of(COGHILL)[2:]
    assert [round(100 * risk) for risk in risks.table.rows[0][1:]] == [1, 2]
    assert fishery.table.rows[1][1] == f"{sum(COUNTS[-10:] < 8000)} of 10"


def studies(record):
    unfitted = Study((Source.from_path(examples()["tahltan"].path),))
    ended = escgoal.recommend(COGHILL, "SEG", "discontinue", rationale="Nobody counts it.", method="judgment")
    fitted = [recommended(record, sections=SIMULATED), reviewed(record), Study.of_fit(record)]
    return [*fitted, COGHILL, ended, unfitted, unfitted.choosing(goal_history=HISTORY), of_counts(900)]


def test_every_stock_has_four_slides_and_no_sentence_has_over_three_numbers(record):
    for study in studies(record):
        slides = slides_of(study)
        assert len(slides) == 4
        sentences = [part for slide in slides for text in (slide.title, *slide.points) for part in text.split(". ")]
        assert [text for text in sentences if len(re.findall(r"\d[\d,.]*", text)) > 3] == []


def test_powerpoint_has_real_titles_text_and_tables_and_nothing_off_its_slides(record):
    rationale = f"{SCRIPT} S_msy bell\x07\n" + "A long reason that goes on. " * 150 + "The end."
    study = recommended(record, rationale, title="=1+1 <b>Elk</b>")
    file = pptx.Presentation(io.BytesIO(escgoal.report(study, "pptx")))
    titles = [slide.shapes.title.text for slide in file.slides]
    assert [title for title in titles if title != "The rationale"] == [slide.title for slide in slides_of(study)]
    shapes = [shape for slide in file.slides for shape in slide.shapes]
    text = " ".join(shape.text_frame.text for shape in shapes if shape.has_text_frame)
    assert all(own in text for own in (f"{SCRIPT} S_msy bell\ufffd", "The end.", "=1+1 <b>Elk</b>"))
    assert " ".join(text.split()).count("goes") == 150
    profile, _ = ([[cell.text for cell in row.cells] for row in own.table.rows] for own in shapes if own.has_table)
    assert profile[1:] == slides_of(study)[2].table.text_rows()
    assert all(own.left + own.width <= file.slide_width and own.top + own.height <= file.slide_height for own in shapes)


def test_a_reviews_memo_has_the_committees_tables_and_a_page_for_each_stock(record):
    long = recommended(record, "A reason. " * 100 + "The end.", title="Elk")
    doubtful = reviewed(with_draws(record, beta=lambda beta: beta / 20), title="Owl")
    stocks = [long, doubtful, StockSummary.unopened("Gone", "It was deleted.")]
    memo = docx.Document(io.BytesIO(escgoal.review_report("Tree Bay", stocks, "memo")))
    pages = [p.text for p in memo.paragraphs if p.style.name == "Heading 1" and p.paragraph_format.page_break_before]
    assert pages == ["Elk", "Owl", "Gone", "Appendix A. Rationales in full"]
    goals = [[cell.text for cell in row.cells] for row in memo.tables[0].rows]
    assert [(row[0], row[2], *row[-2:]) for row in goals[1:3]] == [
        ("Elk", "18,000–30,000", "Revise", "BEG 13,000–25,000"),
        ("Owl", "18,000–30,000", "None yet", "–"),
    ]
    assert memo.tables[1].cell(1, 6).text == f"{record.table.spawners[-1]:,.0f}"
    assert len(memo.inline_shapes) == 1 + 2 * 2
    text = " ".join(p.text for p in memo.paragraphs)
    assert all(own in text for own in ("The end.", "is not bounded by the data", "It was deleted."))
    assert "what-if" not in text.lower()
    with pytest.raises(InputError, match="at least one stock"):
        escgoal.review_report("Empty", [], "memo")


def test_a_decision_memo_needs_no_fit_and_gives_the_whole_rationale():
    rationale = "A reason. " * 200 + "The end."
    study = of_counts(900, 1500, 700, 2100, 1200, 1800)
    study = escgoal.recommend(study, "SEG", "establish", Goal(lower=800, upper=1600), rationale=rationale)
    memo = docx.Document(io.BytesIO(escgoal.report(study, "memo")))
    assert rationale in [p.text for p in memo.paragraphs]
    assert [cell.text for cell in memo.tables[0].rows[-1].cells][1:] == ["1 of 6"]
    assert len(memo.inline_shapes) == 2
