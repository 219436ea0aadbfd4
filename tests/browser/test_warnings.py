from pathlib import Path

from playwright.sync_api import expect

from tests.browser.harness import expect_profile, go, settle, slide, upload, visit

SAVED = Path(__file__).parents[1] / "studies" / "version-2-partial-broods.escgoal"


def test_an_outdated_fit_is_warned_of_and_refitted_and_a_checked_point_is_saved(page):
    upload(page, "river.escgoal", SAVED.read_bytes(), "#home-start-study")
    expect_profile(page)
    expect(page.locator("#status-summary")).to_contain_text("⚠ Converged, with")
    expect(page.locator("#status-alerts")).to_contain_text("treats the incomplete broods of 2017–2018 as whole")
    go(page, "board")
    expect(slide(page, "Profile").locator(".slide-caution")).to_contain_text("Fit out of date")

    go(page, "fit")
    expect(page.locator("#fit-verdict")).to_contain_text("18 broods")
    page.locator("#status-alerts").get_by_role("button", name="Fit again").click()
    expect(page.locator("#fit-verdict")).to_contain_text("16 broods")
    expect(page.locator("#status-alerts")).not_to_contain_text("out of date")

    box = page.locator("#fit-prompts-boxes input").first
    expect(box).to_be_hidden()
    page.locator("#fit-prompts-count").click()
    box.check()
    expect(page.locator("#fit-prompts-count")).to_contain_text("1 of")
    expect(box).to_be_visible()
    settle(page)
    go(visit(page, page.url), "data")
    expect(page.locator("#data-prompts-count")).to_contain_text("1 of")
