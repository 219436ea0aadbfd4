from playwright.sync_api import expect

from tests.browser.harness import go


def test_help_opens_its_example_and_terms_explain_themselves(page):
    go(page, "help")
    page.locator(".term", has_text="overfishing").first.focus()
    expect(page.get_by_role("tooltip")).to_contain_text("so few fish spawn")
    page.locator("#help-start").click()
    expect(page.locator("#status-summary")).to_contain_text("Tahltan Lake sockeye")
