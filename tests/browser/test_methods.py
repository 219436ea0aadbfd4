"""The methods besides the fit. Coghill's risks are from Moffitt et al. (2014); percentiles are worked out here."""

import re

import numpy as np
import pandas as pd
from playwright.sync_api import expect

from data.examples import examples
from tests.browser.harness import FIT_TIMEOUT, click_example, download, go, open_example, settle, upload

CHUM = pd.read_csv(examples()["pws-chum"].path)
COGHILL = CHUM[~CHUM.year.isin([*range(1964, 1972), 1974, 1976])][["year", "Coghill"]].dropna()


def enter(page, field, text):
    page.locator(f"#{field}").fill(text)
    page.locator(f"#{field}").press("Enter")


def verdict(page, section):
    return page.locator(f"#{section}-verdict-text")


def expect_drawn(page, chart, **options):
    page.locator(f"#{chart}-chart .trace").first.wait_for(state="attached", **options)
    expect(page.locator(f"#{chart}-chart .plot")).to_be_visible()


def upload_counts(page, counts=COGHILL):
    upload(page, "creek.csv", counts.to_csv(index=False, header=["year", "escapement"]))
    expect(page.locator("#status-summary")).to_contain_text("creek")


def open_counts(page, key):
    click_example(page, key)
    expect_drawn(page, "summary-figure")


def test_percentiles_from_an_upload(page):
    def expect_range(*levels):
        lower, upper = np.percentile(COGHILL.Coghill, levels)
        expect(verdict(page, "percentile")).to_contain_text(f"gives {lower:,.0f}–{upper:,.0f} spawners")

    upload_counts(page)
    go(page, "percentile")
    expect_range(20, 60)
    expect_drawn(page, "percentile-escapements")
    page.select_option("#percentile-error", "low")
    expect_range(15, 65)
    page.select_option("#percentile-tiers", "bue-hasbrouck")
    enter(page, "percentile-harvest_rate", "0.5")
    expect(verdict(page, "percentile")).to_contain_text("not recommended at a harvest rate")
    expect_range(25, 75)
    assert b"not recommended" in download(page, "#percentile-table-csv")[1]

    page.get_by_text("Your own percentiles").click()
    enter(page, "percentile-low", "90")
    enter(page, "percentile-high", "10")
    expect(verdict(page, "percentile")).to_contain_text("the lower first; got 90 and 10")
    expect(page.locator("#percentile-escapements-chart")).to_be_hidden()
    enter(page, "percentile-low", "0")
    expect_range(0, 10)
    expect_drawn(page, "percentile-escapements")
    verdict(page, "percentile").get_by_role("button").click()
    expect(verdict(page, "percentile")).to_contain_text("is the what-if")
    go(page, "summary")
    expect(page.locator("#summary-ranges-table")).to_contain_text("Percentiles 0 to 10")
    expect(page.locator("#summary-candidate-lower")).to_have_value("1,080")  # The lowest count is 1,075.


def test_risk_from_an_upload_typed_dragged_and_kept(page):
    upload_counts(page)
    go(page, "risk")
    expect_drawn(page, "risk-curves")
    field, handle, said = page.locator("#risk-typed"), page.locator(".threshold-handle"), verdict(page, "risk")
    enter(page, "risk-drop", "95")
    expect(said).to_contain_text("drop of 95%")
    enter(page, "risk-typed", "8,000")
    expect(said).to_contain_text(re.compile(r"of 8,000, .* concern is 1\.2%, .* is 1\.9%"))
    expect(handle).to_have_attribute("aria-valuenow", "8000")
    enter(page, "risk-typed", "many")
    expect(page.locator("#risk-shortcuts")).to_contain_text("got 'many'")

    handle.press("ArrowRight")
    expect(said).to_contain_text("of 8,100,")
    handle.hover()
    box = handle.bounding_box()
    page.mouse.down()
    page.mouse.move(box["x"] + 150, box["y"] + 50, steps=8)
    page.mouse.up()
    dragged = field.input_value()
    assert int(dragged.replace(",", "")) > 10_000
    expect(said).to_contain_text(f"of {dragged},")
    expect(page.locator("#risk-risks-table")).to_contain_text(f"at {dragged}")

    page.get_by_text("Balance the risks").click()
    expect(said).to_contain_text(re.compile(r"concern is (\d\.\d)%, .* is \1%"))
    expect(field).not_to_have_value(dragged)
    expect(page).to_have_url(re.compile("study="))
    settle(page)
    page.reload()
    expect(page.locator("#status-summary")).to_contain_text("creek")
    go(page, "risk")
    expect(said).to_contain_text("drop of 95%")
    expect(page.locator("#typing-homeless")).to_have_count(0)


def test_too_few_years_are_refused_in_words(page):
    upload_counts(page, COGHILL.tail(3))
    go(page, "summary")
    expect(page.locator("#summary-support")).to_contain_text("cannot set a goal")
    go(page, "risk")
    expect(verdict(page, "risk")).to_contain_text("at least 8 years of escapement above 0; got 3")


def test_an_example_opens_on_its_summary_and_follows_stock_and_line(page):
    open_counts(page, "pws-pink")
    expect(page.locator("#summary-support")).to_contain_text("(SEG)")
    current = page.locator("#answer-line")
    expect(current).to_contain_text("310,000–640,000")
    go(page, "percentile")
    page.select_option("#scope-line", "even")
    go(page, "summary")
    expect(current).to_contain_text("250,000–580,000")
    go(page, "data")
    page.locator("#data-choices-pickers select").select_option("Montague")
    expect(page.locator("#data-identity-lower")).to_have_value("140,000")
    expect(page.locator("#data-choices-line")).to_have_value("odd")
    go(page, "summary")
    expect(current).to_contain_text("140,000–280,000")
    settle(page)
    expect(page.locator("#summary-ranges-table")).not_to_have_class(re.compile("recalculating"))
    row = page.locator("#summary-ranges-table tbody tr").first
    row.click()
    expect(page.locator("#summary-candidate-upper")).to_have_value(row.locator("td").nth(2).inner_text())


def test_goal_history_and_split(page):
    open_counts(page, "copper-escapement")
    chart = page.locator("#performance-escapements-chart")

    def expect_status(text):
        go(page, "performance")
        expect(chart).to_contain_text(text)
        go(page, "data")

    go(page, "data")
    page.locator(".identity").get_by_text("Goal history").click()
    page.get_by_label("Remove the goal of 2011").click()
    expect_status("No goal was in force")
    # A goal with no year applies to every year, and one with a year only from then on.
    enter(page, "data-identity-lower", "5,000,000")
    counted = len(pd.read_csv(examples()["copper-escapement"].path)["Upper Copper River"].dropna())
    expect_status(f"below it in {counted},")
    enter(page, "data-identity-adopted", "2010")
    expect_status("below it in 4,")
    page.get_by_label("Edit the goal of 2010").click()
    expect(page.locator("#data-identity-history-lower")).to_have_value("5,000,000")
    enter(page, "data-identity-history-upper", "10")
    expect(page.locator("#data-identity-history-task-fault")).to_contain_text("below its lower")
    upload(page, "goals.csv", "year,lower,upper\n2000,1,\n2012,1,2\n", "#data-identity-history-file")
    expect(page.locator("#data-identity-history-goals tbody tr")).to_have_count(2)
    expect(page.locator("#data-identity-adopted")).to_have_value("2012")
    expect_status("within it in 12 and above it in 2")

    go(page, "split")
    counts = pd.read_csv(examples()["copper-escapement"].path).dropna()
    river, delta = counts["Upper Copper River"].sum(), 2 * counts["Copper River Delta"].sum()
    page.get_by_label("Expansion for Copper River Delta").fill("2")
    enter(page, "split-lower", "470,000")
    expect(page.locator("#split-table-table")).to_contain_text(f"{470_000 * river / (river + delta):,.0f}")
    upload(page, "parts.csv", "year,East Fork,West Fork\n2000,100,300\n2001,200,600\n2002,300,900\n", "#split-file")
    expect(verdict(page, "split")).to_contain_text("East Fork 25.0%, West Fork 75.0%")


def test_a_brood_table_has_every_method_and_a_period_reaches_the_goals_page(page):
    open_example(page, "tahltan")
    go(page, "summary")
    expect(page.locator("#summary-ranges-table tbody tr")).to_have_count(5)
    for section, chart in (("markov", "yields"), ("mle", "profiles"), ("performance", "status")):
        go(page, section)
        if chart == "status":
            page.select_option("#performance-rules-region-policy", "canada")
        expect_drawn(page, f"{section}-{chart}")
    go(page, "mle")
    page.select_option("#mle-stage", "smolts")
    expect(page.locator("#mle-profiles-chart")).to_contain_text("Smax is most likely")

    go(page, "productivity")
    page.get_by_text("Fit the random walk").click()
    expect_drawn(page, "productivity-alpha", timeout=FIT_TIMEOUT)
    expect(verdict(page, "productivity")).to_contain_text("fell in 1992 (probability")
    page.get_by_role("button", name="Last 5, 2010–2014").click()
    go(page, "goals")
    expect(page.locator("#goals-profiles-chart")).to_contain_text("productivity of 2010–2014")
