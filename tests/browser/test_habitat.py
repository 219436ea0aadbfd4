from playwright.sync_api import expect

from data.examples import examples
from tests.browser.harness import expect_profile, go, settle, upload


def test_a_habitat_prior_goes_from_the_form_to_the_fit(page):
    def enter(id, text):
        page.locator(f"#model-beta-habitat-form-{id}").fill(text)
        page.locator(f"#model-beta-habitat-form-{id}").press("Enter")
        settle(page)

    upload(page, "tahltan.csv", examples()["tahltan"].path.read_bytes())
    expect(page.locator("#data-checks")).to_contain_text("32 usable years")
    go(page, "model")
    page.locator("summary", has_text="Capacity from habitat").click()
    enter("lake_tonnes_carbon", "200")
    expect(page.locator("#model-beta-habitat-offer")).to_contain_text("A prior needs the CV")
    enter("lake_cv", "0.01")
    page.get_by_role("button", name="Use this as the prior").click()
    expect(page.locator("#model-beta-stated")).to_contain_text("a median of 37,400")
    assert "200 tonnes of carbon" in page.locator("#model-beta-source").input_value()

    # So narrow a prior holds S_max at 200 × 187, whatever the data say.
    page.locator("#status-fit").click()
    go(page, "goals")
    expect_profile(page)
    go(page, "fit")
    expect(page.locator("tr:visible", has_text="Smax").first).to_contain_text("37,400")
