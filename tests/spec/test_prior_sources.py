"""A prior's source is saved and printed, and changes no fit."""

import json
from pathlib import Path

import pytest

import escgoal
from data.table import AgeOptions, YearSelection
from escgoal import InputError, ModelSpec, Prior
from escgoal.cli.options import Fitting
from escgoal.fits.differences import settings_of
from escgoal.reports.documents.fit_sections import add_methods
from escgoal.reports.outline import Outline
from escgoal.reports.topics.parameters import prior_table
from escgoal.stocks.files.archive import pack, unpack
from models.spec.terms import DEFAULTS, prior_for
from tests.reports.studies import subject

CAPACITY = "lognormal(30000, 0.5)"
SURVEY = "Lake area = 5 km², <b>2019</b> survey"
SPEC = ModelSpec(priors={"S_max": Prior.parse(CAPACITY, source=SURVEY)})


def sources(spec):
    return [row[-1] for row in prior_table(spec).rows]


def test_the_table_of_priors_gives_each_source():
    spec = SPEC.but(priors=SPEC.priors | {"phi": Prior.parse("normal(0, 0.3)")}).with_source(
        "sigma", " Agreed\nin May "
    )
    assert sources(spec) == ["default", SURVEY, "default; Agreed in May", "chosen"]


@pytest.mark.parametrize("term", DEFAULTS)
def test_a_source_for_a_default_is_a_change_to_save_but_not_to_fit(term):
    sourced = SPEC.but(priors={}).with_source(term, "Agreed")
    assert sourced != ModelSpec() and sourced.fits_like(ModelSpec())
    assert settings_of(sourced) == settings_of(ModelSpec())


def test_other_numbers_are_another_fit():
    assert SPEC.fits_like(SPEC.with_source("S_max", "Corrected"))
    assert not SPEC.fits_like(SPEC.but(priors={"S_max": Prior.parse("lognormal(30001, 0.5)", SURVEY)}))
    assert not SPEC.fits_like(SPEC.but(seed=2))


def test_a_later_source_reaches_only_the_very_same_prior():
    def printed(**priors):
        return sources(SPEC.with_sources_of(ModelSpec(priors=priors)))[1]

    assert printed(S_max=Prior.parse(CAPACITY, "Corrected")) == "Corrected"
    assert printed(S_max=Prior.parse(CAPACITY, "")) == "chosen"
    assert printed(S_max=Prior.parse(CAPACITY)) == SURVEY
    assert printed(S_max=Prior.parse("lognormal(40000, 0.5)", "Another lake")) == SURVEY
    assert printed(beta=Prior.parse(CAPACITY, "Another term")) == SURVEY


def test_a_source_written_after_the_fit_is_saved_and_reported():
    study = escgoal.open_study(Path(__file__).parents[1] / "studies/version-1.escgoal")
    fitted = study.fit().record.spec
    assert "source" not in json.dumps([prior.model_dump() for prior in (*fitted.priors.values(), *DEFAULTS.values())])
    reopened = unpack(pack(study.choosing(spec=fitted.with_source(prior_for("beta", fitted.priors)[0], SURVEY))))
    outline = Outline("Report", "")
    outline.start("Methods")
    add_methods(outline, subject(reopened))
    (table,) = (block.item for block in outline.numbered())
    assert table.rows[1][-1].endswith(SURVEY)


def test_the_command_line_gives_a_source_to_the_prior_that_it_names():
    def spec(**options):
        return Fitting(structure="brood", **options).spec(None, YearSelection(), AgeOptions())

    assert spec(prior=[f"S_max={CAPACITY}"], prior_source=[f"S_max={SURVEY}"]) == SPEC
    for text, cause in (
        (f"S_max={SURVEY}", "that prior is stated on beta_scaled"),
        ("capacity=Survey", "no prior named 'capacity'"),
        ("gamma_fry=Survey", "not in the model"),
        ("Survey", "takes NAME=TEXT"),
        ("phi=" + "x" * 501, "up to 500 characters"),
    ):
        with pytest.raises(InputError, match=cause):
            spec(prior_source=[text])
