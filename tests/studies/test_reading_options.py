"""A study's files give the table that they gave when it was saved."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import escgoal
from data.identity import same_table
from data.reader import read_stock
from escgoal.methods.habitat import HabitatSettings
from escgoal.methods.performance import PerformanceSettings
from escgoal.reviews.fishery import FisherySettings
from escgoal.reviews.screening import review_from_study
from escgoal.stocks.files.archive import pack, unpack
from escgoal.stocks.study import table_of
from escgoal.stocks.what_changed import saved_changes

HERE = Path(__file__).parent
TABLES = HERE.parent / "data" / "tables"


def test_a_study_of_version_0_2_keeps_its_reading_until_asked():
    study = escgoal.open_study(HERE / "version-3-standard-errors.escgoal")
    for opened in (study, unpack(pack(study))):
        assert table_of(opened).columns == {"escapement": (1000, 2000)}
    today = read_stock(study.sources, study.choices.read_options.but(rules=None))
    assert today.columns == {"escapement": (1000, 2000), "escapement_cv": (0.1, 0.05), "harvest": (1000, 500)}


def test_a_version_4_file_opens_whole():
    """S_msy is the one that the release that wrote the file showed before it saved it."""
    study = escgoal.open_study(HERE / "version-4.escgoal")
    table, sheet = study.fit().record.table, pd.read_csv(TABLES / "copper_components.csv", index_col=0)
    assert study.results().to_dict()["summary"]["S_msy"]["median"] == pytest.approx(509236.501749947)
    assert (table.formulas, table.filled.years) == ({"spawners": "[UCR] + 2 * [CRD index]"}, tuple(range(1961, 1966)))
    assert study.choices.sections["series"] == {"by_method": {"markov": "counts"}}
    pairs = sheet.loc[1966:].drop(1970)
    line = np.polyfit(pairs["CRD index"], pairs["UCR"] + 2 * pairs["CRD index"], 1)
    assert table.spawners[:5] == pytest.approx(np.polyval(line, sheet["CRD index"][:5]))
    assert same_table(table_of(study), table)


def test_a_version_4_file_keeps_its_recommendation_and_its_added_years():
    study = escgoal.open_study(HERE / "version-4-recommended.escgoal")
    made, table = study.recommendation, table_of(study)
    assert (made.goal.lower, made.target, made.author, str(made.date)) == (12_000, 15_000, "A committee", "2026-12-20")
    assert (made.grounds.fit, made.grounds.table.years[-1], table.years[-1]) == (study.fits[0].key, 2005, 2009)
    assert same_table(table, study.fit().record.table)
    assert saved_changes(study).to_dict()["S_msy"] == {"before": 16237.382123578394, "after": 16085.23686988542}
    assert study.choices.spec.priors["ln_alpha"].source == "A neighboring lake"
    assert study.choices.goal_history[0].note == "It was converted."


def test_a_review_kept_in_format_3_opens_whole():
    saved = review_from_study(escgoal.open_study(HERE.parent / "region" / "review-version-3.escgoal"))
    assert [row.name for row in saved.rows] == ["Quillback", "Tamarack"]
    assert [table.spawners[0] for table in saved.region.tables.values()] == [2 * 24916, 2 * 8305]


def test_a_version_5_file_keeps_its_new_models_and_settings():
    study = escgoal.open_study(HERE / "version-5.escgoal")
    assert {fit.name: study.results(fit.name).summary["S_msy"]["median"] for fit in study.fits} == pytest.approx(
        {"Larkin (3 lags), AR1": 11799.1265, "Hockey stick, AR1": 13239.8125, "Ricker, pooled": 16735.4671}
    )
    assert study.fits[0].record.posterior.broods.earlier_spawners.shape == (27, 3)
    assert study.fit().record.spec.pool.stocks[-1] == "Short"
    sections = study.choices.sections
    assert escgoal.Scenario.of(**sections["simulation"]).rules[0].line == ((10_000, 0), (60_000, 0.6))
    assert PerformanceSettings.of(**sections["performance"]).benchmarks == "s_max"
    assert HabitatSettings.of(**sections["habitat"]).watershed_km2 == 3173
    assert FisherySettings.of_sections(sections).harvest_percent == 55
