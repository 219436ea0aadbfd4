"""The figures and tables of fits with latent states."""

import json

import numpy as np
import plotly.graph_objects as go
import pytest
from pytest import approx

import escgoal
from escgoal import ModelSpec, Results
from escgoal.reports.topics.curve import spawner_recruit_chart
from escgoal.reports.topics.runs import RUN_CHARTS, RUN_TABLES, run_charts, run_tables
from models.posterior.run_estimates import RunEstimates

BY_YEAR = {"escapement", "total_run", "harvest_rate", "recruitment", "annual_abundance"}
BY_AGE = {"maturity", "age_composition", "run_by_age", "mean_maturity"}
REBUILT = {"reconstruction", "calibration", "reconstructed_runs", "reconstruction_variants"}
MEASURED = {"measured_broods", "brood_abundance"}


def traces(chart):
    return {trace["name"]: trace for trace in chart.figure()["data"]}


@pytest.mark.parametrize(
    ("fit", "names"),
    [
        ("chilkat", BY_YEAR | BY_AGE),
        ("alsek", BY_YEAR | BY_AGE | REBUILT),
        ("klukshu", BY_YEAR | BY_AGE | REBUILT),
        ("pink", BY_YEAR),
        ("noisy_broods", MEASURED),
    ],
)
def test_each_fit_gives_its_outputs(request, fit, names):
    results = request.getfixturevalue(fit)
    charts, tables = run_charts(results), run_tables(results)
    assert {*charts, *tables} == names <= {*RUN_CHARTS, *RUN_TABLES}
    for chart in (make() for make in charts.values()):
        figure = go.Figure(json.loads(json.dumps(chart.figure(), allow_nan=False)))
        assert figure.data
        assert chart.sentence.endswith(".")
        assert "nan" not in chart.sentence.split()
    for table in (make() for make in tables.values()):
        assert {len(row) for row in table.text_rows()} == {len(table.columns)}
    assert {"error_x", "error_y"} <= traces(spawner_recruit_chart(results))["Broods, with 90% intervals"].keys()


def test_a_brood_fit_has_none():
    results = Results(escgoal.fit(escgoal.example("tahltan")[0], ModelSpec()))
    assert run_charts(results) == run_tables(results) == {}


def test_indices_are_drawn_in_spawners(chilkat):
    """The weir counted 69,729 in 1976, and the report's q is 0.73."""
    drawn = traces(run_charts(chilkat)["escapement"]())
    weir = next(trace for name, trace in drawn.items() if name.startswith("Weir index"))
    assert (weir["x"][0], weir["y"][0]) == (1976, approx(69_729 / 0.73, rel=0.02))


def test_the_variants_share_a_plot_with_the_simple_estimates(alsek):
    expected = {"Effort", "Tributary count", "Effort and tributary (used)", "Constant catchability", "Constant share"}
    assert expected <= traces(run_charts(alsek)["reconstruction"]()).keys()


@pytest.mark.parametrize("fit", ["chilkat", "alsek"])
def test_the_fish_add_up(request, fit):
    estimates = RunEstimates(request.getfixturevalue(fit).record.posterior)
    np.testing.assert_allclose(estimates["run_at_age"].sum(axis=2), estimates.run, rtol=1e-5)
    np.testing.assert_allclose(estimates.maturity[:, 2:-2].sum(axis=2), 1, rtol=1e-5)
    assert (np.nansum(estimates.maturity[:, [0, 1, -2, -1]], axis=2) <= 1 + 1e-5).all()


def test_an_s_msy_under_every_escapement_is_called_an_extrapolation(alsek, chilkat):
    assert alsek.summary["S_msy"]["median"] < alsek.record.posterior.known["spawners"].min()
    assert "below the smallest escapement" in " ".join(alsek.warnings)
    assert "below the smallest escapement" not in " ".join(chilkat.warnings)


def test_a_reconstruction_survives_a_study_file(alsek, tmp_path):
    escgoal.save_study(escgoal.Study.of_fit(alsek.record, (), basis="mean"), tmp_path / "alsek.escgoal")
    opened = escgoal.open_study(tmp_path / "alsek.escgoal").results()
    assert opened.record.diagnostics == alsek.record.diagnostics
    assert run_tables(opened)["reconstruction_variants"]() == run_tables(alsek)["reconstruction_variants"]()
