"""Adjusted chances and the expected share of MSY, against random factors and a grid of escapements."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from pytest import approx

import escgoal
from escgoal import Covariate, Goal, ModelSpec, Prior, Results
from escgoal.fits.adjustment import adjustment_for
from escgoal.reports.record import documents_of
from escgoal.reports.topics.goals import adjusted_sentence
from models.numbers import percent
from models.spec.presets import PRESETS
from tests.stocks import ricker_stock

pytestmark = pytest.mark.slow
GOAL = Goal(lower=11_000, upper=24_000)


@cache
def fitted(years=20, **spec):
    return escgoal.fit(ricker_stock(ln_alpha=1.2, sigma=0.6, years=years), ModelSpec(**spec))


def shares_of_msy(results, spawners, factors=1.0):
    """[escapement, draw]. Multiplying a draw's capacity multiplies its S_msy and its range of high yield."""
    ln_alpha = results.draws["ln_alpha_mean" if results.basis == "mean" else "ln_alpha"]
    beta, grid = results.draws["beta"] / factors, np.linspace(0, 1, 1001)[:, None]
    msy = (grid * np.expm1(ln_alpha - grid)).max(axis=0) / beta
    at = np.reshape(spawners, (-1, 1))
    shares = np.divide(at * np.expm1(ln_alpha - beta * at), msy, out=np.zeros((len(at), len(msy))), where=msy > 0)
    return shares, (msy == 0) | (ln_alpha - beta * at + np.log(np.maximum(1 - beta * at, 1e-300)) > 0)


@pytest.mark.parametrize("basis", ["median", "mean"])
@pytest.mark.parametrize("share", [70, 90])
def test_adjusted_chances_are_those_of_capacities_times_a_lognormal(basis, share):
    results, rng = Results(fitted(), basis), np.random.default_rng(0)
    spawners = [GOAL.lower, GOAL.upper, *(GOAL.lower + 13_000 * (np.arange(50) + 0.5) / 50)]
    drawn = [shares_of_msy(results, spawners, rng.lognormal(0, results.adjustment.k, 10_000)) for _ in range(5)]
    shares, rising = (np.hstack(own) for own in zip(*drawn, strict=True))
    high = shares >= share / 100
    expected = [high[0].mean(), high[1].mean(), high[2:].mean(), (~high & rising)[0].mean()]
    adjusted = results.chances(GOAL, share, adjusted=True)
    assert list(adjusted.values()) == approx(expected, abs=0.01)
    assert results.to_dict(GOAL)["goal"][str(share)]["adjusted"] == adjusted


@pytest.mark.parametrize("basis", ["median", "mean"])
def test_the_expected_share_of_msy(basis):
    results, wide = Results(fitted(), basis), Goal(lower=5_000, upper=40_000)
    shares = np.maximum(shares_of_msy(results, np.linspace(5_000, 40_000, 501))[0], 0).mean(axis=1)
    assert list(results.share_of_msy(wide).values()) == approx([shares[0], shares[-1], shares.mean()], abs=0.005)
    assert results.share_of_msy(Goal(lower=5_000)) == {
        "at_lower": approx(shares[0], abs=1e-3),
        "at_upper": None,
        "mean": None,
    }


@pytest.mark.parametrize(
    ("changes", "kind"),
    [
        ({"curve": "beverton-holt"}, "a Beverton-Holt curve"),
        ({"structure": "measurement-error"}, "a measurement-error fit"),
        ({"priors": {"S_max": Prior.parse("lognormal(25000, 0.3)")}}, "a fit with informative priors"),
        ({"priors": PRESETS["sockeye"].priors}, "a fit with informative priors"),
        ({"covariates": [Covariate(column="cov_sst")]}, "a fit with covariates"),
        ({"errors": "random-walk"}, "random-walk errors"),
        ({"lags": 1}, "a Larkin curve (1 lag)"),
        ({"priors": PRESETS["stikine-2024"].priors}, ""),
    ],
)
def test_k_is_given_only_for_the_kinds_of_fit_that_were_measured(changes, kind):
    adjustment = adjustment_for(replace(fitted(), spec=ModelSpec.of(**changes)), "median")
    assert (adjustment.unmeasured, adjustment.k is None) == (kind, bool(kind))


def test_a_long_record_gets_what_is_known_and_no_number():
    results = Results(fitted(31))
    assert results.chances(GOAL, adjusted=True) is results.to_dict(GOAL)["goal"]["90"]["adjusted"] is None
    assert adjusted_sentence(results, GOAL).endswith("no adjustment has been measured for a longer record.")
    assert results.adjusted_profiles() is None


def test_the_memo_and_the_slides_give_the_adjusted_chances_beside_the_standard_ones():
    study = escgoal.recommend(escgoal.Study.of_fit(fitted()), "BEG", "establish", GOAL, rationale="A test.")
    adjusted, documents = study.results().chances(GOAL, adjusted=True), documents_of(study)
    said = (
        f"harvest is {percent(adjusted['yield_mean'])}, and of overfishing {percent(adjusted['overfishing_at_lower'])}."
    )
    assert study.recommendation.grounds.adjusted_chances == adjusted
    assert any(said in point for slide in documents.deck().slides for point in slide.points)
    for outline in (documents.memo(), documents.report().outline):
        assert any(said in getattr(block, "text", "") for section in outline.body for block in section.blocks)
