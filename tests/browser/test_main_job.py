"""From a brood table to a goal range, as a biologist would go."""

import csv
import io
import re

import pytest
from playwright.sync_api import expect
from shiny.playwright import controller

import escgoal
from data.examples import examples
from escgoal.reports.topics.goals import goal_sentence
from escgoal.stocks.files.archive import unpack
from tests.browser.harness import (
    FIT_TIMEOUT,
    download,
    expect_profile,
    go,
    open_example,
    settle,
    slide,
    type_goal,
    upload,
    upload_new_data,
)
from tests.stocks import as_csv, ricker_stock

TAHLTAN = examples()["tahltan"].path


def drag(page, handle, pixels):
    box = page.locator(handle).bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + pixels, y, steps=5)
    page.mouse.up()


def shown_goal(page):
    return [float(page.input_value(f"#goals-candidate-{bound}").replace(",", "")) for bound in ("lower", "upper")]


def test_upload_change_a_prior_fit_drag_and_download(page):
    upload(page, "tahltan.csv", TAHLTAN.read_bytes())
    expect(page.locator("#data-checks")).to_contain_text("32 usable years, 1983–2014")
    go(page, "model")
    page.get_by_text("The full form for capacity").click()
    controller.InputSelect(page, "model-beta-term").set("S_max")
    expect(page.locator("#model-beta-family")).to_have_value("lognormal")
    controller.InputNumeric(page, "model-beta-a").set("30000")
    controller.InputNumeric(page, "model-beta-b").set("0.5")
    # 30,000 × exp(±1.645 × 0.5)
    expect(page.locator("#model-beta-density-chart")).to_contain_text("between 13,200 and 68,300")
    page.locator("#status-fit").dblclick()
    expect_profile(page)
    expect(page.locator("#status-summary")).to_have_text(re.compile(r"tahltan\s*Ricker, AR1\s*✓ Converged"))

    before = shown_goal(page)
    drag(page, "#goals-profiles-chart [data-part=lower]", -40)
    lower, upper = shown_goal(page)
    assert lower < before[0]
    assert upper == before[1]
    spec = escgoal.ModelSpec(priors={"S_max": escgoal.Prior.parse("lognormal(30000, 0.5)")})
    results, goal = escgoal.Results(escgoal.fit(escgoal.read(TAHLTAN), spec)), escgoal.Goal(lower=lower, upper=upper)
    expect(page.locator("#goals-sentence")).to_contain_text(goal_sentence(results, goal))

    name, content = download(page, "#goals-candidates-csv")
    rows = {row[0]: row[1:] for row in csv.reader(io.StringIO(content.decode("utf-8-sig"))) if row}
    assert name == "goals-side-by-side.csv"
    assert float(rows["Chance of 90% of MSY on average"][0]) == results.chances(goal)["yield_mean"]
    assert download(page, "#goals-profiles-chart [data-format=png]")[1].startswith(b"\x89PNG")
    picture = download(page, "#goals-profiles-chart [data-format=svg]")[1].decode()
    assert f"What-if {goal}" in picture
    assert "median recruitment" in picture
    assert len(unpack(download_study(page)).fits) == 1


def download_study(page):
    go(page, "report")
    return download(page, "#report-study")[1]


def test_the_goals_page(page, example_results):
    results = example_results("tahltan")
    open_example(page, "tahltan")
    assert shown_goal(page) == [18_000, 30_000]

    chosen = page.locator(".range-grid [aria-pressed=true]")
    expect(chosen).to_have_count(0)
    goal = "{:,.0f}–{:,.0f}".format(*(float(f"{bound:.3g}") for bound in results.goal_range(80, 70)))
    page.locator(".range-grid tbody tr", has_text="70%").first.locator("td").nth(1).get_by_role("button").press("Enter")
    expect(page.locator("#goals-sentence")).to_contain_text(f"Over a goal of {goal} spawners")
    expect(chosen).to_have_text(goal)
    page.locator("#goals-pin").click()
    type_goal(page, "11,000", "")
    expect(page.locator("#goals-sentence")).to_contain_text(goal_sentence(results, escgoal.Goal(lower=11_000)))
    expect(chosen).to_have_count(0)
    expect(page.locator("#goals-candidates-table th")).to_have_text(["Measure", "What-if", "Current goal", "Option A"])

    page.locator("#goals-candidate-upper").fill("9000")
    page.locator("#goals-candidate-upper").press("Enter")
    expect(page.locator(".goal-fault").first).to_contain_text("must be above its lower bound")
    expect(page.locator("#goals-sentence")).to_contain_text("With 11,000 spawners")

    controller.InputNumeric(page, "goals-percent").set("85")
    controller.InputRadioButtons(page, "status-basis").set("mean")
    mean = escgoal.Results(results.record, "mean")
    expect(page.locator("#goals-sentence")).to_contain_text(goal_sentence(mean, escgoal.Goal(lower=11_000), 85))
    expect(page.locator("#goals-sentence")).to_contain_text("mean recruitment")
    page.locator("#goals-yield_target").fill("30,000")
    page.locator("#goals-yield_target").press("Enter")
    expect(page.locator("#goals-candidates-table")).to_contain_text("yield of 30,000 or more in a single year")
    expect(page.locator("#goals-targets-chart .scatterlayer .trace")).to_have_count(2)


def test_figures_in_hidden_tabs_are_drawn_with_the_goal_where_it_belongs(page):
    open_example(page, "tahltan")
    go(page, "fit")
    for tab, charts in (("Residuals", 3), ("Posteriors", 2), ("Convergence", 1), ("Curve", 2)):
        controller.NavsetUnderline(page, "fit-tab").set(tab)
        expect(page.locator(".chart:visible:has(.scatterlayer .trace)")).to_have_count(charts)
    # The lower bound, 18,000, lies nine tenths of the way from the tick at 0 to the tick at 20,000.
    chart = page.locator("#fit-spawner_recruit-chart")
    ticks = [chart.locator(".xtick").get_by_text(text, exact=True).bounding_box() for text in ("0", "20,000")]
    zero, twenty = (box["x"] + box["width"] / 2 for box in ticks)
    assert chart.locator(".shade.candidate").bounding_box()["x"] == pytest.approx(zero + 0.9 * (twenty - zero), abs=2)


def test_bad_input_keeps_the_data_the_settings_and_the_last_result(page):
    open_example(page, "tahltan")
    sentence = page.locator("#goals-sentence").inner_text()
    go(page, "model")
    page.get_by_text("The other priors").click()
    controller.InputNumeric(page, "model-sigma-b").set("-4")
    expect(page.locator("#model-sigma-fault")).to_contain_text("got 0 and -4")
    page.locator("#status-fit").click()
    expect(page.locator("#status-fitting-fault")).to_contain_text("needs mending")
    controller.InputNumeric(page, "model-sigma-b").set("4")
    expect(page.locator("#status-alerts")).to_contain_text("differ from those of the fit on screen")

    go(page, "data")
    upload_new_data(page, "photo.csv", b"\x89PNG\r\n\x1a\n" + bytes(range(256)))
    expect(page.locator("#status-loading-fault")).to_contain_text("photo.csv")
    expect(page.locator("#data-checks")).to_contain_text("32 usable years")
    page.locator("#data-choices-first").fill("2012")
    page.locator("#data-choices-first").press("Enter")
    expect(page.locator("#data-checks")).to_contain_text("3 usable years")
    page.locator("#status-fit").click()
    expect(page.locator("#status-fitting-fault")).to_contain_text("at least 5 brood years")
    go(page, "goals")
    expect(page.locator("#goals-sentence")).to_have_text(sentence, use_inner_text=True)
    expect(page.locator("#model-sigma-b")).to_have_value("4")


def test_a_stock_with_no_yield_is_called_so_on_every_page(page):
    upload(page, "failing.csv", as_csv(ricker_stock(-0.223, beta=0, sigma=0.2)))
    page.locator("#status-fit").click()
    expect_profile(page)
    expect(page.locator("#status-alerts")).to_contain_text("no sustainable yield")
    go(page, "board")
    expect(slide(page, "Range").locator(".slide-caution")).to_contain_text("No sustainable yield")


def test_from_the_chilkat_example_to_the_profile_of_its_goal(page):
    """Chilkat 2018 gives 62% at 70,000, 34% at 150,000, 65% on average, and 38% for overfishing."""
    open_example(page, "chilkat")
    expect(page.locator("#goals-sentence")).to_contain_text("70,000–150,000 spawners")
    expect(page.locator("#goals-sentence")).to_contain_text("mean recruitment")
    page.locator("#goals-candidates-table td").first.wait_for()
    chances = [int(n) for n in re.findall(r"(\d+)%", page.locator("#goals-sentence").inner_text())[1:]]
    at_bounds = page.locator("#goals-candidates-table tbody td:nth-child(2)").all_inner_texts()[1:3]
    assert [*chances, *(int(text[:-1]) for text in at_bounds)] == pytest.approx([65, 38, 62, 34], abs=5)
    go(page, "fit")
    controller.NavsetUnderline(page, "fit-tab").set("runs")
    expect(page.locator(".chart:visible:has(.scatterlayer .trace)")).to_have_count(6, timeout=FIT_TIMEOUT)
    expect(page.locator("#fit-table_annual_abundance-table")).to_contain_text("2016")
    go(page, "model")
    settle(page)
    expect(page.locator("#model-structure input[value=state-space]")).to_be_checked()
    expect(page.locator("#model-structure input[value=brood]")).to_be_hidden()
    expect(page.locator("#model-support")).to_contain_text("at least 5 brood years")
    page.get_by_text("The model as code").click()
    expect(page.locator("#model-code")).to_contain_text("def state_space(")
