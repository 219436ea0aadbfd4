"""No figure's labels overlap or are cut off, on the examples or on a stock of ten million fish."""

import pytest
from playwright.sync_api import expect

from data.examples import examples
from escgoal.stocks.files.archive import pack
from tests.browser.harness import click_example, expect_profile, settle, upload
from tests.browser.overlaps import label_faults
from tests.stocks import ten_million

PHONE = {"width": 390, "height": 844}
# Between them, these pages hold every kind of figure that each example adds to those before it.
PAGES = {
    "tahltan": ["goals", "fit", "summary", "performance"],
    "chilkat": ["goals", "fit", "simulate"],
    "pws-chum": ["data", "percentile", "risk", "summary"],
}


def faults_on(page, names):
    faults, figures = [], 0
    for name in names:
        page.evaluate("name => showPage(name)", name)
        page.locator(".tab-pane.active .js-plotly-plot:visible").first.wait_for(timeout=120_000)
        for tab in page.locator(".step .nav-underline .nav-link:visible").all() or [None]:
            if tab:
                tab.click()
            settle(page)
            found, count = label_faults(page)
            faults, figures = faults + found, figures + count
    assert figures >= len(names)
    return faults


@pytest.mark.parametrize("key", PAGES)
def test_on_the_examples(page, key):
    click_example(page, key)
    if "goals" in PAGES[key]:
        expect_profile(page)
    expect(page.locator("#status-summary")).to_contain_text(examples()[key].stock or examples()[key].title)
    assert faults_on(page, PAGES[key]) == []


def test_on_ten_million_fish_at_a_desk_and_on_a_phone(page):
    upload(page, "big.escgoal", pack(ten_million()), "#home-start-study")
    expect_profile(page)
    expect(page.locator("#goals-profiles-chart .xaxislayer-above text", has_text="10 million")).to_have_count(1)
    assert faults_on(page, ["goals", "fit", "data", "markov", "mle", "summary"]) == []
    page.set_viewport_size(PHONE)
    assert faults_on(page, ["goals", "fit", "summary"]) == []

    menu = page.locator(".navbar-collapse")
    page.locator(".navbar-toggle, .navbar-toggler").click()
    expect(menu).to_have_class("navbar-collapse collapse show")
    page.get_by_role("tab", name="Present").click()
    expect(menu).to_be_hidden()


def test_the_check_finds_labels_that_overlap_or_are_cut_off(page):
    page.evaluate("""async () => {
        await plotlyLoaded;
        const plot = document.body.appendChild(document.createElement("div"));
        const data = [{ x: [1, 1.01, 2], y: [1, 1, 1], text: ["One", "Two", "Far too long"], mode: "text" }];
        const axes = { xaxis: { range: [0, 2.01] }, yaxis: { visible: false } };
        await Plotly.newPlot(plot, data, { width: 500, height: 300, ...axes });
    }""")
    assert [fault.partition(": ")[2] for fault in label_faults(page)[0]] == [
        "“One” overlaps “Two”",
        "“Far too long” is cut off",
    ]
