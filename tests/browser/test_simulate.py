import re

from playwright.sync_api import expect

import escgoal
from escgoal.checks.simulation import Scenario, simulate
from escgoal.reports.topics.simulation import deciding_table
from models.simulation.harvest_rule import HarvestRule
from tests.browser.harness import download, go, open_example, settle, type_goal, upload, visit

GOALS = [
    escgoal.Goal(lower=25_000, upper=40_000, name="What-if"),
    escgoal.Goal(lower=18_000, upper=30_000, name="Current goal"),
    escgoal.Goal(lower=11_000, upper=25_000, name="Option A"),
]


def enter(page, id, text):
    page.locator(f"#simulate-{id}").fill(text)
    page.locator(f"#simulate-{id}").press("Enter")


def test_goals_are_projected_as_the_api_does(page, server, example_results):
    def expect_table(**scenario):
        made = simulate(example_results("tahltan"), GOALS, Scenario(**{"maturity": {4: 0.2, 5: 0.8}, **scenario}))
        cells = [text for row in deciding_table(made).text_rows() for text in row]
        expect(page.locator("#simulate-outcomes-table tbody td")).to_have_text(cells)
        expect(table).to_be_visible()

    table = page.locator("#simulate-outcomes-table table")
    upload(page, "unread.csv", "year,fish,other\n2001,5,6\n2002,7,8\n")
    go(page, "simulate")
    expect(page.get_by_text("There is no table yet.").locator("visible=true")).to_be_visible()
    go(page, "home")
    open_example(page, "tahltan")
    type_goal(page, "11000", "25000")
    page.locator("#goals-pin").click()
    go(page, "simulate")
    expect(page.locator("#simulate-state")).to_contain_text("does not say at what ages its fish return")
    expect(table).to_be_hidden()

    enter(page, "maturity-age4", "20")
    expect(page.locator("#simulate-maturity-total")).to_have_text("Total: 20%")
    expect(page.locator("#simulate-maturity-fault")).to_contain_text("must add up to 100%")
    enter(page, "maturity-age5", "80")
    type_goal(page, "25000", "40000", "#simulate-candidate")
    expect_table()
    page.locator("#simulate-outcomes-table tbody tr").nth(2).press("Enter")
    expect(page.locator("#simulate-fans-chart h2")).to_contain_text("Option A (11,000–25,000)")
    expect(page.locator("#simulate-sentence")).to_contain_text(re.compile("11,000–25,000, the .* the current goal"))
    expect(page.locator("#simulate-fans-chart .scatterlayer .trace")).to_have_count(3 * (4 + len(GOALS)))
    assert re.search("(?s)Harvest CV.*Option A", download(page, "#simulate-csv")[1].decode())

    page.locator("#simulate-rule").select_option("rate")
    enter(page, "harvest_rate", "140")
    expect(page.locator("#simulate-fault")).to_contain_text("from 0 to 99 percent; got 140")
    expect(table).to_be_hidden()
    enter(page, "harvest_rate", "55")
    expect_table(rule=HarvestRule(harvest_rate=0.55))

    # A large scenario runs in a worker, and stops there when it is cancelled or replaced.
    page.get_by_text("Harvest limits, errors and replicates").click()
    for id, value in (("concentration", "20"), ("years", "160"), ("replicates", "20000")):
        enter(page, id, value)
    settle(page)
    server.wait_until(lambda health: health["running"], seconds=30)
    expect(page.locator("#simulate-sentence .lead-sentence")).to_have_css("opacity", "0.3")
    page.locator("#simulate-task-cancel").dispatch_event("click")
    expect(page.locator("#simulate-state")).to_contain_text("The simulation was stopped.")
    server.wait_until(lambda health: not health["running"], seconds=30)
    for id, value in (("seed", "2"), ("seed", "1"), ("replicates", "1000"), ("years", "50"), ("concentration", "")):
        enter(page, id, value)
    expect_table(rule=HarvestRule(harvest_rate=0.55))

    page.get_by_role("button", name="More ages").click()
    enter(page, "maturity-age5", "70")
    enter(page, "maturity-age9", "10")
    last = {"rule": HarvestRule(harvest_rate=0.55), "maturity": {4: 0.2, 5: 0.7, 9: 0.1}}
    expect_table(**last)

    expect(page).to_have_url(re.compile("study="))
    go(visit(page, page.url), "simulate")
    expect_table(**last)
    expect(page.locator("#simulate-maturity-age9")).to_be_visible()
