import csv
import io
import re

import numpy as np
from playwright.sync_api import expect

from tests.browser.harness import FIT_TIMEOUT, download, go, open_example, settle, upload


def open_compare(page):
    open_example(page, "tahltan")
    go(page, "compare")
    expect(page.locator(".fit-list li")).to_have_count(1)


def tab(page, name):
    page.locator(f"#compare-tab a[data-value='{name}']").click()


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def test_the_usual_set_is_overlaid_scored_and_managed(page):
    open_compare(page)
    tab(page, "scores")
    expect(page.locator("#compare-scores-left_out")).to_contain_text("nothing to score yet")
    tab(page, "Profiles")
    press(page, "Fit the usual set")
    lines = page.locator("#compare-profiles-chart .scatterlayer .trace")
    expect(lines).to_have_count(6, timeout=FIT_TIMEOUT)
    expect(page.locator("#compare-fits-usual")).to_be_disabled()
    page.get_by_label("Show Beverton-Holt, AR1").uncheck()
    expect(lines).to_have_count(5)

    tab(page, "scores")
    scores = page.locator("#compare-scores-loo-table-table tbody tr")
    expect(scores).to_have_count(6, timeout=FIT_TIMEOUT)
    expect(page.locator("#compare-scores-ahead-verdict")).to_contain_text("90 refits")

    def rename(old, new):
        page.get_by_label(f"Name of {old}", exact=True).fill(new)
        page.keyboard.press("Enter")

    rename("Ricker, independent", "Ricker, AR1")
    expect(page.locator("#compare-fits-said")).to_contain_text("is taken")
    rename("Ricker, independent", "<b>plain</b>")
    expect(scores.last).to_contain_text("<b>plain</b>")
    press(page, "Put on screen: <b>plain</b>")
    expect(page.locator("#status-summary")).to_contain_text("<b>plain</b>")
    press(page, "Remove: <b>plain</b>")
    expect(scores).to_have_count(5)
    expect(page.locator("#status-summary")).to_contain_text("Ricker, AR1")
    press(page, "Undo")
    expect(scores).to_have_count(6)
    press(page, "Load settings: Beverton-Holt, random-walk")
    expect(page.locator("#model-curve input[value='beverton-holt']")).to_be_checked()
    expect(page.locator("#model-errors input[value='random-walk']")).to_be_checked()


def test_the_previous_analysis_is_imported_once_its_scale_is_given(page):
    open_compare(page)
    fault = page.locator("#compare-previous-task-fault")
    upload(page, "wrong.csv", "lnalpha,beta\n1,2\n", "#compare-previous-file")
    expect(fault).to_contain_text("no column sigma")
    rows = "".join(f"{ln_alpha},0.25,0.8\n" for ln_alpha in np.linspace(0.9, 1.1, 101))
    upload(page, "old.csv", "lnalpha,beta,sigma\n" + rows, "#compare-previous-file")
    for scale, refusal in (("", "Choose the number of fish"), ("1", "Check β's scale")):
        page.locator("#compare-previous-scale").select_option(scale)
        press(page, "Import")
        expect(fault).to_contain_text(refusal)
    page.locator("#compare-previous-scale").select_option("10000")
    press(page, "Import")
    lines = page.locator("#compare-profiles-chart .scatterlayer .trace")
    expect(lines).to_have_count(2)
    tab(page, "Tables")
    # With ln α = 1, S_msy is (1 − W(1))/β = 0.43286 × 40,000.
    expect(page.locator("#compare-reference-table tbody tr").last).to_contain_text("Previous analysis17,300")
    press(page, "Remove")
    expect(page.locator("#compare-reference-table tbody tr")).to_have_count(1)


def test_sensitivity_can_be_cancelled_and_ends_in_a_plot_and_a_sentence(page, server):
    open_compare(page)
    tab(page, "sensitivity")
    found = page.locator("#compare-sensitivity-verdict")
    expect(found).to_contain_text("32 each without one year")

    page.get_by_text("Choose the checks").click()
    page.locator("#compare-sensitivity-checks input[value='drop-one']").uncheck()
    page.locator("#compare-sensitivity-peels").fill("2")
    expect(found).to_contain_text(": 2 each ending a year earlier")
    press(page, "Test how firm it is")
    expect(found).to_contain_text("Smsy moves most with", timeout=FIT_TIMEOUT)
    expect(found).to_contain_text("For the goal of 18,000–30,000")
    expect(page.locator("#compare-sensitivity-movers-chart .barlayer .trace")).to_have_count(6)

    def own_s_msy():
        content = download(page, "#compare-sensitivity-refits-csv")[1].decode("utf-8-sig")
        return float(next(csv.DictReader(io.StringIO(content)))["S_msy"])

    on_median = own_s_msy()
    page.locator("#status-basis input[value='mean']").check()
    expect(page.locator("#compare-sensitivity-movers-chart .sentence")).to_contain_text("mean recruitment")
    assert own_s_msy() > on_median

    on_mean = own_s_msy()
    page.reload()
    settle(page)
    tab(page, "sensitivity")
    expect(found).to_contain_text("refitted 10 times: 2 each ending a year earlier, 8 under")
    assert own_s_msy() == on_mean
    expect(page.locator("#compare-sensitivity-run")).to_be_hidden()
    page.get_by_text("Choose the checks").click()
    page.locator("#compare-sensitivity-peels").fill("3")
    expect(found).to_contain_text("This refits Ricker, AR1 once")
    press(page, "Test how firm it is")
    expect(found).to_contain_text("refitted 11 times: 3 each", timeout=FIT_TIMEOUT)

    # Refits made for one percent of MSY are never shown under another.
    go(page, "goals")
    page.locator("#goals-percent").fill("80")
    expect(page.locator("#goals-sentence")).to_contain_text("80%")
    go(page, "compare")
    expect(found.locator(".finding")).to_have_count(0)
    expect(page.locator("#compare-sensitivity-movers-chart")).to_be_hidden()

    # Cancelling keeps the refits that are finished, and says that the rest are missing.
    page.locator("#compare-sensitivity-checks input[value='drop-one']").check()
    expect(found).to_contain_text("32 each without one year")
    press(page, "Test how firm it is")
    expect(page.locator("#compare-sensitivity-task-progress")).to_contain_text(
        re.compile(r"[1-9]\d* of"), timeout=FIT_TIMEOUT
    )
    page.locator("#compare-sensitivity-task-cancel").click()
    server.wait_until(lambda health: "running': 0, 'waiting': 0" in str(health))
    expect(found).to_contain_text("The checks are unfinished")
    expect(page.locator("#compare-sensitivity-run")).to_be_visible()
