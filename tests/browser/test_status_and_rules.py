import re

from playwright.sync_api import expect

from tests.browser.harness import go, open_example, upload, visit


def enter(page, id, text):
    page.locator(f"#{id}").fill(text)
    page.locator(f"#{id}").press("Enter")


def test_status_rules_and_harvest_rules_are_set_and_saved(page):
    open_example(page, "tahltan")
    go(page, "performance")
    page.select_option("#performance-rules-region-policy", "alaska")
    expect(page.locator("#performance-rules-benchmarks")).to_be_hidden()
    expect(page.locator("#performance-rules-screen-text")).to_contain_text("screen of 4 of 5 years")
    enter(page, "performance-rules-misses", "3")
    expect(page.locator("#performance-rules-screen-text")).to_contain_text("screen of 3 of 5 years")
    page.select_option("#performance-rules-region-policy", "canada")
    page.select_option("#performance-rules-benchmarks", "given")
    enter(page, "performance-rules-lower_benchmark", "90,000")
    enter(page, "performance-rules-upper_benchmark", "120,000")
    expect(page.locator("#performance-rules-rapid-text")).to_contain_text("is red, with high confidence")

    go(page, "simulate")
    expect(page.locator("#simulate-state")).to_contain_text("at what ages")
    enter(page, "simulate-maturity-age5", "100")
    page.select_option("#simulate-rule", "line")
    expect(page.locator("#simulate-run1")).to_have_value("18,000")
    enter(page, "simulate-rate2", "60")
    expect(page.locator("#simulate-notes")).to_contain_text("0% at 18,000 and 60% at 54,000")
    page.get_by_role("button", name="Pin the rule above").click()
    page.get_by_text("Pin rules from a file").click()
    page.select_option("#simulate-rules-unit", "thousands")
    upload(page, "Steps.csv", "run,rate\n" + "".join(f"{10 * k},{8 * k}\n" for k in range(8)), "#simulate-rules-file")
    page.get_by_label("Use above: Steps").click()
    expect(page.locator("#simulate-long_line")).to_contain_text("8 points")

    expect(page).to_have_url(re.compile("study="))
    go(visit(page, page.url), "simulate")
    table = page.locator("#simulate-rules-depressed-table")
    expect(table.locator("tbody td:first-child")).to_have_text(["Steps", "Line to 60% at 54,000"])
    expect(table).to_contain_text("poorest 5 successive broods")
