"""Revising, withdrawing and adopting a recommendation, and what its documents hold."""

import io
import zipfile
from dataclasses import replace

import pytest

import escgoal
from data.goals import GoalPeriod
from escgoal import Goal, InputError
from escgoal.answers.contents import TITLES
from escgoal.reports.packing import pack_documents
from escgoal.reports.print_figure import draw
from escgoal.reports.record import asking_for, documents_of, draft_of
from escgoal.reports.writers.web import web_page
from escgoal.reports.writers.web_deck import deck_json
from escgoal.stocks.files.archive import pack, unpack
from escgoal.stocks.files.merging import save_work
from escgoal.stocks.recommendation import fates, kinds_under, last_review
from tests.browser.test_decisions import word_text
from tests.record.test_nothing_moves import SECTIONS, fitted, signed, source
from tests.reports.studies import awkward
from tests.studies.commands import run, run_json

HISTORY = (GoalPeriod(year=1993, lower=18_000, upper=30_000, type="SEG"),)
GOAL = Goal(lower=13_000, upper=25_000)


@pytest.fixture(scope="module")
def study():
    sections = {"simulation": SECTIONS["simulation"]}
    return escgoal.Study.of_fit(fitted(), (source(2009),), goal_history=HISTORY, sections=sections)


def recommended(study, rationale="Why.", **more):
    return escgoal.recommend(study, "SEG", "revise", GOAL, rationale=rationale, **more)


def memo(study, **options):
    return word_text(escgoal.report(study, "memo", **options))


def slides(study):
    deck = documents_of(study).deck()
    return " ".join(str([own.title, own.points, own.note, own.table and own.table.text_rows()]) for own in deck.slides)


def states(study):
    return fates(study.choices.recommendations, study.choices.goal_history)


def test_a_revision_after_a_refit_has_no_last_review_and_keeps_the_first_version(study):
    first = recommended(study, "The first.")
    second = recommended(first.with_fit(fitted(errors="ar1")), "The second.")
    assert states(second) == ["replaced", "open"]
    assert "last review" not in memo(second)
    assert (
        "previous analysis" not in escgoal.report(second, "html").decode().partition("<main")[2].partition("</main")[0]
    )
    assert memo(second, version=1).endswith(memo(first).partition("Revise the goal")[2])
    assert "This recommendation was replaced on" in memo(second, version=1)
    with pytest.raises(InputError, match="no recommendation number 3"):
        memo(second, version=3)


def test_a_withdrawn_one_leaves_a_draft_and_does_not_bring_back_the_one_before(study):
    withdrawn = unpack(pack(escgoal.withdraw(recommended(recommended(study, "The first."), "The second."))))
    assert (states(withdrawn), withdrawn.recommendation) == (["replaced", "withdrawn"], None)
    assert "This is a draft" in memo(withdrawn) and "The first." not in memo(withdrawn)
    assert "This recommendation was withdrawn on" in memo(withdrawn, version=2)
    assert "(withdrawn on" in documents_of(withdrawn, 2).deck().heading
    for refused, message in (
        (withdrawn, "no recommendation"),
        (escgoal.adopt(recommended(study), 2030), "has adopted"),
    ):
        with pytest.raises(InputError, match=message):
            escgoal.withdraw(refused)


def test_a_withdrawal_survives_a_command_that_was_working_on_the_file_meanwhile(study, tmp_path):
    opened, path = recommended(study), tmp_path / "stock.escgoal"
    escgoal.save_study(escgoal.withdraw(opened), path)
    save_work(opened, path, opened)
    assert states(escgoal.open_study(path)) == ["withdrawn"]


def test_the_last_review_is_the_latest_that_the_board_acted_on(study):
    def last(own):
        return (made := last_review(own.choices.recommendations, own.choices.goal_history)) and made.rationale

    kept = escgoal.recommend(study, "SEG", "keep", rationale="Keep.", method="judgment")
    assert last(kept) is None
    kept = escgoal.adopt(kept, 2030)
    assert (last(kept), kept.choices.goal_history) == ("Keep.", HISTORY)
    retyped = escgoal.recommend(kept, "BEG", "revise", study.current_goal, rationale="Only its type.")
    assert states(retyped) == ["adopted", "open"]
    # The Board takes the bounds of a version that had been replaced.
    twice = escgoal.recommend(recommended(kept), "SEG", "revise", GOAL.but(lower=14_000), rationale="Later.")
    amended = twice.choosing(goal_history=(*HISTORY, GoalPeriod(year=2033, lower=GOAL.lower, upper=GOAL.upper)))
    assert (states(amended), last(amended)) == (["adopted", "replaced", "open"], "Keep.")


def test_no_check_is_printed_unless_it_is_asked_for(study):
    study = study.with_fit(fitted(errors="ar1")).choosing(policy="alaska")
    plain, checked = recommended(study), recommended(study, checks=["simulation", "other-models", "status"])
    for words in ("closed", "Among the 2 fits", "screen"):
        assert words not in memo(plain) and words in memo(checked)
    assert "fishery closed" in slides(checked) and "fishery closed" not in slides(plain)
    assert "Wild Salmon" not in word_text(escgoal.report(checked, "docx"))
    for check, policy, why in (
        ("sensitivity", "alaska", "not been run"),
        ("status", "neither", "no rule"),
        ("x", None, "are"),
    ):
        with pytest.raises(InputError, match=why):
            recommended(study.choosing(policy=policy), checks=[check])


def test_a_goal_that_rests_on_judgment_is_not_given_a_fit_as_its_grounds(study):
    judged = recommended(study, method="judgment")
    for text in (memo(judged), slides(judged), word_text(escgoal.report(judged, "docx"))):
        assert "professional judgment" in text
        assert not any(words in text for words in ("Smsy", "S_msy", "Ricker", "overfishing", "ercentile approach"))
    beside = recommended(study.choosing(sections={"report": {"methods": {"fit": True}}}), method="judgment")
    assert "The goal does not rest on the spawner-recruit fit" in word_text(escgoal.report(beside, "docx"))
    assert memo(beside) == memo(judged)


def test_the_author_may_reply_to_a_caution_but_not_remove_it(study):
    (caution,) = escgoal.answer(study, "percentile").warnings
    replied = recommended(study, method="percentile", replies={caution.key: " =The harvest\n has since fallen. "})
    assert f"{caution} The author replies: =The harvest has since fallen." in memo(replied)
    assert "has since fallen" in word_text(escgoal.review_report("Bay", [replied], "memo"))
    with pytest.raises(InputError, match=f"no caution gaps to reply to. Its cautions are {caution.key}"):
        recommended(study, method="percentile", replies={"gaps": "None."})


def test_each_policy_has_its_own_types_of_goal(study):
    assert "BEG" in kinds_under("alaska") and kinds_under("canada") == kinds_under("neither") == ["escapement goal"]
    made = escgoal.recommend(study, "escapement goal", "revise", Goal(lower=9_000), rationale="Why.", method="judgment")
    assert made.recommendation.sentence.endswith("to an escapement goal of 9,000 or more spawners.")


@pytest.mark.parametrize("key", ["tahltan", "chilkat"])
def test_saving_a_document_changes_nothing_in_it(key, example_results):
    study = awkward(example_results(key).record)
    draft = draft_of(asking_for(study, list(TITLES), True))
    set_once = {"report": draft.report(), "deck": draft.deck()}
    saved = replace(draft, source=pack_documents(set_once))
    assert web_page(saved.report()) == web_page(set_once["report"])
    assert deck_json(saved.deck()) == deck_json(set_once["deck"])
    for ours, theirs in list(zip(saved.report().outline.figures, set_once["report"].outline.figures, strict=True))[:4]:
        assert draw(ours) == draw(theirs)


def test_damaged_documents_cost_no_recorded_number():
    study, content = signed("fit")[0], io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(pack(study))) as whole, zipfile.ZipFile(content, "w") as damaged:
        for name in whole.namelist():
            damaged.writestr(name, whole.read(name)[: -9 if name.startswith("pages-") else None])
    opened = unpack(content.getvalue()).choosing(basis="mean", productivity_years=(2005, 2009))
    assert "The documents of the recommendation of" in opened.unreadable[0]
    assert documents_of(opened).answer.s_msy == study.recommendation.grounds.s_msy
    assert "saved documents are damaged" in memo(opened)


def test_the_commands(study, tmp_path):
    escgoal.save_study(study, path := tmp_path / "stock.escgoal")
    flags, out = (
        ("--type", "SEG", "--action", "revise", "--goal", 13000, 25000, "--rationale", "Why."),
        tmp_path / "a.docx",
    )
    assert run_json("report", path, "--memo", "--out", out)["draft"]
    done = run_json("recommend", path, *flags, "--check", "status", "--policy", "canada")
    assert (done["version"], done["state"]) == (1, "open")
    assert not run_json("report", path, "--memo", "--out", out)["draft"]
    assert "Status: " in word_text(out.read_bytes())
    asked = run_json("report", path, "--memo", "--out", out, "--check", "simulation")
    assert asked["draft"] and "so this is a draft" in asked["warnings"][-1]
    escgoal.save_study(escgoal.open_study(path).choosing(productivity_years=(2005, 2009)), path)
    shown = run_json("show", path)["recommendation"]
    assert (shown["changed"], shown["grounds"]["s_msy"]) == (
        ["the years of productivity"],
        done["recommendation"]["grounds"]["s_msy"],
    )
    assert run_json("recommend", path, "--withdraw")["state"] == "withdrawn"
    assert "Withdrawn" in run("show", path).stdout
    run_json("recommend", path, *flags)
    assert run_json("recommend", path, "--adopted", 2030)["state"] == "adopted"
    with pytest.raises(InputError, match="needs --type, --action and --rationale"):
        run("recommend", path, "--type", "SEG")
