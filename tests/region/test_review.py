"""A row must say what the single-stock functions say. Other expected values are worked from the files with NumPy."""

import io
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import docx
import numpy as np
import openpyxl
import pandas as pd
import pytest

import escgoal
from data.errors import InputError
from data.examples import examples
from data.files.source import Source
from data.reader import read_stock
from escgoal.region import Region, ReviewSettings, example_region, read_region, review
from escgoal.reports.topics.batch import review_excel, review_table, review_word
from escgoal.reviews.batch import RowFolder
from escgoal.reviews.region import read_goals
from escgoal.reviews.screening import review_as_study, review_from_study
from escgoal.stocks.files.archive import pack, unpack


@pytest.fixture
def mixed(files):
    return review(read_region(files[0], goals=files[1]))


def simulated(ln_alpha, beta):
    rng = np.random.default_rng(1)
    spawners = rng.uniform(1000, 9000, 30)
    recruits = spawners * np.exp(ln_alpha - beta * spawners + rng.normal(0, 0.3, 30))
    frame = pd.DataFrame({"brood_year": range(1980, 2010), "spawners": spawners, "recruits": recruits}).round()
    return Region.read((Source.from_text("elk.csv", frame.to_csv(index=False)),))


def test_a_stock_with_too_few_recruits_is_told_why_it_has_no_fit():
    rows = "".join(f"{2000 + i},{900 + 170 * i},{5000 if i < 3 else ''}\n" for i in range(14))
    (row,) = review(
        Region.read((Source.from_text("elk.csv", f"year,spawners,recruits\n{rows}"),)), ReviewSettings()
    ).rows
    assert (row.method, row.warnings[0][:22]) == ("percentile", "No spawner-recruit fit")


def test_each_stock_gets_its_method_and_a_bad_one_stops_no_other(mixed):
    rows = {row.name: row for row in mixed.rows}
    methods = {"Tahltan": "fit", "=Mainstem": "fit", "Counts_only": "risk", "Short": None, "Garbled": None}
    assert {name: row.method for name, row in rows.items()} == methods
    assert "at least 5" in rows["Short"].standard
    assert "'many'" in rows["Garbled"].standard
    assert mixed.warnings == [
        "Goals that match no stock: Nowhere.",
        "Stocks that could not be reviewed: Short, Garbled.",
    ]


def test_a_row_s_study_gives_the_row_s_numbers(mixed):
    row, study = mixed.rows[0], mixed.study(0)
    results = escgoal.Results(escgoal.fit(read_stock(study.sources, study.choices.read_options), study.choices.spec))
    assert (row.goal.lower, row.goal.upper) == pytest.approx(results.goal_range(90, 70), rel=0.005)
    assert row.s_msy.median == results.summary["S_msy"]["median"]
    chances = results.chances(study.current_goal)
    assert row.current_chances == (chances["yield_at_lower"], chances["yield_at_upper"])
    assert (study.choices.candidate, row.converged) == (row.goal, True)


def test_contrast_and_recent_performance(mixed):
    row, table = mixed.rows[0], pd.read_csv(examples()["tahltan"].path)
    pairs, last = table.dropna(), table.dropna(subset="spawners").tail(5)
    assert (row.n_years, row.contrast) == (len(pairs), pairs.spawners.max() / pairs.spawners.min())
    assert (row.recent.years, row.recent.mean) == (tuple(last.brood_year), last.spawners.mean())
    assert (row.recent.below, row.recent.above) == ((last.spawners < 18_000).sum(), (last.spawners > 30_000).sum())


@pytest.mark.parametrize(
    ("ln_alpha", "beta", "why"), [(-0.7, 1e-5, "no sustainable yield"), (1, -2e-5, "do not bound")]
)
def test_no_range_where_the_data_give_none(ln_alpha, beta, why):
    (row,) = review(simulated(ln_alpha, beta)).rows
    assert (row.method, row.goal, row.s_msy) == ("fit", None, None)
    assert why in row.standard


def test_a_weaker_standard_is_named():
    (row,) = review(simulated(1.5, 2e-4), ReviewSettings(percent=99.9, probability=100)).rows
    assert row.standard.startswith("Only a ")
    assert "No escapement has a 100% chance of 99.9% of MSY" in " ".join(row.warnings)


def test_pink_lines_are_rows_with_their_own_goals():
    done = review(*example_region("pws-pink"))
    counts = pd.read_csv(examples()["pws-pink"].path).query("year % 2 == 0").Eastern
    row = done.rows[1]
    assert (len(done.rows), row.name, str(row.current_goal)) == (16, "Eastern (even)", "250,000–580,000")
    assert (row.goal.lower, row.goal.upper) == pytest.approx(np.percentile(counts, [5, 65]), rel=0.005)
    assert done.study(1).choices.spec.years.line == "even"


def test_lines_are_split_only_on_a_sign_of_pink_salmon():
    path = examples()["pws-pink"].path
    assert len(read_region(path).stocks(ReviewSettings())) == 8
    assert len(read_region(path).stocks(ReviewSettings(lines=True))) == 16
    assert len(read_region(path, return_age=2).stocks(ReviewSettings())) == 16


def test_a_lower_bound_goal_gets_a_risk_analysis_on_the_report_s_years():
    row = next(row for row in review(*example_region("pws-chum")).rows if row.name == "Coghill")
    table, spec, _ = escgoal.example("pws-chum")
    balance = escgoal.methods.risk(table, spec.years).balance(0.9)
    assert (row.method, row.goal.upper) == ("risk", None)
    assert row.goal.lower == pytest.approx(balance.threshold, rel=0.005)


def test_a_bound_under_every_escapement_is_warned_of():
    counts = [9000, 11000, 10000, 12500, 8000, 10500, 9500, 13000, 8500, 11500]
    text = "year,escapement\n" + "\n".join(f"{year},{count}" for year, count in enumerate(counts, 2000))
    (row,) = review(Region.read((Source.from_text("elk.csv", text),)), ReviewSettings(method="risk")).rows
    assert row.goal.lower < min(counts)
    assert "below every escapement on record (the lowest is 8,000)" in " ".join(row.warnings)


def test_a_kept_review_comes_back_whole(mixed):
    saved = review_from_study(unpack(pack(review_as_study(mixed))))
    assert saved.to_dict() == mixed.to_dict()
    assert saved.study(0) == mixed.study(0)
    with pytest.raises(InputError, match="not to a regional review"):
        review_from_study(mixed.study(0))


def test_a_review_kept_in_format_1_still_opens():
    """The file holds the published coho region. Never write it again: it stands for what servers have saved."""
    saved = review_from_study(escgoal.open_study(Path(__file__).with_name("review-version-1.escgoal")))
    counts = pd.read_csv(examples()["copper-bering-coho"].path)
    assert [row.name for row in saved.rows] == list(counts.columns[1:])
    for row in saved.rows:
        assert row.contrast == pytest.approx(counts[row.name].max() / counts[row.name].min())
    assert saved.study(1).current_goal == escgoal.Goal(lower=32_000, upper=67_000, name="Current goal")
    assert "saved by an earlier version" in saved.warnings[0]
    assert review_from_study(unpack(pack(review_as_study(saved)))).outdated


def test_a_review_kept_in_format_2_still_opens():
    """The file holds the published chum region. Never write it again."""
    saved = review_from_study(escgoal.open_study(Path(__file__).with_name("review-version-2.escgoal")))
    assert [row.name for row in saved.rows] == list(pd.read_csv(examples()["pws-chum"].path).columns[1:])
    assert not saved.outdated
    assert any(row.prompts for row in saved.rows)


def test_a_review_counts_only_the_warnings_that_can_change_the_answer(mixed):
    table, tahltan = review_table(mixed), mixed.rows[0]
    assert any("R/S is over 15" in prompt for prompt in tahltan.prompts)
    assert table.rows[0][table.header.index("Warnings")] == len(tahltan.warnings) - len(tahltan.prompts)
    assert "0.7% chance, not 70%" in replace(mixed, settings=mixed.settings.but(probability=0.7)).warnings[-1]


def test_two_goals_for_one_stock_are_refused():
    with pytest.raises(InputError, match="Keep one"):
        read_goals(Source.from_text("goals.csv", "stock,lower\nElk_Creek,5\nelk creek,6\n"))


def test_an_interrupted_review_goes_on_and_reuses_only_its_own_rows(tmp_path):
    region, settings = example_region("pws-pink")

    def interrupt(done, total):
        if done == 5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        review(region, settings, store=RowFolder(tmp_path), progress=interrupt)
    next(tmp_path.iterdir()).write_text("{ half a row")
    resumed = review(region, settings, store=RowFolder(tmp_path))
    assert (resumed.reused, resumed.rows) == (4, review(region, settings).rows)

    table = region.tables["Eastern"]
    corrected = table.but(columns={"escapement": (1234.0, *table.columns["escapement"][1:])})
    for other, reused in (
        ((region, settings.but(tiers="bue-hasbrouck")), 0),
        ((replace(region, tables={**region.tables, "Eastern": corrected}), settings), 14),
        ((replace(region, goals={**region.goals, "Eastern (odd)": region.goals["Eastern (even)"]}), settings), 15),
    ):
        assert review(*other, store=RowFolder(tmp_path)).reused == reused
    assert review(region, settings, store=RowFolder(tmp_path, fresh=True)).reused == 0


def test_a_job_that_crashes_gets_a_row_and_is_tried_again_next_time():
    class Crashing(ThreadPoolExecutor):
        def submit(self, function, stock, settings):
            return (
                super().submit(divmod, 1, 0) if stock.stock == "Eshamy" else super().submit(function, stock, settings)
            )

    store = {}
    with Crashing(1) as executor:
        done = review(*example_region("pws-pink"), executor=executor, store=store)
    assert [row.name for row in done.rows if not row.method] == ["Eshamy (odd)", "Eshamy (even)"]
    assert len(store) == 14


def test_exports_hold_the_numbers_and_keep_names_as_text(mixed):
    sheet = openpyxl.load_workbook(io.BytesIO(review_excel(mixed))).worksheets[0]
    rows = {row[0].value: row for row in sheet.iter_rows()}
    header = [cell.value for cell in rows["Stock"]]
    assert rows["Tahltan"][header.index("New lower")].value == mixed.rows[0].goal.lower
    assert rows["=Mainstem"][0].data_type == "s"
    tables = docx.Document(io.BytesIO(review_word(mixed))).tables
    goals = dict(zip(*([cell.text for cell in row.cells] for row in tables[0].rows[:2]), strict=True))
    first = dict(zip(review_table(mixed).header, review_table(mixed).text_rows()[0], strict=True))
    assert goals["New goal"] == f"{first['New lower']}–{first['New upper']}"
    assert goals["Chances at the new bounds"] == f"{first['Chance at new lower']} and {first['Chance at new upper']}"
    assert first["Contrast"] in [cell.text for cell in tables[1].rows[1].cells]
