"""What changed since the last review, against separate fits of tables that are built here."""

from io import StringIO

import numpy as np
import pytest

import escgoal
from data.files.source import Source
from data.options import ReadOptions
from data.reader import read_stock
from escgoal import Goal, InputError, Results
from escgoal.reports.outline import Paragraph
from escgoal.reports.record import documents_of
from escgoal.reports.topics.decision import change_sentence, change_table
from escgoal.stocks.what_changed import saved_changes, title_of_changes, with_changes
from tests.stocks import as_csv, brood, ricker_stock
from tests.studies.commands import run, run_json

STOCK, GOAL = ricker_stock(), Goal(lower=12_000, upper=22_000)
SPAWNERS, RECRUITS = STOCK.spawners.round(), STOCK.values("recruits").round()
REVISED = np.where(SPAWNERS[:24].max() == SPAWNERS, 3 * RECRUITS, RECRUITS)
OLD, NEW = brood(SPAWNERS[:24], RECRUITS[:24]), brood(SPAWNERS, REVISED)


def s_msy(table, spec=None):
    return np.median(Results(escgoal.fit(table, spec or escgoal.ModelSpec())).draws["S_msy"])


@pytest.fixture(scope="module")
def reviewed():
    study = escgoal.Study.of_fit(escgoal.fit(OLD, escgoal.ModelSpec()), (Source.from_text("elk.csv", as_csv(OLD)),))
    return escgoal.recommend(study, "BEG", "establish", GOAL, rationale="The first review.")


@pytest.fixture(scope="module")
def updated(reviewed, tmp_path_factory):
    (file := tmp_path_factory.mktemp("update") / "other name.csv").write_text(as_csv(NEW))
    return escgoal.update(reviewed, file)


def test_each_step_is_the_fit_of_its_own_table(reviewed, updated):
    assert (updated.data.added_years, len(updated.data.revisions)) == (tuple(range(2004, 2010)), 1)
    expected = [s_msy(OLD), s_msy(brood(SPAWNERS, RECRUITS)), s_msy(NEW), s_msy(NEW)]
    assert [step.s_msy[0] for step in updated.changes.steps] == pytest.approx(expected)
    assert [row[3] for row in change_table(updated.changes).rows][-1] == "none"
    assert updated.study.fit().name.endswith("1980–2009")
    assert updated.study.recommendation == reviewed.recommendation
    assert reviewed.recommendation.grounds.s_msy[0] == pytest.approx(expected[0])
    chance = updated.study.results().chances(GOAL)["yield_at_lower"]
    assert updated.to_dict()["goal"]["after"]["yield_at_lower"] == chance


def test_a_new_prior_is_the_last_step_and_saved_changes_hold_only_for_their_fit(updated):
    spec = escgoal.ModelSpec(priors={"ln_alpha": escgoal.Prior.parse("normal(0.8, 0.05)")})
    study = updated.study.with_fit(escgoal.fit(NEW, spec))
    assert saved_changes(updated.study) == updated.changes
    assert saved_changes(study) is saved_changes(updated.study.choosing(basis="mean")) is None
    steps = escgoal.what_changed(study).steps
    assert [step.s_msy[0] for step in steps[2:]] == pytest.approx([s_msy(NEW), s_msy(NEW, spec)])


def test_the_stated_noise_is_that_between_seeds(reviewed):
    changes = escgoal.what_changed(reviewed.with_fit(escgoal.fit(OLD, escgoal.ModelSpec(seed=2))))
    spread = np.std([s_msy(OLD, escgoal.ModelSpec(seed=seed)) for seed in range(40)], ddof=1)
    assert 0.5 < changes.steps[0].error / spread < 2
    assert [step.refitted for step in changes.steps[1:]] == [False, False, True]


def test_a_document_gives_the_changes_only_since_a_recommendation_that_the_board_acted_on(updated):
    def summary(study):
        memo = documents_of(
            escgoal.recommend(study, "BEG", "revise", GOAL.but(lower=13_000), rationale="Again.")
        ).memo()
        return " ".join(block.text for block in memo.body[0].blocks if isinstance(block, Paragraph))

    assert "last review" not in summary(updated.study)
    assert title_of_changes(updated.study) == "What changed since the earlier fit"
    for study in (escgoal.adopt(updated.study, 2030), escgoal.previous_from_recommendation(updated.study)):
        changes = escgoal.what_changed(study)
        assert changes.steps[0] == updated.changes.steps[0]
        assert f"What changed since the last review {changes.data}" in summary(with_changes(study, changes))
        assert change_sentence(changes) in summary(with_changes(study, changes))


def test_a_fit_of_the_earlier_data_cannot_ground_a_new_recommendation(reviewed, updated):
    with pytest.raises(InputError, match="is of other data"):
        escgoal.recommend(updated.study.choosing(active=reviewed.fit().name), "BEG", "revise", GOAL, rationale="x")


def test_the_commands_save_the_study_and_keep_the_earlier_files(reviewed, tmp_path):
    path, new = tmp_path / "elk.escgoal", tmp_path / "new.csv"
    escgoal.save_study(reviewed, path)
    new.write_text(as_csv(brood(SPAWNERS, RECRUITS)))
    done = run_json("update", path, new)
    assert (done["added_years"], done["revised_values"]) == (list(range(2004, 2010)), 0)
    assert escgoal.open_study(done["saved"]["earlier_file"]).sources == reviewed.sources
    flags = "--type", "SEG", "--action", "revise", "--goal", 13000, 23000, "--rationale", "[b]Six more broods."
    assert "Revise the goal to" in run("recommend", path, *flags).stdout
    shown = run_json("show", path)
    assert (shown["recommendation"]["lower"], shown["recommendation"]["rests_on_older_data"]) == (13000, False)
    assert shown["summary"]["S_msy"]["median"] == done["S_msy"]["after"]
    assert "[b]Six more broods." in run("show", path).stdout


def study_of(text, spec=None, **options):
    source, options = Source.from_text("elk.csv", text), ReadOptions(**options)
    table = read_stock([source], options)
    return escgoal.Study.of_fit(escgoal.fit(table, spec or escgoal.ModelSpec()), (source,), read_options=options)


PARTIAL = as_csv(brood(SPAWNERS[:24], RECRUITS[:24] * np.r_[np.ones(21), 0.6, 0.2, 0.03]))
WHOLE = brood(SPAWNERS, RECRUITS)


@pytest.mark.parametrize(
    ("years", "asked"),
    [({"last": 2000}, {"last_year": 2009}), ({"excluded": (2001, 2002, 2003)}, {"restore_broods": True})],
)
def test_broods_that_were_partial_and_left_out_are_new_years(years, asked):
    study = study_of(PARTIAL, escgoal.ModelSpec.of(years=years))
    changes = escgoal.update(study, StringIO(as_csv(WHOLE)), **asked).changes
    assert [step.refitted for step in changes.steps[1:]] == [True, False, False]
    assert changes.steps[1].s_msy[0] == pytest.approx(s_msy(WHOLE))
    assert "2001–2003 were not in the earlier fit" in changes.data


def test_excluded_broods_that_have_grown_are_offered_until_they_are_taken_back():
    study = study_of(PARTIAL, escgoal.ModelSpec.of(years={"excluded": (1990, 2002, 2003)}))
    first = escgoal.update(study, StringIO(as_csv(WHOLE)))
    assert first.study.fit().record.spec.years.excluded == (1990, 2002, 2003)
    assert any("2002–2003 were left out" in note and "--restore-broods" in note for note in first.notes)
    assert "2002–2003 are still left out" in first.changes.data
    second = escgoal.update(first.study, StringIO(as_csv(WHOLE)), restore_broods=True)
    assert second.study.fit().record.spec.years.excluded == (1990,)


def calibrated_csv(years, index=None):
    """Spawners were counted only from 1995, and a weir's index in every year."""
    weir = (SPAWNERS * np.random.default_rng(1).lognormal(-0.7, 0.2, 30) * np.r_[np.ones(29), 0.4]).round()
    weir[3] = index or weir[3]
    rows = zip(range(1980, 1980 + years), SPAWNERS, RECRUITS, weir, strict=False)
    return "year,spawners,recruits,index_weir\n" + "".join(
        f"{y},{s if y >= 1995 else ''},{r},{i}\n" for y, s, r, i in rows
    )


@pytest.mark.parametrize("index", [None, 45_000])
def test_filled_escapements_that_move_with_a_new_year_are_not_revisions(index):
    options = {"calibration": {"index": "weir"}}
    study, expected = (study_of(calibrated_csv(years), **options) for years in (29, 30))
    before, after = study.fit().record.table, expected.fit().record.table
    assert abs(after.spawners[0] / before.spawners[0] - 1) > 0.01
    done = escgoal.update(study, StringIO(calibrated_csv(30, index)))
    assert [(own.year, own.role) for own in done.data.revisions] == [(1983, "index_weir")] * bool(index)
    assert done.changes.steps[1].s_msy[0] == pytest.approx(expected.results().production.s_msy)
    assert done.changes.steps[2].refitted == bool(index)
