"""What a report says of a short record and of species priors, and the scores behind it."""

import json
from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize

import escgoal
from benchmarks.hindcast_scores import interval_score
from escgoal import Results, Study, YearSelection
from escgoal.methods.model_average import AVERAGED, averaged_s_msy
from escgoal.reports.documents.findings import chosen_priors
from escgoal.reports.documents.report import outline_of
from escgoal.reports.outline import Paragraph
from escgoal.reports.topics.s_msy import MEASURED, average_sentence, sentence_for, short_record_sentence
from models.spec.presets import PRESETS
from tests.reports.studies import subject, unconverged, with_draws


@pytest.fixture(scope="module")
def short():
    table = escgoal.example("tahltan")[0]
    return escgoal.fit(table, escgoal.ModelSpec(years=YearSelection(last=2001)))


@pytest.mark.parametrize(("broods", "tested"), [(7, 10), (12, 10), (13, 15), (25, 25)])
def test_the_sentence_names_the_nearest_length_that_was_tested(broods, tested):
    row, said = json.loads(MEASURED.read_text())[str(tested)], sentence_for(broods)
    assert f"has {broods} broods; for {row['stocks']} real stocks fitted to their first {tested} " in said
    assert f"a median of {row['median_move']:.0%}" in said
    assert f"in {1 - row['coverage']:.0%} of them" in said


def test_a_longer_record_is_told_nothing():
    assert sentence_for(26) == ""


@pytest.mark.slow
def test_the_report_has_the_sentence_only_where_s_msy_is_quoted(short):
    said = short_record_sentence(Results(short))
    blocks = [block for section in outline_of(subject(Study.of_fit(short))).sections for block in section.blocks]
    assert said and said in [block.text for block in blocks if isinstance(block, Paragraph)]
    assert short_record_sentence(Results(unconverged(short))) == ""


@pytest.mark.slow
@pytest.mark.parametrize(("preset", "count"), [("default", 0), ("stikine-2024", 0), ("sockeye", 3)])
def test_species_priors_are_disclosed_as_informative(short, preset, count):
    record = replace(short, spec=short.spec.but(priors=PRESETS[preset].priors))
    said = chosen_priors(subject(Study.of_fit(record)))
    assert len(said) == count
    assert all("sockeye salmon stocks" in sentence for sentence in said)


@pytest.mark.slow
def test_the_average_pools_four_converged_fits_of_the_same_settings(short):
    """Each stand-in has one S_msy in every draw, so no other model is compiled."""

    def stand_in(curve, errors, s_msy):
        # At α = 4, βS_msy is 1 for Beverton-Holt, and for Ricker the root of 4(1 − x)·exp(−x) = 1.
        beta = (optimize.brentq(lambda x: 4 * (1 - x) * np.exp(-x) - 1, 0, 1) if curve == "ricker" else 1) / s_msy
        record = with_draws(short, ln_alpha=lambda x: 0 * x + np.log(4), beta=lambda x: 0 * x + beta)
        draws = record.posterior.draws | {"sigma_w": record.posterior.draws["sigma"]}
        spec = short.spec.but(curve=curve, errors=errors)
        return replace(record, spec=spec, posterior=replace(record.posterior, draws=draws))

    fits = [stand_in(*model, s_msy) for model, s_msy in zip(AVERAGED, (1000, 2000, 4000, 9000), strict=True)]
    results = Results(fits[0])
    found = averaged_s_msy(results, fits)
    assert (found.low, found.median, found.high) == pytest.approx((1000, 3000, 9000), rel=1e-3)
    assert "S_msy is 3,000 (90% interval 1,000–9,000)" in average_sentence(results, fits)
    assert "do not bound" in average_sentence(results, [*fits[:3], stand_in(*AVERAGED[3], 1e7)])
    for last in (unconverged(fits[3]), replace(fits[3], spec=fits[3].spec.but(priors=PRESETS["coho"].priors))):
        assert average_sentence(results, [*fits[:3], last]) == ""


def test_the_interval_score_is_the_width_and_a_penalty_for_a_miss():
    assert interval_score(1, 3, [2, 0.5, 4]).tolist() == [2, 12, 22]
