"""Goal ranges at any chance that is asked for."""

from pathlib import Path

import numpy as np
import pytest
from scipy.special import lambertw

import escgoal
from escgoal import InputError
from escgoal.fits.chances import AskedChances
from escgoal.reports.documents.report import outline_of
from escgoal.reports.topics.comparison import ranges_table
from tests.reports.studies import subject
from tests.studies.commands import run, run_json

FILE = Path(__file__).parents[1] / "studies/version-1.escgoal"


@pytest.fixture(scope="module")
def study():
    return escgoal.open_study(FILE).choosing(basis="median", sections={"chances": {"chances": [85]}})


@pytest.mark.parametrize("chance", [75, 62.5])
def test_a_range_ends_where_that_share_of_draws_has_the_yield(study, chance):
    """Counted draw by draw, with Scheuerell's (2016) S_msy of a Ricker curve."""
    results = next(study.results(fit.name) for fit in study.fits if fit.record.spec.curve == "ricker")
    a, b = results.draws["ln_alpha"], results.draws["beta"]
    s_msy = (1 - lambertw(np.exp(1 - a)).real) / b

    def share(spawners):
        return 100 * np.mean(spawners * np.expm1(a - b * spawners) >= 0.8 * s_msy * np.expm1(a - b * s_msy))

    lower, upper = results.to_dict(chances=[chance])["goal_ranges"]["yield"]["80"][f"{chance:g}"].values()
    assert share(lower * (1 - 1e-7)) < chance <= share(lower * (1 + 1e-7))
    assert share(upper * (1 + 1e-7)) < chance <= share(upper * (1 - 1e-7))


def test_commands_add_to_the_chances_of_the_study_and_keep_the_usual_keys(study, tmp_path, monkeypatch):
    def refuse(*_):
        raise InputError("Scoring is slow, and has its own tests.")

    monkeypatch.setattr("escgoal.cli.comparing.score_fits", refuse)
    escgoal.save_study(study, path := tmp_path / "river.escgoal")
    keys = ["50", "60", "70", "75", "80", "85", "90", "95", "97.5"]
    flags = ["--chance", 97.5, "--chance", 75, "--chance", 70]
    shown = run_json("show", path, *flags)["goal_ranges"]
    assert list(shown["yield"]["90"]) == list(shown["recruitment"]["70"]) == keys
    assert " 97.5% " in run("show", path, *flags).stdout
    compared = run_json("compare", path, *flags, "--percent", 80, "--save", path)
    assert compared["fits"][compared["active"]]["goal_ranges"] == shown["yield"]["80"]
    assert list(run_json("show", path)["goal_ranges"]["yield"]["90"]) == keys


def test_the_report_and_the_comparison_have_the_chances_of_the_study(study):
    outline = outline_of(subject(study))
    ranges = [table for table in outline.tables if table.title.startswith("Goal ranges for")]
    assert ["85%" in [row[0] for row in table.rows] for table in ranges] == [True, True]
    assert ranges_table(escgoal.compare(study, [75])).header[1:6] == [f"Range at {p}%" for p in (50, 70, 75, 85, 90)]


def test_a_typed_list_is_read_in_order():
    assert AskedChances.parse(" 85%, 75,97.5; 75 ").chances == (75, 85, 97.5)
    assert AskedChances.parse("") == AskedChances()


@pytest.mark.parametrize(
    "text", ["0.75", "100", "-5", "nan", "high", "97,5", "70-80", " ".join(map(str, range(2, 15)))]
)
def test_what_is_not_a_chance_is_refused(text):
    with pytest.raises(InputError, match="chance"):
        AskedChances.parse(text)


def test_a_bad_chance_is_refused_before_the_fit(monkeypatch):
    monkeypatch.delattr(escgoal, "fit")
    with pytest.raises(InputError, match="in percent, such as 75"):
        run("fit", Path(__file__).parents[2] / "data/examples/tahltan_sockeye_brood.csv", "--chance", 0.75)
