"""`--save` onto a file that is already there."""

from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

import escgoal
from data.examples import examples
from data.identity import same_stock
from escgoal import Goal, InputError, Study
from escgoal.stocks.files.archive import pack
from escgoal.stocks.study import MAX_FITS, NamedFit
from tests.studies.commands import run, run_json
from tests.studies.test_damaged_studies import cut_short, edited
from tests.studies.test_saved_checks import VERSION_2

STUDY, EARLIER = Path("river.escgoal"), Path("river.earlier-1.escgoal")


@pytest.fixture
def old(tmp_path, monkeypatch):
    """A study with notes, goals, refits and scores, beside its table. A fit takes the draws of one of its own."""
    monkeypatch.chdir(tmp_path)
    study = escgoal.open_study(VERSION_2)
    STUDY.write_bytes(VERSION_2.read_bytes())
    broods = pd.read_csv(examples()["tahltan"].path)
    broods.loc[broods.iloc[:, 0] == 1983, "recruits"] = 7_100  # As the study corrects it.
    broods.to_csv("river.csv", index=False)
    monkeypatch.setattr(escgoal, "fit", lambda table, spec, **_: replace(study.fit().record, table=table, spec=spec))
    return study


def fit(*flags, table="river.csv"):
    return run_json("fit", table, "--save", STUDY, *flags)["saved"]


def test_a_fit_of_the_same_stock_is_added_and_all_else_is_kept(old):
    saved = fit("--seed", 9)
    new = escgoal.open_study(STUDY)
    assert (saved["action"], saved["earlier_file"], EARLIER.exists()) == ("added", None, False)
    assert "stays on the mean basis" in saved["message"]
    assert [fit.key for fit in new.fits[:-1]] == [fit.key for fit in old.fits]
    assert (new.fit().name, new.fit().record.spec.seed) == ("Ricker, AR1, default priors, stationary start, seed 9", 9)
    assert new.choices.but(active=old.choices.active, spec=old.choices.spec) == old.choices
    assert new.sensitivity("Ricker, AR1").to_dict() == old.sensitivity().to_dict()
    assert (new.sources, new.previous.key, len(new.predictions)) == (old.sources, old.previous.key, 4)


def test_the_same_fit_twice_is_held_once_and_a_new_goal_pins_the_old(old):
    fit()
    assert "already holds this fit" in run("fit", "river.csv", "--save", STUDY, "--goal", 9_000, 19_000).stdout
    new = escgoal.open_study(STUDY)
    assert (len(new.fits), new.choices.candidate) == (3, Goal(lower=9_000, upper=19_000))
    assert new.choices.pinned == (*old.choices.pinned, old.choices.candidate)


def test_revised_and_extended_data_under_another_name_are_the_same_stock(old):
    broods = pd.read_csv("river.csv")
    broods.loc[:2, "spawners"] *= 2
    broods.loc[len(broods)] = [broods.brood_year.max() + 1, *broods.iloc[0, 1:]]
    broods.astype({broods.columns[0]: int}).to_csv("2026.csv", index=False)
    saved = fit(table="2026.csv")
    new = escgoal.open_study(STUDY)
    assert (saved["action"], saved["earlier_file"]) == ("added", str(EARLIER))
    assert "corrections" in saved["message"]
    assert ([source.name for source in new.sources], new.choices.read_options.edits) == (["2026.csv"], ())
    assert [len(broods) - len(fit.record.table.years) for fit in new.fits] == [1, 1, 0]
    assert (new.choices.notes, EARLIER.read_bytes()) == (old.choices.notes, VERSION_2.read_bytes())


def test_another_stock_under_the_same_name_leaves_the_old_study_beside_the_new(old):
    # It has the same years, since the draws that stand in for its fit are of those broods.
    other = pd.read_csv("river.csv")
    other[["spawners", "recruits"]] *= 3
    other.to_csv(name := old.sources[0].name, index=False)
    assert fit(table=name)["action"] == "replaced"
    new = escgoal.open_study(STUDY)
    assert (len(new.fits), new.choices.notes) == (1, "")
    assert fit()["earlier_file"] == "river.earlier-2.escgoal"
    assert EARLIER.read_bytes() == VERSION_2.read_bytes()


def test_a_few_shared_years_or_a_similar_size_do_not_make_a_stock_the_same():
    table = escgoal.example("tahltan")[0]

    def with_spawners(spawners):
        return table.but(columns={**table.columns, "spawners": tuple(spawners)})

    assert same_stock(table, with_spawners(table.spawners.round(-2)))
    assert not same_stock(table, with_spawners(table.spawners * 1.03))
    assert not same_stock(table, with_spawners([*table.spawners[:4], *[None] * (len(table.years) - 4)]))


@pytest.mark.parametrize(
    ("content", "action", "why"),
    [
        (lambda: b"my notes", "replaced", "could not be read as a study"),
        (lambda: VERSION_2.read_bytes()[:9000], "replaced", "could not be read as a study"),
        (lambda: edited("study", lambda stated: stated.update(format_version=9)), "replaced", "newer escgoal"),
        (lambda: cut_short("refits-"), "added", "refits could not be read"),
    ],
)
def test_what_cannot_be_read_whole_is_kept(old, content, action, why):
    STUDY.write_bytes(before := content())
    saved = fit()
    assert (saved["action"], EARLIER.read_bytes()) == (action, before)
    assert why in saved["message"]


def test_a_full_study_is_refused_before_the_fit(old, monkeypatch):
    fits = tuple(NamedFit(f"Fit {n}", old.fit().record) for n in range(MAX_FITS))
    STUDY.write_bytes(before := pack(replace(old, fits=fits)))
    monkeypatch.delattr(escgoal, "fit")
    with pytest.raises(InputError, match="already holds 24 fits"):
        fit("--seed", 9)
    assert STUDY.read_bytes() == before


@pytest.mark.parametrize("command", [("compare",), ("sensitivity", "--check", "retrospective", "--peels", 2)])
@pytest.mark.parametrize(
    "other", [lambda old: Study.of_fit(old.fit().record), lambda old: old.choosing(notes="Only here.")]
)
def test_saving_one_study_onto_another_keeps_the_other(old, command, other):
    STUDY.write_bytes(before := pack(other(old)))
    saved = run_json(*command, VERSION_2, "--save", STUDY)["saved"]
    assert (saved["earlier_file"], EARLIER.read_bytes()) == (str(EARLIER), before)
    assert escgoal.open_study(STUDY).choices == old.choices


def test_saving_onto_a_copy_keeps_the_fits_that_only_it_has(old):
    STUDY.write_bytes(pack(replace(old, fits=(*old.fits, NamedFit("Later", old.fit().record)))))
    assert run_json("compare", VERSION_2, "--save", STUDY)["saved"]["earlier_file"] is None
    assert escgoal.open_study(STUDY).fits[-1].name == "Later"


def test_commands_say_what_they_could_not_read(old):
    STUDY.write_bytes(before := cut_short("refits-"))
    assert "Warning: One fit's sensitivity refits could not be read" in run("show", STUDY).stdout
    for printed in (run_json("show", STUDY), run_json("compare", STUDY, "--save", STUDY)):
        assert printed["unreadable"] == printed["warnings"][:1]
    assert EARLIER.read_bytes() == before
