from playwright.sync_api import expect

from data.examples import examples
from tests.browser.harness import go, settle, upload, visit


def test_a_low_and_a_high_value_set_a_prior_and_leave_other_priors_alone(page):
    def field(id):
        return page.locator(f"#model-{id}")

    def enter(id, text):
        field(id).fill(text)
        field(id).press("Enter")
        settle(page)

    upload(page, "tahltan.csv", examples()["tahltan"].path.read_bytes())
    expect(page.locator("#data-checks")).to_contain_text("32 usable years")
    go(page, "model")
    expect(field("beta-stated")).to_contain_text("the prior is weak and the data decide")
    expect(field("beta-source")).to_be_visible()
    expect(field("beta-term")).to_be_hidden()

    enter("beta-low", "20000")
    expect(field("beta-range_fault")).to_contain_text("Give both a low and a high capacity")
    page.locator("#status-fit").click()
    expect(page.locator("#status-fitting-fault")).to_contain_text("Give both a low and a high capacity")
    enter("beta-high", "80,000")
    expect(field("beta-stated")).to_contain_text("90% probability that capacity is between 20,000 and 80,000 fish")
    expect(field("beta-a")).to_have_value("40000")
    enter("beta-low", "")
    enter("beta-high", "")
    expect(field("preset")).to_have_value("default")

    enter("ln_alpha-low", "2.5")
    enter("ln_alpha-high", "10")
    expect(field("ln_alpha-a")).to_have_value("5")

    # 67,326 is the largest escapement, and this set allows β up to 100 times its inverse.
    field("preset").select_option("chilkat-2018")
    expect(field("beta-stated")).to_contain_text("allows any capacity above 673 fish")
    expect(field("ln_alpha-low")).to_have_value("")
    expect(field("changed")).to_contain_text("σ")
    settle(page)
    expect(field("preset")).to_have_value("chilkat-2018")

    # The pair shows this prior's rounded quantiles, and must not write them back, even in a new visit.
    enter("beta-low", "1")
    enter("beta-high", "2")
    page.get_by_text("The full form for capacity").click()
    enter("beta-a", "30000")
    enter("beta-b", "0.5")
    expect(field("beta-low")).to_have_value("13,181")
    expect(page.locator("body.typing")).to_have_count(0)
    go(visit(page, page.url), "model")
    expect(field("beta-low")).to_have_value("13,181")
    settle(page)
    expect(field("beta-b")).to_have_value("0.5")
