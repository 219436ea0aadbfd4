import json
from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

import escgoal
from data.examples import examples
from data.files.source import Source
from data.options import ReadOptions
from escgoal.cli import app
from tests.studies.commands import run_json

TAHLTAN = str(examples()["tahltan"].path)


def test_a_fresh_process_gives_the_apis_numbers_and_its_study_reopens(run_escgoal):
    flags = (
        "--basis",
        "mean",
        "--goal",
        12_000,
        25_000,
        "--seed",
        4,
        "--prior",
        "alpha=uniform(1,40)",
        "--years",
        "1985-2014",
    )
    done = run_escgoal("fit", TAHLTAN, *flags, "--exclude-years", "1990,1993-1994", "--save", "t.escgoal", "--json")
    assert "Sampling" in done.stderr
    printed = json.loads(done.stdout)
    years = escgoal.YearSelection(first=1985, last=2014, excluded=(1990, 1993, 1994))
    spec = escgoal.ModelSpec(seed=4, years=years, priors={"alpha": escgoal.Prior.parse("uniform(1, 40)")})
    results = escgoal.Results(escgoal.fit(escgoal.read(TAHLTAN), spec), "mean")
    assert printed["summary"] == results.summary
    assert printed["goal"]["90"] == results.chances(escgoal.Goal(lower=12_000, upper=25_000)) | {"adjusted": None}
    assert tuple(printed["goal_ranges"]["yield"]["80"]["50"].values()) == results.goal_range(80, 50)
    assert printed["data"]["n_years"] == 27
    assert json.loads(run_escgoal("show", "t.escgoal", "--json").stdout) == printed


def test_readable_output():
    fitted = CliRunner().invoke(app, ["fit", TAHLTAN, "--goal", "15000", "inf", "--percent", "85"]).stdout
    for text in ("The fit converged", "S_msy", "85%", "not attainable", "15,000 or more", "median recruitment"):
        assert text in fitted
    assert "1983–2014" in CliRunner().invoke(app, ["check", TAHLTAN]).stdout


def test_check_reports_the_usable_years():
    checked = json.loads(CliRunner().invoke(app, ["check", TAHLTAN, "--years", "1984-2013", "--json"]).stdout)
    # The sum is of the table's rows for those years.
    assert checked["data"] == {
        "kind": "brood",
        "n_years": 30,
        "first_year": 1984,
        "last_year": 2013,
        "sum_spawners": 772_544,
        "n_broods": 30,
        "sum_recruits": 1_848_773,
    }


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--years", "2014-1983"], "not a year or a range"),
        (["--years", "1983,1990"], "one range"),
        (["--prior", "alpha"], "NAME=DIST"),
        (["--map", "recruits=absent"], "absent"),
        (["--goal", "9", "3"], "above its lower bound"),
        (["--preset", "mine"], "stikine-2024"),
        (["--structure", "state-space"], "run table"),
        (["--productivity-years", "2000-2005"], "random-walk"),
        (["--save", "absent/t.escgoal"], "could not be written"),
    ],
)
def test_bad_input_names_its_cause(flags, cause):
    with pytest.raises(escgoal.InputError, match=cause):
        CliRunner().invoke(app, ["fit", TAHLTAN, *flags], catch_exceptions=False)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("check", "absent.csv"), "no file absent.csv"),
        (("fit", TAHLTAN, "--device", "gpu"), "JAX finds none"),
        (("serve", "--device", "gpu"), "JAX finds none"),
    ],
)
def test_a_refusal_exits_2_without_a_traceback(run_escgoal, monkeypatch, arguments, cause):
    monkeypatch.setenv("JAX_PLATFORMS", "cpu")
    done = run_escgoal(*arguments)
    assert (done.returncode, done.stdout) == (2, "")
    assert cause in done.stderr
    assert "Traceback" not in done.stderr


def test_a_formula_is_saved_and_read_like_again(tmp_path):
    sheet = Path(__file__).parents[1] / "data" / "tables" / "copper_components.csv"
    options = ReadOptions(formulas={"spawners": "[UCR] + [CRD index]"})
    escgoal.save_study(escgoal.Study((Source.from_path(sheet),)).choosing(read_options=options), tmp_path / "a.escgoal")
    rows = pd.read_csv(sheet)
    for flags, times in (((), 1), (("--derive", "escapement=UCR + 2 * [CRD index]"), 2)):
        data = run_json("check", sheet, "--read-like", tmp_path / "a.escgoal", *flags)["data"]
        assert data["sum_spawners"] == (rows["UCR"] + times * rows["CRD index"]).sum()
