"""A committee's jobs on one stock, each from an empty Home."""

import io

import docx
import numpy as np
import pytest
from playwright.sync_api import expect

from tests.browser.harness import (
    FIT_TIMEOUT,
    download,
    expect_profile,
    go,
    slide,
    type_goal,
    upload,
    upload_new_data,
    visit,
)
from tests.browser.test_main_job import drag
from tests.stocks import as_csv, ricker_stock

ROWS = as_csv(ricker_stock()).splitlines()
GOAL = "12,000–22,000"
COUNT_CLICKS = "window.clicks = 0; addEventListener('pointerdown', () => clicks++, true)"

ASKS_BEFORE_LEAVING = "!dispatchEvent(new Event('beforeunload', { cancelable: true }))"


def word_text(content):
    report = docx.Document(io.BytesIO(content))
    cells = (cell.text for table in report.tables for row in table.rows for cell in row.cells)
    return " ".join([*(paragraph.text for paragraph in report.paragraphs), *cells])


def type_into(page, field, *texts):
    """One click, and then the keyboard alone."""
    page.locator(field).click()
    for text in texts:
        page.keyboard.press("Control+a")
        page.keyboard.insert_text(text)
        page.keyboard.press("Tab")


def recommend(page, use, rationale, kind=None):
    go(page, "report")
    page.get_by_role("button", name=use).click()
    expect(page.locator("#report-recommend-action")).not_to_have_value("")
    if kind:
        page.get_by_label("Type of goal").select_option(kind)
    type_into(page, "#report-recommend-rationale", rationale)
    assert page.evaluate(ASKS_BEFORE_LEAVING)
    page.get_by_role("button", name="Recommend", exact=True).click()
    expect(page.locator(".on-record .rationale")).to_have_text(rationale)
    page.wait_for_function(f"() => !({ASKS_BEFORE_LEAVING})")


def test_a_brood_file_is_recommended_on_presented_found_again_and_updated(page, new_page, server):
    page.evaluate(COUNT_CLICKS)
    upload(page, "elk.csv", "\n".join(ROWS[:28]))
    expect(page.locator("#data-identity-title")).to_have_value("elk")
    type_into(page, "#data-identity-title", "Elk River")
    type_into(page, "#data-identity-lower", "10,000", "20,000")
    page.keyboard.press("b")  # BEG
    page.locator("#status-fit").click()
    expect_profile(page)
    type_goal(page, "12,000", "22,000")
    expect(page.locator(".answer")).to_contain_text(f"current goal is 10,000–20,000. The what-if is {GOAL}.")
    recommend(page, f"Use the what-if, {GOAL}", "<b>It brackets</b> S_msy.")
    name, content = download(page, "#report-documents-docx")
    assert page.evaluate("clicks") + 2 <= 10  # Choosing the file is one more, and reaching the what-if's field another.
    assert name == "elk-river.docx"
    assert f"Revise the goal from 10,000–20,000 to a biological escapement goal (BEG) of {GOAL}" in word_text(content)
    expect(page).to_have_title("Elk River – escgoal")
    address, link = page.url, page.input_value("#report-link")

    # Neither the owner's drag nor a visitor's moves the recommendation.
    go(page, "goals")
    type_goal(page, "5,000", "9,000")
    visitor = new_page(link)
    go(page, "board")
    for presenter in (page, visitor):
        expect(slide(presenter, "Recommendation").locator("blockquote")).to_have_text("<b>It brackets</b> S_msy.")
        shaded = slide(presenter, "Profile").locator(".shaded th")
        expect(shaded).to_have_text(f"Recommended {GOAL}")
        drag(presenter, ".grip.lower", -120)
        expect(shaded).to_contain_text("What-if")
    dragged = page.locator(".shaded th").inner_text().split()[-1]
    visitor.get_by_role("button", name="Reset").click()
    expect(shaded).to_have_text(f"Recommended {GOAL}")

    # The tab is closed, and the stock is found again on Home.
    browser = page.context
    page.close()
    page = visit(browser.new_page(), server.url)
    expect(page.locator("#home-published")).not_to_have_attribute("open", "")
    page.get_by_role("row", name=f"Revise: BEG {GOAL}").get_by_role("link", name="Elk River").click()
    expect_profile(page)
    go(page, "data")
    upload_new_data(page, "three more years.csv", "\n".join([ROWS[0], *ROWS[28:]]))
    expect(page.locator("#data-arrival-question")).to_contain_text("now also cover 2007–2009. No value is revised.")
    page.get_by_role("button", name="Update this stock").click()
    expect(page.locator("#report-changes-steps-table")).to_contain_text("New years", timeout=FIT_TIMEOUT)
    expect(page.locator("#report-record-since")).to_contain_text("there are changes to the data")
    assert page.url == address
    text = download(page, "#report-documents-html")[1].decode()
    assert "1980–2006" in text and "last review" not in text
    assert dragged not in text

    visitor.reload()
    expect(slide(visitor, "Recommendation")).to_contain_text("It rests on the earlier data")
    visitor.get_by_role("button", name="Details").click()
    expect(visitor.locator("#status-summary")).to_contain_text("1980–2009")
    expect(visitor.locator(".printed")).to_contain_text("27 broods")
    expect(visitor.locator(".on-record")).to_contain_text(GOAL)
    expect(visitor.get_by_label("Rationale")).to_be_hidden()
    go(visitor, "home")
    expect(visitor.locator(".work tbody tr")).to_have_count(1)
    expect(visitor.locator(".work tbody tr")).to_contain_text("read-only")
    assert address.partition("study=")[2] not in visitor.content()

    go(page, "data")
    page.get_by_role("button", name="Undo the update").click()
    expect(page.locator("#data-checks")).to_contain_text("27 usable years")
    upload_new_data(page, "elk.csv", as_csv(ricker_stock(seed=1)))
    expect(page.locator("#data-arrival-question")).to_contain_text("may be another stock's")
    page.get_by_role("button", name="Start another stock").click()
    expect(page.locator("#data-identity-title")).to_have_value("elk")
    expect(page.locator("#data-identity-lower")).to_have_value("")
    go(page, "report")
    expect(page.locator("#report-record-latest")).to_contain_text("None is recorded")
    assert page.url != address


@pytest.mark.parametrize("harvest", ["", ",harvest"])
def test_a_stock_with_no_recruits_goes_through_the_five_steps(page, harvest):
    counts = 2000 + 370 * (np.arange(28) * 11 % 28)
    rows = (f"{1995 + i},{count}{harvest and f',{count // 5}'}" for i, count in enumerate(counts))
    upload(page, "owl.csv", "\n".join([f"year,escapement{harvest}", *rows]))
    page.get_by_role("button", name="Next: Analysis").click()
    expect(page.locator("#in_analysis a:visible")).to_have_text(["Percentiles", "Risk", "Habitat"])
    expect(page.locator("#status-fit")).to_be_hidden()
    lower, upper = np.percentile(counts, (5, 65))  # The tier of Clark et al. (2014) for a contrast under 8.
    goal = f"{round(lower, -1):,.0f}–{round(upper, -1):,.0f}"
    page.get_by_role("button", name=f"Make {goal} the what-if").click()
    go(page, "goal")
    expect(page.locator(".answer")).to_have_text(f"There is no current goal. The what-if is {goal}.")
    go(page, "checks")
    expect(page.locator("#in_checks a:visible")).to_have_text(["Status"])
    recommend(page, "Use the what-if", "The survey is all that there is.")
    sentence = f"Establish a sustainable escapement goal (SEG) of {goal} spawners."
    assert sentence in download(page, "#report-documents-html")[1].decode()
    go(page, "board")
    expect(slide(page, "Recommendation").locator(".new strong")).to_have_text(goal)
    assert (counts[-10:] < lower).sum() == 1
    expect(slide(page, "Fishery").locator("h2")).to_have_text(
        "1 of the last 10 escapements fell short of the recommended goal"
    )

    # The Board adopts it, and years later another is typed over it.
    go(page, "report")
    page.get_by_text("After the Board's decision").click()
    for undone in (True, False):
        page.get_by_label("It was adopted").select_option(index=1)
        expect(page.locator(".on-record")).not_to_contain_text("It has been adopted")
        page.get_by_role("button", name="Note the adoption").click()
        if undone:
            page.get_by_role("button", name="Undo the adoption").click()
            page.get_by_text("After the Board's decision").click()
    expect(page.locator(".on-record")).to_contain_text("It has been adopted")
    go(page, "data")
    expect(page.locator("#data-identity-type")).to_have_value("SEG")
    type_into(page, "#data-identity-lower", "3,000", "9,000")
    type_into(page, "#data-identity-adopted", "2999")
    page.locator(".identity summary", has_text="Goal history").click()
    expect(page.locator(".entries tbody td:nth-child(2)")).to_have_text([f"SEG {goal}", "SEG 3,000–9,000"])
