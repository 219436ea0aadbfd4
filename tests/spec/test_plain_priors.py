import math

import pytest
from scipy import integrate, stats

from data.errors import InputError
from models.bayes.equations.priors import distributions
from models.spec.model_spec import ModelSpec
from models.spec.presets import PRESETS
from models.spec.priors import Prior
from modules.pages.analysis.plain_priors import (
    CAPACITY,
    PRODUCTIVITY,
    describe,
    low_and_high,
    prior_between,
    with_prior,
)


def spec_with(quantity, low, high):
    return ModelSpec(priors=with_prior(quantity.parameter, {}, quantity.term, prior_between(quantity, low, high)))


@pytest.mark.parametrize(
    ("quantity", "low", "high"),
    [(CAPACITY, 20_000, 75_001), (CAPACITY, 12.5, 123_456_789), (PRODUCTIVITY, 0.8, 12.25)],
)
def test_5_percent_lies_beyond_each_value_and_they_come_back_as_typed(quantity, low, high):
    priors = spec_with(quantity, low, high).priors
    prior = priors[quantity.term]
    assert stats.lognorm(prior.b, scale=prior.a).cdf([low, high]) == pytest.approx([0.05, 0.95], abs=1e-12)
    assert low_and_high(quantity, priors) == (low, high)


def test_the_model_itself_has_90_percent_between_them():
    def mass(parameter, spec, start, end):
        prior = distributions(spec, 60_000.0)[parameter]
        return integrate.quad(lambda x: math.exp(prior.log_prob(x)), start, end, epsabs=1e-7)[0]

    assert mass("beta", spec_with(CAPACITY, 20_000, 75_000), 1 / 75_000, 1 / 20_000) == pytest.approx(0.9, abs=1e-5)
    assert mass("ln_alpha", spec_with(PRODUCTIVITY, 2, 9), math.log(2), math.log(9)) == pytest.approx(0.9, abs=1e-5)


@pytest.mark.parametrize(
    ("low", "high", "message"),
    [(5, None, "both"), (None, 5, "both"), (0, 5, "above 0"), (5, 5, "above the low"), (9, 5, "above the low")],
)
def test_a_faulty_pair_is_refused(low, high, message):
    with pytest.raises(InputError, match=message):
        prior_between(CAPACITY, low, high)


def test_clearing_both_gives_the_default_and_keeps_other_priors():
    priors = {"sigma": Prior.parse("uniform(0, 2)"), **spec_with(CAPACITY, 1, 2).priors}
    assert list(with_prior("beta", priors, "S_max", prior_between(CAPACITY, None, None))) == ["sigma"]
    assert low_and_high(CAPACITY, {}) is None


@pytest.mark.parametrize(
    ("quantity", "priors", "largest", "words"),
    [
        (CAPACITY, PRESETS["stikine-2024"].priors, 50_000, "any capacity above 500 fish"),
        (CAPACITY, PRESETS["stikine-2024"].priors, None, "above 0.0100 times the largest escapement"),
        (PRODUCTIVITY, PRESETS["chilkat-2018"].priors, None, "from 1.00 to 20.1 recruits per spawner"),
        # 50,000/(2 ± 1.645 × 0.2)
        (CAPACITY, {"beta_scaled": Prior.parse("normal(2, 0.2)")}, 50_000, "between 21,500 and 29,900 fish"),
        # 1/(1e-4 ± 1.645e-5)
        (CAPACITY, {"beta": Prior.parse("normal(1e-4, 1e-5)")}, None, "between 8,590 and 12,000 fish"),
        # Cut at its median: 1,000 × exp(0.0627) and 1,000 × exp(1.96)
        (CAPACITY, {"S_max": Prior.parse("lognormal(1000, 1, 1000, inf)")}, 9, "between 1,060 and 7,100 fish"),
    ],
)
def test_a_prior_of_another_shape_leaves_the_pair_blank_and_is_described(quantity, priors, largest, words):
    priors = ModelSpec(priors=priors).priors
    assert low_and_high(quantity, priors) is None
    assert words in describe(quantity, priors, largest)
