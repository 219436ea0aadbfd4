"""Capacity from habitat, against the published predictions and independent calculations."""

import math

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import optimize, stats

import escgoal
from data.errors import InputError
from data.files.source import Source
from escgoal import Goal, Prior, Study, methods
from escgoal.methods.habitat import habitat
from escgoal.reports.documents.report import outline_of
from escgoal.reports.outline import Paragraph
from escgoal.stocks.study import Choices
from models.classical.habitat import Line, WatershedRegression
from modules.pages.analysis.plain_priors import with_prior
from tests.reports.studies import subject

WATERSHED = {"watershed_km2": 3173, "life_history": "ocean"}


def test_the_estimates_are_those_of_parken_et_al_2006():
    """Their predictions for the Nass and the Wannock, to the 3% within which the refitted lines give them."""
    nass, wannock = habitat(watershed_km2=16_615, life_history="stream").points, habitat(**WATERSHED).points
    assert [nass["S_msy"].estimate, nass["S_eq"].estimate] == pytest.approx([17_900, 46_400], rel=0.03)
    assert [wannock["S_msy"].estimate, wannock["S_eq"].estimate] == pytest.approx([15_300, 42_700], rel=0.03)


def test_the_interval_is_for_a_new_stock():
    x = np.linspace(4, 10, 12)
    fit = sm.OLS(2 + 0.8 * x + np.sin(7 * x), sm.add_constant(x)).fit()
    regression = WatershedRegression(12, 1, 1, x.mean(), 12 * x.var(), {"S": Line(*fit.params, fit.scale)})
    found = regression.predict("S", math.exp(11))
    expected = fit.get_prediction([1, 11]).conf_int(obs=True, alpha=0.1)[0]
    assert [found.low, found.high] == pytest.approx(np.exp(expected))


@pytest.mark.parametrize(("km2", "life_history"), [(1700, "stream"), (1400, "ocean")])
def test_the_three_predictions_lie_near_one_ricker_curve(km2, life_history):
    found = habitat(watershed_km2=km2, life_history=life_history)
    s_msy, s_eq, s_max = (point.median for point in found.points.values())
    best = optimize.minimize_scalar(lambda s: s - s * math.exp((s_eq - s) / s_max), bounds=(0, s_eq))
    assert best.x == pytest.approx(s_msy, rel=0.02)
    capacity = found.points["S_max"]
    assert found.prior.quantile([0.05, 0.95]) == pytest.approx([capacity.low, capacity.high], rel=0.01)


@pytest.mark.parametrize(("km2", "is_outside"), [(175, True), (176, False), (7611, False), (7612, True)])
def test_an_area_outside_the_regression_is_warned_of_in_the_priors_source_too(km2, is_outside):
    found = habitat(watershed_km2=km2, life_history="ocean")
    assert bool(found.warnings) == ("extrapolation" in found.prior.source) == is_outside


def test_a_lake_has_no_uncertainty_until_one_is_stated():
    bare = habitat(lake_tonnes_carbon=100)
    assert (bare.points["S_max"].estimate, bare.points["S_max"].low, bare.prior) == (18_700, None, None)
    assert [s / 18_700 * math.exp(1 - s / 18_700) for s in (bare.lower, bare.upper)] == pytest.approx([0.9] * 2, 1e-4)
    own = habitat(lake_tonnes_carbon=100, spawners_per_tonne=150, lake_cv=0.5).prior
    spread = stats.lognorm(own.b, scale=own.a)
    assert (spread.median(), spread.std() / spread.mean()) == pytest.approx((15_000, 0.5), rel=0.002)
    assert "Fisheries and Oceans" not in own.source


@pytest.mark.parametrize(
    "settings", [{}, {"watershed_km2": 500}, WATERSHED | {"watershed_km2": 0}, WATERSHED | {"lake_cv": 0.3}]
)
def test_incomplete_or_mixed_settings_are_refused(settings):
    with pytest.raises(InputError):
        habitat(**settings)


@pytest.mark.parametrize(("settings", "rows"), [({}, 0), ({"watershed_km2": 500}, 0), (WATERSHED, 1)])
def test_it_is_among_the_ranges_only_once_its_settings_are_given(settings, rows):
    table, spec, _ = escgoal.example("pws-chum")
    ranges = methods.goal_ranges(table, spec, settings=methods.MethodSettings.of(habitat=settings))
    assert [row.title for row in ranges].count("Capacity from habitat") == rows


def test_other_numbers_do_not_inherit_the_habitats_source():
    priors = {"S_max": habitat(**WATERSHED).prior}
    assert with_prior("beta", priors, "S_max", Prior.parse("lognormal(900, 1)"))["S_max"].source is None
    assert with_prior("beta", priors, "S_max", None) == {}


def test_a_stock_with_three_counts_gets_a_recommendation_and_a_report(tmp_path):
    (path := tmp_path / "creek.csv").write_text("year,escapement\n2020,9000\n2021,14000\n2022,11000\n")
    study = Study((Source.from_path(path),), Choices(species="Coho", sections={"habitat": WATERSHED}))
    goal = Goal(lower=12_000, upper=24_000)
    study = escgoal.recommend(study, "SEG", "establish", goal, rationale="No returns are known.", method="habitat")
    assert "prediction interval" in study.recommendation.grounds.warnings[-1]
    blocks = [block for section in outline_of(subject(study)).sections for block in section.blocks]
    text = " ".join(block.text for block in blocks if isinstance(block, Paragraph))
    for phrase in ("The habitat model gives", "3,173 km²", "the stock's species is Coho", "Parken, C. K."):
        assert phrase in text
