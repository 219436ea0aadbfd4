"""Sensitivity checks and predictive scores, as a study keeps them."""

import json
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import escgoal
from escgoal import InputError, Results
from escgoal.checks.sensitivity import Refit, still_to_make
from escgoal.checks.variations import Variation, variations
from escgoal.comparisons import scores as scoring
from escgoal.stocks.files.archive import pack, unpack
from escgoal.stocks.saved_checks import Predictions, SavedPredictions
from models.posterior.predictive import Prediction
from tests.studies.test_study_files import altered, npy

VERSION_2 = Path(__file__).with_name("version-2.escgoal")


@pytest.fixture(scope="module")
def study():
    return escgoal.open_study(VERSION_2)


def test_a_version_2_file_opens_whole_and_needs_no_refit(study, monkeypatch):
    """The expected numbers are those that the release that wrote the file showed before it saved them."""
    monkeypatch.delattr(scoring, "run_all")
    expected = json.loads(VERSION_2.with_suffix(".json").read_text())
    refits = study.sensitivity().to_dict()["refits"]
    assert [refit["label"] for refit in refits] == list(expected["refits"])
    for refit, numbers in zip(refits, expected["refits"].values(), strict=True):
        assert {name: refit[name] for name in numbers} == pytest.approx(numbers, rel=1e-9)
    for method in ("loo", "one-step"):
        scores = {score.name: score.elpd for score in escgoal.cross_validate(study, method).ranked}
        assert scores == pytest.approx(expected[method], rel=1e-9)


@pytest.mark.parametrize("basis", ["median", "mean"])
def test_saving_changes_no_figure_on_either_basis(study, basis):
    before = study.choosing(basis=basis)
    assert unpack(pack(before)).sensitivity().to_dict() == before.sensitivity().to_dict()


def test_refits_belong_to_one_fit_and_one_percent(study):
    assert study.sensitivity(study.fits[1].name) is None
    assert study.choosing(percent=90).sensitivity() is None
    renamed = replace(study, fits=(replace(study.fits[0], name="Base"), study.fits[1]))
    assert renamed.sensitivity("Base").refits == study.sensitivity().refits
    stranger = replace(study.sensitivity(), results=Results(replace(study.fit().record)))
    with pytest.raises(InputError, match="not of one of the study's fits"):
        study.with_sensitivity(stranger)


def test_what_belongs_to_a_removed_fit_is_not_saved(study):
    saved = unpack(pack(replace(study, fits=study.fits[1:])))
    assert saved.refits == ()
    assert {own.fit for own in saved.predictions} == {study.fits[1].key}
    assert scoring.saved_scores(saved, "loo") is None


def test_checks_add_up_and_only_the_missing_or_failed_are_made(study):
    checked, planned = study.sensitivity(), variations(study.fit().record, peels=3)
    first, second = planned[:2]
    impossible = Variation("drop-one", second.label, None, second.year, "Too few years.")
    more = (Refit(impossible, fault=impossible.detail), Refit(first, fault="The worker died."))
    both = unpack(pack(study.with_sensitivity(replace(checked, refits=more)))).sensitivity()
    assert [refit.variation for refit in both.refits] == [first, impossible, *(r.variation for r in checked.refits)]
    assert "without 1983. The worker died." in both.warnings[-2]
    assert [v.year for v in still_to_make(planned, both.refits)] == [1983, *range(1985, 2015), 2011]


def test_numbers_that_json_lacks_survive(study):
    wild = Predictions((Prediction(1990, -math.inf, 0.0, math.inf, False),), ("It failed.",))
    saved = unpack(pack(replace(study, predictions=(SavedPredictions(study.fit().key, "loo", wild),))))
    assert saved.predictions[0].predictions == wild


def test_profiles_of_the_wrong_shape_are_left_out():
    def spoil(parts):
        parts[next(name for name in parts if name.startswith("refits-") and name.endswith(".npy"))] = npy(np.ones(9))

    opened = unpack(altered(spoil, VERSION_2))
    assert (opened.refits, len(opened.fits), len(opened.predictions)) == ((), 2, 4)
    assert "wrong shape" in opened.unreadable[0]


def test_refits_of_a_walk_from_format_2_are_not_set_against_the_corrected_mean(study):
    """Their mean basis left out the walk's variance, so every one would seem to lower S_msy."""

    def as_walks(parts):
        name = next(name for name in parts if name.startswith("refits-") and name.endswith(".json"))
        parts[name] = parts[name].replace(b'"errors":"ar1"', b'"errors":"random-walk"')

    earlier = unpack(altered(as_walks, VERSION_2))
    for opened in (earlier, unpack(pack(earlier))):
        with pytest.raises(InputError, match="left out the random walk's variance"):
            opened.sensitivity().to_dict()
        on_median = opened.choosing(basis="median").sensitivity()
        assert len(on_median.changes) == len(study.sensitivity().changes)
    planned = [refit.variation for refit in on_median.refits]
    assert still_to_make(planned, on_median.refits) == planned


def test_a_version_3_file_opens_whole():
    """The expected numbers are those that the release that wrote the file showed before it saved them."""
    study = escgoal.open_study(VERSION_2.with_name("version-3.escgoal"))
    refits = {refit["label"]: refit["S_msy"] for refit in study.sensitivity().to_dict()["refits"]}
    assert refits == pytest.approx({"with data to 2012": 17409.54036571943, "with data to 2013": 16730.934575058825})
    assert (study.choices.basis, study.fit().record.spec.errors) == ("mean", "random-walk")
    assert len(study.choices.sections["prompts"]["checked"]) == 1
    assert study.choices.sections["simulation"]["drift"] is True
