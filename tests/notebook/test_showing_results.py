"""What is printed, tabulated and drawn. Expected numbers are NumPy's quantiles of the draws, or the table's own."""

import io
import sys

import numpy as np
import pytest

import escgoal
from escgoal import Goal, InputError

ODD_NAME = "<b>Bear</b> & $2$ \x1b[2J Creek"
UNBOUNDED, NO_YIELD = {"beta": lambda beta: beta / 20}, {"ln_alpha": lambda ln_alpha: ln_alpha - 6}


def words(figure):
    return figure.layout.title.text.replace("<br>", " ")


def test_the_frame_has_the_quantiles_of_the_draws(saved):
    frame, sigma = saved["ar1"].to_frame(), saved["ar1"].record.posterior.draws["sigma"]
    assert list(frame.loc["sigma", ["q5", "median", "q95"]]) == pytest.approx(np.quantile(sigma, [0.05, 0.5, 0.95]))
    assert (frame.drop(columns="caution").dtypes == "float64").all()
    assert set(frame.caution) == {""}


def test_a_sound_fit_prints_its_verdict_and_s_msy(saved):
    results = saved["ar1"]
    s_msy = f"{round(np.median(results.draws['S_msy']), -2):,.0f}"
    for shown in (repr(results), results._repr_html_()):
        assert "The fit converged" in shown
        assert f"about {s_msy} spawners" in shown
    assert len(repr(results).splitlines()) < 25


@pytest.mark.parametrize(
    ("change", "caution", "has_u_msy"),
    [(UNBOUNDED, "not bounded by the data", True), (NO_YIELD, "no sustainable yield", False)],
)
def test_an_s_msy_that_the_app_would_not_quote_is_withheld(altered, change, caution, has_u_msy):
    results = altered(**change)
    rows = [line.split()[0] for line in repr(results).splitlines()]
    assert {"S_msy", "MSY", "S_eq"}.isdisjoint(rows)
    assert ("sigma" in rows, "U_msy" in rows) == (True, has_u_msy)
    assert f"Warning: {results.alerts[0]}" in repr(results)
    assert ">S_msy</th>" not in results._repr_html_()
    assert list(results.to_frame().caution[["S_msy", "sigma"]]) == [caution, ""]
    figure = results.figure("spawner_recruit")
    assert caution in words(figure).partition("Warning:")[2]
    assert not figure.layout.shapes


def test_an_unconverged_fit_shows_no_estimate(saved):
    results = saved["unconverged state-space"]
    assert "Warning: The fit has not converged" in repr(results)
    assert "<table" not in results._repr_html_()
    assert set(results.to_frame().caution) == {"not converged"}
    figure = results.figure("yield")
    assert "has not converged" in words(figure)
    assert "yield is greatest" not in words(figure)
    assert not figure.layout.shapes


def test_a_user_s_text_is_never_markup(altered):
    results = altered(ODD_NAME)
    for value in (results, results.record.table):
        assert "&lt;b&gt;Bear&lt;/b&gt; &amp;" in value._repr_html_()
        assert "\x1b" not in repr(value)
    figure = results.figure("yield", goal=Goal(lower=1, name=ODD_NAME))
    for text in (words(figure), figure.layout.shapes[-1].name):
        assert "&lt;b&gt;Bear&lt;/b&gt; &amp; &#36;2&#36;" in text


def test_results_print_where_the_output_has_no_greek(altered, monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(written := io.BytesIO(), encoding="cp1252"))
    print(altered("α Creek"), flush=True)
    assert b"Creek: Ricker" in written.getvalue()


def test_a_table_prints_in_one_line(altered):
    table = altered().record.table.but(notes=())
    span = f"{len(table.years)} years, {table.years[0]}–{table.years[-1]}"
    assert str(table) == repr(table) == f"<StockTable A river, brood table of {span}: {', '.join(table.columns)}>"


@pytest.mark.parametrize(
    ("kind", "own"), [("walk", {"productivity"}), ("unconverged state-space", {"escapement", "maturity"})]
)
def test_every_figure_that_is_listed_is_drawn_with_its_stock_s_name(saved, kind, own):
    results = saved[kind]
    assert own <= set(results.figures) - set(saved["ar1"].figures)
    for name in results.figures:
        figure = results.figure(name, **({"yield_target": 20_000} if name == "targets" else {}))
        assert figure.data, name
        assert results.record.table.name in words(figure), name


def test_the_curve_has_every_brood_and_a_goal_beyond_them_widens_the_axis(saved):
    broods = saved["ar1"].record.posterior.broods
    figure = saved["ar1"].figure("spawner_recruit", goal=Goal(lower=100_000, upper=200_000))
    points = next(trace for trace in figure.data if trace.name == "Broods")
    assert (points.x, points.y) == (pytest.approx(broods.spawners), pytest.approx(broods.recruits))
    assert list(points.customdata) == [str(year) for year in broods.years]
    assert 0 < sum(map(bool, points.text)) < len(broods.years)
    assert (figure.layout.shapes[-1].x0, figure.layout.shapes[-1].x1) == (100_000, 200_000)
    assert figure.layout.xaxis.range[1] > 200_000


def test_a_goal_lies_across_a_figure_by_year_and_a_percent_leads_the_profiles(saved):
    shade = saved["unconverged state-space"].figure("escapement", goal=Goal(lower=70_000)).layout.shapes[-1]
    assert (shade.yref, shade.y0) == ("y", 70_000)
    assert saved["ar1"].figure("profiles", percent=85).data[0].name == "85%"


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("maturity", {}, "no figure 'maturity'. Choose from spawner_recruit"),
        ("yield", {"percent": 80}, "percent is for the figure 'profiles'"),
        ("profiles", {"percent": 120}, "120"),
        ("targets", {}, "needs a yield_target"),
        ("traces", {"goal": Goal(lower=1)}, "no axis of escapement"),
        ("yield", {"goal": (1, 2)}, "escgoal.Goal"),
    ],
)
def test_an_option_that_would_do_nothing_is_refused(saved, name, options, message):
    with pytest.raises(InputError, match=message):
        saved["ar1"].figure(name, **options)


def test_the_wrong_kind_of_value_is_named_with_what_to_do(example_results, example):
    study = escgoal.Study.of_fit(example_results("tahltan").record)
    with pytest.raises(escgoal.InputError, match=r"escgoal\.read.*got DataFrame"):
        escgoal.fit(example("tahltan"))
    with pytest.raises(escgoal.InputError, match=r"got Study\. For a study, call its results"):
        escgoal.Results(study)
    assert repr(study).startswith("<Study 'Tahltan")
