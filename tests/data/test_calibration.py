"""Joining two counting methods. The data are table 2 of Eggers et al. (2010), and SciPy gives the expected lines."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import escgoal
from benchmarks.prediction_bands import constant, coverage
from data.files.source import Source
from data.options import ReadOptions
from data.prepare.brood import brood_table
from data.reader import inspect
from data.table import ALL_YEARS
from escgoal import Calibration, InputError, ModelSpec, StockTable, YearSelection
from models.structures.measurement_error import select_measured_broods
from models.structures.runs import select_runs
from modules.pages.stock import calibration as page

CHILKAT = Path(__file__).parents[1] / "tables" / "chilkat_weir_and_estimates.csv"
SHEET = pd.read_csv(CHILKAT)
PAIRS, GAPS = SHEET.dropna(), SHEET[SHEET.escapement.isna()]
WEIR = Calibration(index="weir")
NO = None


def textbook(form, at, pairs=PAIRS):
    """Predictions, the variances of the line and of one year, and Student's t, in matrix form."""

    def design(x):
        return np.column_stack([x, np.ones(len(x))] if form == "linear" else [x])

    x, new = design(pairs.index_weir), design(at)
    coefficients, (squares,), *_ = np.linalg.lstsq(x, pairs.escapement)
    freedom = len(x) - len(coefficients)
    line = squares / freedom * np.diag(new @ np.linalg.inv(x.T @ x) @ new.T)
    return new @ coefficients, line, line + squares / freedom, stats.t.ppf(0.95, freedom)


def river(index, escapement, kind="run", **others):
    columns = {"index_weir": index, "spawners" if kind == "brood" else "escapement": escapement, **others}
    return StockTable(name="Elk", kind=kind, years=tuple(range(2000, 2000 + len(index))), columns=columns)


def findings(table, selection=ALL_YEARS, **options):
    joined = escgoal.calibrate(table, "weir", **options).table
    return {f.code.removeprefix("calibration_"): f for f in escgoal.check(joined, selection) if "calibration" in f.code}


def test_both_lines_are_those_of_scipy_and_of_the_report():
    joined = escgoal.calibrate(escgoal.read(CHILKAT), "weir")
    linear, expected = joined.linear, stats.linregress(PAIRS.index_weir, PAIRS.escapement)
    assert joined.pairs == 11
    assert (linear.slope, linear.intercept, linear.slope_se, linear.intercept_se, linear.r2) == pytest.approx(
        (expected.slope, expected.intercept, expected.stderr, expected.intercept_stderr, expected.rvalue**2)
    )
    assert linear.intercept_p == pytest.approx(2 * stats.t.sf(expected.intercept / expected.intercept_stderr, 9))
    assert round(linear.r2, 2) == 0.77  # As published.
    assert joined.proportional.slope == pytest.approx(textbook("proportional", [1])[0][0])


@pytest.mark.parametrize("form", ["proportional", "linear"])
def test_filled_years_and_a_goal_follow_the_textbook(form):
    joined = escgoal.calibrate(escgoal.read(CHILKAT), "weir", form=form)
    predicted, _, variance, t = textbook(form, GAPS.index_weir)
    filled = pd.DataFrame(joined.filled)
    assert filled.year.tolist() == GAPS.year.tolist() == list(joined.table.filled.years)
    assert filled.estimate.values == pytest.approx(predicted)
    assert filled.cv.values == pytest.approx(np.sqrt(variance) / predicted)
    assert filled.high.values == pytest.approx(predicted + t * np.sqrt(variance))
    assert filled.low.values == pytest.approx(np.maximum(predicted - t * np.sqrt(variance), 0))

    goal, (bounds, line, _, _) = joined.convert_goal(52_000, 106_000), textbook(form, [52_000, 106_000])
    assert [goal.lower.estimate, goal.upper.estimate] == pytest.approx(bounds)
    assert [goal.lower.low, goal.upper.low] == pytest.approx(bounds - t * np.sqrt(line))
    assert not goal.warnings
    assert "extrapolation" in joined.convert_goal(10_000).warnings[0]


def test_the_joined_table_keeps_the_counts_and_serves_the_percentile_approach():
    table = escgoal.read(CHILKAT, calibration=WEIR)
    assert set(table.columns) == {"escapement", "escapement_cv", "harvest"}
    assert np.isnan(table.values("escapement_cv")[18:]).all()
    assert "1976–1993 are filled from the weir index by escapement = 1.988 × index" in table.notes[-1]
    series = [*textbook("proportional", GAPS.index_weir)[0], *SHEET.escapement.dropna()]
    goal = escgoal.methods.percentile(table, percentiles=(25, 75))
    assert [goal.lower, goal.upper] == pytest.approx(np.percentile(series, [25, 75]))
    assert StockTable.model_validate_json(table.model_dump_json()) == table


def test_a_joined_table_gives_its_own_calibration_and_no_other():
    table = escgoal.read(CHILKAT, calibration=WEIR.but(form="linear"))
    assert escgoal.calibrate(table, "index_weir").regression.form == "linear"
    with pytest.raises(InputError, match="already joined to its weir index, by the linear form"):
        escgoal.calibrate(table, "weir", form="proportional")


def test_years_left_out_keep_their_counts():
    joined = escgoal.calibrate(escgoal.read(CHILKAT), "weir", excluded=[1995, 1959])
    assert joined.regression.slope == pytest.approx(textbook("proportional", [1], PAIRS.query("year != 1995"))[0][0])
    assert joined.table.spawners[joined.table.years.index(1995)] == 185_000
    assert joined.table.notes[-1].endswith("leaves out 1995. There is no pair to leave out in 1959.")


def test_any_column_can_be_the_index_and_leaves_a_table_of_escapements(read):
    text = SHEET.drop(columns="harvest").rename(columns={"index_weir": "Tower count"}).to_csv(index=False)
    table = read(text, calibration=Calibration(index="Tower count"))
    assert (table.kind, len(table.filled.years)) == ("escapement", 18)


def test_the_cv_of_the_index_is_added_and_given_cvs_stay(read):
    sheet = SHEET.drop(columns="harvest").assign(index_weir_cv=0.3, escapement_cv=SHEET.escapement * 0 + 0.12)
    table = read(sheet.to_csv(index=False), calibration=WEIR)
    predicted, _, variance, _ = textbook("proportional", GAPS.index_weir)
    assert (table.kind, set(table.columns)) == ("escapement", {"escapement", "escapement_cv"})
    assert table.values("escapement_cv") == pytest.approx([*np.sqrt(variance / predicted**2 + 0.09), *[0.12] * 14])


def test_an_escapement_that_follows_from_the_run_is_a_pair_and_is_not_filled():
    table = river((10, 20, 30, 40, 50), (21, 39, 62, NO, NO), run=(NO, NO, NO, 100, NO), harvest=(5, 5, 5, 22, 5))
    joined = escgoal.calibrate(table, "weir")
    assert joined.table.filled.years == (2004,)
    assert joined.regression.slope == pytest.approx((210 + 780 + 1860 + 40 * 78) / 3000)
    assert findings(table)["subtracted"].years == (2003,)


def test_the_models_take_the_prediction_cvs_and_the_default_for_the_counts(read):
    table = read(SHEET.assign(age4=40, age5=60).to_csv(index=False), calibration=WEIR)
    predicted, _, variance, _ = textbook("proportional", GAPS.index_weir)
    spec = ModelSpec(structure="state-space")
    expected = [*np.sqrt(variance) / predicted, *[spec.observations.escapement_cv] * 14]
    runs = select_runs(table, spec)
    assert runs.escapement.cv == pytest.approx(expected)
    assert not runs.indices
    broods, cvs = select_measured_broods(table, ModelSpec(structure="measurement-error"))
    assert cvs[:, 0] == pytest.approx(expected[:27])
    assert any("No CV is given for spawners in 1994–2002" in note for note in broods.notes)
    run = predicted + GAPS.harvest.values
    assert brood_table(table).values("recruits")[0] == pytest.approx(0.4 * run[4] + 0.6 * run[5])


@pytest.mark.parametrize(
    ("table", "form", "fault"),
    [
        (river((1, 2, 3), (2, 4, NO)), "linear", r"at least 3 years .* has 2 \(2000–2001\)"),
        (river((5, 5, 5, 6), (2, 4, 7, NO)), "proportional", "weir index is 5 in every year"),
        (river((1, 2, 3, 4), (7, 7, 7, NO)), "proportional", "escapement is 7 in every year"),
        (river((1, 2, 3, 4), (9, 6, 2, NO)), "linear", "does not rise with the weir index"),
        (river((10, 20, 30, 2), (5, 26, 44, NO)), "linear", "no fish or fewer .* 2003. Use the proportional"),
        (river((10, 20, 30, 0), (21, 39, 62, NO)), "proportional", "no fish or fewer .* 2003. Where an index of 0"),
        (
            river((10, 20, 30, 40, 50), (21, 39, 62, NO, NO), run=(26, 44, 67, 45, 55), harvest=(5,) * 5),
            "proportional",
            "In 2003–2004, the total run is the harvest plus the weir index",
        ),
    ],
)
def test_refusals(table, form, fault):
    with pytest.raises(InputError, match=fault):
        escgoal.calibrate(table, "weir", form=form)


def test_an_unknown_index_is_refused_with_those_that_there_are():
    with pytest.raises(InputError, match=r"no index 'sonar' to calibrate\. Its indices are weir"):
        escgoal.read(CHILKAT, calibration=Calibration(index="sonar"))


def test_chilkat_s_findings_follow_the_chosen_years():
    table = escgoal.read(CHILKAT)
    everything = findings(table)
    assert {code for code, f in everything.items() if f.changes_answer} == {"far_outside", "large_share"}
    assert (everything["far_outside"].years, everything["outside"].years) == ((1993,), (1983, 1989))
    assert "intercept" in everything
    assert not findings(table, YearSelection(first=1994), form="linear")
    assert findings(table, YearSelection(excluded=(1995,)))["switched_off"].years == (1995,)


def test_a_weak_or_short_overlap_changes_the_answer_only_if_it_fills_a_year_in_use():
    table = river((25, 10, 20, 30, 40), (NO, 60, 21, 90, 55))
    assert all(findings(table)[code].changes_answer for code in ("weak", "few_pairs"))
    assert not any(f.changes_answer for f in findings(table, YearSelection(first=2001)).values())


def test_escapements_that_were_expanded_from_the_index_are_noticed(read):
    expanded = SHEET.assign(escapement=SHEET.escapement.fillna(SHEET.index_weir * 1.96))
    assert findings(read(expanded.to_csv(index=False)))["copies"].years == tuple(GAPS.year)


def test_recruits_and_runs_of_the_file_may_hold_the_old_units():
    index, counts = (15, 10, 20, 30), (NO, 21, 39, 62)
    assert findings(river(index, counts, "brood", recruits=(50, 60, 70, 80)))["old_units"].changes_answer
    assert findings(river(index, counts, run=(50, 60, 70, 80)))["old_units"].years == (2000,)
    assert "old_units" not in findings(river(index, counts, harvest=(50, 60, 70, 80)))


def test_the_band_holds_nine_years_in_ten_when_the_errors_are_constant():
    """A stock's share has an SD of about 0.11, so 0.03 is four standard errors of the mean of 200."""
    assert coverage(constant, "linear", pairs=11, stocks=200).all_years == pytest.approx(0.9, abs=0.03)


def test_the_page_joins_columns_that_were_read_as_two_stocks():
    text = SHEET.drop(columns="harvest").set_axis(["year", "Bear Creek", "Lower Elk"], axis=1).to_csv(index=False)
    sources, options = [Source.from_text("elk.csv", text)], ReadOptions(stock="Lower Elk")
    reading = inspect(sources, options)
    assert (len(reading.stocks), page._indices_of(reading)) == (2, ["Bear Creek"])
    table = inspect(sources, page._with(options, reading, Calibration(index="Bear Creek"))).table
    assert (table.name, len(table.filled.years)) == ("Lower Elk", 18)


def test_a_brood_table_is_joined_as_it_is_read(read):
    sheet = SHEET.rename(columns={"harvest": "recruits", "index_weir": "Tower"}).assign(Tower_CV=0.3)
    table = read(sheet.to_csv(index=False), calibration=Calibration(index="Tower"))
    predicted, _, variance, _ = textbook("proportional", GAPS.index_weir)
    assert table.kind == "brood"
    assert table.spawners[:18] == pytest.approx(predicted)
    assert table.values("spawners_cv")[:18] == pytest.approx(np.sqrt(variance / predicted**2 + 0.09))


def test_a_method_carries_the_warnings_of_the_years_that_it_uses():
    table = escgoal.read(CHILKAT, calibration=WEIR)
    assert any("far outside" in warning for warning in escgoal.methods.percentile(table).warnings)
    assert not any("index" in w for w in escgoal.methods.percentile(table, YearSelection(first=1994)).warnings)
