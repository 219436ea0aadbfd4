"""A review's rows are its stocks as they now stand."""

import io
import re

import openpyxl
from playwright.sync_api import expect

from data.examples import examples
from tests.browser.harness import FIT_TIMEOUT, download, expect_profile, go, slide, unwritable, upload
from tests.browser.test_decisions import recommend, word_text
from tests.stocks import as_csv, ricker_stock

COUNTS = examples()["copper-bering-coho"].path.read_bytes()
NAMES = ["Alder", "<b>Birch</b>", "Cedar", "Dogwood", "Elm", "Fir", "Gum", "Short"]


def row(page, table, stock):
    return page.locator(f"#review-{table}-table tbody tr", has_text=stock)


def cells(page, table, stock):
    header = page.locator(f"#review-{table}-table th").all_text_contents()
    return dict(zip(header, row(page, table, stock).locator("td").all_text_contents(), strict=True))


def eight_stocks():
    """With two columns that could be the recruits. The last stock has three broods."""
    lines = ["stock,year,spawners,rec_1,rec_2"]
    for seed, name in enumerate(NAMES):
        broods = as_csv(ricker_stock(seed=seed)).splitlines()[1 : 4 if name == "Short" else None]
        lines += [f"{name},{brood},{2 * float(brood.split(',')[2])}" for brood in broods]
    return "\n".join(lines)


def test_edits_to_two_of_eight_stocks_reach_the_review_s_tables_and_documents(page):
    page.get_by_role("button", name="New review").click()
    page.locator("#review-title").fill("Tree Bay 2027")
    upload(page, "stocks.csv", eight_stocks(), "#review-files-stocks")
    page.locator("#review-files-questions").get_by_role("button", name="rec_1").click()
    upload(
        page,
        "goals.csv",
        "stock,lower,upper\nAlder,9000,19000\nCedar,11000,21000\nNowhere,5,9\n",
        "#review-files-goals",
    )
    expect(page.locator("#review-files-ready")).to_contain_text("Goals that match no stock: Nowhere.")
    page.get_by_role("button", name="Add 8 stocks").click()
    expect(page.locator("#review-goals-table tbody td:first-child")).to_have_text(NAMES)
    fitted = page.locator("#review-analyses-table td", has_text="1980–2009")
    expect(fitted).to_have_count(7, timeout=FIT_TIMEOUT)
    expect(page.locator("#review-state")).to_contain_text("Stocks with no analysis: Short.")
    before = cells(page, "analyses", "Alder")
    assert cells(page, "goals", "Alder")["Recommended goal"] == "–"

    row(page, "goals", "Alder").click()
    expect_profile(page)
    expect(page.locator("#answer-line")).to_contain_text(
        f"Smsy is {before['Smsy']} (90% interval {before['90% interval']})"
    )
    go(page, "data")
    page.locator("#data-choices-first").fill("1990")
    page.locator("#data-choices-first").press("Enter")
    expect(page.locator("#data-checks")).to_contain_text("20 usable years")
    address = page.url
    go(page, "review")
    expect(row(page, "analyses", "Alder")).to_contain_text("have changed since its fit")
    assert cells(page, "analyses", "Alder")["Smsy"] == "–"
    page.get_by_role("button", name="Fit 1 stock").click()
    expect(row(page, "analyses", "Alder")).to_contain_text("1990–2009", timeout=FIT_TIMEOUT)
    s_msy = cells(page, "analyses", "Alder")["Smsy"]
    go(page, "goals")
    expect(page.locator("#status-summary")).to_contain_text("1990–2009")
    expect(page.locator("#answer-line")).to_contain_text(f"Smsy is {s_msy}")
    assert page.url == address

    go(page, "review")
    row(page, "goals", "Cedar").press("Enter")
    expect(page.locator("#status-summary")).to_contain_text("Cedar")
    expect_profile(page)
    recommend(page, "Use the current goal", "=It still brackets S_msy.", "BEG")
    go(page, "review")
    expect(row(page, "goals", "Cedar")).to_contain_text(re.compile("Keep.?BEG 11,000–21,000"))
    expect(row(page, "analyses", "Alder")).to_contain_text("1990–2009")
    expect(page.locator("#review-overview-chart .scatterlayer .trace")).to_have_count(3)

    name, content = download(page, "#review-word")
    text = word_text(content)
    assert name == "tree-bay-2027.docx"
    assert "Cedar – 11,000–21,000 – – Ricker, AR1 Keep BEG 11,000–21,000" in text
    assert f"Alder Ricker, AR1 1990–2009 {s_msy}" in text
    book = openpyxl.load_workbook(io.BytesIO(download(page, "#review-excel")[1]))
    written = {cell.value: cell.data_type for sheet in book for line in sheet.iter_rows() for cell in line}
    assert {"1990–2009", "Keep", "<b>Birch</b>"} <= written.keys()
    assert written["=It still brackets S_msy."] == "s"

    # Present starts from the review's overview, and the arrow keys go on to each stock as it now stands.
    go(page, "board")
    expect(page.locator(".slide:visible h2")).to_have_text("A change is recommended for none of 8 stocks")
    expect(page.locator(".deck option")).to_have_text(["Tree Bay 2027", *NAMES])
    for _ in range(2):
        page.keyboard.press("ArrowRight")
    expect(page.locator(".slide:visible")).to_contain_text(f"largest at about {s_msy} spawners")
    page.reload()
    expect(page.locator(".deck h1")).to_have_text("Alder")
    slide(page, "Fishery")
    page.get_by_role("button", name="Details").click()
    expect(page.locator("#status-summary")).to_contain_text("Alder")
    expect_profile(page)
    go(page, "board")
    expect(page.locator(".slide:visible")).to_have_attribute("aria-label", "Fishery")
    page.get_by_label("Stock to present").select_option("Cedar")
    expect(slide(page, "Recommendation")).to_contain_text("=It still brackets S_msy.")

    go(page, "home")
    expect(page.locator(".work .listed tbody tr")).to_have_count(9)
    page.get_by_label("Delete: Elm").click()
    expect(page.locator(".work .listed tbody tr")).to_have_count(8)
    go(page, "review")
    expect(row(page, "analyses", "Elm")).to_contain_text("it was deleted")


def test_a_file_of_stocks_becomes_a_review_whose_settings_and_order_are_saved(server, page):
    upload(page, "counts.csv", COUNTS)
    page.get_by_role("button", name="Make a review of all 2").click()
    stocks = page.locator("#review-goals-table tbody td:first-child")
    expect(stocks).to_have_text(["Bering River District", "Copper River Delta"])
    expect(page).to_have_url(re.compile(r"/\?review=[\w-]+$"))
    page.get_by_text("Add stocks").click()
    upload(
        page,
        "goals.csv",
        "stock,lower,upper,type,year\nbering river district,13000,33000,SEG,1991\n",
        "#review-files-goals",
    )
    page.get_by_role("button", name="Give these goals to 1 stock").click()
    expect(row(page, "goals", "Bering")).to_contain_text(re.compile("13,000–33,000.?SEG.?1991"))
    upload(page, "again.csv", COUNTS.replace(b"Bering River District", b"Owl"), "#review-files-stocks")
    expect(page.locator("#review-files-ready")).to_contain_text("already has 1 of these")
    page.get_by_role("button", name="Add 1 new stock").click()
    expect(row(page, "analyses", "Owl")).to_contain_text(cells(page, "analyses", "Bering")["The method's range"])
    page.get_by_text("Order the stocks").click()
    page.get_by_label("Take out: Owl").click()
    page.get_by_text("Settings for all stocks").click()
    page.locator("#review-settings-tiers").select_option("bue-hasbrouck")
    before = cells(page, "analyses", "Bering River")
    page.get_by_role("button", name="Apply to 2 stocks").click()
    expect(row(page, "analyses", "Bering River")).not_to_contain_text(before["The method's range"])
    after = cells(page, "analyses", "Bering River")

    expect(page.locator("#review-pending")).to_contain_text("A stock keeps its own settings")
    expect(page.locator("#review-saved")).to_contain_text("This review is saved")
    with unwritable(server, page.url.partition("review=")[2]):
        page.get_by_label("Move up: Copper River Delta").click()
        expect(page.locator("#review-trouble")).to_contain_text("Your latest work is not saved")
        page.reload()
        expect(stocks).to_have_text(["Copper River Delta", "Bering River District"])
        expect(page.locator("#review-settings-tiers")).to_have_value("bue-hasbrouck")
    expect(page.locator("#review-saved")).to_contain_text("This review is saved")
    go(page, "home")
    expect(page.locator(".work .listed tbody tr")).to_have_count(4)  # The file itself is not left behind as a stock.
    page.get_by_role("link", name="Bering River").click()
    expect(page.locator("#summary-ranges-table")).to_contain_text(after["The method's range"].split("–")[0])
